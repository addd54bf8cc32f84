"""Alerts, as a real SMTP server receives them."""

import contextlib
import datetime
import email
import email.policy
import resource
import socket
import ssl
import time

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from harness import eventually, free_port, run

PASSWORD = "s3cret word"


class Mailbox:
    """A server that wants STARTTLS and a login."""

    def __init__(self, world):
        self.world = world
        self.messages = []
        self.port = free_port()
        self.certificate, self.key = world.folder / "smtp.pem", world.folder / "smtp.key"
        run(
            *"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split(),
            *"-days 999 -subj /CN=smtp -addext subjectAltName=IP:127.0.0.1".split(),
            *("-keyout", self.key, "-out", self.certificate),
        )

    def start(self, with_tls=True):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.certificate, self.key)
        options = {"tls_context": tls, "require_starttls": True, "auth_required": True}
        server = Controller(
            self,
            "127.0.0.1",
            self.port,
            ready_timeout=30,
            authenticator=self.check_login,
            **(options if with_tls else {}),
        )
        server.start()
        self.world.callback(server.stop)
        return self

    def check_login(self, server, session, envelope, mechanism, login):
        return AuthResult(success=tuple(login) == (b"site", PASSWORD.encode()), handled=False)

    async def handle_DATA(self, server, session, envelope):
        assert envelope.rcpt_tos == ["ops@example.com", "it@example.com"]
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"

    def config(self, password=PASSWORD):
        return f"""[mail]
            server = "smtp://127.0.0.1:{self.port}"
            starttls = true
            ca_file = "{self.certificate}"
            user = "site"
            password = "{password}"
            from = "leasehold@example.com"
            to = ["ops@example.com", "it@example.com"]
        """

    def expect(self, *subjects):
        """Waits for the last of these, and checks that nothing else came before it."""
        eventually(lambda: len(self.messages) >= len(subjects), timeout=60)
        assert [message["Subject"].split(": ", 1)[1] for message in self.messages] == [*subjects]
        return self.messages[-1].get_content()


@pytest.fixture
def mailbox(world):
    return Mailbox(world)


def test_each_event_is_mailed_once_also_across_a_restart(world, mailbox):
    clock = world.clock()
    cloud = world.cloud(clock=clock)
    site = world.paired_site(cloud, config=mailbox.start().config(), clock=clock)
    urgent = "the cad license needs urgent attention"
    clock.set(days=15)
    assert "seats become read-only at" in mailbox.expect(urgent)
    eventually(lambda: "[mail.sent]" in site.log())

    site.restart()
    time.sleep(1.5)  # a round in which it could repeat itself
    end = (clock.now() + datetime.timedelta(days=20)).date()
    cloud.change(site.license, until=str(end))
    site.by_file(cloud, "sync")
    ending = f"the cad license ends on {end}"
    assert "Renew it" in mailbox.expect(urgent, ending)

    cloud.run("revoke", site.license["license_id"], "--reason", "Überfällig\nBcc: x@example.com")
    site.run("import", cloud.exchange(site.request("sync")), status=None)
    assert "Überfällig" in mailbox.expect(urgent, ending, "the cad license is revoked")
    assert mailbox.messages[-1]["Bcc"] is None
    assert PASSWORD not in site.log()


def test_overage_is_mailed_once_the_server_is_back_and_not_at_each_return(world, cloud, mailbox):
    site = world.paired_site(cloud, config=mailbox.config(), seats=2, overage_percent=100)
    assert [site.validate(device).status for device in "abc"] == [200] * 3
    eventually(lambda: "[mail.failed]" in site.log())
    overage = "more seats of cad are in use than were bought"
    assert "3 seats of cad are in use" in mailbox.start().expect(overage)

    for change in (site.release, site.validate):
        change("c")
        time.sleep(1.5)  # a round in which it sees this
    cloud.run("suspend", site.license["license_id"])
    site.run("sync", status=None)
    mailbox.expect(overage, "the cad license is suspended")


def test_a_passed_quota_and_a_full_disk_are_mailed(world, cloud, mailbox):
    site = world.paired_site(cloud, config=mailbox.start().config(), quota="jobs=5")
    site.seat_call("/license/usage", "pc", metric="jobs", value=6)
    assert "Apps report 6 jobs" in mailbox.expect("cad is over its quota of jobs")
    limits = resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (1, limits[1]))
    assert site.validate("pc").outcome == (503, "storage_failed")
    mailbox.expect("cad is over its quota of jobs", "the license server cannot write to its disk")
    resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, limits)


def test_a_mail_server_that_hangs_delays_neither_seats_nor_a_stop(world, cloud, mailbox):
    with socket.create_server(("127.0.0.1", mailbox.port)) as silent:
        config = mailbox.config() + 'timeout = "10m"\n'
        site = world.paired_site(cloud, config=config, seats=2, overage_percent=100)
        assert [site.validate(device).status for device in "abc"] == [200] * 3
        silent.settimeout(60)
        with contextlib.closing(silent.accept()[0]):
            assert site.validate("d").status == 200
            site.stop()


def test_doctor_sends_a_test_and_names_a_refused_login(world, mailbox):
    site = world.site().configure(mailbox.start().config())
    site.run("doctor", "--send-test-mail", "--listen", "127.0.0.1:0")
    mailbox.expect("a test")
    site.configure(mailbox.config(password="stale word"))
    output = site.run("doctor", "--send-test-mail", "--listen", "127.0.0.1:0", status=1).stdout
    assert "check mail.user and mail.password" in output and "stale word" not in output


def test_nothing_is_sent_to_a_server_without_starttls(world, mailbox):
    site = world.site().configure(mailbox.start(with_tls=False).config())
    output = site.run("doctor", "--send-test-mail", "--listen", "127.0.0.1:0", status=1).stdout
    assert "STARTTLS" in output and mailbox.messages == []
