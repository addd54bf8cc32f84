"""A wrong clock at a site or at the vendor, and what is left of it once it has been corrected."""

import datetime
import ssl

import pytest

from harness import call, claims_of, eventually

DAY = 86400
QUICK_POLL = '[sync]\nrevocation_interval = "1s"\n'


@pytest.fixture
def vendor_clock(world):
    return world.clock()


@pytest.fixture
def site_clock(world):
    return world.clock()


@pytest.fixture
def cloud(world, vendor_clock):
    """It is not running, so sites pair by file."""
    return world.cloud(clock=vendor_clock)


def in_days(days):
    return str(datetime.date.today() + datetime.timedelta(days=days))


@pytest.mark.parametrize("days", [8, 26_000])
def test_a_borrow_outlasts_a_start_under_a_clock_that_is_ahead(world, cloud, site_clock, days):
    site = world.paired_site(cloud, clock=site_clock, seats=1, borrow_days=7)
    until = site.validate("laptop", borrow_for=7 * DAY)["borrowed_until"]
    site.stop()
    site_clock.set(days=days)
    assert site.start().validate("other").status != 200
    site_clock.set()
    assert site.validate("other").outcome == (409, "no_seats")
    assert site.restart().validate("other").outcome == (409, "no_seats")
    assert site.leases()[0]["expires_in"] > 7 * DAY - 60
    assert site.leases()[0]["borrowed_until"][:10] >= until[:10]


def test_a_borrow_outlasts_a_vendors_clock_that_is_ahead(world, cloud, vendor_clock):
    site = world.paired_site(cloud, seats=1, borrow_days=7)
    site.validate("laptop", borrow_for=7 * DAY)
    vendor_clock.set(days=20)
    site.restart().by_file(cloud, "sync")
    assert site.restart().validate("other").outcome == (409, "no_seats")


def test_nothing_that_was_stamped_under_a_wrong_clock_stays_wrong(world, cloud, site_clock):
    terms = {"grace_days": 3650, "borrow_days": 7, "trial_days": 14, "quota": "disk=10"}
    site = world.paired_site(cloud, clock=site_clock, **terms)
    site_clock.set(days=1000)
    site.validate("laptop", borrow_for=DAY)
    site.seat_call("/trial/validate", "guest")
    site.seat_call("/license/usage", "laptop", metric="disk", value=7)
    site_clock.set()

    (lease,) = site.leases()
    trial = site.seat_call("/trial/validate", "guest")["trial"]
    usage = site.json("sync", "--dry-run")
    days = [day["day"] for day in [*usage["usage"], usage["usage_today"]]]
    assert max(lease["granted_at"], lease["borrowed_until"], trial["started_at"], *days) < in_days(
        3
    )
    assert site.restart().status()["pools"][0]["quotas"]["disk"]["total"] == 7


@pytest.mark.parametrize("days", [-15_000, 26_000])
def test_a_certificate_that_was_made_under_a_wrong_clock_is_good(world, site_clock, days):
    site_clock.set(days=days)
    site = world.site(clock=site_clock).start()
    site_clock.set()
    trusting = ssl.create_default_context(cafile=site.state / "tls-certificate.pem")
    assert call(f"https://127.0.0.1:{site.port}/healthz", tls=trusting).status == 200


def test_the_cloud_does_not_sign_behind_its_own_records(world, cloud, vendor_clock):
    site = world.paired_site(cloud, grace_days=365)
    request = site.request("sync")
    vendor_clock.set(days=-500)
    refused = cloud.run("exchange", request, "--out", site.folder / "reply", status=1).stderr
    assert "clock reads" in refused and "its own records" in refused
    assert not (site.folder / "reply").exists()
    vendor_clock.set()
    assert site.json("import", cloud.exchange(request))["state"] == "ok"


def test_a_reply_that_is_dated_too_early_costs_no_grace(world, cloud, vendor_clock, site_clock):
    site = world.paired_site(cloud, clock=site_clock, grace_days=365)
    cloud.back_up()
    for clock in (vendor_clock, site_clock):
        clock.set(days=500)
    site.by_file(cloud, "sync")
    vendor_clock.set()
    cloud.restore()  # so its records cannot tell it that its clock is wrong

    request = site.request("sync")
    assert "Set the clock" in site.run("import", cloud.exchange(request), status=1).stderr
    assert site.validate("pc")["state"] == "ok"
    vendor_clock.set(days=500)
    assert site.json("import", cloud.exchange(request))["state"] == "ok"


@pytest.mark.parametrize("polls_meanwhile", [False, True])
def test_a_list_from_a_clock_that_was_ahead_locks_nobody(
    world, cloud, vendor_clock, polls_meanwhile
):
    site = world.paired_site(cloud.start(), config=QUICK_POLL)
    other = cloud.issue()["license_id"]
    if not polls_meanwhile:
        site.stop()
    vendor_clock.set(days=365)
    cloud.run("suspend", other)
    version = claims_of(call(cloud.url + "/api/license/revocations").text)["version"]
    if not polls_meanwhile:
        vendor_clock.set()
        site.start()
    eventually(lambda: site.json("status")["revocations_version"] == version)
    assert (site.status()["state"], site.warnings()) == ("ok", [])
    vendor_clock.set()
    assert site.json("sync")["state"] == "ok"
    assert "locked" not in site.log()


def test_a_reply_from_a_clock_that_is_ahead_does_not_end_a_license(world, cloud, vendor_clock):
    site = world.paired_site(cloud, until=in_days(40))
    for days in 35, 60:  # before the license's end, and after it
        vendor_clock.set(days=days)
        site.run("import", cloud.exchange(site.request("sync")), status=0 if days == 35 else 1)
        assert (site.restart().validate("pc")["state"], site.warnings()) == (
            "ok",
            ["clocks_differ"],
        )
    vendor_clock.set()
    site.by_file(cloud, "sync")
    assert site.warnings() == []


def test_a_license_that_was_issued_under_a_clock_that_was_ahead_starts_now(
    world, cloud, vendor_clock
):
    vendor_clock.set(days=365)
    license = cloud.issue()
    vendor_clock.set()
    assert world.site(cloud).start().pair(cloud, license)["state"] == "ok"


def test_a_site_whose_standing_drops_syncs_at_once_and_then_hourly(world, cloud, site_clock):
    site = world.paired_site(cloud.start(), clock=site_clock)
    site_clock.set(days=10)
    eventually(lambda: len(cloud.show(site.license)["syncs"]) == 2)

    def is_due_within_the_hour():
        status = site.status()
        now, due = (
            datetime.datetime.fromisoformat(text[:-1])
            for text in (status["now"], status["sync"]["next"])
        )
        return datetime.timedelta(minutes=50) < due - now <= datetime.timedelta(hours=1)

    eventually(is_due_within_the_hour)
    assert site.status()["state"] == "warning"


@pytest.mark.parametrize("list_changes", [True, False])
def test_a_reply_that_was_kept_does_not_undo_a_later_list(world, cloud, vendor_clock, list_changes):
    site = world.paired_site(cloud, clock=vendor_clock)
    kept = cloud.exchange(site.request("sync"))
    site.stop()
    vendor_clock.set(days=100)
    if list_changes:
        cloud.run("suspend", cloud.issue()["license_id"])
    site.start().run("import", cloud.list_file())
    vendor_clock.set()
    assert site.json("import", kept)["state"] == "locked"
    assert site.restart().status()["state"] == "locked"


def test_a_site_that_holds_its_clock_back_is_flagged(world, cloud, vendor_clock, site_clock):
    slow = world.paired_site(cloud.start(), clock=site_clock)
    right = world.paired_site(cloud, clock=vendor_clock).stop()
    vendor_clock.set(days=3)
    right.start().run("sync")
    slow.run("sync")
    assert (cloud.flags(slow.license), cloud.flags(right.license)) == (["clock_backwards"], [])
