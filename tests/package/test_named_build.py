"""Packages under a vendor's own name and port, read without installing them."""

import gzip
import re

import pytest

from formats import installable
from harness import run


@pytest.fixture(scope="module")
def tree(acme, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tree")
    (folder / "scripts").mkdir()
    for deb in installable(acme.packages, ".deb"):
        run("dpkg-deb", "--control", deb, scripts := folder / "scripts" / deb.name)
        (scripts / "md5sums").unlink()
        run("dpkg-deb", "--extract", deb, folder)
    return folder


def files_in(folder):
    return {file.relative_to(folder) for file in folder.rglob("*") if not file.is_dir()}


def test_no_file_is_in_both_vendors_packages(tree, unpacked):
    assert files_in(tree) & files_in(unpacked) == set()


def test_what_an_admin_reads_names_the_vendors_commands_folders_and_ports(tree):
    places = ["usr/share/acme", "lib", "usr/lib/firewalld", "usr/lib/sysusers.d", "usr/share/man"]
    places += ["usr/share/bash-completion", "usr/share/doc/acme/admins", "scripts"]
    for place in places:
        assert files_in(tree / place), place
        for file in (tree / place / name for name in files_in(tree / place)):
            text = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
            assert re.findall(rb".*(?:(?<!_)leasehold(?!_[a-z])|\b746[89]\b).*", text) == [], file


def test_the_manual_installs_the_vendors_own_file(tree):
    assert "dpkg -i acme_*.deb" in (tree / "usr/share/doc/acme/admins/install.md").read_text()


def test_a_users_own_text_keeps_the_usual_name(tree, tmp_path):
    refusal = run(tree / "usr/bin/acme", "status", "--state", tmp_path / "leasehold-7468", status=3)
    assert refusal.stderr.startswith("acme: ") and "/leasehold-7468/" in refusal.stderr
    assert "'systemctl start acme'" in refusal.stderr


def test_the_vendors_cloud_tells_customers_the_vendors_commands(tree, tmp_path):
    cloud = [tree / "usr/bin/acme-cloud", "--state", tmp_path]
    run(*cloud, "init")
    assert "run: acme import FILE" in run(*cloud, "revocations", "--out", "-").stdout


def test_an_app_builds_with_the_vendors_library(tree, tmp_path):
    library = next(tree.glob("usr/lib/*/libacme.so")).parent
    found = run("pkg-config", "--cflags", "--libs", library / "pkgconfig/acme.pc").stdout
    example = next(tree.glob("usr/share/doc/*/examples/hold.c"))
    run("cc", example, '-DVENDOR_ROOT=""', *found.split(), "-o", tmp_path / "hold")
    assert "leasehold_new@ACME_1" in run("nm", "--dynamic", tmp_path / "hold").stdout

    (tmp_path / "CMakeLists.txt").write_text(
        f"""cmake_minimum_required(VERSION 3.22)
        project(app C)
        find_package(acme REQUIRED)
        add_executable(app {example})
        target_compile_definitions(app PRIVATE VENDOR_ROOT="")
        target_link_libraries(app acme::acme)"""
    )
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={tree}/usr")
    run("cmake", "--build", tmp_path / "build")
    assert "libacme.so.1" in run("readelf", "--dynamic", tmp_path / "build/app").stdout
