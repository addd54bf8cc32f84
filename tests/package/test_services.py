"""The life of the packages on a clean machine under real systemd, from install to purge.

The tests of one format share a machine and run in the order written.
"""

import json
import re

import pytest

from container import Container
from formats import Deb, Rpm, build_packages, installable
from harness import BIN, eventually, run

SITE = "http://127.0.0.1:7468"
CLOUD = "http://127.0.0.1:7469"
CONFIG = "/etc/leasehold/leasehold.toml"
ROOT_FILE = "/etc/leasehold/vendor-root.pem"
PASSPHRASE = "/etc/credstore/leasehold-cloud.key-passphrase"
VENDOR = f"leasehold-cloud --passphrase-file {PASSPHRASE}"
HIGHER_VERSION = "999.0"


class Machine(Container):
    def issue(self):
        terms = "--org acme --product cad --seats 3 --until 2099-12-31"
        return self.json(f"{VENDOR} issue {terms}")["license_key"]

    def leases(self):
        return {lease["lease_id"] for lease in self.json("leasehold leases")["leases"]}

    def configure(self, line):
        """Puts a line above the config as it was shipped."""
        self.path(CONFIG).write_text(f"{line}\n{self.shipped_config}")

    def wait_for_new_process(self, old):
        def is_back():
            shown = self.output("systemctl show leasehold -p ActiveState -p MainPID").split()
            return "ActiveState=active" in shown and f"MainPID={old}" not in shown

        eventually(is_back, timeout=180, pause=0.5)

    def start_holder(self):
        """An unprivileged user's app, which keeps its seat until it is stopped."""
        before = self.leases()
        self.run(
            "systemd-run --unit holder -p DynamicUser=yes leasehold-seat run "
            f"--server {SITE} --vendor-key {ROOT_FILE} --product cad -- sleep infinity"
        )
        eventually(lambda: self.leases() > before, timeout=60, pause=0.3)
        self.held = self.leases()

    def assert_no_lease_was_dropped(self):
        assert self.leases() == self.held
        assert self.seat_call("heartbeat")["lease_id"] in self.held
        assert self.show("holder", "ActiveState") == "active"


@pytest.fixture(scope="module", params=[(Deb, "debian13"), (Rpm, "debian12")], ids=["deb", "rpm"])
def machine(request, packages, tmp_path_factory):
    """The RPM gets Debian 12, whose systemd 252 is also RHEL 9's."""
    format, system = request.param
    with Machine(tmp_path_factory.mktemp("machine"), system) as machine:
        machine.format = format()
        machine.format.prepare(machine)
        files = machine.bring(installable(packages, machine.format.suffix), "/srv/first")
        machine.format.install(machine.boot(), files)
        machine.shipped_config = machine.path(CONFIG).read_text()
        yield machine


def test_a_site_without_a_vendor_key_starts_and_says_what_it_needs(machine):
    assert machine.show("leasehold", "ActiveState") == "active"
    assert machine.output("systemctl is-enabled leasehold") == "enabled"
    assert "vendor-root.pem" in eventually(lambda: machine.show("leasehold", "StatusText"))


def test_a_cloud_without_keys_waits_and_says_what_it_needs(machine):
    assert machine.show("leasehold-cloud", "ActiveState") == "inactive"
    assert "run leasehold-cloud init" in machine.journal("leasehold-cloud")


def test_the_cloud_takes_its_passphrase_as_a_credential(machine):
    machine.run(f"umask 077; mkdir -p /etc/credstore; echo 'open sesame' > {PASSPHRASE}")
    machine.run(f"{VENDOR} init --issuer Example")
    assert "ENCRYPTED" in machine.output("cat /var/lib/leasehold-cloud/signing-key-*")
    machine.issue()  # by root, while the service is not running
    assert machine.output("find /var/lib/leasehold-cloud ! -user leasehold-cloud") == ""

    machine.run(f"mv {PASSPHRASE} /root/aside")
    machine.run("systemctl start leasehold-cloud", status=1)
    assert "key-passphrase" in machine.journal("leasehold-cloud")
    machine.run(f"mv /root/aside {PASSPHRASE}; systemctl restart leasehold-cloud")
    assert json.loads(machine.curl(CLOUD + "/healthz"))["healthy"]


def test_a_systemd_that_does_not_search_the_credential_store_still_gives_the_passphrase(machine):
    """As before systemd 251, on RHEL 9.0 and Ubuntu 22.04: the relative name finds nothing."""
    drop_in = "/run/systemd/system/leasehold-cloud.service.d"
    machine.run(f"mkdir {drop_in}")
    lines = r"[Service]\nLoadCredential=key-passphrase:absent\n"
    machine.run(f"printf '{lines}' > {drop_in}/old.conf")
    machine.run("systemctl daemon-reload; systemctl restart leasehold-cloud")
    inside = f"/proc/{machine.show('leasehold-cloud', 'MainPID')}/root"
    given = machine.output(f"ls {inside}/run/credentials/leasehold-cloud.service")
    assert given == "etc-key-passphrase"
    machine.run(f"rm -r {drop_in}; systemctl daemon-reload; systemctl restart leasehold-cloud")


@pytest.mark.parametrize("unit, config", [("leasehold", "leasehold"), ("leasehold-cloud", "cloud")])
def test_the_services_are_unprivileged_and_confined(machine, unit, config):
    pid = machine.show(unit, "MainPID")
    status = dict(re.findall(r"(\w+):\s+(\S+)", machine.output(f"cat /proc/{pid}/status")))
    assert status["Uid"] == machine.output(f"id -u {unit}") != "0"
    assert int(status["CapBnd"], 16) == 0
    assert (status["NoNewPrivs"], status["Seccomp"]) == ("1", "2")
    assert machine.show(unit, "LimitNOFILESoft") == "524288"
    inside = f"nsenter --target {pid} --mount"
    assert "Read-only" in machine.run(f"{inside} touch /etc/scribble", status=1).stderr
    as_user = f"setpriv --reuid {unit} --regid {unit} --clear-groups"
    machine.run(f"{inside} {as_user} cat /etc/machine-id /sys/class/net/lo/address")
    modes = machine.output(f"stat -c %U:%G:%a /var/lib/{unit} /etc/leasehold/{config}.toml")
    assert modes.split() == [f"{unit}:{unit}:700", f"root:{unit}:640"]
    # It only warns of mistakes, and exits 0.
    assert machine.output(f"systemd-analyze verify {unit}.service --man=no 2>&1") == ""


def test_one_command_pairs_and_an_app_holds_a_seat(machine):
    machine.run(f"cp /var/lib/leasehold-cloud/vendor-root.pem {ROOT_FILE}")
    machine.run(f"{VENDOR} rotate-key")  # root writes a key that the running service must read
    machine.run("leasehold pair --cloud", CLOUD, machine.issue())
    machine.seat_call("validate")
    machine.start_holder()
    assert machine.json("leasehold status")["licenses"][0]["in_use"] == 2
    assert "<title>" in machine.curl(SITE + "/")
    assert machine.output("find /var/lib/leasehold-cloud ! -user leasehold-cloud") == ""


def test_a_killed_daemon_returns_with_its_leases(machine):
    pid = machine.show("leasehold", "MainPID")
    machine.run("systemctl kill --kill-whom main --signal KILL leasehold")
    machine.wait_for_new_process(pid)
    machine.assert_no_lease_was_dropped()


def test_the_watchdog_replaces_a_frozen_daemon(machine):
    if machine.format.name != "deb":
        pytest.skip("it takes half a minute, and both formats hold the same unit")
    pid = machine.show("leasehold", "MainPID")
    cloud_pid = machine.show("leasehold-cloud", "MainPID")
    machine.run("systemctl kill --kill-whom main --signal STOP leasehold")
    machine.wait_for_new_process(pid)
    assert "Watchdog timeout" in machine.journal("leasehold")
    machine.assert_no_lease_was_dropped()
    # The cloud has been under its own watchdog for just as long, and fed it.
    assert machine.show("leasehold-cloud", "MainPID") == cloud_pid


def test_the_watchdog_is_fed_while_the_vendor_is_away(machine):
    machine.run("systemctl stop leasehold-cloud")
    machine.run("leasehold sync", status=3)
    fed = machine.show("leasehold", "WatchdogTimestampMonotonic")
    eventually(lambda: machine.show("leasehold", "WatchdogTimestampMonotonic") != fed, pause=0.3)
    machine.run("systemctl start leasehold-cloud; leasehold sync")


def test_a_reload_takes_a_good_config_and_refuses_a_bad_one(machine):
    pid = machine.show("leasehold", "MainPID")
    machine.configure('lease_ttl = "20m"')
    machine.run("systemctl reload leasehold")
    assert machine.seat_call("heartbeat")["expires_in"] == 1200

    for mistake in ('lease_ttl = "soon"', "this is not TOML"):
        machine.configure(mistake)
        machine.run("systemctl reload leasehold", status=1)
        assert machine.seat_call("heartbeat")["expires_in"] == 1200
    assert "the old settings stay in force" in machine.journal("leasehold")
    assert machine.show("leasehold", "MainPID") == pid
    machine.configure('lease_ttl = "20m"')


def test_the_cloud_reloads_likewise(machine):
    pid = machine.show("leasehold-cloud", "MainPID")
    config = machine.path("/etc/leasehold/cloud.toml")
    shipped = config.read_text()
    config.write_text("no_such_key = 1\n")
    machine.run("systemctl reload leasehold-cloud", status=1)
    config.write_text(shipped)
    machine.run("systemctl reload leasehold-cloud")
    eventually(lambda: "config.reloaded" in machine.journal("leasehold-cloud"), pause=0.3)
    assert machine.show("leasehold-cloud", "MainPID") == pid


def test_root_backs_up_restores_and_checks_the_confined_service(machine):
    machine.run("leasehold backup /root/site.backup; systemctl stop leasehold")
    machine.run("rm -r /var/lib/leasehold; leasehold restore /root/site.backup")
    machine.run("systemctl start leasehold; leasehold sync; leasehold doctor")
    machine.assert_no_lease_was_dropped()
    assert machine.output("find /var/lib/leasehold ! -user leasehold") == ""
    refusal = machine.run("runuser -u nobody -- leasehold leases", status=1)
    assert "run this as root" in refusal.stderr


def test_a_reboot_keeps_the_pairing_and_the_lease(machine):
    lease = machine.seat_call("heartbeat")["lease_id"]
    machine.reboot()
    for unit in ("leasehold", "leasehold-cloud"):
        assert machine.show(unit, "ActiveState") == "active"
    assert machine.seat_call("heartbeat")["lease_id"] == lease
    assert machine.json("leasehold status")["warnings"] == []
    machine.start_holder()


def test_an_upgrade_restarts_the_services_and_keeps_leases_and_config(machine, tmp_path):
    """The higher version is also a vendor's build, for a later test."""
    packages = build_packages(
        *("--version", HIGHER_VERSION, "--format", machine.format.name, "--out", tmp_path),
        *("--vendor-root", machine.path(ROOT_FILE), "--cloud-url", CLOUD),
        *("--maintainer", "Example Software <packages@example.com>"),
    )
    machine.higher = machine.bring(installable(packages, machine.format.suffix), "/srv/higher")
    config = machine.path(CONFIG).read_text()
    machine.format.install(machine, machine.higher)

    for unit in ("leasehold", "leasehold-cloud"):
        running = f"/proc/{machine.show(unit, 'MainPID')}/exe"
        assert machine.output(f"{running} --version") == f"{unit} {HIGHER_VERSION}"
    machine.assert_no_lease_was_dropped()
    assert machine.seat_call("heartbeat")["expires_in"] == 1200
    assert machine.path(CONFIG).read_text() == config
    assert machine.output(f"stat -c %G:%a {CONFIG}") == "leasehold:640"

    assert HIGHER_VERSION not in run(BIN / "leasehold", "--version").stdout
    assert machine.path(ROOT_FILE).read_bytes() not in (BIN / "leasehold").read_bytes()


def test_removal_stops_the_service_and_keeps_the_state(machine):
    machine.run("systemctl stop holder")
    site_id = machine.json("leasehold status")["site_id"]
    machine.format.remove(machine, "leasehold")
    assert machine.show("leasehold", "ActiveState") == "inactive"
    assert not machine.path("/usr/bin/leasehold").exists()
    assert 'lease_ttl = "20m"' in machine.output(f"cat {CONFIG}*")

    again = [file for file in machine.higher if re.search(r"/leasehold[-_]\d", file)]
    machine.format.install(machine, again)
    assert machine.json("leasehold status")["site_id"] == site_id
    assert machine.seat_call("heartbeat")["lease_id"] in machine.held


def test_a_vendors_build_pairs_by_key_alone_and_accepts_no_other_root(machine):
    machine.run(f"systemctl stop leasehold; rm -r /var/lib/leasehold {ROOT_FILE}")
    machine.run("systemctl start leasehold; leasehold-cloud init --state /root/other")
    other = "--vendor-key /root/other/vendor-root.pem"
    seat = f"leasehold-seat run --server {SITE} --product cad"
    for line in (
        f"leasehold pair {machine.issue()} {other}",
        f"timeout 60 leasehold serve --state /root/site --listen 127.0.0.1:0 {other}",
        f"{seat} {other} -- true",
    ):
        refusal = machine.run(line, status=None)
        assert refusal.returncode != 0 and "built in" in refusal.stderr, refusal

    machine.run("leasehold pair", machine.issue())
    assert machine.output(f"{seat} -- echo licensed") == "licensed"


def test_only_a_purge_deletes_the_state(machine):
    names = ("leasehold", "leasehold-cloud")
    machine.format.remove(machine, *names)
    for name in names:
        assert machine.show(name, "ActiveState") == "inactive"
        assert any(machine.path(f"/var/lib/{name}").glob("*.db"))
    if machine.format.name == "deb":
        machine.run("dpkg --purge $(dpkg-query -W -f '${Package} ' '*leasehold*')")
        left = machine.output("find /etc /usr /var/lib -name '*leasehold*'")
        assert left == PASSPHRASE  # the admin's own file
        assert "leasehold" not in machine.output("dpkg-statoverride --list || true")
    else:
        assert machine.output("find /etc/systemd /usr/lib/systemd -name '*leasehold*'") == ""
