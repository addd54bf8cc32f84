"""A site behind an air gap stays on its release for years, while its vendor moves on."""

import datetime

import jwt

from builds import NEW, Workstation
from harness import eventually

YEARS = 6


def days_ahead(clock, days):
    return (clock.now() + datetime.timedelta(days=days)).date()


def wait_for_state(site, state):
    eventually(lambda: site.status()["state"] == state)


def test_an_old_site_is_renewed_by_file_for_years_and_upgrades_at_last(world, old):
    clock = world.clock()
    cloud = world.cloud(clock=clock, programs=old.bin)
    terms = {"grace_days": 365, "until": days_ahead(clock, 400), "borrow_days": 7}
    site = world.paired_site(cloud, clock=clock, programs=old.bin, **terms)
    license_id = site.license["license_id"]
    laptops = [
        Workstation(old, world, cloud, site, clock=clock).install(build) for build in (old, NEW)
    ]
    cloud.use(NEW.bin)

    for year in range(1, YEARS + 1):
        clock.set(days=year * 360)
        wait_for_state(site.restart(), "urgent")
        request = site.request("sync")
        kids = [cloud.json("rotate-key")["kid"] for _ in range(2)]  # the site never sees the first
        cloud.run("extend", license_id, "--until", days_ahead(clock, 400))
        cloud.change(site.license, seats=3 + year, feature=f"year={year}")
        assert site.json("import", cloud.exchange(request))["state"] == "ok"

        grant = site.validate("pc")
        assert jwt.get_unverified_header(grant["entitlement"])["kid"] == kids[-1]
        assert grant["features"] == {"year": str(year)}
        assert site.release("pc")["released"]
        assert site.status()["licenses"][0]["seats"] == 3 + year
        assert [laptop.mode() for laptop in laptops] == ["full", "full"]

    clock.set(days=YEARS * 360 + 1)
    request = site.request("sync")
    site.stop().use(NEW.bin).start()
    assert site.json("import", cloud.exchange(request))["state"] == "ok"
    assert [laptop.mode() for laptop in laptops] == ["full", "full"]
    assert sum(day["checkouts"] for day in cloud.show(site.license)["usage"]) > 0
    assert len(site.audit("--event", "granted")) == 3 * YEARS + 2


def test_an_old_site_that_was_silent_for_years_is_revived_and_can_still_be_revoked(world, old):
    clock = world.clock()
    cloud = world.cloud(clock=clock, programs=old.bin)
    site = world.paired_site(cloud, clock=clock, programs=old.bin, grace_days=365)
    laptop = Workstation(old, world, cloud, site, clock=clock)
    cloud.use(NEW.bin)
    for year in range(1, YEARS + 1):
        clock.set(days=year * 365)
        cloud.run("rotate-key", *(["--compromised"] if year == 3 else []))
    wait_for_state(site, "locked")
    laptop.refusal(77)

    assert site.by_file(cloud, "sync")["state"] == "ok"
    assert laptop.mode() == "full"

    cloud.run("rotate-key")
    cloud.run("revoke", site.license["license_id"])
    cloud.run("revocations", "--out", site.folder / "revocations.txt")
    site.run("import", site.folder / "revocations.txt")
    assert laptop.app().do("acquire")[:2] == ("refused", "revoked")
