"""Pairing, syncing and revoking over the network, and all that goes wrong on the way."""

import json
import subprocess
import threading
import time

import pytest

from harness import call, claims_of, eventually, free_port
from harness.stand_ins import CertificateAuthority, Middlebox

QUICK_POLL = '[sync]\nrevocation_interval = "1s"\n'


@pytest.fixture
def middlebox(world, cloud):
    return world.enter_context(Middlebox(cloud.url))


def pair_through(world, cloud, middlebox, config="", **terms):
    site = world.site(cloud).configure(config).start()
    site.license = cloud.issue(**terms)
    site.run("pair", site.license["license_key"], "--cloud", middlebox.url)
    return site


@pytest.mark.parametrize(
    "retype",
    [str.lower, lambda key: key.replace("-", ""), lambda key: f" {key.replace('-', ' – ')} "],
)
def test_typed_keys(world, cloud, retype):
    site = world.site(cloud).start()
    key = cloud.issue()["license_key"]
    assert site.json("pair", retype(key), "--cloud", cloud.url)["paired"] is True
    stored = b"".join(file.read_bytes() for file in world.folder.rglob("*") if file.is_file())
    assert key.encode() not in stored


def test_the_routes_answer_as_documented(world, cloud, middlebox):
    site = pair_through(world, cloud, middlebox)
    sent, paired = json.loads(middlebox.requests[0][2]), middlebox.answers[0]
    assert {"license_key", "fingerprint", "machine_info", "install_id", "proof"} <= set(sent)
    assert {"token", "license_id", "paired_at", "bundle"} <= set(paired.json)

    def heartbeat(status=0):
        site.run("sync", status=status)
        return [answer for answer in middlebox.answers if b'"bundle"' in answer.body][-1]

    assert heartbeat()["status"] == "OK"
    cloud.run("extend", site.license["license_id"], "--until", "2100-06-30")
    renewed = heartbeat()
    assert (renewed["status"], renewed["valid_until"]) == ("RENEWED", "2100-06-30T23:59:59Z")
    assert claims_of(renewed["renewed_token"])["valid_until"] == renewed["valid_until"]
    assert heartbeat()["status"] == "OK"
    cloud.change(site.license, until="2020-01-01")
    assert heartbeat(1).outcome == (403, "expired")
    cloud.run("revoke", site.license["license_id"])
    revoked = heartbeat(1)
    assert (revoked.outcome, revoked["status"]) == ((403, "revoked"), "REVOKED")


def test_pairing_is_refused_with_the_right_status(world, cloud, middlebox, site):
    revoked = cloud.issue()
    cloud.run("revoke", revoked["license_id"])
    newcomer = world.site(cloud).start()
    for key, status, said in [
        ("LH-AAAAA-AAAAA-AAAAA-AAAAA", 404, "no such license key"),
        (site.license["license_key"], 409, "another site"),
        (cloud.issue(until="2020-01-01")["license_key"], 410, "expired"),
        (revoked["license_key"], 403, "revoked"),
    ]:
        assert said in newcomer.run("pair", key, "--cloud", middlebox.url, status=1).stderr
        assert middlebox.answers[-1].status == status
    assert newcomer.status()["paired"] is False


def test_a_key_alone_or_a_forged_proof_pairs_nothing(world, cloud, middlebox):
    site = pair_through(world, cloud, middlebox)
    key = cloud.issue()["license_key"]
    assert call(cloud.url + "/api/license/pair", {"license_key": key}).status == 400
    proof = json.loads(middlebox.requests[0][2])["proof"]
    forged = proof[:-8] + "AAAAAAAA"
    assert call(cloud.url + "/api/license/pair", {"proof": forged}).status == 401
    assert call(cloud.url + "/api/license/unpair", {"proof": proof}).status == 400
    assert cloud.show(site.license)["site_id"] is not None


def test_wrong_keys_are_rate_limited_and_syncs_are_not(cloud, site):
    body = {"license_key": "LH-AAAAA-AAAAA-AAAAA-AAAAA"}
    answers = [call(cloud.url + "/api/license/pair", body) for _ in range(12)]
    assert [answer.status for answer in answers] == [404] * 10 + [429] * 2
    assert int(answers[-1].headers["Retry-After"]) > 0
    site.run("sync")


def test_a_lost_reply_to_pairing_costs_nothing(world, cloud, middlebox):
    site, license = world.site(cloud).start(), cloud.issue()
    middlebox.trouble = lambda handler: handler.pass_on()
    site.run("pair", license["license_key"], "--cloud", middlebox.url, status=3)
    assert site.pair(cloud, license)["paired"] is True
    details = cloud.show(license)
    assert (len(details["pairings"]), details["flags"]) == (1, [])


def test_a_revocation_reaches_holders_by_the_poll_and_is_confirmed(world, cloud):
    site = world.paired_site(cloud, config=QUICK_POLL)
    site.validate("pc")
    cloud.run("suspend", site.license["license_id"])
    eventually(lambda: site.heartbeat("pc").outcome == (403, "suspended"))
    cloud.run("resume", site.license["license_id"])
    eventually(lambda: site.heartbeat("pc").status == 200)
    cloud.run("revoke", site.license["license_id"], "--reason", "Unpaid")
    eventually(lambda: "Unpaid" in site.run("status").stdout)
    assert site.heartbeat("pc")["vendor_reason"] == "Unpaid"
    assert "Unpaid" not in str(site.status())
    assert site.validate("other").outcome == (403, "revoked")
    eventually(lambda: cloud.show(site.license)["revocations"][-1]["confirmed_at"])
    assert site.kill().start().status()["state"] == "revoked"


def test_one_live_license_keeps_the_sync_successful(site, cloud):
    other = cloud.issue(product="sim", site=site.status()["site_id"])
    cloud.run("revoke", site.license["license_id"])
    site.run("sync")
    assert site.validate("pc").outcome == (403, "revoked")
    assert site.validate("pc", product="sim")["license_id"] == other["license_id"]


def test_the_revocation_list_has_an_etag(cloud):
    url = cloud.url + "/api/license/revocations"
    known = {"If-None-Match": call(url).headers["ETag"]}
    assert call(url, headers=known).status == 304
    license_id = cloud.issue()["license_id"]
    cloud.run("revoke", license_id)
    assert claims_of(call(url, headers=known).text)["revoked"] == [license_id]


def test_the_site_syncs_by_itself(world, cloud):
    site = world.paired_site(cloud, config='[sync]\ninterval = "1s"\n')
    cloud.change(site.license, seats=9)
    eventually(lambda: site.status()["licenses"][0]["seats"] == 9)


def half_a_body(handler):
    body = handler.pass_on().body
    handler.answer(200, body[: len(body) // 2], {"Content-Length": len(body)})


UNSIGNED = b'{"valid": false, "status": "REVOKED", "reason": "revoked", "message": "Stop."}'
TROUBLES = {
    "503": lambda handler: handler.answer(503),
    "429": lambda handler: handler.answer(429),
    "a hang": lambda handler: time.sleep(4),
    "an HTML 200": lambda handler: handler.answer(200, b"<html>Please sign in</html>"),
    "an unsigned 200": lambda handler: handler.answer(200, b'{"valid": true, "status": "OK"}'),
    "an unsigned 403": lambda handler: handler.answer(403, UNSIGNED),
    "a junk bundle": lambda handler: handler.answer(403, b'{"bundle": "a.b.c"}'),
    "half a body": half_a_body,
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_vendor_trouble(world, cloud, middlebox, trouble):
    site = pair_through(world, cloud, middlebox, '[sync]\ntimeout = "3s"\n')
    site.validate("pc")
    before = site.status()
    middlebox.trouble = TROUBLES[trouble]
    assert site.run("sync", status=None).returncode in (1, 3)
    after = site.status()
    assert (after["licenses"], after["last_sync"]) == (before["licenses"], before["last_sync"])
    assert after["sync"]["last_failure"] is not None
    assert (site.heartbeat("pc").status, site.validate("new").status) == (200, 200)
    middlebox.trouble = None
    site.run("sync")
    assert site.status()["sync"]["last_failure"] is None


def test_retries_back_off_and_honour_retry_after(world, cloud, middlebox):
    site = pair_through(world, cloud, middlebox, '[sync]\ninterval = "1s"\n')
    middlebox.trouble = lambda handler: handler.answer(429, headers={"Retry-After": 3})
    middlebox.requests.clear()
    eventually(lambda: len(middlebox.times_of("heartbeat")) >= 2)
    first, second = middlebox.times_of("heartbeat")[:2]
    assert second - first >= 3
    assert "429" in site.run("status").stdout


def test_a_hanging_vendor_holds_up_neither_seats_nor_shutdown(world, cloud, middlebox):
    site = pair_through(world, cloud, middlebox, '[sync]\ninterval = "1s"\ntimeout = "10m"\n')
    hanging, finished = threading.Event(), threading.Event()
    middlebox.trouble = lambda handler: (hanging.set(), finished.wait())
    assert hanging.wait(30)
    assert site.validate("pc").status == 200
    site.stop()
    finished.set()


def test_a_replayed_answer_is_not_a_sync(world, cloud, middlebox):
    site = pair_through(world, cloud, middlebox)
    recorded = middlebox.answers[0].body
    middlebox.trouble = lambda handler: handler.answer(200, recorded)
    assert "earlier request" in site.run("sync", status=1).stderr


def test_plain_http_beyond_loopback_needs_leave(world, cloud, middlebox):
    # The name is never looked up: the proxy, on loopback, is asked for it.
    site = world.site(cloud).configure(f'[sync]\nproxy = "{middlebox.url}"\n').start()
    pair = ["pair", cloud.issue()["license_key"], "--cloud", "http://vendor.invalid"]
    middlebox.trouble = lambda handler: handler.answer(503)
    assert "allow_http" in site.run(*pair, status=2).stderr
    assert middlebox.requests == []
    site.configure(f'[sync]\nproxy = "{middlebox.url}"\nallow_http = true\n').run("reload")
    site.run(*pair, status=1)
    assert middlebox.requests[0][1] == "http://vendor.invalid/api/license/pair"


def test_corporate_proxy(world):
    authority = CertificateAuthority(world.new_path("ca"), "Corporate Inspection CA")
    certificate, key = authority.issue("vendor")
    cloud = world.cloud().configure(f'[tls]\ncertificate_file="{certificate}"\nkey_file="{key}"')
    cloud.start()
    port, settings = free_port(), world.new_path("tinyproxy")
    settings.write_text(f"Port {port}\nListen 127.0.0.1\nBasicAuth ann pr0xy-secret\n")
    proxy = subprocess.Popen(["tinyproxy", "-d", "-c", settings], stdout=subprocess.DEVNULL)
    world.callback(lambda: (proxy.kill(), proxy.wait()))

    site = world.site(cloud).start()
    pair = ["pair", cloud.issue()["license_key"], "--cloud", f"https://127.0.0.1:{cloud.port}"]

    def pair_with(toml, status):
        site.configure("[sync]\n" + toml).restart()
        return site.run(*pair, status=status).stderr

    eventually(lambda: "407" in pair_with(f'proxy = "http://127.0.0.1:{port}"', 3))
    assert "proxy" in pair_with(f'proxy = "http://ann:wr0ng-secret@127.0.0.1:{port}"', 3)
    right = f'proxy = "http://ann:pr0xy-secret@127.0.0.1:{port}"\n'
    assert "Corporate Inspection CA" in pair_with(right, 3)
    pair_with(right + f'ca_file = "{authority.certificate}"', 0)
    assert site.validate("pc").status == 200
    assert "-secret" not in site.log() + site.run("status", "--json").stdout


def test_the_nudge_goes_only_to_a_url_that_the_vendor_allowed(world, cloud):
    site = world.site(cloud).configure("").start()
    relay = world.enter_context(Middlebox(site.url))
    url = relay.url + "/license/revoke-callback"
    site.configure(f'[sync]\ncallback_url = "{url}"\n').run("reload")
    site.pair(cloud, cloud.issue())
    license_id = site.license["license_id"]
    cloud.run("suspend", license_id)
    assert cloud.json("allow-callback", license_id, url)["callback_allowed"] is True
    cloud.run("revoke", license_id)
    eventually(lambda: site.status()["state"] == "revoked")
    assert len(relay.requests) == 1


def test_a_nudge_is_rate_limited_and_its_body_is_not_believed(site):
    body = {"license_id": site.license["license_id"], "status": "revoked"}
    statuses = [call(site.url + "/license/revoke-callback", body).status for _ in range(5)]
    assert statuses == [202] * 3 + [429] * 2
    assert site.validate("pc").status == 200
