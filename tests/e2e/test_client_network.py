"""How the library finds its server: lists, standbys, proxies, keys and certificates."""

import signal
import ssl
import time

import pytest

from client_support import OK, Laptop, StandIn, refuse, relay, tls_config
from harness import eventually, free_port


def standby(leader):
    return refuse(503, "standby", leader=leader)


def nowhere():
    return f"http://127.0.0.1:{free_port()}"


def test_it_goes_down_the_list_past_dead_broken_and_hung_servers(world, cloud, site):
    hung = world.site(cloud).start()
    hung.process.send_signal(signal.SIGSTOP)
    broken = StandIn(world, lambda request: (502, "Bad Gateway"))
    app = Laptop(world, cloud, nowhere(), broken, hung, site).holder()
    assert app.status()["server"] == site.url
    assert app.do("release") == OK
    assert (len(broken.seen), site.in_use()) == (1, 0)


def test_when_all_fail_each_is_named_and_the_call_ends(world, cloud, site):
    site.process.send_signal(signal.SIGSTOP)
    dead = nowhere()
    outcome = Laptop(world, cloud, dead, site, timeout="1s").app().do("acquire")
    assert outcome.result == "unreachable"
    assert dead in outcome.message and site.url in outcome.message


def test_a_second_site_is_asked_when_the_first_is_full(world, cloud, site):
    full = world.paired_site(cloud, seats=1)
    full.validate("pc")
    assert Laptop(world, cloud, full, site).holder().status()["server"] == site.url
    assert Laptop(world, cloud, nowhere(), full).app().do("acquire").code == "no_seats"


def test_a_lost_answer_is_asked_for_again_and_costs_no_second_seat(world, cloud):
    site = world.paired_site(cloud, counting="session")
    answers = []

    def drop_the_first(request):
        answers.append(relay(site)(request))
        return answers[-1] if len(answers) > 1 else None

    app = Laptop(world, cloud, StandIn(world, drop_the_first)).holder()
    assert (len(answers), site.in_use()) == (2, 1)
    assert app.do("release") == app.do("release") == OK
    assert site.in_use() == 0


def test_it_follows_a_standby_to_a_leader_that_is_not_in_its_list(world, cloud, site):
    node = StandIn(world, standby(site.url))
    app = Laptop(world, cloud, node).holder()
    assert app.status()["server"] == site.url
    app.finish()
    assert (len(node.seen), site.in_use()) == (1, 0)


def test_it_sits_out_an_election(world, cloud, site):
    node = StandIn(world, lambda r: standby(site.url if len(node.seen) > 3 else None)(r))
    assert Laptop(world, cloud, node).holder().mode() == "full"


def test_hops_are_bounded_and_the_rest_of_the_list_is_tried(world, cloud, site):
    endless = StandIn(world, lambda r: standby(f"{endless.url}/{len(endless.seen)}")(r))
    circular = StandIn(world, lambda r: standby(circular.url)(r))
    Laptop(world, cloud, circular, site).holder()
    Laptop(world, cloud, endless, site).holder()
    assert (len(circular.seen), len(endless.seen)) == (1, 4)
    assert Laptop(world, cloud, circular, timeout="2s").app().do("acquire")[:2] == (
        "unreachable",
        "standby",
    )


def test_a_leader_that_hangs_is_left_within_the_lease(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "6s")
    old = StandIn(world, relay(site))
    new = StandIn(world, standby(old.url))
    app = Laptop(world, cloud, new, old, timeout="5m").holder()
    lease_id = app.status()["lease_id"]
    old.answer = lambda request: time.sleep(120)
    new.answer = relay(site)
    eventually(lambda: app.status().get("server") == new.url)
    assert app.status()["lease_id"] == lease_id
    assert "lost" not in app.event_names()


def test_proxy_variables_are_ignored_unless_a_proxy_is_set(world, cloud, site):
    # libcurl takes this name for loopback, and the library for any other host on the LAN.
    site.url = site.url.replace("127.0.0.1", "site.localhost")
    proxy = StandIn(world, refuse(403, "denied"))
    laptop = Laptop(world, cloud, site)
    laptop.env.update({name: proxy.url for name in ["http_proxy", "HTTP_PROXY", "all_proxy"]})
    laptop.holder()
    assert (laptop.mode(), proxy.seen) == ("full", [])

    assert laptop.app(proxy=proxy.url).do("acquire").code == "denied"
    assert proxy.seen[0].path == site.url + "/license/validate"


def test_an_explicit_proxy_carries_seat_traffic_and_its_password_is_not_shown(world, cloud, site):
    proxy = StandIn(world, relay(site))
    assert Laptop(world, cloud, site, proxy=proxy.url).mode() == "full"
    assert (proxy.count("/validate"), proxy.count("/release")) == (1, 1)
    proxy.answer = lambda request: (407, "")
    with_password = proxy.url.replace("//", "//me:hunter2@")
    said = Laptop(world, cloud, site, proxy=with_password).refusal(69)
    assert "407" in said and "hunter2" not in said


def test_an_api_key(world, cloud):
    site = world.paired_site(cloud, config='[clients]\napi_keys = ["sesame"]\n')
    laptop = Laptop(world, cloud, site)
    assert laptop.app().do("acquire")[:2] == ("refused", "unauthorized")
    assert laptop.holder(api_key="sesame").mode() == "full"
    file = world.new_path("key")
    file.write_text("sesame\r\n", encoding="utf-16")
    laptop.seat("run", "--api-key-file", file, "--", "true")


def test_https_with_a_private_ca_and_a_client_certificate(world, cloud, pki):
    site = world.paired_site(cloud, config=tls_config(pki) + f'client_ca_file = "{pki}/ca.pem"\n')
    laptop = Laptop(world, cloud, site.url.replace("http:", "https:"))
    assert "Test ca" in laptop.refusal(69)
    assert "client certificate" in laptop.set(ca_file=pki / "ca.pem").refusal(77)
    assert "ca_file" in laptop.set(ca_file=pki / "ca.key").refusal(2).lower()
    files = {"certificate_file": pki / "client.pem", "key_file": pki / "client.key"}
    assert laptop.holder(ca_file=pki / "ca.pem", **files).mode() == "full"


def test_a_standby_cannot_talk_an_api_key_onto_plain_http(world, cloud, pki):
    site = world.paired_site(cloud, config=tls_config(pki) + '[clients]\napi_keys = ["sesame"]\n')
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pki / "server.pem", pki / "server.key")
    plain = StandIn(world, relay(site))
    node = StandIn(world, standby(plain.url), tls)
    laptop = Laptop(world, cloud, node, ca_file=pki / "ca.pem", api_key="sesame")
    assert laptop.app(timeout="3s").do("acquire").result == "unreachable"
    assert node.seen and not plain.seen

    node.answer = standby(site.url)
    assert laptop.holder().status()["server"] == site.url.replace("http:", "https:")


def test_a_holder_moves_to_another_site_when_its_license_is_revoked(world, cloud, site):
    first = world.paired_site(cloud, "--lease-ttl", "4s")
    app = Laptop(world, cloud, first, site).holder()
    assert app.status()["server"] == first.url
    cloud.run("revoke", first.license["license_id"])
    first.run("sync", status=None)
    eventually(lambda: app.status().get("server") == site.url)
    app.finish()
    assert site.in_use() == 0


def test_a_free_seat_at_a_second_site_beats_the_queue_of_the_first(world, cloud, site):
    full = world.paired_site(cloud, seats=1)
    full.validate("pc")
    app = Laptop(world, cloud, full, site).holder(wait="4s")
    assert (app.status()["server"], app.events()) == (site.url, [])
    assert full.validate("next", queue=True)["position"] == 1


def test_a_waiter_keeps_its_place_and_takes_a_seat_that_another_site_frees(world, cloud):
    first, second = [world.paired_site(cloud, seats=1) for _ in range(2)]
    for site in first, second:
        site.validate("pc")
    near, far = StandIn(world, relay(first)), StandIn(world, relay(second))
    app = Laptop(world, cloud, near, far).app(wait="1m")
    app.ask("start")
    app.wait_for("queued")
    eventually(lambda: first.validate("next", queue=True) and len(far.seen) > 1)
    assert first.validate("next", queue=True)["position"] == 2
    second.release("pc")
    assert (app.do("finish"), app.status()["server"]) == (OK, far.url)
    assert [request.body["queue"] for request in near.seen].count(False) == 1
    assert not any(request.body["queue"] for request in far.seen)


@pytest.mark.parametrize("has_second_site", [False, True])
def test_a_seat_whose_grant_comes_too_late_is_given_back(world, cloud, site, has_second_site):
    def answer_too_late(request):
        answer = relay(site)(request)
        return answer if request.path == "/license/release" else time.sleep(120)

    servers = [StandIn(world, answer_too_late)]
    if has_second_site:
        servers.append(world.paired_site(cloud))
        servers[1].validate("pc", count=3)
    Laptop(world, cloud, *servers, timeout="3s").refusal(75 if has_second_site else 69)
    eventually(lambda: servers[0].count("/release") == 1 and site.in_use() == 0)


@pytest.mark.parametrize("silent_ones", [1, 2])
def test_a_silent_server_is_passed_over_without_being_asked_for_a_seat(
    world, cloud, site, silent_ones
):
    silent = [world.paired_site(cloud) for _ in range(silent_ones)]
    for each in silent:
        each.process.send_signal(signal.SIGSTOP)
    # Its share of this timeout is longer than the test waits.
    assert (
        Laptop(world, cloud, *silent, site, timeout="10m").holder().status()["server"] == site.url
    )
    for each in silent:
        each.process.send_signal(signal.SIGCONT)
        assert (each.validate("pc").status, each.in_use()) == (200, 1)


@pytest.mark.parametrize("between", [":", ";", ",", " ; "])
def test_servers_are_listed_as_for_flexnet(world, cloud, site, between):
    servers = f"{free_port()}@127.0.0.1{between}{site.port}@127.0.0.1"
    Laptop(world, cloud).seat("run", "--server", servers, "--", "true")
    assert Laptop(world, cloud, servers).holder().status()["server"] == site.url


def test_each_product_has_its_own_servers_and_key_in_the_file(world, cloud):
    cad = world.paired_site(cloud, config='[clients]\napi_keys = ["for-cad"]\n')
    other_vendor = world.cloud().start()
    sim = world.paired_site(other_vendor, product="sim.pro", borrow_days=7)
    front = StandIn(world, relay(sim))
    config = world.new_path("config")
    config.write_text(
        f'server = "{cad.url}"\napi_key = "for-cad"\nvendor_key = "{cloud.root}"\n[products.cam]\n'
        f'[products."sim.pro"]\nserver = ["{front.url}"]\nvendor_key = "{other_vendor.root}"\n'
    )
    laptop = Laptop(world, cloud, config=config, vendor_key="")
    assert (laptop.holder().status()["server"], laptop.mode()) == (cad.url, "full")
    laptop.root = other_vendor.root
    assert laptop.holder(product="sim.pro").status()["server"] == front.url
    assert laptop.set(product="sim.pro").mode() == "full"
    assert front.seen and not any("Authorization" in each.headers for each in front.seen)
    assert laptop.set(server=sim.url).holder(product="sim.pro").status()["server"] == sim.url

    config.write_text(config.read_text() + 'sever = "x"\n')
    for product in "cad", "sim.pro":
        assert "line 8: 'products.sim.pro.sever' is an unknown key" in laptop.refusal(
            2, "--product", product
        )


def test_one_seat_finds_a_server_silent_for_all_of_its_process(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "12s", seats=200, counting="session")
    first, second = StandIn(world, relay(site)), StandIn(world, relay(site))
    app = Laptop(world, cloud, first, second).app()
    assert app.ask("more", 40) == "40"
    waits = []
    first.answer = lambda request: waits.append(request.wait_for_hangup())
    eventually(lambda: len({each.body["session_id"] for each in second.seen}) == 40)
    assert len(waits) <= 12 and "lost" not in app.event_names()


def test_a_request_that_its_release_overtakes_takes_no_seat(world, cloud, site):
    delayed = []

    def delay_requests(request):
        if request.path == "/license/release":
            return relay(site)(request)
        delayed.append(request)
        request.wait_for_hangup()

    app = Laptop(world, cloud, StandIn(world, delay_requests)).app()
    app.ask("start")
    eventually(lambda: delayed)
    assert (app.do("release"), app.do("finish").result) == (OK, "cancelled")
    assert (relay(site)(delayed[0])[0], site.in_use()) == (410, 0)
