"""Power loss, a full disk and I/O errors, at each write of a checkout, import and migration."""

import errno
import http.client
import itertools
import json
import mmap
import pathlib
import socket
import sqlite3

import pytest

from harness import BIN, call, eventually
from harness.machine import isolated

FAULTS = {"power loss": 0, "full disk": errno.ENOSPC, "I/O error": errno.EIO}


class Disk:
    """The controls of disk_faults.cpp, for one site."""

    def __init__(self, site, error):
        file = site.folder / "disk-control"
        file.write_bytes(bytes(32))
        with open(file, "r+b") as opened:
            self.control = memoryview(mmap.mmap(opened.fileno(), 32)).cast("q")
        self.control[1] = error
        self.site = site
        self.loses_power = error == 0
        self.preload = [
            "env",
            f"LD_PRELOAD={BIN.parent}/lib/libdisk_faults.so",
            f"TEST_DISK_FOLDER={site.state}",
            f"TEST_DISK_CONTROL={file}",
        ]
        site.prefix = self.preload

    def fail_at(self, write):
        self.control[0] = write

    @property
    def has_struck(self):
        return self.control[2] == 1

    def mend(self):
        self.control[0] = self.control[2] = 0

    def strike_now(self):
        self.fail_at(1)
        self.site.run("sync", "--offline", "--out", "-", status=None)
        assert self.has_struck

    def each_write(self, action):
        """Runs `action` with a fault at its first write, then at its second, and so on.

        The last run is the one that gets through, and has its fault just after. Yields the outcome
        of each once the site is back.
        """
        for write in itertools.count(1):
            self.fail_at(write)
            outcome = action()
            was_last = not self.has_struck
            if was_last:
                self.strike_now()
            if self.loses_power:
                self.site.kill()
                self.mend()
                self.site.start()
            else:
                self.mend()
                eventually(lambda: call(self.site.url + "/healthz").status == 200)
            yield outcome
            if was_last:
                assert write > 2
                return


@pytest.fixture
def cloud(world):
    return world.cloud()


@pytest.fixture(params=FAULTS)
def disk(request, world, cloud):
    site = world.paired_site(cloud, seats=1000)
    site.validate("holder")
    made = Disk(site, FAULTS[request.param])
    site.restart()
    return made


def test_a_checkout(disk):
    site, devices = disk.site, (f"pc{n}" for n in itertools.count())

    def check_out():
        device = next(devices)
        try:
            return device, site.validate(device).outcome
        except (OSError, http.client.HTTPException):
            return device, None

    for device, outcome in disk.each_write(check_out):
        assert outcome in ((200, None), None if disk.loses_power else (503, "storage_failed"))
        events = [row["event"] for row in site.audit("--search", device + " ")]
        is_held = site.restart().heartbeat(device).status == 200
        assert is_held == (events == ["granted"])
        assert is_held == (outcome == (200, None)) or (is_held and outcome is None)
        assert site.heartbeat("holder").status == 200
    assert outcome == (200, None)


def test_an_import(disk, cloud):
    site, sizes = disk.site, itertools.count(2000)

    def prepare():
        seats = cloud.change(site.license, seats=next(sizes))["seats"]
        return site.status()["licenses"][0]["seats"], seats, cloud.exchange(site.request("sync"))

    old, new, reply = prepare()
    for status in disk.each_write(lambda: site.run("import", reply, status=None).returncode):
        running = site.status()["licenses"][0]["seats"]
        assert running == new if status == 0 else running in (old, new if disk.loses_power else old)
        assert site.restart().status()["licenses"][0]["seats"] == running
        assert bool(site.audit("--search", f"-> {new}")) == (running == new)
        assert site.heartbeat("holder").status == 200
        old, new, reply = prepare()
    assert status == 0


def test_a_migration(disk, cloud):
    site = disk.site
    request = site.folder / "request"

    def migrate():
        cloud.run("approve-migration", site.license["license_id"])
        words = ["migrate", site.license["license_key"], "--reason", "Test"]
        if site.run(*words, "--offline", "--out", request, status=None).returncode != 0:
            return None
        reply = cloud.exchange(request)
        site.run("import", reply, status=None)
        return reply

    for reply in disk.each_write(migrate):
        assert site.restart().heartbeat("holder").status == 200
        if reply:  # the vendor has moved the license, and the site can still follow
            site.run("import", reply)
        assert site.by_file(cloud, "sync")["site_id"] == cloud.show(site.license)["site_id"]
    assert reply


@pytest.mark.parametrize("fault", FAULTS)
def test_the_first_start_with_its_schema(world, cloud, fault):
    for write in itertools.count(1):
        site = world.site(cloud)
        disk = Disk(site, FAULTS[fault])
        disk.fail_at(write)
        try:
            site.start()
        except AssertionError:
            assert disk.has_struck
        was_last = not disk.has_struck
        site.kill()
        disk.mend()
        assert site.start().status()["state"] == "unpaired"
        site.stop()
        if was_last:
            assert write > 10
            return


def test_a_trial_that_was_not_stored_is_not_granted_on_a_retry(world, cloud):
    site = world.paired_site(cloud, trial_uses=1)
    disk = Disk(site, errno.ENOSPC)
    site.restart()
    disk.fail_at(1)
    assert {site.seat_call("/trial/validate", "pc", session_id="s").status for _ in "ab"} == {503}
    disk.mend()
    eventually(lambda: site.seat_call("/trial/validate", "pc", session_id="s").status == 200)


def test_power_loss_would_show_a_write_that_was_not_synced(world, cloud):
    site = world.paired_site(cloud)
    disk = Disk(site, 0)
    disk.control[3] = 1
    assert site.restart().validate("pc").status == 200
    disk.strike_now()
    site.kill().prefix = []
    assert site.start().heartbeat("pc").status == 410


def test_a_disk_that_really_fills(world, cloud):
    site = world.site(cloud)
    site.state.mkdir()
    script = f"mount -t tmpfs -o size=2m none {site.state}"
    site.prefix = isolated("--mount", setup=script)
    site.start()
    site.state = pathlib.Path(f"/proc/{site.process.pid}/root{site.state}")
    site.pair(cloud, cloud.issue(seats=100))
    site.validate("holder")
    cloud.change(site.license, seats=200)
    reply = cloud.exchange(site.request("sync"))
    with pytest.raises(OSError):
        (site.state / "filler").write_bytes(bytes(3_000_000))

    assert site.validate("newcomer").outcome == (503, "storage_failed")
    assert site.heartbeat("holder").status == 200
    assert "full" in site.run("import", reply, status=1).stderr
    assert call(site.url + "/healthz").status == 503
    assert site.warnings() == ["storage_failed", "disk_low"]
    assert (site.json("status")["licenses"][0]["seats"], site.in_use()) == (100, 1)

    (site.state / "filler").unlink()
    eventually(lambda: site.validate("newcomer").status == 200)
    assert "seats: 100 -> 200" in site.run("import", reply).stdout
    assert [site.log().count(each) for each in ("[storage.failed]", "[storage.recovered]")] == [
        1,
        1,
    ]


def test_a_site_starts_on_a_full_disk_and_its_holders_renew(world, cloud):
    site = world.paired_site(cloud)
    site.validate("holder")
    saved = site.stop().state.rename(site.folder / "saved")
    site.state.mkdir()
    script = f"mount -t tmpfs -o size=2m,mode=700 none {site.state} && cp -a {saved}/. {site.state}"
    site.prefix = isolated(
        "--mount", setup=f"{script} && ! cat /dev/zero 2>&- >{site.state}/filler"
    )
    site.start()

    assert site.heartbeat("holder").status == 200
    assert site.validate("newcomer").outcome == (503, "storage_failed")
    assert call(site.url + "/healthz").status == 503
    assert site.warnings() == ["storage_failed", "disk_low"]
    assert "the disk is full" in site.log() and "backup" not in site.log()
    pathlib.Path(f"/proc/{site.process.pid}/root{site.state}/filler").unlink()
    eventually(lambda: site.validate("newcomer").status == 200)


def abandon_a_checkout(site, device):
    body = json.dumps({"product": "cad", "device_id": device})
    head = f"POST /license/validate HTTP/1.1\r\nHost: site\r\nContent-Length: {len(body)}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", site.port), timeout=30) as connection:
        connection.sendall((head + body).encode())


def outcome_within_a_second(site, device):
    try:
        body = {"product": "cad", "device_id": device}
        return call(site.url + "/license/validate", body, timeout=1).outcome
    except TimeoutError:
        return None


def test_heartbeats_are_answered_while_the_disk_stalls(world, cloud):
    site = world.paired_site(cloud, config="max_connections = 64\n", seats=1000)
    site.validate("holder")
    disk = Disk(site, -1)
    site.restart()
    world.callback(disk.mend)
    disk.fail_at(1)
    for number in range(300):
        abandon_a_checkout(site, "script")
        if number % 10 == 0:
            assert site.heartbeat("holder").status == 200

    eventually(lambda: site.warnings() == ["storage_stalled"])
    assert call(site.url + "/healthz").status == 503
    eventually(lambda: outcome_within_a_second(site, "newcomer") == (503, "storage_failed"))
    assert site.heartbeat("holder").status == 200
    disk.mend()
    eventually(lambda: call(site.url + "/healthz").status == 200)
    assert site.validate("newcomer").status == 200
    assert "[storage.stalled]" in site.log()


def make_newer(file):
    with sqlite3.connect(file) as database:
        database.execute("PRAGMA user_version = 99")
    database.close()


def overwrite_a_table(file):
    with sqlite3.connect(file) as database:
        (page,) = database.execute("SELECT rootpage FROM sqlite_schema WHERE name = 'leases'")
    database.close()
    with open(file, "r+b") as opened:
        opened.seek((page[0] - 1) * 4096)
        opened.write(b"\xff" * 4096)


@pytest.mark.parametrize(
    "harm, said",
    [
        (lambda file: file.write_bytes(b""), "is empty"),
        (lambda file: file.write_bytes(b"junk" * 5000), "not a database"),
        (lambda file: file.write_bytes(file.read_bytes()[:6000]), "malformed"),
        (overwrite_a_table, "malformed"),
        (make_newer, "newer Leasehold"),
        (lambda file: file.unlink(), "is missing"),
        (lambda file: file.with_name("site-key.pem").unlink(), "is missing"),
        (lambda file: file.with_name("site-key.pem").write_text("junk"), "damaged"),
    ],
)
def test_unreadable_state_is_reported_and_left_as_it_is(world, cloud, harm, said):
    site = world.paired_site(cloud)
    site.validate("pc")
    harm(site.stop().state / "site.db")

    def contents():
        return {file.name: file.read_bytes() for file in site.state.iterdir()}

    before = contents()
    assert said in site.run("serve", "--listen", site.listen, status=1).stderr
    assert contents() == before
