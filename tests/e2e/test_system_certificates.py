"""The system's CA certificates are found wherever a distribution keeps them."""

import os
import shutil

import pytest

from client_support import Laptop
from harness import run
from harness.machine import isolated, need
from harness.stand_ins import CertificateAuthority

BUNDLES = {
    "debian": "ssl/certs/ca-certificates.crt",
    "rhel": "pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
    "old-rhel": "pki/tls/certs/ca-bundle.crt",
    "suse": "ssl/ca-bundle.pem",
    "alpine": "ssl/cert.pem",
}


class System:
    """An /etc of its own, at first with no certificates."""

    def __init__(self, world):
        self.etc = world.new_path("etc")
        self.etc.mkdir()
        self.prefix = isolated("--mount", setup=f"mount --bind {self.etc} /etc")

    def trust(self, authority, path):
        (self.etc / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(authority.certificate, self.etc / path)


@pytest.fixture
def authority(world):
    return CertificateAuthority(world.new_path("ca"), "Public CA")


@pytest.fixture
def tls(authority):
    certificate, key = authority.issue("server")
    return f'[tls]\ncertificate_file = "{certificate}"\nkey_file = "{key}"\n'


@pytest.fixture
def cloud(world, tls):
    return world.cloud().configure(tls).start()


@pytest.fixture
def system(world):
    return System(world)


@pytest.fixture
def site(world, cloud, system):
    site = world.site(cloud)
    site.prefix = system.prefix
    return site


def over_https(server):
    return server.url.replace("http:", "https:")


def pair_online(site, cloud, status=0):
    key = cloud.issue()["license_key"]
    return site.run("pair", key, "--cloud", over_https(cloud), status=status).stderr


@pytest.mark.parametrize("bundle", BUNDLES.values(), ids=BUNDLES)
def test_a_site_trusts_its_systems_bundle(site, cloud, system, authority, bundle):
    system.trust(authority, bundle)
    pair_online(site.start(), cloud)
    assert site.validate("pc").status == 200


def test_certificates_that_are_linked_by_hash_need_no_bundle(site, cloud, system, authority):
    name = run("openssl", "x509", "-noout", "-hash", "-in", authority.certificate).stdout.strip()
    system.trust(authority, f"ssl/certs/{name}.0")
    pair_online(site.start(), cloud)


def test_a_ca_file_adds_to_the_systems_bundle(world, site, cloud, system, authority):
    other = CertificateAuthority(world.new_path("ca"), "Corporate CA")
    site.configure(f'[sync]\nca_file = "{other.certificate}"\n').start()
    assert "Public CA" in pair_online(site, cloud, status=3)
    system.trust(authority, BUNDLES["rhel"])
    pair_online(site, cloud)


def test_the_bundle_is_not_parsed_when_a_ca_file_is_enough(site, cloud, system, authority):
    """Parsing it for each connection would keep a busy node from ever reaching etcd in time."""
    system.trust(authority, BUNDLES["rhel"])
    bundle = system.etc / BUNDLES["rhel"]
    os.utime(bundle, (0, 1))
    pair_online(site.configure(f'[sync]\nca_file = "{authority.certificate}"\n').start(), cloud)
    assert bundle.stat().st_atime == 0
    bundle.read_bytes()
    need(bundle.stat().st_atime > 0, "a file system that records when a file is read")


def test_a_ca_file_is_enough_on_a_system_with_no_certificates(site, cloud, authority):
    pair_online(site.configure(f'[sync]\nca_file = "{authority.certificate}"\n').start(), cloud)


def test_a_site_with_no_certificates_says_so_and_works_by_file(site, cloud, system, authority):
    assert "no CA certificates" in pair_online(site.start(), cloud, status=3)
    site.by_file(cloud, "pair", cloud.issue()["license_key"])
    assert site.validate("pc").status == 200
    system.trust(authority, BUNDLES["rhel"])
    pair_online(site, cloud)


def test_a_ca_that_the_system_does_not_trust_is_refused(world, site, cloud, system):
    system.trust(CertificateAuthority(world.new_path("ca"), "Another CA"), BUNDLES["rhel"])
    refusal = pair_online(site.start(), cloud, status=3)
    assert "Public CA" in refusal and "no CA certificates" not in refusal


def test_a_client_trusts_its_systems_bundle(world, system, authority, tls):
    cloud = world.cloud()
    laptop = Laptop(world, cloud, over_https(world.paired_site(cloud, config=tls)))
    laptop.prefix = system.prefix
    assert "no CA certificates" in laptop.seat("run", "--", "true", status=69).stderr
    system.trust(authority, BUNDLES["rhel"])
    assert laptop.seat("run", "--", "echo", "licensed").stdout == "licensed\n"
