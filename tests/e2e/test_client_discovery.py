"""Finding the site in DNS, against dnsmasq in network and mount namespaces of the test's own."""

import signal

import pytest

from harness import eventually, run
from office import Office


@pytest.fixture
def office(world):
    return Office(world)


def address_of(site, scheme="http"):
    return f"{scheme}://licenses.example.com:{site.port}"


def test_a_workstation_with_no_settings_finds_the_site(office):
    site = office.site(borrow_days=7)
    office.publish(("example.com", site, 0))
    laptop = office.workstation()
    assert (laptop.holder().status()["server"], laptop.mode()) == (address_of(site), "full")
    assert laptop.json("status")["site"]["server"] == address_of(site)
    laptop.set(product="").seat("borrow", "--for", "1d")
    assert laptop.json("return") == {"returned": True}
    assert "query[SRV] _leasehold._tcp from" not in office.dns.log()


def test_the_first_domain_with_records_counts_and_the_lowest_priority_goes_first(office):
    backup, main, other = [office.site(seats=1) for _ in range(3)]
    office.publish(
        ("lab.example.com", backup, 20), ("lab.example.com", main, 10), ("example.com", other, 0)
    )
    servers = [office.workstation().holder().status()["server"] for _ in range(2)]
    assert servers == [address_of(main), address_of(backup)]
    office.workstation().refusal(75)


def test_dns_is_not_asked_if_a_server_is_named_or_discovery_is_off(office):
    site = office.site()
    office.publish(("example.com", site, 0))
    assert office.workstation(site).mode() == "full"
    assert "LEASEHOLD_SERVER" in office.workstation(discover="false").refusal(2)
    office.search(".")
    assert "no DNS record _leasehold._tcp" in office.workstation().refusal(2)
    assert "query" not in office.dns.log()


def test_an_api_key_goes_only_to_a_server_that_was_named(office):
    site = office.site(config='[clients]\napi_keys = ["sesame"]\n')
    office.publish(("example.com", site, 0))
    assert "found in DNS is sent no API key" in office.workstation(api_key="sesame").refusal(77)
    assert office.workstation(address_of(site), api_key="sesame").mode() == "full"


def test_a_site_of_another_vendor_in_dns_is_not_believed(office, world):
    honest, office.cloud = office.cloud, world.cloud()
    office.publish(("example.com", office.site(), 0))
    office.cloud = honest
    assert "cannot be trusted" in office.workstation().refusal(77)


def test_with_a_ca_file_the_site_is_reached_by_https(office, world):
    pem, key = world.new_path("certificate"), world.new_path("key")
    run(
        *"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=x".split(),
        *("-addext", "subjectAltName=DNS:licenses.example.com", "-keyout", key, "-out", pem),
    )
    site = office.site(config=f'[tls]\ncertificate_file = "{pem}"\nkey_file = "{key}"\n')
    office.publish(("example.com", site, 0))
    assert office.workstation(ca_file=pem).holder().status()["server"] == address_of(site, "https")


def test_no_record_and_no_answer_are_told_apart_and_a_borrow_needs_neither(office):
    site = office.site(borrow_days=7)
    office.publish()
    laptop = office.workstation()
    assert "no DNS record _leasehold._tcp" in laptop.refusal(2)
    office.dns.send_signal(signal.SIGSTOP)
    assert "DNS gave no answer for _leasehold._tcp.lab.example.com" in laptop.refusal(69)
    laptop.seat("borrow", "--for", "1d", "--server", site.url)
    assert laptop.mode() == "full"
    assert laptop.json("status")["site"] is None


def test_a_running_app_follows_the_record_to_a_new_server(office):
    old, new = office.site("--lease-ttl", "3s"), office.site()
    office.publish(("example.com", old, 0))
    app = office.workstation().holder()
    office.publish(("example.com", new, 0))
    old.stop()
    eventually(lambda: app.status().get("server") == address_of(new))
