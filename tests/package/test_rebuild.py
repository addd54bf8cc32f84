"""Builds from source that ./dev does not make. Only --long runs these."""

import re

from formats import package_called
from harness import ROOT, run


def test_plain_cmake_builds_each_file_alone_against_debian_13s_libraries(new_machine):
    machine = new_machine("debian13")
    machine.add(*re.findall(r"^[^#\s]+", (ROOT / "tools/packages/build.txt").read_text(), re.M))
    run("sh", "-c", 'git -C "$0" archive HEAD | tar -x -C "$1"', ROOT, machine.path("/srv"))
    build = "cd /srv && cmake -B build && cmake --build build -j $(nproc) && cmake --install build"
    run("chroot", machine.root, "sh", "-c", build, timeout=3600)
    assert not list(machine.path("/srv/build/daemon").rglob("Unity"))
    machine.boot().run("/usr/local/bin/leasehold-cloud init")


def test_the_source_rpm_builds_with_rhel_9s_gcc_and_only_what_it_asks_for(acme, new_machine):
    machine = new_machine("debian12")
    machine.add("rpm", "file", "cmake", "g++-11", "make", "libssl-dev", "libsystemd-dev")
    (source,) = machine.bring(
        [each for each in acme.packages if each.name.endswith(".src.rpm")], "/srv"
    )
    rebuild = ["rpmbuild", "--rebuild", "--nodeps", "--define", "_topdir /srv/rpm", source]
    run("chroot", machine.root, "env", "CC=gcc-11", "CXX=g++-11", *rebuild, timeout=3600)

    rpm = package_called("acme", list(machine.path("/srv/rpm/RPMS").rglob("*.rpm")), ".rpm")
    machine.boot().run("rpm --install --nodeps", "/" / rpm.relative_to(machine.root))
    machine.pair_by_file(acme.cloud, "acme")
    assert machine.seat_call("validate", 7470)["valid"] is True
