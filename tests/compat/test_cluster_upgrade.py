"""A cluster of three released nodes on real etcd is upgraded node by node, or all at once."""

import concurrent.futures
import contextlib
import http.client
import itertools
import shutil
import threading

import pytest

from builds import NEW, Workstation, heartbeats_at, upgrade
from comparing import assert_none, lost_values
from harness import eventually
from harness.etcd import Etcd, is_ready, known_nodes, leader_of, licensed_nodes

SEATS = 4
LEASE_MEMBERS = ("lease_id", "license_id", "device_id", "user", "count", "kind", "borrowed_until")


class Cluster:
    """It is in use: a holder, a borrower, a spent trial and a quota's reading."""

    def __init__(self, world, old):
        self.world = world
        self.cloud = world.cloud(programs=old.bin)
        self.etcd = Etcd(world).wait()
        self.nodes = []
        self.join(old)
        terms = {"borrow_days": 7, "trial_uses": 1, "quota": "pages=10"}
        self.license = self.cloud.issue(seats=SEATS, cluster_size=3, **terms)
        self.leader().pair(self.cloud, self.license)
        self.join(old)
        self.join(old)
        self.enrol()
        leader = self.leader()
        assert leader.seat_call("/license/usage", "pc", metric="pages", value=7).status == 200
        assert leader.seat_call("/trial/validate", "guest").status == 200
        assert leader.validate("laptop", borrow_for=86400).status == 200
        self.lease_id = leader.validate("pc", user="ann", session_id="secret")["lease_id"]

    def join(self, build):
        node = self.world.site(self.cloud, programs=build.bin)
        self.nodes.append(node.configure(self.etcd.config()).start())
        return node

    def leader(self):
        return leader_of(self.nodes)

    def enrol(self):
        eventually(lambda: known_nodes(self.leader()) == {node.url for node in self.nodes})
        self.leader().by_file(self.cloud, "sync")
        self.wait_until_whole()

    def wait_until_whole(self):
        eventually(lambda: all(licensed_nodes(node) == 3 for node in self.nodes))
        eventually(lambda: "node_down" not in self.leader().warnings())

    def hand_over_to(self, node):
        others = [other for other in self.nodes if other is not node]
        for other in sorted(others, key=is_ready):
            other.stop()
        leader_of([node])
        for other in others:
            other.start()
        self.wait_until_whole()

    def records(self):
        leader = self.leader()
        return {
            "site_id": leader.status()["site_id"],
            "leases": [{name: each[name] for name in LEASE_MEMBERS} for each in leader.leases()],
            "granted": [row["lease_id"] for row in leader.audit("--event", "granted")],
        }

    def check_keeps(self, records):
        leader = self.leader()
        assert self.records()["leases"] == records["leases"]
        assert_none(lost_values(records, self.records()))
        assert leader.heartbeat("pc", session_id="secret")["lease_id"] == self.lease_id
        assert leader.seat_call("/trial/validate", "guest").outcome == (403, "trial_ended")
        assert leader.seat_call("/license/usage", "other", metric="pages", value=1)["total"] == 8

    def check_syncs(self):
        self.cloud.use(NEW.bin).change(self.license, seats=SEATS + 1)
        leader = self.leader()
        assert leader.by_file(self.cloud, "sync")["state"] == "ok"
        assert leader.validate("one-more").status == 200
        details = self.cloud.show(self.license)
        assert (len(details["site"]["nodes"]), details["flags"]) == (3, [])


@pytest.fixture
def cluster(world, old):
    return Cluster(world, old)


@contextlib.contextmanager
def newcomers_asking(nodes):
    """Asks every node for a seat without end, and gives the list of their answers' statuses."""
    statuses, done = [], threading.Event()

    def ask():
        for number, node in enumerate(itertools.cycle(nodes)):
            with contextlib.suppress(OSError, http.client.HTTPException):
                statuses.append(node.validate(f"newcomer{number}").status)
            if done.wait(0.01):
                return

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        asking = pool.submit(ask)
        try:
            yield statuses
        finally:
            done.set()
        asking.result()


@pytest.mark.parametrize("order", ["leader_last", "leader_first"])
def test_a_rolling_upgrade_drops_no_holder_and_oversells_no_seat(world, old, cluster, order):
    nodes = sorted(cluster.nodes, key=is_ready, reverse=order == "leader_first")
    laptops = [Workstation(old, world, cluster.cloud, *nodes).install(each) for each in (old, NEW)]
    apps = [laptop.holder() for laptop in laptops]
    assert cluster.leader().in_use() == SEATS
    records = cluster.records()

    with newcomers_asking(nodes) as statuses:
        for node in nodes:
            upgrade(node)
            cluster.wait_until_whole()
            cluster.check_keeps(records)
            refusals = statuses.count(409)
            eventually(lambda: statuses.count(409) > refusals)
    assert set(statuses) <= {409, 503}

    assert [app.mode() for app in apps] == ["full", "full"]
    assert not any("lost" in app.event_names() for app in apps)
    cluster.check_syncs()
    assert [app.do("release").result for app in apps] == ["ok", "ok"]
    assert cluster.leader().in_use() == SEATS - 1


def test_a_running_app_renews_with_a_new_leader(world, old, cluster, client_build):
    for node in cluster.nodes:
        node.restart("--lease-ttl", "20s")
    cluster.wait_until_whole()
    app = Workstation(old, world, cluster.cloud, *cluster.nodes).install(client_build).holder()
    lease_id = cluster.leader().leases()[-1]["lease_id"]
    standby = next(node for node in cluster.nodes if not is_ready(node))
    upgrade(standby)
    cluster.hand_over_to(standby)
    eventually(lambda: heartbeats_at(standby) > 0)
    assert lease_id in [lease["lease_id"] for lease in standby.leases()]
    assert app.mode() == "full" and "lost" not in app.event_names()


def test_an_old_node_takes_over_what_a_new_leader_wrote(cluster):
    """As when the leader's machine fails halfway through an upgrade."""
    old_node, new_node = cluster.leader(), next(n for n in cluster.nodes if not is_ready(n))
    upgrade(new_node)
    cluster.hand_over_to(new_node)
    new_node.by_file(cluster.cloud.use(NEW.bin), "sync")
    assert new_node.validate("later", user="bob").status == 200
    assert new_node.validate("traveller", borrow_for=3600).status == 200
    records = cluster.records()

    cluster.hand_over_to(old_node)
    cluster.check_keeps(records)
    assert old_node.validate("newcomer").outcome == (409, "no_seats")
    cluster.check_syncs()


def test_all_nodes_are_upgraded_at_once_on_the_old_etcd_data(cluster):
    records = cluster.records()
    for node in sorted(cluster.nodes, key=is_ready):
        node.stop()
    (member,) = cluster.etcd.members
    member.kill()
    member.start()
    cluster.etcd.wait()
    upgrade(*cluster.nodes)
    cluster.wait_until_whole()
    cluster.check_keeps(records)
    cluster.check_syncs()


def test_a_new_node_with_an_empty_folder_learns_everything_from_the_old_etcd_data(cluster):
    records = cluster.records()
    replaced = next(node for node in cluster.nodes if not is_ready(node))
    cluster.nodes.remove(replaced.stop())
    eventually(lambda: "node_down" in cluster.leader().warnings())
    cluster.leader().run("remove-node", replaced.url)
    newcomer = cluster.join(NEW)
    cluster.enrol()
    cluster.hand_over_to(newcomer)
    cluster.check_keeps(records)


def test_an_old_nodes_backup_is_restored_into_the_cluster(world, cluster):
    records, node, backup = cluster.records(), cluster.leader(), world.new_path("backup")
    node.run("backup", backup)
    shutil.rmtree(node.stop().state)
    node.use(NEW.bin).run("restore", backup)
    cluster.hand_over_to(node.start())
    cluster.check_keeps(records)
