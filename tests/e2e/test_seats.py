"""The main job: lending seats on the LAN."""

import base64
import concurrent.futures
import hashlib
import json
import threading
import time

import jwt
import pytest

from harness import call, eventually, run


def test_three_apps_get_seats_and_a_fourth_waits_for_a_release(site):
    assert [site.validate(f"pc{n}").status for n in range(3)] == [200] * 3
    refused = site.validate("pc3")
    assert refused.outcome == (409, "no_seats")
    assert int(refused.headers["Retry-After"]) >= 1
    assert site.release("pc0").json == {"released": True}
    assert site.validate("pc3").status == 200
    assert site.in_use() == 3


def test_a_grant_has_the_documented_shape(world, cloud):
    site = world.paired_site(cloud, feature=["render", "tier=gold"])
    grant = site.validate("pc").json
    assert grant["valid"] is True
    assert grant["license_id"] == site.license["license_id"]
    assert (grant["mode"], grant["state"], grant["warnings"]) == ("full", "ok", [])
    assert (grant["expires_in"], grant["heartbeat_in"]) == (600, 200)
    assert grant["features"] == {"render": True, "tier": "gold"}


def sha256(text):
    return base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode().rstrip("=")


@pytest.mark.parametrize("algorithm", ["ES256", "RS256"])
def test_a_stock_jwt_library_verifies_the_whole_chain(world, algorithm):
    cloud = world.cloud("--alg", algorithm, "--issuer", "Example")
    site = world.paired_site(cloud)
    grant = site.validate("pc", nonce="fresh").json

    vendor = {"algorithms": [algorithm], "issuer": "Example"}
    keys = jwt.decode(grant["keys"], cloud.root.read_text(), audience="leasehold:keys", **vendor)
    kid = jwt.get_unverified_header(grant["entitlement"])["kid"]
    signer = jwt.PyJWK(next(key for key in keys["keys"] if key["kid"] == kid)).key
    terms = jwt.decode(grant["entitlement"], signer, audience="leasehold:entitlement", **vendor)
    site_key = jwt.PyJWK(terms["cnf"]["jwk"]).key
    lease = jwt.decode(grant["token"], site_key, ["ES256"], audience="cad", issuer=terms["site_id"])

    assert (lease["jti"], lease["nonce"], lease["device_id"]) == (grant["lease_id"], "fresh", "pc")
    assert lease["entitlement_hash"] == sha256(grant["entitlement"])
    assert lease["exp"] - lease["iat"] == 600
    with pytest.raises(jwt.InvalidSignatureError):
        jwt.decode(grant["entitlement"], cloud.root.read_text(), [algorithm])
    listed = call(site.url + "/license/revocations").text
    assert jwt.decode(listed, signer, audience="leasehold:revocations", **vendor)["revoked"] == []


def test_a_heartbeat_carries_the_chain_only_when_the_holders_is_old(site, cloud):
    chain_id = site.validate("pc")["chain_id"]
    assert "entitlement" not in site.heartbeat("pc").json
    assert "entitlement" not in site.heartbeat("pc", chain_id=chain_id).json
    cloud.change(site.license, seats=4)
    site.run("sync")
    renewal = site.heartbeat("pc", chain_id=chain_id).json
    assert (
        renewal["chain_id"] == sha256(renewal["entitlement"] + "\n" + renewal["keys"]) != chain_id
    )


def test_race_then_restart(world, cloud):
    site = world.paired_site(cloud, seats=5)
    barrier = threading.Barrier(200)

    def check_out(number):
        barrier.wait()
        return site.validate(f"pc{number}", session_id=f"s{number}")

    with concurrent.futures.ThreadPoolExecutor(200) as pool:
        answers = list(pool.map(check_out, range(200)))
    assert sorted(answer.status for answer in answers) == [200] * 5 + [409] * 195

    cloud.stop()
    site.kill().start()
    assert site.validate("newcomer").outcome == (409, "no_seats")
    for number, answer in enumerate(answers):
        if answer.status == 200:
            renewal = site.heartbeat(f"pc{number}", session_id=f"s{number}")
            assert renewal["lease_id"] == answer["lease_id"]


def test_lost_answer(site):
    lost = site.validate("pc", session_id="s")
    assert site.validate("pc", session_id="s")["lease_id"] == lost["lease_id"]
    assert site.in_use() == 1
    assert [site.release("pc", session_id="s")["released"] for _ in range(2)] == [True, False]
    assert site.in_use() == 0
    assert [row["event"] for row in site.audit("--search", "pc")] == ["granted", "released"]


def test_dead_holder(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "3s", seats=1)
    asked_at = time.monotonic()
    assert site.validate("killed").status == 200
    eventually(lambda: site.validate("next").status == 200)
    assert time.monotonic() - asked_at >= 2.99
    lost = site.heartbeat("killed")
    assert (lost.outcome, lost["cause"]) == ((410, "lease_lost"), "expired")


def test_a_restart_keeps_the_longest_lifetime_that_a_lease_was_issued(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "10m", seats=1)
    site.validate("pc")
    site.kill().start("--lease-ttl", "2s")
    assert site.heartbeat("pc")["expires_in"] == 2
    assert site.leases()[0]["expires_in"] > 500


def test_the_vendors_cap_beats_the_sites_lifetime(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "7d", max_lease_ttl="90s")
    assert site.validate("pc")["expires_in"] == 90


def test_shared_host(world, cloud):
    site = world.paired_site(cloud, seats=1)
    for session in "ab":
        assert site.validate("pc", hostname="ws1", session_id=session).warnings == []
    assert site.in_use() == 1
    site.release("pc", hostname="ws1", session_id="a")
    assert site.heartbeat("pc", hostname="ws1", session_id="b").status == 200
    assert site.validate("other").status == 409
    site.release("pc", session_id="b")
    assert site.in_use() == 0


def test_cloned_clients(site):
    site.validate("image", hostname="one", session_id="a")
    assert site.validate("image", hostname="two", session_id="b").warnings == ["duplicate_device"]
    assert site.in_use() == 2
    assert site.release("image", hostname="one")["released"] is False
    assert site.release("image", hostname="one", session_id="b")["released"] is True
    assert site.heartbeat("image", hostname="one", session_id="a").warnings == []


def test_a_session_id_is_never_shown_logged_or_stored(site):
    secret = "session-secret-5f0c2a9e"
    grant = site.validate("pc", session_id=secret)
    shown = grant.text + site.run("leases", "--json").stdout + site.run("audit", "--json").stdout
    site.stop()
    assert secret not in shown + site.log()
    assert secret.encode() not in (site.state / "site.db").read_bytes()


def test_an_admin_releases_a_lease(site):
    lease_id = site.validate("pc", user="ann")["lease_id"]
    assert [(lease["lease_id"], lease["user"]) for lease in site.leases()] == [(lease_id, "ann")]
    site.run("release", lease_id)
    assert site.heartbeat("pc")["cause"] == "released_by_admin"
    assert site.heartbeat("stranger")["cause"] == "unknown"
    assert site.audit()[-1]["actor"] != ""
    assert "no lease" in site.run("release", lease_id, status=1).stderr


def test_licenses_pool_by_product(site, cloud):
    site_id = site.status()["site_id"]
    extra = cloud.issue(seats=1, site=site_id)
    site.pair(cloud, cloud.issue(product="sim", seats=1))
    grants = [site.validate(f"pc{n}") for n in range(5)]
    assert [grant.status for grant in grants] == [200] * 4 + [409]
    assert grants[3]["license_id"] == extra["license_id"]
    assert site.validate("pc0", product="sim").status == 200
    assert [license["in_use"] for license in site.status()["licenses"]] == [3, 1, 1]


def test_a_license_can_be_asked_for_by_id(site):
    license_id = site.license["license_id"]
    assert site.validate("pc", license_id=license_id, org_id="acme").status == 200
    assert site.heartbeat("pc", license_id=license_id, org_id="acme").status == 200
    assert site.validate("pc", license_id=license_id, org_id="x").outcome == (403, "org_mismatch")
    assert site.validate("pc", license_id="lic_0", org_id="acme").outcome == (404, "not_found")
    assert site.validate("pc", product="sim").outcome == (404, "not_found")


@pytest.mark.parametrize(
    "body, named",
    [
        ({"product": "cad"}, "device_id"),
        ({"product": "cad", "device_id": ""}, "device_id"),
        ({"product": "cad", "device_id": 7}, "device_id"),
        ({"device_id": "pc"}, "product"),
        ({"device_id": "pc", "license_id": "lic_0"}, "org_id"),
        ({"product": "cad", "device_id": "pc", "user": "u" * 257}, "user"),
        ({"product": "cad", "device_id": "pc", "count": 0}, "count"),
        ({"product": "cad", "device_id": "pc", "count": 1.5}, "count"),
        ({"product": "cad", "device_id": "pc", "queue": "yes"}, "queue"),
        ("[" * 33 + "]" * 33, "nested"),
        ('{"device_id": ', "not JSON"),
        (b'{"device_id": "\xff"}', "not JSON"),
        ("[]", "object"),
    ],
)
def test_a_bad_request_names_its_fault(site, body, named):
    answer = call(site.url + "/license/validate", body)
    assert answer.outcome == (400, "bad_request")
    assert named in answer["message"]


def test_curls_default_content_type_and_unknown_fields_are_fine(site):
    body = json.dumps({"product": "cad", "device_id": "pc", "padding": "x" * 20_000})
    answer = run("curl", "-s", "-d", body, site.url + "/license/validate")
    assert json.loads(answer.stdout)["valid"] is True


def test_an_unpaired_site_says_so(world, cloud):
    site = world.site(cloud).start()
    assert site.validate("pc").outcome == (503, "unpaired")
    status = site.status()
    assert (status["paired"], status["state"], status["licenses"]) == (False, "unpaired", [])
    assert call(site.url + "/healthz").status == 200


def test_the_public_status_names_no_person(site):
    site.validate("pc-of-ann", user="ann", hostname="anns-laptop")
    assert "ann" not in call(site.url + "/api/status").text
    assert call(site.url + "/api/admin/leases").outcome == (401, "unauthorized")


def test_users_text_cannot_drive_a_terminal(site):
    site.validate("pc", user="\x1b[2Jann\nforged")
    for command in ("leases", "audit"):
        assert "\\x1b[2Jann\\x0aforged" in site.run(command).stdout
