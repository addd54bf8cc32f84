"""Moving a site, and giving its licenses back."""

import shutil

import pytest

from harness import eventually
from harness.machine import isolated
from harness.stand_ins import Middlebox


def migrate(site, cloud, license, status=0):
    words = ["migrate", license["license_key"], "--reason", "New server", "--cloud", cloud.url]
    return site.run(*words, status=status)


def test_the_old_site_stops_when_it_hears(world, cloud):
    old = world.paired_site(cloud, config='[sync]\nrevocation_interval = "1s"\n')
    cloud.issue(product="sim", site=old.status()["site_id"])
    old.validate("pc")
    new = world.site(cloud).start()
    migrate(new, cloud, old.license)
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
    migrate(sites[1], cloud, license)
    sites[1].run("unpair")
    sites[2].pair(cloud, license)  # elsewhere after an unpair: the second move

    with Middlebox(cloud.url) as middlebox:
        assert "approve-migration" in migrate(sites[3], middlebox, license, status=1).stderr
        assert middlebox.answers[0].status == 429
    sites[2].run("sync")
    cloud.run("approve-migration", license["license_id"])
    migrate(sites[3], cloud, license)
    migrate(sites[4], cloud, license, status=1)  # the approval was for one move
    clock.set(days=366)
    migrate(sites[4], cloud, license)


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
    migrate(world.site(cloud).start(), cloud, old.license)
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
    migrate(copy.start(), cloud, site.license)
    after = copy.kill().start().json("status")
    assert all(after[name] != before[name] for name in ("site_id", "install_id", "fingerprint"))
    assert copy.heartbeat("pc")["lease_id"] == lease_id
    assert site.start().run("sync", status=1) and site.status()["state"] == "superseded"


def test_a_refused_migration_leaves_the_site_as_it_was(world, cloud):
    site = world.paired_site(cloud, grace_days=90)
    migrate(site, cloud, site.license, status=1)
    site.restart().run("sync")
    assert site.validate("pc").status == 200


def test_a_working_site_takes_over_another_sites_license(world, site, cloud):
    other = world.paired_site(cloud, product="sim")
    migrate(site, cloud, other.license)
    assert [license["product"] for license in site.status()["licenses"]] == ["cad", "sim"]


def on_machine(site, machine_id):
    """Runs the site with an /etc/machine-id of its own, and no view of the real hardware."""
    (site.folder / "etc").mkdir(exist_ok=True)
    (site.folder / "etc/machine-id").write_text(machine_id)
    script = f"mount -t tmpfs none /sys/class && mount --bind {site.folder}/etc /etc"
    site.prefix = isolated("--mount", setup=script)
    return site.restart()


@pytest.mark.parametrize("by_file", [False, True])
def test_another_machine_is_refused_until_it_migrates(world, cloud, by_file):
    site = on_machine(world.site(cloud), "1" * 32)
    site.pair(cloud, cloud.issue())
    assert on_machine(site, "2" * 32).validate("pc").outcome == (403, "fingerprint_mismatch")
    assert "leasehold migrate" in site.run("sync", status=1).stderr
    assert site.warnings() == ["fingerprint_mismatch"]
    if by_file:
        site.by_file(cloud, "migrate", site.license["license_key"], "--reason", "New board")
    else:
        migrate(site, cloud, site.license)
    assert site.validate("pc").status == 200
