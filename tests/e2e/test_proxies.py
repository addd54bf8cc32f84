"""Proxies on the way to the vendor, and in front of a site."""

import pytest

from harness import eventually
from harness.servers import Squid
from harness.stand_ins import CertificateAuthority


@pytest.fixture
def vendor(world):
    """A cloud with a certificate, and the line of config that trusts it."""
    authority = CertificateAuthority(world.new_path("ca"), "Vendor CA")
    certificate, key = authority.issue("vendor")
    cloud = world.cloud().configure(f'[tls]\ncertificate_file="{certificate}"\nkey_file="{key}"')
    return cloud.start(), f'ca_file = "{authority.certificate}"\n'


def pair(site, cloud, scheme="https", **options):
    address = f"{scheme}://127.0.0.1:{cloud.port}"
    return site.run("pair", cloud.issue()["license_key"], "--cloud", address, **options)


@pytest.mark.parametrize(
    "offered, used",
    [
        ("negotiate basic", "Basic"),
        ("negotiate ntlm", "NTLM"),
        ("negotiate ntlm digest basic", "Digest"),
        ("negotiate ntlm-off basic", "Basic"),
    ],
)
def test_a_site_pairs_and_syncs_by_the_best_scheme_that_works(world, vendor, offered, used):
    cloud, trust = vendor
    squid = Squid(world, *offered.split())
    for scheme in "https", "http":  # by a tunnel, and without one
        site = world.site(cloud).configure(squid.config() + trust).start()
        pair(site, cloud, scheme)
        site.run("sync")
        assert site.validate("pc").status == 200
        assert squid.password not in site.log()
    assert eventually(squid.logins) == {used}


def test_a_password_that_has_lapsed_is_a_warning_long_before_grace_runs_out(world, vendor):
    cloud, trust = vendor
    squid = Squid(world, "negotiate", "basic")
    site = world.site(cloud).configure(squid.config() + trust).start()
    pair(site, cloud)
    site.configure(squid.config("stale-secret") + trust).run("reload")
    assert "it offers Negotiate, Basic" in site.run("sync", status=3).stderr
    assert site.warnings() == ["sync_failing"]
    assert "407" in site.warning("sync_failing")
    findings = site.run("doctor", status=1).stdout
    assert "proxy_password_file" in findings and "stale-secret" not in findings + site.log()
    site.configure(squid.config() + trust).run("reload")
    site.run("sync")
    assert site.warnings() == []


def test_a_site_that_has_gone_over_to_files_is_not_warned_of_its_old_address(world, cloud):
    site = world.paired_site(cloud)
    cloud.stop()
    site.run("sync", status=3)
    assert "by file" in site.warning("sync_failing")
    site.by_file(cloud, "sync")
    site.run("sync", status=3)
    assert site.warnings() == []


def test_a_proxy_that_takes_no_password_is_named_as_the_cause(world, vendor):
    cloud, trust = vendor
    site = world.site(cloud).configure(Squid(world, "negotiate").config() + trust).start()
    assert "offers only Negotiate" in pair(site, cloud, status=3).stderr


def test_rules_know_a_forwarded_address_in_every_spelling(world, cloud):
    site = world.paired_site(cloud, config='trusted_proxies = ["127.0.0.1"]')
    site.set_rules("EXCLUDE cad INTERNET 10.9.*.*\nEXCLUDE cad INTERNET 2001:db8::/32\n")
    for forwarded in [
        "10.9.1.1",
        "10.9.1.1:6852",
        "::ffff:10.9.1.1",
        "[::FFFF:a09:101]:6852",
        '"10.9.1.1:6852"',
        "192.0.2.1, 10.9.1.1:6852, 127.0.0.1:80",
        "[2001:db8::1]",
        "[2001:DB8:0::1]:6852",
        "2001:db8:0:0:0:0:0:1:6852",
    ]:
        answer = site.validate("pc", headers={"X-Forwarded-For": forwarded})
        assert answer.outcome == (403, "denied"), forwarded
    site.validate("pc", headers={"X-Forwarded-For": "10.8.1.1:6852"})
    assert [lease["address"] for lease in site.leases()] == ["10.8.1.1"]


def test_a_caller_whose_address_is_withheld_does_not_pass_for_the_proxy(world, cloud):
    site = world.paired_site(cloud, config='trusted_proxies = ["127.0.0.1"]')
    site.set_rules("INCLUDE cad INTERNET 127.0.0.1\n")
    assert site.validate("pc", headers={"X-Forwarded-For": "127.0.0.1, unknown"}).status == 403
    assert site.validate("pc").status == 200
