"""Notices, the SBOM, checksums and signatures."""

import json
import re
import shutil

import pytest

from formats import build_packages, installable
from harness import ROOT, run

# A text that each library puts into any program that holds it.
TRACES = {
    "asio": b"asio.ssl",
    "c-ares": b"Misformatted DNS reply",
    "cli11": b"N3CLI",
    "cpp-httplib": b"N7httplib",
    "curl": b"Couldn't resolve proxy name",
    "expat": b"not well-formed (invalid token)",
    "fmtlib": b"N3fmt",
    "nlohmann-json3": b"[json.exception.",
    "spdlog": b"N6spdlog",
    "sqlite3": b"SQLite format 3",
    "sqlitecpp": b"N6SQLite9Exception",
    "tomlplusplus": b"N4toml",
}
HOLDERS = {
    "leasehold": "bin/leasehold",
    "leasehold-cloud": "bin/leasehold-cloud",
    "leasehold-seat": "bin/leasehold-seat",
    "libleasehold1": "lib/*/libleasehold.so.1",
}


def test_every_bundled_library_has_a_trace_to_look_for():
    lines = (ROOT / "tools/packages/bundled.txt").read_text()
    assert set(re.findall(r"^[^#\s]+", lines, re.M)) == set(TRACES)


@pytest.mark.parametrize("package", HOLDERS)
def test_the_sbom_and_the_notices_name_what_is_inside(unpacked, package):
    contents = next(unpacked.glob(f"usr/{HOLDERS[package]}")).read_bytes()
    folder = unpacked / "usr/share/doc" / package
    components = json.loads((folder / "sbom.cdx.json").read_text())["components"]
    listed = {each["name"]: each["version"] for each in components}
    inside = {name for name, trace in TRACES.items() if trace in contents} | {"gcc"}
    if b"OPENSSLDIR: " in contents:
        inside.add("openssl")
    assert ("openssl" in inside) == (package in ("leasehold-seat", "libleasehold1"))
    if package == "libleasehold1":
        inside.add("cli11")  # it is linked in, though the linker drops the parts that leave a trace
    assert set(listed) == inside
    assert listed["curl"].split("-")[0].encode() + b"\0" in contents

    notices = (folder / "third-party-notices").read_text()
    sections = re.findall(r"^==== .*?(\S+) ====\n(.*?)(?=^==== |\Z)", notices, re.M | re.S)
    assert [version for version, _ in sections] == list(listed.values())
    assert all("Copyright" in text for _, text in sections)


def test_every_package_carries_them(packages):
    formats = [(".deb", "dpkg-deb --contents", "doc"), (".rpm", "rpm -qpl", "licenses")]
    for suffix, lister, top in formats:
        assert len(installable(packages, suffix)) == 5
        for file in installable(packages, suffix):
            listing = run(*lister.split(), file).stdout
            folder = f"/usr/share/{top}/" + re.split(r"[-_]\d", file.name)[0]
            assert f"{folder}/sbom.cdx.json\n" in listing
            assert f"{folder}/third-party-notices\n" in listing


def check_sums(files):
    (sums,) = [file for file in files if file.name == "SHA256SUMS"]
    report = run("env", "-C", sums.parent, "LC_ALL=C", "sha256sum", "--check", sums).stdout
    assert set(report.splitlines()) == {
        f"{file.name}: OK" for file in files if file != sums and file.suffix != ".asc"
    }


def test_every_package_has_a_checksum(packages, acme):
    check_sums(packages)
    check_sums(acme.packages)


def test_a_folder_that_is_used_again_keeps_true_checksums_and_no_false_signature(acme, tmp_path):
    out = shutil.copytree(acme.out, tmp_path / "out")
    build_packages("--name", "acme", "--format", "deb", "--out", out)
    check_sums(list(out.iterdir()))
    untouched = {f"{file.name}.asc" for file in out.glob("*.tar.gz")}
    assert {file.name for file in out.glob("*.asc")} == {"acme-signing-key.asc", *untouched}


def test_a_customer_checks_the_signatures_with_the_vendors_public_key(acme, tmp_path):
    public = acme.out / "acme-signing-key.asc"
    assert "PRIVATE" not in public.read_text()
    keyring = tmp_path / "keyring.gpg"
    run(*acme.gpg, "--output", keyring, "--dearmor", public)
    for file in [acme.out / "SHA256SUMS", *acme.out.glob("*.deb"), *acme.out.glob("*.tar.gz")]:
        run("gpgv", "--keyring", keyring, f"{file}.asc", file)
    run("gpgv", "--keyring", keyring, acme.out / "SHA256SUMS.asc", public, status=1)

    rpms = [file for file in acme.packages if file.suffix == ".rpm"]
    rpmkeys = ["rpmkeys", "--dbpath", tmp_path / "database"]
    assert run(*rpmkeys, "--checksig", *rpms, status=None).stdout.count("NOT OK") == len(rpms) == 6
    run(*rpmkeys, "--import", public)
    assert run(*rpmkeys, "--checksig", *rpms).stdout.count("digests signatures OK") == len(rpms)


def test_a_key_that_cannot_sign_the_packages_is_refused_before_the_build(acme, tmp_path):
    def refusal(key):
        return run(ROOT / "dev", "package", "--sign-key", key, env=keyring, status=2).stderr

    keyring = {"GNUPGHOME": acme.gpg[-1]}
    assert "secret OpenPGP key" in refusal(acme.out / "acme-signing-key.asc")
    assert "secret OpenPGP key" in refusal("nobody@example.com")
    run(*acme.gpg, "--passphrase", "", "--quick-generate-key", "Curve", "ed25519", "sign")
    assert "RSA" in refusal("Curve")
    (tmp_path / "both").write_text(run(*acme.gpg, "--armor", "--export-secret-keys").stdout)
    assert "several keys" in refusal(tmp_path / "both")
