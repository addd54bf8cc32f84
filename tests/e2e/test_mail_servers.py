"""Logins, greetings and refused recipients, against Exim. A stand-in gives the OAuth tokens."""

import json
import time
import urllib.parse

import pytest

from harness import eventually
from harness.machine import isolated
from harness.servers import Exim, Squid
from harness.stand_ins import Middlebox

TO = 'to = ["ops@example.com", "it@example.com"]\n'
BOTH = "ops@example.com it@example.com"


def send_test(site, status=0):
    words = ["doctor", "--send-test-mail", "--listen", "127.0.0.1:0"]
    return site.json(*words, status=status)["checks"][-1]


@pytest.mark.parametrize(
    "offered, used",
    [
        ("GSSAPI NTLM LOGIN", "login"),
        ("GSSAPI NTLM XOAUTH2 PLAIN", "plain"),
        ("GSSAPI CRAM-MD5", "cram_md5"),
    ],
)
def test_the_password_is_used_whatever_else_the_server_offers(world, offered, used):
    exim = Exim(world, *offered.split())
    assert send_test(world.site().configure(exim.config() + TO))["outcome"] == "ok"
    assert [(login, to) for _, login, _, to in exim.received()] == [(used, BOTH)]


def test_a_wrong_password_is_tried_once_and_a_server_that_takes_none_is_named(world):
    exim = Exim(world, "CRAM-MD5", "LOGIN")
    site = world.site().configure(exim.config('password = "stale word"') + TO)
    assert "check mail.user and mail.password" in send_test(site, 1)["message"]
    log = exim.folder / "main.log"  # written after the refusal is sent
    assert eventually(lambda: log.read_text().count("authenticator failed")) == 1
    site.configure(Exim(world, "GSSAPI", "XOAUTH2").config() + TO)
    assert "no login by password; if it wants OAuth" in send_test(site, 1)["message"]


@pytest.mark.parametrize(
    "host, hosts, setting, greeting",
    [
        ("lic1.acme.example", "lic1", "", "lic1.acme.example"),
        ("lic1", "lic1.lan.example lic1", "", "lic1.lan.example"),
        ("lic1", "lic1", "", "lic1.example.com"),
        ("lic1", "lic1", 'helo_name = "gate.acme.example"', "gate.acme.example"),
    ],
)
def test_the_greeting_gives_a_full_name(world, cloud, host, hosts, setting, greeting):
    exim = Exim(world, "PLAIN")
    site = world.site(cloud).configure(exim.config() + TO + setting)
    (site.folder / "hosts").write_text(f"127.0.1.1 {hosts}\n")
    setup = f"hostname {host} && mount --bind {site.folder}/hosts /etc/hosts"
    site.prefix = isolated("--uts", "--mount", setup=setup)
    site.start().pair(cloud, cloud.issue(quota="jobs=1"))
    site.seat_call("/license/usage", "pc", metric="jobs", value=2)
    assert eventually(exim.received)[0][0] == greeting


def test_a_recipient_who_is_deferred_is_tried_again_alone_also_after_a_restart(world, cloud):
    exim = Exim(world, "PLAIN")
    exim.refuse(for_now=["it@example.com"])
    site = world.paired_site(cloud, config=exim.config() + TO, quota="jobs=1")
    site.seat_call("/license/usage", "pc", metric="jobs", value=2)
    assert "it@example.com" in site.warning("mail_failing")
    assert [to for *_, to in exim.received()] == ["ops@example.com"]
    assert "example.com" not in json.dumps(site.status()["warnings"])
    finding = site.json("doctor")["checks"][-1]
    assert finding["outcome"] == "warning" and "deferred it@example.com with 451" in finding["fix"]

    site.stop()
    exim.refuse()
    site.start()
    eventually(lambda: len(exim.received()) >= 2)
    assert [to for *_, to in exim.received()] == ["ops@example.com", "it@example.com"]
    eventually(lambda: "mail_failing" not in site.warnings())


def test_a_recipient_who_is_refused_changes_nothing_for_the_others(world, cloud):
    exim = Exim(world, "PLAIN")
    exim.refuse(for_good=["it@example.com"])
    site = world.paired_site(cloud, config=exim.config() + TO, quota="jobs=10")
    site.seat_call("/license/usage", "pc", metric="jobs", value=11)
    site.warning("mail_failing")
    for value in 1, 11:
        site.seat_call("/license/usage", "pc", metric="jobs", value=value)
        time.sleep(1.5)  # a round in which it sees this
    cloud.run("suspend", site.license["license_id"])
    site.run("sync", status=None)
    eventually(lambda: "suspended" in exim.received()[-1][2])
    assert [(subject.split(": ")[1], to) for _, _, subject, to in exim.received()] == [
        ("cad is over its quota of jobs", "ops@example.com"),
        ("the cad license is suspended", "ops@example.com"),
    ]
    assert "mail_failing" in site.warnings()


def test_doctor_says_whom_its_test_did_not_reach(world):
    exim = Exim(world, "PLAIN")
    site = world.site().configure(exim.config() + TO)
    exim.refuse(for_now=["ops@example.com"])
    finding = send_test(site)
    assert finding["outcome"] == "warning" and "tried later" in finding["fix"]
    assert finding["message"].startswith("sent a test to it@example.com, but")
    exim.refuse(for_good=["ops@example.com"])
    assert "refused ops@example.com with 550" in send_test(site, 1)["message"]
    assert [to for *_, to in exim.received()] == ["it@example.com"] * 2


@pytest.fixture
def entra(world):
    """A token endpoint, which gives `token` to the one client that it knows."""
    server = world.enter_context(Middlebox(None))
    server.token = Exim.token
    wanted = {
        "grant_type": "client_credentials",
        "client_id": "app",
        "client_secret": "cl1ent+secret&",
        "scope": "https://outlook.office365.com/.default",
    }

    def answer(request):
        if dict(urllib.parse.parse_qsl(request.body.decode())) == wanted:
            body = {"token_type": "Bearer", "expires_in": 3599, "access_token": server.token}
            return request.answer(200, json.dumps(body).encode())
        body = {"error": "invalid_client", "error_description": "The secret has expired."}
        request.answer(401, json.dumps(body).encode())

    server.trouble = answer
    server.login = f'oauth_token_url = "{server.url}/tenant/oauth2/v2.0/token"\n'
    server.login += 'oauth_client_id = "app"\noauth_client_secret = "cl1ent+secret&"\n'
    return server


def test_a_site_signs_in_by_oauth_through_its_proxy(world, entra):
    exim, squid = Exim(world, "LOGIN", "XOAUTH2"), Squid(world, "basic")
    site = world.site().configure(squid.config() + exim.config(entra.login) + TO)
    assert send_test(site)["outcome"] == "ok"
    assert [(login, to) for _, login, _, to in exim.received()] == [("xoauth2", BOTH)]
    assert eventually(squid.logins) == {"Basic"}

    entra.token = "other-secret"
    refused = send_test(site, 1)["message"]
    assert "may send as that mailbox" in refused and "-secret" not in refused
    site.configure(exim.config(entra.login.replace("cl1ent", "stale")) + TO)
    refused = send_test(site, 1)["message"]
    assert "The secret has expired" in refused and "stale" not in refused


def test_the_cloud_sends_many_mails_on_one_token(world, entra):
    exim = Exim(world, "XOAUTH2")
    cloud = world.cloud().configure(exim.config(entra.login)).start()
    for count in 1, 2:
        cloud.issue(email=f"buyer{count}@example.com")
        eventually(lambda: len(exim.received()) == count)
    assert len(entra.requests) == 1 and "secret" not in cloud.log()


@pytest.mark.parametrize(
    "login, complaint",
    [
        ('oauth_client_id = "app"', "mail.oauth_token_url"),
        (
            'oauth_token_url = "http://a.test"\noauth_client_id = "a"\noauth_client_secret = "s"',
            "https",
        ),
        ('helo_name = "a\\r\\nRSET"', "must be a host name"),
    ],
)
def test_a_mistake_in_the_settings_is_named(world, login, complaint):
    mail = f'[mail]\nserver = "smtp://127.0.0.1:1"\nfrom = "a@example.com"\n{TO}{login}'
    assert complaint in world.site().configure(mail).run("serve", status=None).stderr
