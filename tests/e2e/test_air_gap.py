"""A site that never has a network path to its vendor. No cloud server runs in these tests."""

import datetime
import json
import shutil
import sqlite3
import textwrap

import pytest

from harness import call, eventually


@pytest.fixture
def clock(world):
    return world.clock()


@pytest.fixture
def cloud(world, clock):
    return world.cloud(clock=clock)


@pytest.fixture
def site(world, cloud, clock):
    return world.paired_site(cloud, clock=clock)


def parse_time(text):
    return datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))


def test_a_year_behind_an_air_gap(world, cloud, clock):
    # From noon, so that no test runs across a midnight.
    noon = 12 * 3600 - int(clock.now().timestamp()) % 86400
    clock.set(seconds=noon)
    site = world.paired_site(cloud, clock=clock, grace_days=365)
    for day in range(365):
        clock.set(days=day, seconds=noon)
        assert site.validate(f"pc{day}")["mode"] == "full"
        site.release(f"pc{day}")
        if day % 120 == 100:
            site.request("sync")  # a file that is lost on the way
            site.restart()
    assert site.validate("holder")["state"] == "urgent"

    clock.set(days=366, seconds=noon)
    renewal = site.heartbeat("holder")
    assert (renewal["state"], renewal["mode"]) == ("degraded", "read_only")
    assert renewal.warnings == ["sync_overdue"]
    assert site.validate("newcomer")["mode"] == "read_only"

    clock.set(days=396, seconds=noon)
    assert site.restart().heartbeat("holder").outcome == (403, "locked")
    assert site.validate("latecomer").outcome == (403, "locked")

    request = site.request("sync")
    cloud.exchange(request)  # a reply that is lost, so the vendor answers the request again
    assert "was locked and is now ok" in site.run("import", cloud.exchange(request)).stdout
    assert site.heartbeat("holder")["mode"] == "full"

    site.by_file(cloud, "sync")
    details = cloud.show(site.license)
    days = [day for day in details["usage"] if day["checkouts"]]
    assert len({day["day"] for day in days}) == len(days) == 366
    assert sum(day["checkouts"] for day in days) == 365 + 2
    assert details["flags"] == []
    assert site.status()["sync"]["usage_days_waiting"] == 0
    changes = [row["detail"].split()[-1] for row in site.audit("--event", "standing")]
    assert changes == ["ok", "warning", "urgent", "degraded", "locked", "ok"]
    assert site.log().count("[standing.changed]") == len(changes)


@pytest.mark.parametrize("grace", [7, 30])
def test_status_gives_the_moment_of_each_step_down(world, cloud, clock, grace):
    site = world.paired_site(cloud, clock=clock, grace_days=grace)
    signed_at = parse_time(site.status()["last_sync"])
    for state in ("warning", "urgent", "degraded", "locked"):
        step = site.status()["next_step"]
        assert (step["state"], step["cause"]) == (state, "silence")
        assert step["at"] in site.run("status").stdout
        clock.set(seconds=clock.offset + (parse_time(step["at"]) - clock.now()).total_seconds() + 2)
        assert site.status()["state"] == state
    assert parse_time(step["at"]) - signed_at == datetime.timedelta(days=grace + 30)


def test_grace_counts_from_the_signature_and_not_from_the_import(site, cloud, clock):
    reply = cloud.exchange(site.request("sync"))
    clock.set(days=20)
    site.request("sync")  # a newer request does not make the older reply useless
    assert site.json("import", reply)["state"] == "urgent"


def test_replay(site, cloud, clock, tmp_path):
    old_reply = cloud.exchange(site.request("sync"))
    cloud.run("revocations", "--out", tmp_path / "old-list")
    clock.set(days=1)
    cloud.run("suspend", site.license["license_id"])
    new_reply = cloud.exchange(site.request("sync"))
    site.run("import", new_reply)
    before = site.status()["licenses"]
    for old in (old_reply, tmp_path / "old-list"):
        assert "older" in site.run("import", old, status=1).stderr
    assert site.json("import", new_reply)["changed"] is False
    assert site.status()["licenses"] == before and before[0]["state"] == "suspended"


def test_a_revocation_list_travels_alone_and_outlives_an_older_reply(site, cloud, tmp_path):
    cloud.change(site.license, seats=8)
    reply = cloud.exchange(site.request("sync"))
    cloud.run("revoke", site.license["license_id"])
    cloud.run("revocations", "--out", tmp_path / "list")
    imported = site.run("import", "-", stdin=(tmp_path / "list").read_text())
    assert "was ok and is now revoked" in imported.stdout
    assert "seats: 3 -> 8" in site.run("import", reply).stdout
    assert site.restart().validate("pc").outcome == (403, "revoked")
    assert cloud.show(site.license)["revocations"][0]["confirmed_at"] is None
    site.by_file(cloud, "sync")
    assert cloud.show(site.license)["revocations"][0]["confirmed_at"] is not None


def rewrapped(text):
    return textwrap.fill(" ".join(text.split()), 51, break_on_hyphens=False)


def test_files_by_mail(site, cloud, tmp_path):
    manglings = [
        lambda text: rewrapped(text).encode(),
        lambda text: textwrap.indent(rewrapped(text), "> > ").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("--", "—").replace(" ", "\u00a0").encode(),
        lambda text: text.replace("--", "–").replace(" ", "\u00a0").encode("cp1252"),
        lambda text: f"Hello,\n\nhere it is:\n{text}\n-- \nSent from my phone\n".encode(),
    ]
    for seats, mangle in enumerate(manglings, 10):
        cloud.change(site.license, seats=seats)
        request = site.request("sync")
        request.write_bytes(mangle(request.read_text()))
        reply = cloud.exchange(request)
        reply.write_bytes(mangle(reply.read_text()))
        site.run("import", reply)
        assert site.status()["licenses"][0]["seats"] == seats


def test_damaged_files(world, site, cloud, clock, tmp_path):
    cloud.change(site.license, seats=9)
    request = site.request("sync")
    text = cloud.exchange(request).read_text()
    middle = text.index("\n", len(text) // 2) + 5
    neighbour = world.paired_site(cloud, clock=clock)
    other_vendor = world.cloud()
    foreigner = world.paired_site(other_vendor)
    before = site.status()["licenses"]
    for contents, named in [
        (text[:middle], "cut short"),
        (text[middle:], "cut short"),
        (text[:middle] + ("A" if text[middle] != "A" else "B") + text[middle + 1 :], "damaged"),
        (request.read_text(), "is a request"),
        (cloud.exchange(neighbour.request("sync")).read_text(), "another site"),
        (other_vendor.exchange(foreigner.request("sync")).read_text(), "another vendor"),
        ("", "not a Leasehold exchange file"),
    ]:
        (tmp_path / "file").write_text(contents)
        assert named in site.run("import", tmp_path / "file", status=1).stderr
    assert site.status()["licenses"] == before
    refused = cloud.run("exchange", "-", "--out", tmp_path / "out", stdin=text, status=1)
    assert "not a request" in refused.stderr and not (tmp_path / "out").exists()


def test_the_admin_can_read_a_request_and_it_names_no_client(site, clock):
    site.validate("device-of-ann", user="ann.smith", hostname="anns-laptop")
    clock.set(days=1)
    preview = site.json("sync", "--dry-run")
    shown = site.run("inspect", site.request("sync")).stdout
    contents = json.loads(shown)
    assert (contents["usage"], contents["counter"]) == (preview["usage"], preview["counter"])
    assert contents["usage"][0]["licenses"][site.license["license_id"]]["checkouts"] == 1
    for private in ("device-of-ann", "ann.smith", "anns-laptop", "127.0.0.1"):
        assert private not in shown


def test_minimal_usage_covers_the_days_that_were_waiting(site, cloud, clock):
    site.validate("pc")
    clock.set(days=1)
    site.configure('[sync]\nusage = "minimal"\n').restart()
    contents = site.json("inspect", site.request("sync"))
    assert contents["usage"][0]["licenses"] == {site.license["license_id"]: {"peak": 1}}
    assert not {"usage_today", "version", "uptime"} & set(contents)


def test_a_clone_is_flagged_and_nothing_is_revoked(world, site, cloud, clock):
    clone = world.site(cloud, clock)
    shutil.copytree(site.stop().state, clone.state)
    site.start().by_file(cloud, "sync")
    assert cloud.flags(site.license) == []
    assert clone.start().by_file(cloud, "sync")["state"] == "ok"
    assert cloud.flags(site.license) == ["forked_chain"]


def test_requests_that_arrive_out_of_order_are_no_fork(site, cloud, clock):
    first = site.request("sync")
    clock.set(days=1)
    site.by_file(cloud, "sync")
    site.by_file(cloud, "sync")
    site.run("import", cloud.exchange(first))
    site.by_file(cloud, "sync")
    assert cloud.flags(site.license) == []


def test_only_a_connected_site_is_flagged_for_silence(world, site, cloud, clock):
    connected = world.paired_site(cloud.start(), clock=clock).stop()
    clock.set(days=8)
    connected.start().run("sync")
    site.by_file(cloud, "sync")
    assert (cloud.flags(connected.license), cloud.flags(site.license)) == (["long_silence"], [])


def test_clock_back(world, cloud, clock):
    site_clock = world.clock()
    site = world.paired_site(cloud, clock=site_clock, until=str(clock.now().date()))
    site_clock.set(minutes=-2)
    assert site.restart().warnings() == ["expiring"]

    for each in (clock, site_clock):
        each.set(days=10)
    assert site.by_file(cloud, "sync")["state"] == "degraded"
    site_clock.set(days=-355)
    assert site.kill().start().status()["state"] == "degraded"
    assert "clock_behind" in site.warnings()
    assert site.validate("pc")["mode"] == "read_only"
    site.by_file(cloud, "sync")
    assert cloud.flags(site.license) == ["clock_backwards"]


def test_clock_ahead(site, clock):
    lease_id = site.validate("pc")["lease_id"]
    clock.set(days=3650)
    assert site.heartbeat("pc").outcome == (403, "locked")
    site.restart()
    clock.set()
    assert site.heartbeat("pc")["lease_id"] == lease_id
    assert (site.status()["state"], site.warnings()) == ("ok", [])
    assert site.audit("--event", "granted")[0]["lease_id"] == lease_id


def test_a_file_mends_the_floor_though_an_online_sync_failed_meanwhile(site, cloud, clock):
    clock.set(days=400)
    site.by_file(cloud, "sync")  # the vendor's clock is wrong too, and the floor follows it
    clock.set()
    assert "clock_behind" in site.warnings()
    request = site.request("sync")
    site.run("sync", "--cloud", f"http://{cloud.listen}", status=3)
    assert site.json("import", cloud.exchange(request))["state"] == "ok"
    assert site.warnings() == []


@pytest.mark.parametrize("zone", ["<-12>12", "UTC0", "<+14>-14"])
def test_time_zones(world, zone):
    cloud = world.cloud()
    cloud.env["TZ"] = zone
    site = world.site(cloud)
    site.env["TZ"] = zone
    site.start().pair(cloud, cloud.issue(until="2099-06-30"))
    for shown in (site.run("status").stdout, cloud.run("list").stdout, str(site.status())):
        assert "2099-06-30T23:59:59Z" in shown


def test_an_expired_site_still_answers_and_keeps_its_log_short(world, cloud, clock):
    site = world.paired_site(cloud, clock=clock, until=str(clock.now().date()), grace_days=365)
    clock.set(days=40)
    lines = len(site.log().splitlines())
    assert {site.validate(f"pc{n}").outcome for n in range(100)} == {(403, "locked")}
    assert len(site.log().splitlines()) <= lines + 1
    assert (site.json("status")["state"], call(site.url + "/healthz").status) == ("locked", 200)
    assert site.by_file(cloud, "sync")["state"] == "locked"
    cloud.run("extend", site.license["license_id"], "--until", "never")
    assert site.by_file(cloud, "sync")["state"] == "ok"


def test_repeated_errors_are_summarised(site):
    for _ in range(30):
        site.run("sync", "--cloud", site.url, status=1)
    eventually(lambda: site.log().count("[sync.failed]") >= 20)
    assert site.log().count("[sync.failed]") <= 22


def test_editing_the_database_changes_neither_seats_nor_dates(site, cloud):
    cloud.run("suspend", site.license["license_id"])
    site.by_file(cloud, "sync")
    with sqlite3.connect(site.stop().state / "site.db") as database:
        database.execute("DELETE FROM state WHERE name NOT IN ('bundle', 'root')")
    assert site.start().status()["state"] == "suspended"
    with sqlite3.connect(site.stop().state / "site.db") as database:
        bundle = database.execute("SELECT contents FROM state WHERE name = 'bundle'").fetchone()[0]
        edited = bundle[:900] + ("A" if bundle[900] != "A" else "B") + bundle[901:]
        database.execute("UPDATE state SET contents = ? WHERE name = 'bundle'", [edited])
    assert "does not verify" in site.run("serve", "--listen", site.listen, status=1).stderr
