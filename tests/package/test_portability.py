"""The packages ask nothing of a system that the oldest one we serve does not have."""

import re

import pytest

import rhel9
from formats import installable
from harness import ROOT, run

PROGRAMS = ["bin/leasehold", "bin/leasehold-cloud", "bin/leasehold-seat", "lib/*/libleasehold.so.1"]
SHELL_WORDS = {"if", "then", "fi", "echo", "[", ":"}


def query(rpm, *options):
    return run("rpm", "--query", "--package", *options, rpm).stdout


def needs_of(file):
    """The libraries and symbol versions that an ELF file needs, written as rpm writes them."""
    text = run("objdump", "--private-headers", file).stdout
    needs = {f"{name}()(64bit)" for name in re.findall(r"NEEDED +(\S+)", text)}
    for name, rows in re.findall(r"required from (\S+):\n((?: +0x.*\n)+)", text):
        needs |= {f"{name}({row.split()[-1]})(64bit)" for row in rows.splitlines()}
    assert not re.search("RPATH|RUNPATH", text)
    return needs


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_needs_only_glibc_openssl_and_libsystemd_as_rhel_9_has_them(unpacked, program):
    (file,) = unpacked.glob(f"usr/{program}")
    needs = needs_of(file)
    is_client = "seat" in program or program.startswith("lib")
    assert ("libcrypto.so.3(OPENSSL_3.0.0)(64bit)" in needs) != is_client
    assert needs - rhel9.LIBRARIES == set()
    symbols = re.findall(r" U (\S+)", run("nm", "--dynamic", "--undefined-only", file).stdout)
    assert [name for name in symbols if "@" not in name] == []
    assert [name for name in symbols if re.search(rhel9.ABSENT_FROM_OPENSSL, name)] == []


def test_the_debs_depend_on_nothing_else(packages):
    base = {"libc6"}
    service = base | {"libssl3", "libssl3t64", "libsystemd0", "systemd", "systemd-sysusers"}
    found = {}
    for deb in installable(packages, ".deb"):
        fields = run("dpkg-deb", "--showformat", "${Depends},${Pre-Depends}", "--show", deb).stdout
        found[deb.name.split("_")[0]] = set(re.findall(r"(?:^|[,|]) *([a-z][\w.+-]+)", fields))
    assert found == {
        "leasehold": service,
        "leasehold-cloud": service,
        "leasehold-seat": base,
        "libleasehold1": base,
        "libleasehold-dev": {"libleasehold1"},
    }


def test_rhel_9_satisfies_every_requirement_of_the_rpms(packages):
    rpms = installable(packages, ".rpm")
    own = {line.split()[0] for rpm in rpms for line in query(rpm, "--provides").splitlines()}
    assert len(rpms) == 5
    for rpm in rpms:
        required = {line.split()[0] for line in query(rpm, "--requires").splitlines()}
        assert required - own - rhel9.PROVIDES - rhel9.RPM_FEATURES == set(), rpm.name
        # 8 is SHA-256. In FIPS mode, rpm refuses MD5.
        assert query(rpm, "--queryformat", "%{FILEDIGESTALGO} %{PAYLOADDIGESTALGO}") == "8 8"


def test_the_scriptlets_run_only_what_they_require(packages):
    commands = set()
    for rpm in installable(packages, ".rpm"):
        script = query(rpm, "--queryformat", "%{PREIN}\n%{POSTIN}\n%{PREUN}\n%{POSTUN}")
        found = set(re.findall(r"(?:^|[;|&]|\bif|\bthen) *([^\s;|&(]+)", script, re.M))
        assert found <= SHELL_WORDS or "systemd" in query(rpm, "--requires").split()
        commands |= found - SHELL_WORDS
    assert commands == rhel9.COMMANDS


def test_both_formats_hold_the_same_programs(packages, unpacked, tmp_path):
    for rpm in installable(packages, ".rpm"):
        run("sh", "-c", 'rpm2archive - <"$0" | tar -xz -C "$1"', rpm, tmp_path)
    for program in PROGRAMS:
        files = [
            next(top.glob(f"usr/{program.replace('lib/*', 'lib*/**')}"))
            for top in (unpacked, tmp_path)
        ]
        ids = [
            re.search(r"Build ID: (\w+)", run("readelf", "-n", file).stdout)[1] for file in files
        ]
        assert ids[0] == ids[1]


def test_the_source_uses_nothing_of_libcurl_that_is_newer_than_7_76(packages):
    """By libcurl's own table of when each name came."""
    table = ROOT / "build/portable/inputs/bundled/curl/docs/libcurl/symbols-in-versions"
    rows = re.findall(r"^(\w+) +(\d+)\.(\d+)", table.read_text(), re.M)
    known = {name for name, major, minor in rows if (int(major), int(minor)) <= (7, 76)}
    as_7_76 = "-DCURL_AT_LEAST_VERSION(x,y,z)=(x<7||x==7&&y<=76)"
    used = set()
    for file in (
        file for top in ("client", "common", "daemon") for file in (ROOT / top).rglob("*.?pp")
    ):
        if "CURL" in file.read_text():
            source = re.sub(r"^#(include|pragma).*", "", file.read_text(), flags=re.M)
            code = run("cpp", "-P", as_7_76, stdin=source).stdout
            used |= set(re.findall(r"\bCURL[A-Z]*_\w+", code))
    assert "CURLOPT_PROTOCOLS" in used and used - known == set()
