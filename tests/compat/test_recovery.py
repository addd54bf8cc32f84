"""What a released site gains from a new cloud, and a new site keeps against a released one."""

import contextlib
import shutil
import sqlite3

import pytest

from builds import NEW
from harness import eventually

QUICK_POLL = '[sync]\nrevocation_interval = "1s"\n'


@pytest.fixture
def clock(world):
    """The vendor's."""
    return world.clock()


@pytest.fixture
def cloud(world, clock):
    return world.cloud(clock=clock).start()


@pytest.fixture
def site(world, cloud, old):
    return world.paired_site(cloud, config=QUICK_POLL, programs=old.bin, until="2090-12-31")


def test_an_old_site_is_not_locked_by_a_clock_that_is_ahead(cloud, site, clock):
    before = site.json("status")["revocations_version"]
    clock.set(days=30_000)
    cloud.run("suspend", cloud.issue(until="never")["license_id"])
    eventually(lambda: site.json("status")["revocations_version"] > before)
    site.run("sync", status=1)
    assert site.validate("pc")["state"] == "ok"


def test_an_old_site_keeps_a_license_that_the_vendor_has_lost(cloud, site):
    cloud.back_up()
    site.run("pair", cloud.issue(product="sim")["license_key"])
    site.validate("pc", product="sim")
    cloud.restore()
    site.run("sync", status=1)
    assert site.heartbeat("pc", product="sim").status == 200
    assert cloud.flags(site.license) == ["unknown_license"]


def test_an_old_site_that_the_vendor_has_lost_is_recovered(world, cloud, old):
    cloud.back_up()
    site = world.paired_site(cloud, programs=old.bin)
    cloud.restore()
    site.run("sync", status=1)
    cloud.run("recover")
    assert site.json("sync")["site_id"] == cloud.show(site.license)["site_id"]


def test_an_old_site_with_a_lost_list_still_stops(cloud, site, clock):
    cloud.back_up()
    before = site.json("status")["revocations_version"]
    clock.set(days=365)
    cloud.run("suspend", cloud.issue()["license_id"])
    eventually(lambda: site.json("status")["revocations_version"] > before)
    clock.set()
    cloud.restore()
    cloud.run("revoke", site.license["license_id"])
    site.run("sync", status=1)
    assert site.validate("pc").status == 403


def test_an_old_site_that_was_restored_catches_up(cloud, site):
    site.run("backup", site.folder / "backup")
    for _ in range(5):
        site.run("sync")
    shutil.rmtree(site.stop().state)
    site.run("restore", site.folder / "backup")
    site.start().run("sync")
    site.run("unpair")
    assert site.pair(cloud, site.license)["state"] == "ok"


def test_an_old_site_binds_no_license_of_another_vendor(world, site):
    other = world.cloud().start()
    license = other.issue()
    said = site.run("pair", license["license_key"], "--cloud", other.url, status=1).stderr
    assert "another vendor" in said and other.show(license)["pairings"] == []


def test_an_old_site_can_be_movable(world, cloud, old):
    site = world.site(cloud, programs=old.bin).on_machine("1" * 32)
    site.pair(cloud, cloud.issue(movable=True))
    assert site.on_machine("2" * 32).validate("pc").status == 200


def test_a_new_site_takes_no_reply_that_an_old_cloud_dated_too_early(world, old, clock):
    cloud = world.cloud(clock=clock, programs=old.bin)
    site = world.paired_site(cloud, grace_days=365)
    good = cloud.exchange(site.request("sync"))
    clock.set(days=-500)
    site.run("import", cloud.exchange(site.request("sync")), status=1)
    assert site.json("import", good)["state"] == "ok"


def test_an_old_cloud_neither_moves_all_for_only_nor_binds_another_vendors_site(world, old, cloud):
    old_cloud = world.cloud(programs=old.bin).start()
    first = world.paired_site(old_cloud)
    said = (
        world.site(old_cloud).start().migrate(old_cloud, first.license, "--only", status=1).stderr
    )
    assert "cannot move one license alone" in said and first.json("sync")["state"] == "ok"

    license = old_cloud.issue()
    world.paired_site(cloud).run("pair", license["license_key"], "--cloud", old_cloud.url, status=1)
    assert old_cloud.show(license)["pairings"] == []


def within_the_last_replys_second(cloud):
    """Dates the pairings' changes as a script would have made them."""
    with contextlib.closing(sqlite3.connect(cloud.state / "cloud.db")) as records, records:
        (second,) = records.execute("SELECT max(at) FROM syncs").fetchone()
        records.execute("UPDATE pairings SET at = ?", [second])
        records.execute("UPDATE pairings SET ended_at = ? WHERE ended_at IS NOT NULL", [second])


def test_a_license_that_an_old_cloud_moved_stays_at_its_new_site(world, old):
    cloud = world.cloud(programs=old.bin)
    license = world.paired_site(cloud).license
    cloud.change(license, site="")
    site = world.site(cloud).start()
    site.pair(cloud, license)
    within_the_last_replys_second(cloud)
    assert site.json("import", cloud.use(NEW.bin).list_file())["state"] == "ok"


def test_what_an_old_cloud_did_is_not_taken_for_lost_after_its_upgrade(world, old):
    cloud = world.cloud(programs=old.bin)
    site = world.paired_site(cloud)
    gone = cloud.issue(product="sim", site=site.status()["site_id"])
    cloud.run("suspend", site.license["license_id"])
    site.by_file(cloud, "sync")
    cloud.run("resume", site.license["license_id"])
    cloud.change(gone, site="")
    within_the_last_replys_second(cloud)

    site.by_file(cloud.use(NEW.bin), "sync")
    assert [(each["product"], each["state"]) for each in site.status()["licenses"]] == [
        ("cad", "ok")
    ]
    assert cloud.json("recover")["findings"] == []
