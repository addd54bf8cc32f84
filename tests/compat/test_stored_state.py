"""What a release's own programs stored or backed up, today's open whole and carry on with."""

import shutil
import ssl

import pytest

from builds import NEW, upgrade
from comparing import assert_none, lost_values
from estate import GITHUB_TOKEN, Estate
from harness import call, eventually
from harness.vendor import DAY, AdminApi

# These follow the clock or the process, and not what is stored.
CHANGING = {"now", "version", "expires_in", "p95", "seat_hours"}


@pytest.fixture
def estate(world, old):
    return Estate(world, old)


def cloud_records(estate):
    api = estate.cloud_api
    names = ["licenses", "audit?limit=1000", "credentials", "ledger", "outbox", "orders"]
    names += [f"licenses/{license['license_id']}" for license in api("licenses")["licenses"]]
    return {**{name: api(name).json for name in names}, "tokens": estate.cloud.json("tokens")}


def site_records(site):
    commands = [["status"], ["leases"], ["audit", "--limit", "1000"]]
    users = site.json("report", "--by", "user")["rows"]
    return {
        **{words[0]: site.json(*words) for words in commands},
        "products": {row["product"]: row for row in site.json("report")["rows"]},
        "users": {f"{row['product']} {row['user']}": row for row in users},
    }


def certificate_of(daemon):
    return ssl.get_server_certificate(("127.0.0.1", daemon.port))


def check_cloud_carries_on(estate):
    cloud, site, stripe = estate.cloud, estate.site, estate.stripe
    cloud.change(estate.license, seats=9)
    site.run("sync", "--cloud", cloud.url)
    assert site.status()["licenses"][0]["seats"] == 9
    assert site.validate("pc", product="sim").outcome == (403, "revoked")
    by_key = estate.cloud_api(f"/api/license/status?key={estate.license['license_key']}")
    assert by_key["license_id"] == estate.license["license_id"]
    assert estate.validate_device("second")["valid"]
    assert estate.validate_device("first")["reason"] == "wrong_machine"

    paid_until = cloud.show(estate.subscription)["valid_until"]
    count = estate.cloud_api("licenses")["total"]
    stripe.send(estate.first_invoice, stripe.invoice(stripe.now() + 200 * DAY))
    assert cloud.show(estate.subscription)["valid_until"] > paid_until
    assert estate.cloud_api("licenses")["total"] == count

    # Only the stored token, unsealed, can be revoked.
    assert estate.github.tokens == {GITHUB_TOKEN + "leaving"}
    cloud.run("revoke", estate.leaving["license_id"])
    eventually(lambda: not estate.github.tokens)


def check_site_carries_on(estate, site):
    assert site.heartbeat("ws1", session_id="secret")["lease_id"] == estate.lease_id
    assert site.heartbeat("ws1", session_id="guess").outcome == (410, "lease_lost")
    assert site.validate("ws4", count=2).outcome == (409, "no_seats")
    assert site.validate("ws4", product="sim").outcome == (403, "revoked")
    assert site.seat_call("/trial/validate", "guest").outcome == (403, "trial_ended")
    assert site.seat_call("/license/usage", "ws2", metric="pages", value=1)["total"] == 8
    earlier = {row["lease_id"] for row in site.audit("--event", "granted")}
    assert site.validate("ws4")["lease_id"] not in earlier
    assert site.release("laptop")["released"]
    estate.cloud.change(estate.license, seats=9)
    site.by_file(estate.cloud, "sync")
    assert site.status()["licenses"][0]["seats"] == 9


def test_a_cloud_keeps_all_its_records(world, old):
    estate = Estate(world, old, encrypt_keys=True)
    cloud = estate.cloud
    token = cloud.json("show", estate.license["license_id"], "--token")["token"]
    viewer = AdminApi(cloud, "viewer", "--read-only")
    withdrawn = AdminApi(cloud, "withdrawn")
    cloud.run("revoke-token", "withdrawn")
    before, certificate = cloud_records(estate), certificate_of(cloud)
    upgrade(cloud)

    assert_none(lost_values(before, cloud_records(estate), CHANGING))
    assert certificate_of(cloud) == certificate
    assert (viewer("licenses").status, viewer("licenses", {}).status) == (200, 403)
    assert withdrawn("licenses").status == 401
    assert call(cloud.url + "/api/license/check", headers={"X-License-Key": token})["valid"]
    cloud.run("rotate-key")  # which needs the encrypted root
    check_cloud_carries_on(estate)


def test_mail_that_the_old_cloud_queued_is_sent(estate):
    sent = len(estate.inbox.messages)
    license = estate.cloud.stop().issue(org="newcomer", email="newcomer@example.com")
    upgrade(estate.cloud)
    assert estate.inbox.key(sent + 1) == license["license_key"]


def test_a_clouds_backup_is_restored(world, old):
    estate = Estate(world, old, encrypt_keys=True)
    cloud, backup = estate.cloud, estate.world.new_path("backup")
    before = cloud_records(estate)
    cloud.run("backup", backup)
    shutil.rmtree(cloud.stop().state)
    cloud.use(NEW.bin).run("restore", backup)
    cloud.start()
    assert_none(lost_values(before, cloud_records(estate), CHANGING))
    check_cloud_carries_on(estate)


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_a_site_keeps_all_its_records_and_takes_the_reply_that_was_on_its_way(estate, ending):
    site = estate.site.restart()  # which stores the totals that wait for the next minute
    estate.cloud.change(estate.license, feature="mesh")
    reply = estate.cloud.exchange(site.request("sync"))
    before, certificate = site_records(site), certificate_of(site)
    upgrade(getattr(site, ending)())

    assert_none(lost_values(before, site_records(site), CHANGING))
    assert certificate_of(site) == certificate
    assert estate.site_api("leases").status == 200
    assert site.validate("ws2", user="mallory").outcome == (403, "denied")
    site.run("import", reply)
    assert "mesh" in site.heartbeat("ws1", session_id="secret")["features"]
    check_site_carries_on(estate, site)


@pytest.mark.parametrize("place", ["in_an_empty_folder", "over_old_state", "over_upgraded_state"])
def test_a_sites_backup_is_restored(estate, place):
    site, backup = estate.site.restart(), estate.world.new_path("backup")
    before = site_records(site)
    site.run("backup", backup)
    if place == "over_upgraded_state":
        upgrade(site)
    site.stop()
    if place == "in_an_empty_folder":
        shutil.rmtree(site.state)
    site.use(NEW.bin).run("restore", backup)
    assert_none(lost_values(before, site_records(site.start()), CHANGING))
    check_site_carries_on(estate, site)


def test_the_clock_floor_is_kept(estate):
    estate.site.stop()
    estate.clock.set()
    upgrade(estate.site)
    assert "clock_behind" in estate.site.warnings()


def test_requests_that_were_written_before_the_upgrade_are_answered_after_it(world, old):
    cloud = world.cloud(programs=old.bin)
    leaving, dead = (world.paired_site(cloud, programs=old.bin) for _ in range(2))
    pairing, moving = (world.site(cloud, programs=old.bin).start() for _ in range(2))
    requests = {
        pairing: pairing.request("pair", cloud.issue()["license_key"]),
        moving: moving.request("migrate", dead.license["license_key"], "--reason", "Disk died"),
        leaving: leaving.request("unpair"),
    }
    cloud.use(NEW.bin)
    upgrade(*requests)
    for site, request in requests.items():
        site.run("import", cloud.exchange(request))
    assert [site.validate("pc").status for site in requests] == [200, 200, 503]
    assert cloud.show(leaving.license)["site_id"] is None


def test_a_connected_site_still_knows_its_vendors_address_and_root(world, old):
    cloud = world.cloud(programs=old.bin).start()
    site = world.paired_site(cloud, programs=old.bin)
    site.root = None
    upgrade(cloud, site)
    cloud.change(site.license, seats=9)
    site.run("sync")
    assert site.status()["licenses"][0]["seats"] == 9
