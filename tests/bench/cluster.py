"""Three nodes on three etcd members, all on this one machine, with default settings."""

import collections
import contextlib

from harness import eventually
from harness.etcd import Etcd, leader_of, licensed_nodes

from .tools import column, fill, large_site, renews, report, report_ratio, spread, timed, wrk


def start_cluster(world):
    etcd = Etcd(world, [("127.0.0.1", [])] * 3).wait()
    cloud = world.cloud()
    config = etcd.config(leader_ttl=None)
    nodes = [world.site(cloud).configure(config).start("--lease-ttl", "1h") for _ in "abc"]
    leader = leader_of(nodes)
    eventually(lambda: len(leader.status()["cluster"]["nodes"]) == 3)
    leader.pair(cloud, cloud.issue(seats=10_000_000, cluster_size=3))
    eventually(lambda: all(licensed_nodes(node) == 3 for node in nodes))
    fill(leader.url, "checkout", "held", 10_000)
    return etcd, nodes


def failover(world, options):
    """from the loss of the leader to a renewal by another node, with 10,000 leases"""
    etcd, nodes = start_cluster(world)

    def any_renews():
        with contextlib.suppress(OSError):
            return any(node.process and renews(node) for node in nodes)

    def etcds_leader():
        statuses = {each: each.ask("/v3/maintenance/status", {}).json for each in etcd.members}
        return next(
            each for each, it in statuses.items() if it["leader"] == it["header"]["member_id"]
        )

    for label, is_killed, with_etcd in [
        ("stopped cleanly", False, False),
        ("kill -9", True, False),
        ("kill -9, with etcd's own leader", True, True),
    ]:
        times = []
        for _ in range(options.rounds):
            leader, member = leader_of(nodes), etcds_leader()

            def lose_leader():
                if with_etcd:
                    member.kill()
                leader.kill() if is_killed else leader.stop()
                eventually(any_renews, pause=0.02)

            times.append(timed(lose_leader))
            if with_etcd:
                member.start()
            leader.start()
            etcd.wait()
        report(label + ", seconds", spread(times))


def clustered(world, options):
    """a cluster against a single node, in turns"""
    _, nodes = start_cluster(world)
    urls = {"cluster": leader_of(nodes).url, "single": large_site(world, 10_000).url}
    results = collections.defaultdict(list)
    for kind, prefix, count in (("heartbeat", "held", 10_000), ("checkout", None, 0)):
        for round in range(options.rounds):
            for name, url in urls.items():
                result = wrk(url, kind, prefix or f"round{round}-", count, options.seconds)
                results[kind, name].append(result)
        for name, label in (("rate", "a second"), ("p99_ms", "p99, ms")):
            report_ratio(f"{kind}s {label}", *(column(results[kind, each], name) for each in urls))


MEASURES = [failover, clustered]
