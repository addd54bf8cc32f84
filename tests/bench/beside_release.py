"""Today's programs against those of the latest release."""

import collections

from compat.builds import NEW, RELEASES

from .tools import fill, large_site, megabytes, renews, report_ratio, timed, wrk


def figures_of(world, build, seconds):
    site = large_site(world, programs=build.bin)
    found = {"idle, MB": megabytes(site.process)}
    fill(site.url, "checkout", "held", 100_000)
    found["with 100,000 leases, MB"] = megabytes(site.process)
    site.kill()
    found["restart, s"] = timed(site.start)
    assert renews(site, 99_999)
    for kind, prefix, count in ("heartbeat", "held", 100_000), ("checkout", "new", 0):
        result = wrk(site.url, kind, prefix, count, seconds)
        found[f"{kind}s a second"], found[f"{kind}s, p99 ms"] = result["rate"], result["p99_ms"]
    site.stop()
    return found


def release(world, options):
    """today's site against the latest release's, in turns, each round on fresh servers"""
    ours, theirs = collections.defaultdict(list), collections.defaultdict(list)
    turns = [(NEW, ours), (RELEASES[-1], theirs)]
    for _ in range(options.rounds):
        turns.reverse()  # so that neither always goes first
        for build, results in turns:
            for name, value in figures_of(world, build, options.seconds).items():
                results[name].append(value)
    for name in ours:
        report_ratio(name, ours[name], theirs[name])


MEASURES = [release]
