"""Who is an admin of a site, and who is not."""

import json
import os
import re
import ssl

import pytest

from harness import call
from harness.machine import need_localhost, need_root

PROXIED = 'trusted_proxies = ["127.0.0.1"]\n'


def bearer(site, name="script", *options):
    return {"Authorization": "Bearer " + site.json("create-token", name, *options)["token"]}


def new_code(site):
    return site.json("admin-url")["url"].rsplit("/", 1)[1]


def sign_in(site, code, headers=None, url=None):
    return call((url or site.url) + "/api/session/sign-in", {"code": code}, headers)


def cookie_of(answer):
    return {"Cookie": answer.headers["Set-Cookie"].split(";")[0]}


def leases(site, headers):
    return call(site.url + "/api/admin/leases", headers=headers)


@pytest.mark.parametrize("config", ["", PROXIED])
def test_every_admin_route_refuses_loopback_whatever_a_proxy_passes_on(world, cloud, config):
    site = world.paired_site(cloud, config=config)
    routes = call(site.url + "/api/admin/server", headers=bearer(site))["admin_routes"]
    assert len(routes) >= 14
    claims = {"X-Forwarded-For": "127.0.0.1", "X-Real-IP": "::1", "X-Leasehold-User": "root"}
    for method, path in (route.split() for route in routes):
        for headers in ({}, claims, {"Cookie": f"leasehold_session_{site.port}=guess"}):
            for url in (site.url, site.url.replace("http:", "https:")):
                answer = call(url + path, "{}" if method == "POST" else None, headers)
                assert answer.outcome == (401, "unauthorized"), path
    assert site.status()["paired"]


@pytest.mark.parametrize("config, seen", [("", "127.0.0.1"), (PROXIED, "192.0.2.7")])
def test_a_forwarded_address_counts_only_from_a_configured_proxy(world, cloud, config, seen):
    site = world.paired_site(cloud, config=config)
    site.validate("pc", headers={"X-Forwarded-For": "198.51.100.1, 192.0.2.7"})
    assert site.leases()[0]["address"] == seen


def test_credentials_that_crossed_the_network_in_clear_are_refused(world, cloud):
    site = world.paired_site(cloud, config=PROXIED)
    plain = {"X-Forwarded-For": "192.0.2.7", "X-Forwarded-Proto": "http"}
    secure = {**plain, "X-Forwarded-Proto": "https"}
    token, code = bearer(site), new_code(site)
    assert leases(site, {**token, **plain}).outcome == (403, "https_required")
    assert leases(site, {**token, **secure}).status == 200
    assert sign_in(site, code, plain).outcome == (403, "https_required")
    session = sign_in(site, code, secure)
    assert "Secure" in session.headers["Set-Cookie"]
    assert leases(site, {**cookie_of(session), **secure}).status == 200
    assert leases(site, {**cookie_of(session), **plain}).status == 401


def test_a_link_works_once_and_not_for_long(world, cloud):
    clock = world.clock()
    site = world.paired_site(cloud, clock=clock)
    assert re.fullmatch(rf"{site.url}/#/sign-in/[\w-]{{22}}\n", site.run("admin-url").stdout)
    code, late = new_code(site), new_code(site)
    first = sign_in(site, code)
    assert "HttpOnly; SameSite=Strict" in first.headers["Set-Cookie"]
    assert sign_in(site, code).outcome == (401, "unauthorized")
    clock.set(minutes=16)
    assert sign_in(site, late).status == 401
    assert leases(site, cookie_of(first)).status == 200
    assert code not in site.log()
    assert len(site.audit("--event", "signed_in")) == 1


def test_a_session_changes_nothing_without_its_csrf_token(site):
    assert sign_in(site, new_code(site), {"Sec-Fetch-Site": "cross-site"}).status == 403
    session = sign_in(site, new_code(site))
    cookie = cookie_of(session)
    body = {"lease_id": site.validate("pc")["lease_id"]}
    for forged in ({}, {"X-CSRF-Token": sign_in(site, new_code(site))["csrf_token"]}):
        answer = call(site.url + "/api/admin/release", body, {**cookie, **forged})
        assert answer.outcome == (403, "bad_csrf_token")
    honest = {**cookie, "X-CSRF-Token": session["csrf_token"]}
    assert call(site.url + "/api/admin/release", body, honest).status == 200
    assert call(site.url + "/api/session/sign-out", {}, honest).status == 200
    assert leases(site, cookie).status == 401


def test_tokens_are_stored_hashed_outlast_a_restart_and_can_be_revoked(site):
    token, watcher = bearer(site, "deploy"), bearer(site, "watch", "--read-only")
    assert "named 'watch'" in site.run("create-token", "watch", status=1).stderr
    site.restart()
    assert call(site.url + "/api/admin/reload", {}, token).status == 200
    assert site.audit("--event", "reloaded")[0]["actor"] == "token:deploy"
    assert leases(site, watcher).status == 200
    assert call(site.url + "/api/admin/reload", {}, watcher).outcome == (403, "read_only")

    secret = token["Authorization"].split()[1]
    stored = "".join(file.name + file.read_text() for file in (site.state / "admin").iterdir())
    assert secret not in stored + site.log() + json.dumps(site.json("tokens"))
    site.run("revoke-token", "deploy")
    assert leases(site, token).status == 401
    assert [each["name"] for each in site.json("tokens")["tokens"]] == ["watch"]
    site.run("revoke-token", "deploy", status=1)


def test_a_token_that_root_makes_belongs_to_the_service(world):
    need_root()  # to give files away
    site = world.site()
    site.state.mkdir()
    os.chown(site.state, 4321, 4321)
    site.run("create-token", "script")
    assert [file.stat().st_uid for file in site.state.rglob("*")] == [4321, 4321]


def test_failed_attempts_are_limited_for_each_client_and_spare_sessions(world, cloud):
    site = world.paired_site(cloud, config=PROXIED)
    one = {"X-Forwarded-For": "192.0.2.1", "X-Forwarded-Proto": "https"}
    cookie, token = cookie_of(sign_in(site, new_code(site), one)), bearer(site)
    answers = [sign_in(site, "wrong", one) for _ in range(20)]
    assert [answer.status for answer in answers[:10]] == [401] * 10
    assert any(each.status == 429 and each.headers["Retry-After"] for each in answers)
    assert 429 in [leases(site, {**one, "Authorization": "Bearer x"}).status for _ in range(5)]
    assert leases(site, {**one, **cookie}).status == 200
    assert leases(site, {**one, **token, "X-Forwarded-For": "192.0.2.2"}).status == 200
    assert site.validate("pc", headers=one).status == 200


def test_open_routes_name_nobody_and_a_setting_closes_them(world, cloud):
    site = world.paired_site(cloud, config="")
    site.validate("device-7", user="carol", hostname="laptop-9")
    paths = ["/api/status", "/api/history", "/metrics"]
    for path in paths:
        answer = call(site.url + path)
        assert answer.status == 200 and "cad" in answer.text
        assert not re.search("carol|laptop-9|device-7|LH-", answer.text)

    site.configure("[admin]\npublic_status = false\n").restart()
    token = bearer(site, "prometheus", "--read-only")
    for path in paths:
        assert call(site.url + path).status == 401
        assert call(site.url + path, headers=token).status == 200
    assert call(site.url + "/healthz").json == {"healthy": True, "storage": "ok"}
    assert site.validate("pc").status == 200


def test_the_page_comes_over_https_under_a_strict_policy(site):
    need_localhost()
    trust = ssl.create_default_context(cafile=site.state / "tls-certificate.pem")
    policy = call(f"https://localhost:{site.port}/", tls=trust).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_the_link_uses_the_configured_address_and_never_plain_http_to_afar(world, cloud):
    site = world.paired_site(cloud, config='[admin]\nurl = "https://licenses.example.com"\n')
    assert site.run("admin-url").stdout.startswith("https://licenses.example.com/#/sign-in/")
    site.run("admin-url", "--url", "http://licenses.example.com", status=2)
    site.stop().run("admin-url", status=3)
