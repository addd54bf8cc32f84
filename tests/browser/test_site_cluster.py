"""The page of a cluster's leader, and of its standby."""

from harness import eventually
from harness.etcd import Etcd, fill, form_cluster, leader_of, licensed_nodes


def test_both_nodes_show_the_cluster_through_a_failover(world, cloud, page):
    etcd = Etcd(world).wait()
    nodes = [world.site(cloud).configure(etcd.config()).start() for _ in range(2)]
    leader = leader_of(nodes)
    (standby,) = set(nodes) - {leader}
    leader.pair(cloud, cloud.issue(cluster_size=2))
    eventually(lambda: licensed_nodes(standby) == 2)

    page.open(leader.url).see("All is well").see(standby.url, "table").see("Leader", "table")
    page.see(f"SRV 0 0 {leader.port} ").see(f"SRV 0 0 {standby.port} ")
    page.screenshots("cluster-leader")
    page.open(standby.url).see("This node is a standby").see(leader.url, ".banner")
    page.screenshots("cluster-standby")
    leader.stop()
    page.see("needs attention").see("Down", "table").see(f"The node {leader.url} is down")


def test_what_will_stop_the_cluster_shows_with_its_remedy(world, cloud, page):
    etcd = Etcd(world, options=["--quota-backend-bytes=4000000"]).wait()
    leader, standby = form_cluster(world, cloud, etcd, 2)
    standby.configure('lease_ttl = "5m"\n' + etcd.config()).run("reload")
    page.open(leader.url).see("needs attention").see("The nodes differ in lease_ttl")
    page.sign_in(leader).see(f"5m on {standby.url}").see("leasehold reload")
    page.screenshots("nodes-differ")
    fill(etcd, lambda answer: answer.status != 200)
    leader.run("reload")
    page.see("etcdctl alarm disarm", ".banner").screenshots("etcd-alarm")
