"""Today's programs against those of the latest release."""

from compat.builds import NEW, RELEASES

from .tools import column, large_site, megabytes, renews, report_ratio, timed, wrk

LEASES = 100_000


def release(world, options):
    """today's site against the latest release's, each with 100,000 leases, in many short turns"""
    sites = [large_site(world, LEASES, programs=build.bin) for build in (NEW, RELEASES[-1])]

    def in_turns(count, measure):
        """A machine's speed drifts within seconds, so neither may have it for long, or go first."""
        results = {site: [] for site in sites}
        for turn in range(count):
            for site in sites if turn % 2 else sites[::-1]:
                results[site].append(measure(site, turn))
        return results.values()

    def restart(site, _):
        seconds = timed(site.kill().start)
        assert renews(site, LEASES - 1)
        return seconds

    report_ratio("resident memory, MB", *([megabytes(site.process)] for site in sites))
    report_ratio("restart, s", *in_turns(2 * options.rounds, restart))
    for kind, load in {
        "heartbeats": lambda site, _: wrk(site.url, "heartbeat", "held", LEASES, 1),
        "checkouts": lambda site, turn: wrk(site.url, "checkout", f"turn{turn}-", 0, 1),
    }.items():
        both = in_turns(options.rounds * options.seconds, load)
        for name, label in ("rate", "a second"), ("p99_ms", "p99, ms"):
            report_ratio(f"{kind}, {label}", *(column(results, name) for results in both))


MEASURES = [release]
