"""Backing a site up, and restoring it."""

import concurrent.futures
import itertools
import os
import shutil
import threading

import pytest

from harness import eventually
from harness.machine import need_root


@pytest.fixture
def backup(world, site):
    site.validate("pc")
    file = world.folder / "site.backup"
    site.run("backup", file)
    return file


def contents(folder):
    """Of what matters: SQLite's readers may leave an empty log and its index."""
    files = (file for file in folder.rglob("*") if file.is_file() and file.stat().st_size)
    return {file: file.read_bytes() for file in files if not file.name.endswith("-shm")}


def test_a_backup_taken_under_load_restores_to_a_site_with_the_same_leases(world, cloud):
    site = world.paired_site(cloud, seats=1_000_000)
    granted, numbers, done = {}, itertools.count(), threading.Event()

    def keep_busy():
        while not done.is_set():
            device = f"pc{next(numbers)}"
            lease_id = site.validate(device)["lease_id"]
            if device.endswith("0"):
                assert site.release(device)["released"]
            else:
                granted[device] = lease_id

    file = world.folder / "site.backup"
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        workers = [pool.submit(keep_busy) for _ in range(4)]
        try:
            eventually(lambda: len(granted) > 200)
            before = dict(granted)
            site.run("backup", file)
            eventually(lambda: len(granted) > len(before) + 20)
        finally:
            done.set()
        for worker in workers:
            worker.result()
    assert file.stat().st_mode & 0o777 == 0o600
    site_id = site.status()["site_id"]
    site.stop()

    copy = world.site(cloud)
    restored = copy.json("restore", file)
    held = {lease["device_id"]: lease["lease_id"] for lease in copy.start().leases()}
    assert (restored["site_id"], restored["leases"]) == (site_id, len(held))
    assert before.items() <= held.items()
    for device, lease_id in before.items():
        assert copy.heartbeat(device)["lease_id"] == lease_id
    assert copy.validate("newcomer")["lease_id"] not in held.values()
    assert copy.json("sync")["state"] == "ok"


def test_a_restore_does_not_undo_a_revocation(cloud, site, backup):
    cloud.run("revoke", site.license["license_id"])
    list_file = site.folder / "revocations.txt"
    cloud.stop().run("revocations", "--out", list_file)
    site.run("import", list_file)
    assert "stop it first" in site.run("restore", backup, status=1).stderr
    assert "revocations" in site.stop().json("restore", backup)["kept"]
    assert site.start().validate("pc").outcome == (403, "revoked")


def test_a_restore_keeps_the_newer_floor_keys_and_reply(world):
    clock = world.clock()
    cloud = world.cloud(clock=clock)
    site = world.paired_site(cloud, clock=clock)
    file = world.folder / "site.backup"
    site.run("backup", file)
    clock.set(days=100)
    cloud.run("rotate-key")
    cloud.change(site.license, seats=1)
    site.by_file(cloud, "sync")

    clock.set()
    assert {"floor", "keys", "bundle"} <= set(site.stop().json("restore", file)["kept"])
    assert "clock_behind" in site.start().warnings()
    assert site.status()["licenses"][0]["seats"] == 1


def test_a_restore_keeps_a_later_borrow_and_trial(world, cloud):
    site = world.paired_site(cloud, seats=1, borrow_days=7, trial_uses=1)
    site.run("backup", site.folder / "backup")
    site.validate("laptop", borrow_for=86400)
    site.seat_call("/trial/validate", "guest")
    site.stop().run("restore", site.folder / "backup")
    assert site.start().validate("other").outcome == (409, "no_seats")
    assert site.seat_call("/trial/validate", "guest").outcome == (403, "trial_ended")


def test_a_restore_over_the_same_site_undoes_nothing_that_was_acknowledged(world, cloud):
    site = world.paired_site(cloud, borrow_days=7, quota="disk=10")
    site.validate("returns", borrow_for=86400)
    site.validate("stays")
    site.run("backup", site.folder / "backup")
    site.release("returns")
    site.validate("later")
    site.seat_call("/license/usage", "later", metric="disk", value=7)
    trail = site.audit()

    site.stop().run("restore", site.folder / "backup")
    assert [lease["device_id"] for lease in site.start().leases()] == ["stays", "later"]
    assert site.status()["pools"][0]["quotas"]["disk"]["total"] == 7
    assert site.audit()[:-1] == trail
    site.run("sync")
    assert cloud.flags(site.license) == []


def test_a_restore_sends_no_day_of_usage_twice(world):
    clock = world.clock()
    cloud = world.cloud(clock=clock)
    site = world.paired_site(cloud, clock=clock)
    for day in 1, 2:
        clock.set(days=day)
        site.validate("pc")
    site.restart().run("backup", site.folder / "backup")
    site.by_file(cloud, "sync")
    site.stop().run("restore", site.folder / "backup")
    assert site.start().status()["sync"]["usage_days_waiting"] == 0


def test_a_backup_that_is_later_than_the_state_in_place_is_not_undone_by_it(world, cloud):
    site = world.paired_site(cloud, trial_uses=2, quota="disk=10")
    site.validate("leaves")
    for value in 1, 7:
        site.seat_call("/trial/validate", "guest")
        site.seat_call("/license/usage", "pc", metric="disk", value=value)
        if value == 1:
            shutil.copytree(site.stop().state, site.folder / "image")
            site.start()
    site.release("leaves")
    site.run("sync")
    site.run("backup", site.folder / "backup")
    shutil.rmtree(site.stop().state)
    (site.folder / "image").rename(site.state)

    site.run("restore", site.folder / "backup")
    assert site.start().seat_call("/trial/validate", "guest").outcome == (403, "trial_ended")
    assert (site.status()["pools"][0]["quotas"]["disk"]["total"], site.leases()) == (7, [])


def test_a_restore_does_not_undo_an_unpairing(site, backup):
    site.request("unpair")
    site.stop().run("restore", backup)
    assert site.start().status()["state"] == "unpaired"


def test_damaged_state_is_replaced_and_set_aside(site, backup):
    site.stop()
    (site.state / "site.db").write_bytes(b"ruined" * 1000)
    aside = site.json("restore", backup)["set_aside"]
    assert (site.state / aside / "site.db").read_bytes() == b"ruined" * 1000
    assert site.start().heartbeat("pc").status == 200
    assert len(site.audit("--event", "restored")) == 1


def test_a_bad_backup_is_refused_and_changes_nothing(world, cloud, site, backup):
    site.stop()
    cloud.stop()
    whole = backup.read_bytes()
    before = contents(site.state)
    for data, cause in [
        (whole[: len(whole) // 2], "damaged or cut short"),
        (whole[:8192] + b"\xff" * 4096 + whole[12288:], "damaged"),
        (b"some text\n" * 100, "damaged or cut short"),
        (b"", "not a backup"),
        ((site.state / "site.db").read_bytes(), "not a backup"),
        (whole.replace(b"BEGIN PRIVATE KEY", b"BEGIN PRIVATE KEX"), "lacks the key"),
    ]:
        backup.write_bytes(data)
        assert cause in site.run("restore", backup, status=1).stderr
        assert contents(site.state) == before
    assert "No such file" in site.run("restore", world.folder / "absent", status=1).stderr


def test_another_paired_site_is_replaced_only_by_force(world, cloud, site, backup):
    other = world.paired_site(cloud).stop()
    assert "--force" in other.run("restore", backup, status=1).stderr
    other.run("restore", backup, "--force")
    assert other.start().status()["site_id"] == site.status()["site_id"]


def test_a_backup_overwrites_no_state_and_needs_a_site(world, site):
    key = (site.state / "site-key.pem").read_bytes()
    site.run("backup", site.state / "site-key.pem", status=2)
    assert (site.state / "site-key.pem").read_bytes() == key
    assert "No such file" in site.run("backup", world.folder / "no/where", status=1).stderr
    assert "holds no site" in world.site().run("backup", world.folder / "b", status=1).stderr


def test_what_root_restores_belongs_to_the_folders_owner(world, backup):
    need_root()  # to give files away
    copy = world.site()
    copy.state.mkdir()
    os.chown(copy.state, 4321, 4321)
    for _ in range(2):  # the second has something to set aside
        copy.run("restore", backup)
    copy.run("backup", backup)  # to read the database, SQLite makes files beside it
    assert {file.stat().st_uid for file in copy.state.rglob("*")} == {4321}
