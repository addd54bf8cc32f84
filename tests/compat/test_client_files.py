"""What the released client stored, today's uses; and apps that run through their site's upgrade."""

from datetime import datetime

import pytest

from builds import NEW, Workstation, heartbeats_at, upgrade
from client_support import OK
from comparing import assert_none, lost_values
from harness import eventually


@pytest.fixture
def clock(world):
    return world.clock()


@pytest.fixture
def cloud(world, old, clock):
    return world.cloud(clock=clock, programs=old.bin).start()


@pytest.fixture
def site(world, old, cloud):
    return world.paired_site(cloud, programs=old.bin, seats=1, borrow_days=7, feature="render")


@pytest.fixture
def laptop(world, old, cloud, clock):
    return Workstation(old, world, cloud, clock=clock)


def ends_in(stored):
    return [
        datetime.fromisoformat(each["until"]).timestamp() for each in stored if each.get("until")
    ]


def upgrade_client(laptop):
    before = laptop.json("status")["stored"]
    assert before
    after = laptop.install(NEW).json("status")["stored"]
    assert_none(lost_values(before, after, {"expires_in", "until"}))
    # Both releases add the rounded time that is left to a clock that is cut to the second.
    assert ends_in(after) == pytest.approx(ends_in(before), abs=1)


def test_a_borrowed_seat_works_with_no_site_and_is_returned(laptop, site):
    laptop.set(server=site.url).seat("borrow", "--for", "2d")
    site.stop()
    upgrade_client(laptop)
    assert laptop.mode() == "full"
    app = laptop.holder()
    assert (app.status()["kind"], app.ask("feature", "render")) == ("borrowed", "1\ttrue")
    assert app.finish() == 0

    upgrade(site)
    assert (laptop.json("return")["returned"], site.in_use()) == (True, 0)


def test_a_borrowed_seat_ends_when_it_would_have(laptop, site, clock):
    laptop.set(server=site.url).seat("borrow", "--for", "2d")
    laptop.install(NEW).set(server="")
    clock.set(hours=47)
    assert laptop.mode() == "full"
    clock.set(hours=49)
    laptop.refusal(77)


def test_an_activated_license_works_offline_and_renews_as_the_same_machine(laptop, cloud, clock):
    license = cloud.issue(seats=1, single_device=True)
    laptop.seat("activate", license["license_key"], "--cloud", cloud.url)
    cloud.stop()
    upgrade_client(laptop)
    clock.set(days=6)
    assert laptop.mode() == "full"
    clock.set(days=8)
    assert laptop.mode() == "read_only"

    upgrade(cloud)
    assert laptop.mode() == "full"
    assert len(cloud.show(license)["devices"]) == 1


@pytest.mark.parametrize("moment", ["before_the_reply", "after_the_reply"])
def test_an_activation_by_file_survives_an_upgrade(laptop, cloud, clock, moment):
    key, request = cloud.issue(seats=1, single_device=True)["license_key"], laptop.home / "request"
    laptop.seat("activate", key, "--offline", "--out", request)
    if moment == "before_the_reply":
        laptop.install(NEW)
    laptop.seat("import", cloud.stop().exchange(request))
    clock.set(days=1000)
    assert laptop.install(NEW).mode() == "full"


def test_old_and_new_clients_on_one_machine_are_one_device_and_share_their_files(old, laptop, site):
    """An app may bring a copy of the library, which the package's upgrade does not replace."""
    apps = [laptop.set(server=site.url).install(build).holder() for build in (old, NEW)]
    assert (len(site.leases()), site.in_use()) == (2, 1)
    assert [app.do("release") for app in apps] == [OK, OK]

    laptop.seat("borrow", "--for", "2d")
    assert laptop.install(old).set(server="").mode() == "full"


def test_a_config_file_means_what_it_did(old, laptop, site):
    site.configure('[clients]\napi_keys = ["a-key-for-tests"]\n').restart()
    (laptop.home / "api-key").write_text("a-key-for-tests\n")
    (laptop.home / "root.pem").write_text(laptop.root.read_text())
    (laptop.home / "client.toml").write_text(
        f'server = ["{site.port}@127.0.0.1"]\nproduct = "cad"\nvendor_key = "root.pem"\n'
        'api_key_file = "api-key"\nstate = "kept"\ndevice_id = "ws-17"\ntimeout = "30s"\n'
    )
    laptop.set(config=laptop.home / "client.toml", product="", vendor_key="", device_id="")
    laptop.seat("borrow", "--for", "2d")
    assert list((laptop.home / "kept").iterdir())
    assert laptop.install(NEW).json("return")["returned"]
    assert (laptop.mode(), laptop.holder().mode()) == ("full", "full")


def test_a_running_app_keeps_its_lease_while_its_site_is_upgraded(laptop, site, client_build):
    site.restart("--lease-ttl", "15s")
    app = laptop.set(server=site.url).install(client_build).holder()
    (lease,) = site.leases()
    upgrade(site)
    assert site.validate("newcomer").outcome == (409, "no_seats")
    eventually(lambda: heartbeats_at(site) > 0)
    assert [each["lease_id"] for each in site.leases()] == [lease["lease_id"]]
    assert app.mode() == "full" and "lost" not in app.event_names()
