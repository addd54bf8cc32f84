"""Moving a site, and giving its licenses back."""

import shutil

import pytest

from harness import eventually
from harness.stand_ins import Middlebox


def test_the_old_site_stops_when_it_hears(world, cloud):
    old = world.paired_site(cloud, config='[sync]\nrevocation_interval = "1s"\n')
    cloud.issue(product="sim", site=old.status()["site_id"])
    old.validate("pc")
    new = world.site(cloud).start()
    new.migrate(cloud, old.license)
    assert [license["product"] for license in new.status()["licenses"]] == ["cad", "sim"]
    eventually(lambda: old.heartbeat("pc").outcome == (403, "superseded"))
    assert "replaced by a migration" in old.run("sync", status=1).stderr
    assert {license["state"] for license in old.status()["licenses"]} == {"superseded"}
    assert cloud.show(old.license)["pairings"][-1]["reason"] == "New server"


def test_two_moves_a_year_are_automatic_and_more_wait(world):
    clock = world.clock()
    cloud = world.cloud(clock=clock).start()
    sites = [world.paired_site(cloud, clock=clock)]
    license = sites[0].license
    sites += [world.site(cloud, clock).start() for _ in range(4)]
    sites[1].migrate(cloud, license)
    sites[1].run("unpair")
    sites[2].pair(cloud, license)  # elsewhere after an unpair: the second move

    with Middlebox(cloud.url) as middlebox:
        assert "approve-migration" in sites[3].migrate(middlebox, license, status=1).stderr
        assert middlebox.answers[0].status == 429
    sites[2].run("sync")
    cloud.run("approve-migration", license["license_id"])
    sites[3].migrate(cloud, license)
    sites[4].migrate(cloud, license, status=1)  # the approval was for one move
    clock.set(days=366)
    sites[4].migrate(cloud, license)


def test_a_long_grace_needs_an_unpair_or_approval(world):
    cloud = world.cloud()
    old = world.paired_site(cloud, grace_days=365)
    new = world.site(cloud).start()
    request = new.request("migrate", old.license["license_key"], "--reason", "Disk died")
    refused = cloud.run("exchange", request, "--out", new.folder / "reply", status=1)
    assert "may still be running" in refused.stderr
    cloud.run("approve-migration", old.license["license_id"])
    assert new.json("import", cloud.exchange(request))["state"] == "ok"
    cloud.exchange(request)  # answering again is no second move
    assert [pairing["is_move"] for pairing in cloud.show(old.license)["pairings"]] == [False, True]
    assert old.by_file(cloud, "sync")["state"] == "superseded"


def test_a_site_stops_when_it_writes_an_unpair_request(world):
    cloud = world.cloud()
    old = world.paired_site(cloud, grace_days=365)
    earlier_reply = cloud.exchange(old.request("sync"))
    old.validate("pc")
    old.run("unpair", "--offline", "--out", old.folder / "missing/request", status=1)
    assert old.heartbeat("pc").status == 200
    request = old.request("unpair")
    old.run("import", earlier_reply)
    assert old.kill().start().heartbeat("pc").outcome == (503, "unpaired")
    assert "confirmed" in old.run("import", cloud.exchange(request)).stdout
    assert world.site(cloud).start().pair(cloud, old.license)["state"] == "ok"


def test_pairing_again_on_the_same_machine_is_no_move(site, cloud):
    for _ in range(3):
        site.run("unpair")
        assert site.pair(cloud, site.license)["state"] == "ok"
    assert not any(pairing["is_move"] for pairing in cloud.show(site.license)["pairings"])


def test_a_superseded_site_pairs_again_as_a_new_one_and_its_old_bundle_stays_dead(world, cloud):
    old = world.paired_site(cloud)
    world.site(cloud).start().migrate(cloud, old.license)
    key = cloud.issue(product="sim")["license_key"]
    assert "start afresh" in old.run("pair", key, status=1).stderr
    reply = cloud.exchange(old.request("pair", key))
    cloud.run("revocations", "--out", old.folder / "list")
    old.run("import", old.folder / "list")
    assert old.validate("pc").outcome == (403, "superseded")
    old.run("import", reply)
    assert [old.validate("pc", product=each).status for each in ("sim", "cad")] == [200, 404]


def test_old_requests_undo_nothing(world):
    cloud = world.cloud()
    site, license = world.site(cloud).start(), cloud.issue()
    pairing = site.request("pair", license["license_key"])
    site.run("import", cloud.exchange(pairing))
    unpairing = site.request("unpair")
    cloud.exchange(unpairing)
    cloud.exchange(pairing)
    assert cloud.show(license)["site_id"] is None
    site.pair(cloud, license)
    cloud.run("exchange", unpairing, "--out", site.folder / "reply", status=1)
    assert cloud.show(license)["site_id"] is not None


def test_a_copied_state_folder_migrates_to_a_new_identity(world, site, cloud):
    lease_id = site.validate("pc")["lease_id"]
    before = site.json("status")
    copy = world.site(cloud)
    shutil.copytree(site.stop().state, copy.state)
    copy.start().migrate(cloud, site.license)
    after = copy.kill().start().json("status")
    assert all(after[name] != before[name] for name in ("site_id", "install_id", "fingerprint"))
    assert copy.heartbeat("pc")["lease_id"] == lease_id
    assert site.start().run("sync", status=1) and site.status()["state"] == "superseded"


def test_a_refused_migration_leaves_the_site_as_it_was(world, cloud):
    site = world.paired_site(cloud, grace_days=90)
    site.migrate(cloud, site.license, status=1)
    site.restart().run("sync")
    assert site.validate("pc").status == 200


def test_a_working_site_takes_over_another_sites_license(world, site, cloud):
    other = world.paired_site(cloud, product="sim")
    site.migrate(cloud, other.license)
    assert [license["product"] for license in site.status()["licenses"]] == ["cad", "sim"]


@pytest.mark.parametrize("by_file", [False, True])
def test_another_machine_is_refused_until_it_migrates(world, cloud, by_file):
    site = world.site(cloud).on_machine("1" * 32)
    site.pair(cloud, cloud.issue())
    assert site.on_machine("2" * 32).validate("pc").outcome == (403, "fingerprint_mismatch")
    assert "leasehold migrate" in site.run("sync", status=1).stderr
    assert site.warnings() == ["fingerprint_mismatch"]
    if by_file:
        site.by_file(cloud, "migrate", site.license["license_key"], "--reason", "New board")
    else:
        site.migrate(cloud, site.license)
    assert site.validate("pc").status == 200


def products(site):
    return {license["product"]: license["state"] for license in site.status()["licenses"]}


@pytest.fixture
def sim(cloud, site):
    """A second license at the site."""
    license = cloud.issue(product="sim")
    site.run("pair", license["license_key"])
    return license


def test_one_license_moves_alone_as_pair_advises(world, cloud, site, sim):
    other = world.paired_site(cloud, product="cam")
    advice = other.run("pair", sim["license_key"], status=1).stderr
    assert "migrate KEY --only" in advice and site.license["license_id"] in advice
    other.migrate(cloud, sim, "--only")
    assert products(other) == {"cam": "ok", "sim": "ok"}

    site.run("import", cloud.list_file())  # a list is enough, as behind an air gap
    assert site.validate("pc", product="sim").status in (403, 404)
    site.run("sync")
    assert (products(site), site.warnings()) == ({"cad": "ok"}, [])
    assert cloud.show(sim)["pairings"][-1]["is_move"]


def test_a_plain_migration_says_what_else_goes_with_it(world, cloud, site, sim):
    said = world.site(cloud).start().migrate(cloud, sim).stdout
    assert f"moved here too: cad ({site.license['license_id']})" in said


def test_borrowed_seats_stay_counted_at_the_new_site_until_they_end(world, cloud):
    old = world.paired_site(cloud, seats=2, borrow_days=30, no_early_return=True)
    old.validate("away", borrow_for=30 * 86400)
    old.run("unpair")
    new = world.site(cloud).start()
    assert "1 seat borrowed earlier" in str(new.pair(cloud, old.license)["changes"])
    assert [new.validate(name).status for name in ("pc", "other")] == [200, 409]
    new.run("sync")
    assert new.kill().start().validate("other").outcome == (409, "no_seats")
    (carried,) = [lease for lease in new.leases() if lease["kind"] == "borrowed"]
    assert 29 * 86400 < carried["expires_in"] <= 30 * 86400


def test_a_borrow_that_has_ended_is_not_carried(world):
    clock = world.clock()
    cloud = world.cloud(clock=clock)
    old = world.paired_site(cloud, clock=clock, seats=1, borrow_days=7)
    old.validate("away", borrow_for=86400)
    old.by_file(cloud, "unpair")
    clock.set(days=2)
    new = world.site(cloud, clock).start()
    new.pair(cloud, old.license)
    assert new.validate("pc").status == 200


def test_a_borrow_that_moved_with_its_site_is_counted_once_and_can_be_returned(world, cloud):
    site = world.paired_site(cloud, seats=2, borrow_days=7)
    site.validate("away", borrow_for=86400)
    site.run("sync")
    site.migrate(cloud, site.license)
    assert site.in_use() == 1
    site.release("away")
    site.run("sync")
    assert site.in_use() == 0


@pytest.mark.parametrize("by_file", [False, True])
def test_another_vendors_key_is_refused_before_anything_is_bound(world, by_file):
    one, two = world.cloud("--issuer", "Vendor One"), world.cloud("--issuer", "Vendor Two").start()
    site, license = world.paired_site(one), two.issue()
    if by_file:
        request = site.request("pair", license["license_key"])
        said = two.run("exchange", request, "--out", site.folder / "reply", status=1).stderr
    else:
        said = site.run("pair", license["license_key"], "--cloud", two.url, status=1).stderr
    assert "Vendor One" in said and "Vendor Two" in said
    assert two.show(license)["pairings"] == []


def test_the_admin_learns_of_a_needed_approval_before_anything_stops(world, cloud, site):
    license = site.license
    for _ in range(2):
        site.run("unpair")
        site = world.site(cloud).start()
        site.pair(cloud, license)
    for way in [], ["--offline", "--out", site.folder / "request"]:
        assert "approve-migration" in site.run("unpair", *way, status=1).stderr
        assert site.validate("pc").status == 200
    assert "needs the vendor's approval" in site.run("status").stdout

    cloud.run("approve-migration", license["license_id"])
    site.run("unpair")
    last = world.site(cloud).start()
    assert last.pair(cloud, license)["state"] == "ok"
    assert last.json("unpair", "--force")["state"] == "unpaired"


def test_a_movable_license_follows_its_container(world, cloud):
    site = world.site(cloud).on_machine("1" * 32)
    site.pair(cloud, cloud.issue())
    for said in (
        site.on_machine("2" * 32).validate("pc")["message"],
        site.run("sync", status=1).stderr,
    ):
        assert "machine_id" in said and "--movable" in said

    assert cloud.change(site.license, movable=True)["movable"] is True
    site.run("sync")
    assert (site.on_machine("3" * 32).validate("pc").status, site.warnings()) == (200, [])

    cloud.change(site.license, no_movable=True)
    site.run("sync", status=None)
    assert site.on_machine("4" * 32).validate("pc").outcome == (403, "fingerprint_mismatch")
