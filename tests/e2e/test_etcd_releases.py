"""Debian 12's etcd 3.4 and Debian 13's 3.5. A front to them answers as later releases do."""

import json
import re
import shlex

import pytest

from harness import call, eventually
from harness.etcd import QUICK, Etcd, fill, form_cluster, is_ready, leader_of
from harness.stand_ins import CertificateAuthority, Middlebox

LOGIN = 'user = "leasehold"\npassword = "etcd-secret"\n'
ROOT_USER = ["--user", "root:r00t"]
DENIED = (403, {"code": 7, "message": "etcdserver: permission denied"})
LEARNER = (400, {"code": 9, "message": "etcdserver: rpc not supported for learner"})


@pytest.fixture(params=["bookworm", "trixie"])
def new_etcd(request, world):
    def make(*options, **more):
        return Etcd(
            world, options=[*QUICK, "--bcrypt-cost=4", *options], debian=request.param, **more
        )

    return make


class Front(Middlebox):
    """Passes calls on to etcd, but gives the answer in `answers` for a path that ends so."""

    def __init__(self, etcd, **answers):
        super().__init__(etcd.url)
        self.overrides = answers
        self.passes_all_on = False
        self.trouble = self.relay

    def relay(self, request):
        own = next((it for end, it in self.overrides.items() if request.path.endswith(end)), None)
        if not own or self.passes_all_on:
            token = request.headers["Authorization"]
            answer = call(
                self.target + request.path, request.body or None, token and {"Authorization": token}
            )
        status, body = (
            (own[0], json.dumps(own[1]).encode()) if own else (answer.status, answer.body)
        )
        request.answer(status, body)

    def config(self, more="", then=()):
        return f'[cluster]\netcd = {json.dumps([self.url, *then])}\nleader_ttl = "20s"\n{more}\n'


def add_users(etcd):
    """As the cluster's guide says."""
    etcd.control("user", "add", "root:r00t")
    etcd.control("user", "grant-role", "root", "root")
    etcd.control("role", "add", "leasehold")
    etcd.control(*"role grant-permission leasehold --prefix readwrite /leasehold/".split())
    etcd.control("user", "add", "leasehold:etcd-secret")
    etcd.control("user", "grant-role", "leasehold", "leasehold")


def follow(etcd, remedy):
    commands = re.findall(r"'etcdctl (.*?)'", remedy)
    assert commands
    for command in commands:
        etcd.control(*shlex.split(command))


def test_authentication_is_turned_on_and_off_under_a_serving_cluster(world, cloud, new_etcd):
    etcd = new_etcd().wait()
    leader, standby = form_cluster(world, cloud, etcd, 2, LOGIN, seats=9)
    add_users(etcd)
    for device, switch in enumerate(["enable", "disable", "enable"]):
        etcd.control("auth", switch, *ROOT_USER * (switch == "disable"))
        assert leader.validate(f"pc{device}").status == 200
    assert "[cluster.standby]" not in leader.log()
    assert (leader.warnings(), leader.findings("etcd")) == ([], "")
    leader.stop()
    assert leader_of([standby]).heartbeat("pc0").status == 200


def test_a_call_outlasts_two_changes_to_etcds_users(world, cloud, new_etcd):
    front = world.enter_context(Front(new_etcd().wait()))
    refusals = [b'{"code": 3, "message": "etcdserver: revision of auth store is old"}'] * 2

    def refuse_twice(request):
        if refusals and request.path.endswith("txn"):
            return request.answer(400, refusals.pop())
        return front.relay(request)

    front.trouble = refuse_twice
    assert (world.site(cloud).configure(front.config(LOGIN)).findings("etcd"), refusals) == ("", [])


def test_an_error_of_etcd_is_shown_as_text(world, cloud, new_etcd):
    etcd = new_etcd().wait()
    add_users(etcd)
    etcd.control("auth", "enable")
    node = world.site(cloud).configure(etcd.config()).start()
    assert "etcd answered 400: etcdserver: user name is empty." in node.warning("etcd_unreachable")


def test_an_etcd_that_lets_only_root_compact_is_a_warning_with_its_remedy(world, cloud, new_etcd):
    etcd = new_etcd().wait()
    add_users(etcd)
    etcd.control("auth", "enable")
    front = world.enter_context(Front(etcd, compaction=DENIED, status=DENIED, alarm=DENIED))
    (node,) = form_cluster(world, cloud, front, 1, LOGIN)
    assert "ETCD_AUTO_COMPACTION_RETENTION" in node.warning("etcd_not_compacted")
    assert re.match("warning: .*compact = false", node.stop().findings("etcd"))
    node.configure(front.config(LOGIN + "compact = false")).start()
    assert (leader_of([node]).warnings(), node.findings("etcd")) == ([], "")


def test_an_etcd_that_fills_warns_early_and_the_commands_given_mend_it(world, cloud, new_etcd):
    etcd = new_etcd("--quota-backend-bytes=8000000", "--backend-batch-limit=1").wait()
    (node,) = form_cluster(world, cloud, etcd, 1, "compact = false")
    node.validate("holder")
    assert node.findings("etcd") == ""
    fill(
        etcd, lambda _: int(call(etcd.url + "/v3/maintenance/status", "{}")["dbSizeInUse"]) > 4.5e6
    )
    node.run("reload")
    assert "of its quota of 8 MB" in node.warning("etcd_filling")
    assert re.match("warning: etcd is filling up", node.findings("etcd"))
    assert node.validate("early").status == 200

    fill(etcd, lambda answer: answer.status != 200)
    node.configure('lease_ttl = "5m"\n' + etcd.config("compact = false")).run("reload")
    assert "NOSPACE" in node.warning("etcd_alarm") and node.heartbeat("holder").status == 200
    assert "NOSPACE" in node.restart().warning("etcd_alarm") and not is_ready(node)
    finding = node.findings("etcd")
    assert re.match("failed: .*NOSPACE", finding)
    front = world.enter_context(Front(etcd, alarm=DENIED))
    assert "NOSPACE" in world.site(cloud).configure(front.config()).findings("etcd")

    follow(etcd, finding)
    assert leader_of([node]).heartbeat("holder").status == 200
    node.run("reload")
    eventually(lambda: node.warnings() == [])


def test_doctor_says_when_etcds_size_cannot_be_watched(world, cloud, new_etcd):
    front = world.enter_context(Front(new_etcd().wait(), metrics=(404, {})))
    findings = world.site(cloud).configure(front.config()).findings("etcd")
    assert re.match(f"warning: the size of {front.url} cannot be read.*/metrics", findings)


def test_a_learner_that_is_listed_first_is_passed_over_and_named(world, cloud, new_etcd):
    etcd = new_etcd().wait()
    learner = world.enter_context(Front(etcd, **{"": LEARNER}))
    node = world.site(cloud).configure(learner.config(then=[etcd.url])).start()
    leader_of([node]).pair(cloud, cloud.issue())
    assert node.validate("pc").status == 200
    assert "not supported for learner" in node.warning("etcd_member_down")
    assert learner.url not in json.dumps(node.status()["warnings"])


def test_a_write_whose_call_was_cancelled_is_not_taken_as_refused(world, cloud, new_etcd):
    etcd = new_etcd().wait()
    front = world.enter_context(Front(etcd))
    node = world.site(cloud).configure(front.config(then=[etcd.url])).start()
    leader_of([node]).pair(cloud, cloud.issue(seats=1))
    front.passes_all_on = True
    front.overrides = {"txn": (499, {"code": 1, "message": "etcdserver: request canceled"})}
    assert node.validate("pc").status == 200
    assert leader_of([node.restart()]).validate("other").outcome == (409, "no_seats")
    assert [row["event"] for row in node.audit("--product", "cad")].count("granted") == 1


def test_the_certificates_on_both_ends_of_etcd_are_watched(world, cloud, new_etcd):
    authority = CertificateAuthority(world.new_path("ca"), "etcd CA", days=3650)
    certificate, key = authority.issue("member", days=400)
    client = authority.issue("node", subject="/O=Leasehold", days=400)
    new = new_etcd(f"--cert-file={certificate}", f"--key-file={key}", scheme="https")
    settings = f'ca_file = "{authority.certificate}"\n'
    settings += f'certificate_file = "{client[0]}"\nkey_file = "{client[1]}"\n'
    clock = world.clock()
    node = world.site(cloud, clock).configure(new.wait().config(settings)).start()
    assert leader_of([node]).warnings() == []
    clock.set(days=380)
    node.run("reload")
    eventually(lambda: "CN=member" in node.warning("certificate_ending"))
    assert "cluster.certificate_file" in node.warning("certificate_ending")
    assert f"{new.url}, CN=member" in node.findings("etcd")
