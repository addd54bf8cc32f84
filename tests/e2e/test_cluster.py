"""Several nodes on one etcd, all on loopback. tests/faults cuts real networks."""

import shutil
import ssl
import threading

import pytest

from harness import call, claims_of, eventually, run
from harness.etcd import (
    QUICK,
    Etcd,
    form_cluster,
    is_ready,
    join,
    known_nodes,
    leader_of,
    licensed_nodes,
)
from harness.stand_ins import CertificateAuthority, Middlebox


@pytest.fixture
def etcd(world):
    return Etcd(world, options=QUICK).wait()


def test_a_standby_points_to_the_leader(world, cloud, etcd):
    leader, standby = form_cluster(world, cloud, etcd, 2)
    refused = standby.validate("pc")
    assert (refused.outcome, refused["leader"]) == ((503, "standby"), leader.url)
    assert [call(standby.url + path).status for path in ("/readyz", "/healthz")] == [503, 200]
    assert standby.status()["cluster"]["leader"] == leader.url
    assert leader.url in standby.run("status").stdout
    assert leader.url in standby.run("leases", status=1).stderr
    assert standby.run("reload").returncode == 0
    for node in (leader, standby):
        metrics = call(node.url + "/metrics").text
        assert f'leasehold_cluster_node_leads{{node="{leader.url}"}} 1\n' in metrics
        run("promtool", "check", "metrics", stdin=metrics)
        assert f'leasehold_cluster_node_up{{node="{standby.url}"}} 1\n' in metrics
        assert standby.url in node.run("doctor", "--listen", node.listen, status=None).stdout


def test_a_borrow_outlasts_a_failover_to_a_node_with_a_fast_clock(world, cloud, etcd):
    (leader,) = form_cluster(world, cloud, etcd, 1, cluster_size=2, seats=1, borrow_days=7)
    clock = world.clock()
    clock.set(days=8)
    fast = join(world, cloud, etcd, clock=clock)
    eventually(lambda: licensed_nodes(leader) == 2)
    leader.validate("laptop", borrow_for=7 * 86400)
    leader.stop()
    assert leader_of([fast]).validate("other").outcome == (409, "no_seats")
    clock.set()
    assert fast.validate("other").outcome == (409, "no_seats")
    leader.start()
    fast.stop()
    assert leader_of([leader]).validate("other").outcome == (409, "no_seats")
    assert leader.leases()[0]["expires_in"] > 6 * 86400


def test_a_single_site_becomes_a_cluster_by_file_and_everything_survives_failover(world, etcd):
    clock = world.clock()
    cloud = world.cloud(clock=clock)
    terms = {"seats": 2, "cluster_size": 2, "borrow_days": 7, "trial_uses": 1}
    first = world.paired_site(cloud, clock=clock, **terms)
    lease_id = first.validate("holder", user="ann")["lease_id"]
    second = join(world, cloud, etcd, clock=clock)  # it is there first, with nothing
    first.configure(etcd.config()).restart()
    assert leader_of([first]).heartbeat("holder")["lease_id"] == lease_id
    assert "node_unlicensed" in first.warnings()

    clock.set(days=1)
    first.by_file(cloud, "sync")
    assert first.validate("laptop", borrow_for=86400).status == 200
    assert first.seat_call("/trial/validate", "guest").status == 200
    own_key = claims_of(first.validate("holder")["entitlement"])["cnf"]
    clock.set(days=2)
    request = first.request("sync")
    eventually(lambda: licensed_nodes(second) == 2)
    first.kill()
    clock.set()  # the floor, and not the wall clock, says that a day has passed

    renewal = leader_of([second]).validate("holder")
    assert renewal["lease_id"] == lease_id and "clock_behind" in renewal.warnings
    assert claims_of(renewal["entitlement"])["cnf"] != own_key
    assert second.validate("newcomer").outcome == (409, "no_seats")
    assert [lease["kind"] for lease in second.leases()] == ["floating", "borrowed"]
    assert second.seat_call("/trial/validate", "guest").outcome == (403, "trial_ended")
    events = [row["event"] for row in second.audit("--product", "cad")]
    assert [events.count(each) for each in ("granted", "borrowed", "trial_started")] == [1, 1, 1]
    assert "node_down" in second.warnings()

    clock.set(days=2)
    second.run("import", cloud.exchange(request))  # the reply to the other node's request
    second.by_file(cloud, "sync")
    details = cloud.show(first.license)
    assert sum(day["checkouts"] for day in details["usage"]) == 2
    assert (len(details["site"]["nodes"]), details["flags"]) == (2, [])


def test_the_vendor_decides_how_many_nodes_may_serve(world, cloud, etcd):
    first, second = form_cluster(world, cloud, etcd, 2)
    third = join(world, cloud, etcd)
    first.run("sync")
    eventually(lambda: "node_unlicensed" in first.warnings())
    assert licensed_nodes(first) == 2

    assert "running" in first.run("remove-node", second.url, status=1).stderr
    second.stop()
    first.run("remove-node", second.url)
    eventually(lambda: "node_unlicensed" not in first.warnings())
    first.stop()
    assert leader_of([third]).validate("pc").status == 200


def test_a_node_that_joins_during_a_sync_is_licensed_by_the_next(world, cloud, etcd):
    relay = world.enter_context(Middlebox(cloud.url))
    first = join(world, cloud, etcd)
    key = cloud.issue(cluster_size=3)["license_key"]
    leader_of([first]).run("pair", key, "--cloud", relay.url)
    may_answer = threading.Event()

    def answer_late(request):
        may_answer.wait(60)
        answer = request.pass_on()
        request.answer(answer.status, answer.body)

    relay.trouble = answer_late
    join(world, cloud, etcd)
    eventually(lambda: relay.times_of("/heartbeat"))
    third = join(world, cloud, etcd)
    eventually(lambda: third.url in known_nodes(first))
    may_answer.set()
    eventually(lambda: licensed_nodes(first) == 3)


def test_a_node_on_another_etcd_or_on_none_lends_nothing(world, cloud, etcd):
    first, second = form_cluster(world, cloud, etcd, 2)
    eventually(lambda: licensed_nodes(second) == 2)
    second.configure(etcd.config('prefix = "/elsewhere"')).restart()
    assert leader_of([second]).validate("pc").outcome == (403, "fingerprint_mismatch")
    first.run("sync")
    second.run("sync", status=1)
    assert second.validate("pc").outcome == (403, "fingerprint_mismatch")
    assert second.configure("").restart().validate("pc").outcome == (403, "fingerprint_mismatch")
    assert first.validate("pc").status == 200


def test_a_cluster_that_lost_its_etcd_migrates_to_a_new_one(world, cloud, etcd):
    nodes = form_cluster(world, cloud, etcd, 2)
    nodes[0].validate("holder")
    eventually(lambda: licensed_nodes(nodes[1]) == 2)
    for node in nodes:
        node.stop().configure(etcd.config('prefix = "/afresh"'))
    leader = leader_of([node.start() for node in nodes])
    eventually(lambda: len(leader.status()["cluster"]["nodes"]) == 2)
    leader.run("migrate", nodes[0].license["license_key"], "--reason", "etcd was lost")
    eventually(lambda: all(licensed_nodes(node) == 2 for node in nodes))
    assert (leader.validate("pc").status, leader.heartbeat("holder").status) == (200, 200)
    leader.stop()
    assert leader_of(nodes).heartbeat("pc").status == 200


def test_a_node_that_was_off_follows_its_clusters_migration(world, cloud, etcd):
    first, late = form_cluster(world, cloud, etcd, 2)
    eventually(lambda: licensed_nodes(late) == 2)
    for node in late, first:
        node.stop().configure(etcd.config('prefix = "/afresh"'))
    leader_of([first.start()]).run("migrate", first.license["license_key"], "--reason", "lost")
    assert first.validate("pc").status == 200
    late.start()
    eventually(lambda: licensed_nodes(late) == 2)
    first.stop()
    assert leader_of([late]).heartbeat("pc").status == 200


def test_a_machine_that_took_a_clusters_licenses_does_not_fall_back_to_it(world, cloud, etcd):
    (node,) = form_cluster(world, cloud, etcd, 1)
    heir = world.site(cloud).start()
    heir.run("migrate", node.license["license_key"], "--cloud", cloud.url, "--reason", "smaller")
    node.run("sync", status=1)  # so the superseded cluster has the later bundle
    node.stop()
    heir.configure(etcd.config()).restart()
    eventually(lambda: "node_unfit" in heir.warnings())
    assert heir.configure("").restart().validate("pc").status == 200


def test_another_sites_machine_does_not_join_and_keeps_its_state(world, cloud, etcd):
    form_cluster(world, cloud, etcd, 1)
    stranger = world.paired_site(cloud, product="sim")
    stranger.configure(etcd.config()).restart()
    eventually(lambda: "node_unfit" in stranger.warnings())
    assert stranger.configure("").restart().validate("pc", product="sim").status == 200


def test_leaving_and_rejoining_etcd_forgets_neither_a_borrow_nor_a_revocation(world, cloud, etcd):
    (node,) = form_cluster(world, cloud, etcd, 1, seats=1, borrow_days=1, trial_uses=1)
    assert node.validate("laptop", borrow_for=3600).status == 200
    assert node.seat_call("/trial/validate", "guest").status == 200
    assert node.configure("").restart().validate("other").outcome == (409, "no_seats")
    assert node.seat_call("/trial/validate", "guest").outcome == (403, "trial_ended")
    cloud.run("revoke", node.license["license_id"])
    node.run("sync", status=1)
    cloud.stop()
    node.configure(etcd.config()).restart()
    assert leader_of([node]).validate("other").outcome == (403, "revoked")


def test_heartbeats_write_nothing_to_etcd(world, cloud, etcd):
    (node,) = form_cluster(world, cloud, etcd, 1)
    node.validate("pc")

    def revision():
        return int(call(etcd.url + "/v3/kv/range", {"key": "AA=="})["header"]["revision"])

    before = revision()
    assert {node.heartbeat("pc").status for _ in range(200)} == {200}
    assert revision() - before < 10  # the checkout's counts and the clock floor may be saved


def test_etcd_behind_tls_and_a_password(world, cloud):
    authority = CertificateAuthority(world.new_path("ca"), "etcd CA")
    certificate, key = authority.issue("etcd")
    # With authentication on, etcd's gateway takes only client certificates that have no name.
    client = authority.issue("node", subject="/O=Leasehold")
    tls = [f"--cert-file={certificate}", f"--key-file={key}", "--client-cert-auth"]
    context = ssl.create_default_context(cafile=authority.certificate)
    context.load_cert_chain(*client)
    options = [*tls, f"--trusted-ca-file={authority.certificate}", "--bcrypt-cost=4"]
    etcd = Etcd(world, options=options, scheme="https").wait(tls=context)
    own_keys = {"permType": "READWRITE", "key": "L2xlYXNlaG9sZC8=", "range_end": "L2xlYXNlaG9sZDA="}
    for path, body in [
        ("user/add", {"name": "root", "password": "r00t"}),
        ("user/grant", {"user": "root", "role": "root"}),
        ("user/add", {"name": "leasehold", "password": "etcd-secret"}),
        ("role/add", {"name": "leasehold"}),
        ("role/grant", {"name": "leasehold", "perm": own_keys}),
        ("user/grant", {"user": "leasehold", "role": "leasehold"}),
        ("enable", {}),
    ]:
        assert call(f"{etcd.url}/v3/auth/{path}", body, tls=context).status == 200

    settings = f'ca_file = "{authority.certificate}"\nuser = "leasehold"\n'
    settings += f'certificate_file = "{client[0]}"\nkey_file = "{client[1]}"\n'
    node = world.site(cloud).configure(etcd.config(settings + 'password = "wrong-secret"')).start()
    eventually(lambda: "authentication failed" in node.run("status").stdout)
    node.configure(etcd.config(settings + 'password = "etcd-secret"')).restart()
    leader_of([node]).pair(cloud, cloud.issue())
    assert node.validate("pc").status == 200

    etcd.members[0].kill()  # which forgets the tokens that it gave
    eventually(lambda: not is_ready(node), timeout=60)
    etcd.members[0].start()
    assert leader_of([node]).heartbeat("pc").status == 200
    assert "-secret" not in node.log()


def test_a_copied_key_is_one_node(world, cloud, etcd):
    first, second = form_cluster(world, cloud, etcd, 2)
    twin = world.site(cloud).configure(etcd.config())
    shutil.copytree(second.stop().state, twin.state)
    twin.start()
    eventually(lambda: len(first.status()["cluster"]["nodes"]) == 3)
    first.run("sync")
    assert len(cloud.show(first.license)["site"]["nodes"]) == 2
