"""The page of a cluster's leader, and of its standby."""

from harness import eventually
from harness.etcd import Etcd, leader_of, licensed_nodes


def test_both_nodes_show_the_cluster_through_a_failover(world, cloud, page):
    etcd = Etcd(world).wait()
    nodes = [world.site(cloud).configure(etcd.config()).start() for _ in range(2)]
    leader = leader_of(nodes)
    (standby,) = set(nodes) - {leader}
    leader.pair(cloud, cloud.issue(cluster_size=2))
    eventually(lambda: licensed_nodes(standby) == 2)

    page.open(leader.url).see("All is well").see(standby.url, "table").see("Leader", "table")
    page.screenshots("cluster-leader")
    page.open(standby.url).see("This node is a standby").see(leader.url, ".banner")
    page.screenshots("cluster-standby")
    leader.stop()
    page.see("All is well").see("Down", "table").see(f"The node {leader.url} is down")
