"""What the tarballs hold, need and give."""

import json
import re

import pytest

from harness import ROOT, run

ARCHITECTURES = ["x86_64", "aarch64"]
GLIBC = {"libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0"}
GLIBC |= {"ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1"}
DECLARED = set(
    re.findall(
        r"^LEASEHOLD_API [^(]*?(\w+)\(",
        (ROOT / "client/include/leasehold/leasehold.h").read_text(),
        re.M,
    )
)


def symbols(file, table="--syms"):
    """Those that are not local, as the names that it defines and those that it does not."""
    rows = [line.split() for line in run("readelf", "--wide", table, file).stdout.splitlines()]
    rows = [row for row in rows if len(row) > 7 and row[4] in ("GLOBAL", "WEAK", "UNIQUE")]
    defined = {row[7] for row in rows if row[6] not in ("UND", "ABS")}
    return defined, {row[7]: row[4] for row in rows if row[6] == "UND"}


def sysroot_of(architecture):
    return ROOT / f"build/portable/inputs/client-{architecture}"


def compile_for(architecture, *words):
    sysroot = sysroot_of(architecture)
    compiler = sysroot / f"usr/bin/{architecture}-linux-gnu-gcc-11"
    run(compiler, f"--sysroot={sysroot}", "-static-libgcc", *words)  # it has no shared one


def check_needs_only_glibc_2_28(file):
    headers = run("readelf", "--dynamic", file).stdout
    assert set(re.findall(r"NEEDED.*\[(.*)\]", headers)) <= GLIBC
    assert not re.search("RPATH|RUNPATH|STATIC_TLS", headers)
    needed = symbols(file, "--dyn-syms")[1]
    versions = {name: re.search(r"@GLIBC_2\.(\d+)", name) for name in needed}
    assert versions and [name for name, at in versions.items() if at and int(at[1]) > 28] == []
    # The compiler's start-up files name a few hooks that nothing has to define.
    hooks = {name for name, at in versions.items() if not at}
    assert [
        name for name in hooks if not re.match("_ITM_|__gmon_start__|_Unwind_Find_FDE", name)
    ] == []


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_the_shared_library_and_the_command_need_only_glibc_2_28(kit, architecture):
    library = kit / architecture / "lib/libleasehold.so.1"
    check_needs_only_glibc_2_28(library)
    check_needs_only_glibc_2_28(kit / architecture / "bin/leasehold-seat")
    assert {name.split("@")[0] for name in symbols(library, "--dyn-syms")[0]} == DECLARED


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_the_static_library_gives_only_its_functions_and_needs_only_glibc_2_28(kit, architecture):
    archive = kit / architecture / "lib/libleasehold.a"
    defined, needed = symbols(archive)
    assert defined == DECLARED
    assert [
        name for name in needed if re.match("_Z|__cxa_(?!atexit)|SSL_|EVP_|curl_|ares_", name)
    ] == []
    assert [(name, needed[name]) for name in needed if "Unwind" in name] == [
        ("_Unwind_Find_FDE", "WEAK")
    ]
    assert "no section groups" in run("readelf", "--section-groups", archive).stdout
    app = kit / f"app-{architecture}"
    flags = [f"-I{kit / architecture}/include", archive, "-pthread", "-ldl", "-lm"]
    compile_for(architecture, kit / "app.c", *flags, "-o", app)
    check_needs_only_glibc_2_28(app)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_aarch64_tarball_takes_seats_under_qemu(kit, settings, scheme):
    top = kit / "aarch64"
    qemu = ["qemu-aarch64", "-L", sysroot_of("aarch64"), "-E", f"LD_LIBRARY_PATH={top}/lib"]
    env = settings(scheme, "127.0.0.1")
    for library in "libleasehold.so", "libleasehold.a":
        flags = [f"-I{top}/include", top / "lib" / library, "-pthread", "-ldl", "-lm"]
        compile_for("aarch64", kit / "app.c", *flags, "-o", kit / "arm-app")
        status = json.loads(run(*qemu, kit / "arm-app", env=env).stdout.splitlines()[-1])
        assert status["server"] == env["LEASEHOLD_SERVER"]
    assert (
        run(*qemu, top / "bin/leasehold-seat", "run", "--", "echo", "ran", env=env).stdout
        == "ran\n"
    )


def test_cmake_finds_both_libraries_where_the_tarball_is(kit, settings, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        f"""cmake_minimum_required(VERSION 3.16)
        project(app C)
        find_package(leasehold 0.3 REQUIRED)
        foreach(kind leasehold static)
          add_executable(${{kind}} {kit}/app.c)
          target_link_libraries(${{kind}} leasehold::${{kind}})
        endforeach()"""
    )
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={kit}/x86_64")
    run("cmake", "--build", tmp_path / "build")
    for kind in "leasehold", "static":
        app = tmp_path / "build" / kind
        run(app, env=settings("https"))
        needed = set(re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "--dynamic", app).stdout))
        assert needed - GLIBC == (set() if kind == "static" else {"libleasehold.so.1"})


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_it_says_what_is_inside_and_names_no_path_of_the_build(kit, architecture):
    docs = kit / architecture / "share/doc/leasehold"
    listed = {
        each["name"] for each in json.loads((docs / "sbom.cdx.json").read_text())["components"]
    }
    assert {"openssl", "curl", "c-ares"} <= listed
    assert "Apache License" in (docs / "third-party-notices").read_text()
    assert run("grep", "-rlF", f"{ROOT}/", kit / architecture, status=1).stdout == ""
