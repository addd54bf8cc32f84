"""How seats are counted, queued, borrowed, overrun, tried and ruled."""

import datetime
import ssl

import pytest

from harness import call, claims_of, eventually
from harness.stand_ins import CertificateAuthority


@pytest.fixture
def clock(world):
    return world.clock()


@pytest.fixture
def cloud(world, clock):
    return world.cloud(clock=clock)


@pytest.fixture
def make_site(world, cloud, clock):
    return lambda *options, **terms: world.paired_site(cloud, *options, clock=clock, **terms)


@pytest.mark.parametrize("counting, in_use", [("device", 2), ("session", 4), ("user", 3)])
def test_counting(make_site, counting, in_use):
    site = make_site(seats=9, counting=counting)
    for session, (device, user) in enumerate(
        [("a", "ann"), ("a", "bob"), ("a", "cy"), ("b", "cy")]
    ):
        site.validate(device, user=user, session_id=str(session))
    assert site.in_use() == site.restart().in_use() == in_use


def test_count_is_all_or_none(make_site):
    site = make_site(seats=5)
    assert claims_of(site.validate("a", count=3)["token"])["count"] == 3
    assert site.validate("b", count=3).outcome == (409, "no_seats")
    assert site.validate("a", count=6).outcome == (409, "no_seats")
    assert (site.heartbeat("a")["count"], site.in_use()) == (3, 3)


def test_a_feature_picks_its_license(make_site, cloud):
    site = make_site(feature=["draw", "mesh=false"])
    extra = cloud.issue(seats=1, feature="render", site=site.status()["site_id"])
    site.by_file(cloud, "sync")
    assert site.validate("a", feature="draw").status == 200
    assert site.validate("a", feature="render")["license_id"] == extra["license_id"]
    assert site.validate("b", feature="render").outcome == (409, "no_seats")
    assert site.validate("b", feature="mesh").outcome == (403, "feature_not_licensed")


def test_a_freed_seat_goes_to_the_head_of_the_queue(make_site):
    site = make_site(seats=1)
    site.validate("holder")
    waits = [site.validate(name, queue=True) for name in ("first", "second", "first")]
    assert [(wait.outcome, wait["position"]) for wait in waits] == [
        ((202, "queued"), position) for position in (1, 2, 1)
    ]
    assert waits[0]["retry_in"] >= 1
    site.release("holder")
    assert site.validate("newcomer").status == 409
    assert site.validate("second", queue=True).status == 202
    assert site.validate("first", queue=True).status == 200
    assert [waiter["device_id"] for waiter in site.json("leases")["queue"]] == ["second"]


def test_fewer_seats(make_site, cloud, clock):
    site = make_site()
    for name in ("oldest", "middle", "newest"):
        site.validate(name)
    cloud.change(site.license, seats=2)
    site.by_file(cloud, "sync")
    assert site.validate("newcomer").status == 409
    clock.set(hours=23)
    assert site.restart().heartbeat("newest").warnings == ["over_limit"]
    clock.set(hours=24, minutes=2)
    assert site.heartbeat("newest").outcome == (410, "lease_lost")
    assert [site.heartbeat(name).status for name in ("oldest", "middle")] == [200, 200]


def test_stacked_licenses(make_site, cloud, clock):
    tomorrow = (clock.now() + datetime.timedelta(days=1)).strftime("%Y-%m-%dT%H:%M:%SZ")
    site = make_site(seats=2, until=tomorrow, expiry_grace_days=0, lock_after_days=0)
    for name in "ab":
        site.validate(name)
    lasting = cloud.issue(seats=1, site=site.status()["site_id"])
    site.by_file(cloud, "sync")
    assert site.warnings() == ["seats_ending"]
    assert site.status()["pools"][0]["seats"] == 3
    clock.set(days=2)
    assert site.heartbeat("a")["license_id"] == lasting["license_id"]
    assert site.heartbeat("b").outcome == (403, "locked")
    site.release("b")
    status = site.status()
    assert (status["state"], [each["in_use"] for each in status["licenses"]]) == ("ok", [0, 1])
    assert (status["pools"][0]["seats"], status["pools"][0]["in_use"]) == (1, 1)


def test_early_renewal(make_site, cloud, clock):
    last_day = clock.now().date() + datetime.timedelta(days=1)
    site = make_site(seats=2, until=last_day)
    assert site.warnings() == ["expiring"]
    start = last_day + datetime.timedelta(days=1)
    renewal = cloud.issue(seats=2, from_=start, site=site.status()["site_id"])
    site.by_file(cloud, "sync")
    assert (site.status()["state"], site.warnings()) == ("ok", [])
    by_id = {"license_id": site.license["license_id"], "org_id": "acme"}
    leases = [site.validate("a")["lease_id"], site.validate("b", **by_id)["lease_id"]]
    assert site.validate("c").status == 409

    clock.set(days=3)
    assert site.validate("c").status == site.kill().start().validate("c").status == 409
    renewals = [site.heartbeat("a"), site.heartbeat("b", **by_id)]
    assert [each["lease_id"] for each in renewals] == leases
    assert {each["license_id"] for each in renewals} == {renewal["license_id"]}
    assert (site.status()["state"], site.warnings()) == ("ok", [])


def test_a_license_that_has_not_started_lends_nothing(make_site):
    site = make_site(from_="2099-01-01")
    assert (site.validate("a").outcome, site.status()["state"]) == (
        (403, "not_yet_valid"),
        "pending",
    )


def test_a_borrowed_seat_stays_counted_until_it_ends(make_site, cloud, clock):
    site = make_site("--lease-ttl", "2s", seats=1, borrow_days=7)
    assert "at most 7 days" in site.validate("laptop", borrow_for=8 * 86400)["message"]
    borrowed = site.validate("laptop", borrow_for=3 * 86400)
    token = claims_of(borrowed["token"])
    assert (token["kind"], token["exp"] - token["iat"]) == ("borrowed", 3 * 86400)
    assert "borrowed" in site.run("release", borrowed["lease_id"], status=1).stderr
    site.kill()
    clock.set(days=4)  # a wall clock alone does not end it
    assert site.start().validate("other").status == 409
    site.by_file(cloud, "sync")  # the vendor's signed time does
    eventually(lambda: site.validate("other").status == 200)


def test_a_borrow_ends_no_later_than_the_grace(make_site):
    site = make_site(borrow_days=30, grace_days=2)
    borrowed = site.validate("laptop", borrow_for=30 * 86400)
    assert borrowed["borrowed_until"] == site.status()["licenses"][0]["degrades_at"]


def test_the_vendor_decides_on_borrowing_and_early_return(make_site, cloud):
    site = make_site()
    assert site.validate("laptop", borrow_for=60).outcome == (403, "denied")
    cloud.change(site.license, borrow_days=1)
    site.by_file(cloud, "sync")
    site.validate("laptop", borrow_for=3600)
    assert (site.release("laptop")["released"], site.in_use()) == (True, 0)
    cloud.change(site.license, no_early_return=True)
    site.by_file(cloud, "sync")
    site.validate("laptop", borrow_for=3600)
    assert (site.release("laptop").outcome, site.in_use()) == ((403, "denied"), 1)


def test_seats_may_be_overrun_and_the_vendor_is_told(make_site, cloud):
    site = make_site(seats=500, overage_percent=20)
    assert site.validate("a", count=500).warnings == []
    assert site.validate("b").warnings == ["overage"]
    assert site.validate("c", count=49).warnings == ["overage"]
    assert site.validate("d").warnings == ["overage_urgent"]
    assert site.validate("e", count=49).status == 200
    assert site.validate("f").outcome == (409, "no_seats")
    site.by_file(cloud, "sync")
    today = cloud.show(site.license)["usage"][-1]
    assert (today["peak"], today["overage"], today["denials"]) == (600, 100, 1)


def test_quotas_sum_over_devices(make_site, cloud, clock):
    site = make_site(overage_percent=20, quota=["pages=500", "calls=10/day"])

    def report(device, metric, value):
        return site.seat_call("/license/usage", device, metric=metric, value=value)

    assert report("a", "pages", 400)["verdict"] == "ok"
    verdicts = [report("b", "pages", value)["verdict"] for value in (100, 101, 151, 201, 0)]
    assert verdicts == ["ok", "over", "urgent", "blocked", "ok"]
    assert report("a", "calls", 13)["verdict"] == "blocked"
    assert report("a", "unsold", 1).outcome == (403, "feature_not_licensed")
    assert report("a", "calls", -1).outcome == (400, "bad_request")
    site.by_file(cloud, "sync")
    assert cloud.show(site.license)["usage"][-1]["quotas"] == {"pages": 601, "calls": 13}
    assert site.kill().start() and report("b", "calls", 0)["total"] == 13
    clock.set(days=1)
    assert (report("b", "calls", 1)["total"], report("b", "pages", 1)["total"]) == (1, 401)


def test_a_clock_that_was_ahead_deletes_no_quota_reading(make_site, clock):
    site = make_site(quota="pages=500")
    site.seat_call("/license/usage", "a", metric="pages", value=490)
    clock.set(days=3650)
    assert site.status()["state"] == "locked"
    clock.set()
    assert site.restart().seat_call("/license/usage", "b", metric="pages", value=20)["total"] == 510


def trial(site, device, **fields):
    return site.seat_call("/trial/validate", device, **fields)


def test_a_trial_by_days(make_site, clock):
    assert trial(make_site(), "pc").outcome == (403, "denied")
    site = make_site(trial_days=3)
    first = trial(site, "pc")
    assert (claims_of(first["token"])["kind"], site.in_use()) == ("trial", 0)
    clock.set(days=2)
    assert trial(site.kill().start(), "pc")["trial"] == first["trial"]
    clock.set(days=3, minutes=2)
    assert trial(site, "pc").outcome == (403, "trial_ended")
    assert trial(site, "another").status == 200


def test_a_trial_by_uses(make_site):
    site = make_site(trial_uses=2)
    assert [trial(site, "pc", session_id=each)["trial"]["uses_left"] for each in "aab"] == [1, 1, 0]
    assert trial(site.kill().start(), "pc", session_id="c").outcome == (403, "trial_ended")
    assert trial(site, "pc", session_id="b").status == 200


def test_rules_apply_whole_and_a_denial_names_its_rule(make_site):
    site = make_site()
    site.set_rules("GROUP interns ivy\nEXCLUDE cad GROUP interns\n")
    denied = site.validate("pc", user="ivy")
    assert denied.outcome == (403, "denied")
    assert "line 2 (EXCLUDE cad GROUP interns)" in denied["message"]

    (site.folder / "rules.opt").write_text("EXCLUDE cad USER ann\nEXLUDE cad USER ivy\n")
    assert "line 2: 'EXLUDE'" in site.run("reload", status=2).stderr
    assert [site.validate(user, user=user).status for user in ("ivy", "ann")] == [403, 200]

    reloaded = site.set_rules("REPORTLOG +report.rl\nEXCLUDEALL INTERNET 127.0.*.*\nLINGER x 1\n")
    assert "line 1: REPORTLOG" in reloaded.stderr and "'x'" in reloaded.stderr
    assert (site.validate("new").status, site.heartbeat("ann").status) == (403, 200)


def test_clients_can_be_asked_for_a_key_or_a_certificate(world, make_site):
    authority = CertificateAuthority(world.new_path("ca"), "Workstations")
    stranger = CertificateAuthority(world.new_path("ca"), "Workstations")
    config = f'[clients]\napi_keys = ["k3y"]\n[tls]\nclient_ca_file = "{authority.certificate}"\n'
    site = make_site(config=config)
    assert site.validate("pc").outcome == (401, "unauthorized")
    assert site.validate("pc", headers={"Authorization": "Bearer wrong"}).status == 401
    assert site.validate("pc", headers={"Authorization": "Bearer k3y"}).status == 200
    assert site.release("pc").status == 401

    def with_certificate_of(issuer):
        context = ssl.create_default_context(cafile=site.state / "tls-certificate.pem")
        if issuer:
            context.load_cert_chain(*issuer.issue("pc"))
        url = f"https://127.0.0.1:{site.port}/license/heartbeat"
        return call(url, {"product": "cad", "device_id": "pc"}, tls=context).status

    assert (with_certificate_of(authority), with_certificate_of(None)) == (200, 401)
    with pytest.raises(OSError):
        with_certificate_of(stranger)
