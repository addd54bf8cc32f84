"""One file, on a minimal system with no network."""

import os
import platform
import re

import pytest

from container import need_containers
from formats import Deb, Rpm, build_packages, installable, package_called
from harness import ROOT, run
from harness.machine import need

ROOT_FILE = "/root/vendor-root.pem"
FORMATS = pytest.mark.parametrize("format", [Deb(), Rpm()], ids=["deb", "rpm"])


def pair(machine, cloud):
    machine.bring([cloud.root], "/root")
    machine.pair_by_file(cloud, "leasehold", "--vendor-key", ROOT_FILE)


def install(machine, format, packages, name):
    format.install(machine, machine.bring([package_called(name, packages, format.suffix)], "/srv"))


@FORMATS
@pytest.mark.parametrize("system", ["debian12", "debian13"])
def test_one_file_gives_a_service_that_pairs_by_file_and_lends_a_seat(
    world, packages, new_machine, format, system
):
    machine = new_machine(system)
    format.prepare(machine)
    machine.boot()
    assert machine.output("ls /sys/class/net") == "lo"
    assert not machine.path("/etc/ssl/certs/ca-certificates.crt").exists()
    install(machine, format, packages, "leasehold")
    assert machine.show("leasehold", "ActiveState") == "active"
    pair(machine, world.cloud())
    assert machine.seat_call("validate")["valid"] is True
    machine.run("leasehold doctor")

    # So does each other package, alone.
    for name in "leasehold-seat", "leasehold-cloud":
        install(machine, format, packages, name)
    seat = f"leasehold-seat run --server 127.0.0.1 --vendor-key {ROOT_FILE} --product cad"
    assert machine.output(f"{seat} -- echo licensed") == "licensed"
    machine.run("leasehold-cloud init; systemctl start leasehold-cloud")
    assert "healthy" in machine.curl("http://127.0.0.1:7469/healthz")


@FORMATS
def test_two_vendors_packages_run_side_by_side(world, packages, acme, new_machine, format):
    machine = new_machine("debian13")
    format.prepare(machine)
    machine.boot()
    for files in packages, acme.packages:
        format.install(machine, machine.bring(installable(files, format.suffix), "/srv"))
    pair(machine, world.cloud())
    assert "'acme pair KEY" in machine.output("acme status")
    machine.pair_by_file(acme.cloud, "acme")

    # Each client finds its own vendor's port, and takes no seat from the other.
    usual = f"leasehold-seat run --vendor-key {ROOT_FILE} --product cad"
    machine.run("echo 'server = \"127.0.0.1\"' | tee -a /etc/acme/client.toml /etc/l*/client.toml")
    for seat, own, other in (usual, "leasehold", "acme"), (
        "acme-seat run --product cad",
        "acme",
        "leasehold",
    ):
        for site, in_use in (own, 1), (other, 0):
            assert (
                machine.json(f"{seat} -- sh -c '{site} status \"$0\"'")["licenses"][0]["in_use"]
                == in_use
            )
    assert machine.output("stat -c %U /var/lib/acme /var/lib/leasehold").split() == [
        "acme",
        "leasehold",
    ]

    for name, port in ("leasehold-cloud", 7469), ("acme-cloud", 7471):
        machine.run(f"{name} init; systemctl start {name}")
        assert "healthy" in machine.curl(f"http://127.0.0.1:{port}/healthz")
    assert "/etc/acme/rules.opt" in machine.curl("http://127.0.0.1:7470/assets/site/rules.js")

    lease = machine.seat_call("validate", 7470)["lease_id"]
    format.remove(machine, "leasehold", "leasehold-cloud", "leasehold-seat")
    machine.run("systemctl restart acme; systemctl reload acme")
    assert machine.seat_call("heartbeat", 7470)["lease_id"] == lease


def test_no_deb_has_a_file_that_an_upgrade_could_ask_about(packages):
    debs = installable(packages, ".deb")
    assert debs
    for deb in debs:
        assert "conffiles" not in run("dpkg-deb", "--info", deb).stdout, deb


def released_trees():
    """Each release's source, which the compat suite builds too."""
    script = 'cd "$0"; source tools/common.sh; source tools/releases.sh; build_releases'
    run("bash", "-c", script, ROOT, timeout=3600)
    return sorted(file.parent for file in (ROOT / "build/released").glob("*/dev"))


def test_an_upgrade_from_each_released_deb_keeps_leases_and_config(packages, new_machine):
    need_containers()
    is_debian_12 = platform.freedesktop_os_release().get("VERSION_ID") == "12"
    need(is_debian_12, "Debian 12, where the first release's packages can be built")
    trees = released_trees()
    assert trees
    for tree in trees:
        old = installable(build_packages("--format", "deb", checkout=tree), ".deb")
        machine = new_machine("debian12")
        depends = ",".join(run("dpkg-deb", "--field", deb, "Depends").stdout for deb in old)
        machine.add(*set(re.findall(r"(?:^|,)\s*(?!libleasehold)([\w.+-]+)", depends)))
        Deb().install(machine.boot(), machine.bring(old, "/srv/old"))
        config = machine.path("/etc/leasehold/leasehold.toml")
        config.write_text(edited := 'lease_ttl = "20m"\n' + config.read_text())
        machine.run("systemctl reload leasehold; leasehold-cloud init")
        machine.run("systemctl start leasehold-cloud")
        key = machine.json(
            "leasehold-cloud issue --org a --product cad --seats 1 --until 2099-12-31"
        )
        root = "--vendor-key /var/lib/leasehold-cloud/vendor-root.pem"
        machine.run(f"leasehold pair {key['license_key']} --cloud http://127.0.0.1:7469 {root}")
        lease = machine.seat_call("validate")["lease_id"]
        before = machine.output("leasehold --version")

        Deb().install(machine, machine.bring(installable(packages, ".deb"), "/srv/new"))
        for unit in "leasehold", "leasehold-cloud":
            running = machine.output(f"/proc/{machine.show(unit, 'MainPID')}/exe --version")
            assert running == machine.output(f"{unit} --version") != before
        renewed = machine.seat_call("heartbeat")
        assert (renewed["lease_id"], renewed["expires_in"]) == (lease, 1200)
        assert config.read_text() == edited
        assert machine.output("stat -c %G:%a /etc/leasehold/leasehold.toml") == "leasehold:640"
        machine.run("leasehold sync")
        assert sorted(os.listdir(config.parent)) == ["client.toml", "cloud.toml", "leasehold.toml"]
        machine.run("dpkg --purge leasehold-seat leasehold leasehold-cloud")
        assert not config.parent.exists()
