"""Old and new cloud, site and client in every mix. The mix that is all old checks the tests."""

import jwt
import pytest

from builds import NEW, Workstation
from client_support import OK
from harness import eventually

DAY = 86400


class Vendor:
    """A cloud, and the way to it: online, or by file while it is not even running."""

    def __init__(self, cloud, is_online):
        self.cloud = cloud.start() if is_online else cloud
        self.is_online = is_online

    def exchange(self, site, *words):
        if self.is_online:
            return site.json(*words, "--cloud", self.cloud.url)
        return site.by_file(self.cloud, *words)

    def spread_revocations(self, site):
        """An online site fetches the list by itself."""
        if not self.is_online:
            self.cloud.run("revocations", "--out", site.folder / "revocations.txt")
            site.run("import", site.folder / "revocations.txt")

    def activate(self, laptop, key):
        if self.is_online:
            return laptop.json("activate", key, "--cloud", self.cloud.url)
        laptop.seat("activate", key, "--offline", "--out", laptop.home / "request.txt")
        return laptop.json("import", self.cloud.exchange(laptop.home / "request.txt"))

    def activate_app(self, app, key, request):
        if self.is_online:
            assert app.do("set", "cloud", self.cloud.url) == OK
            return app.do("activate", key)
        assert app.do("request", key, request) == OK
        return app.do("import", self.cloud.exchange(request))


@pytest.fixture
def clock(world):
    return world.clock()


@pytest.fixture(params=["online", "by_file"])
def vendor(request, world, clock, cloud_build):
    return Vendor(world.cloud(clock=clock, programs=cloud_build.bin), request.param == "online")


@pytest.fixture
def make_site(world, clock, vendor, site_build):
    def make(build=site_build):
        site = world.site(vendor.cloud, clock, build.bin)
        return site.configure('[sync]\nrevocation_interval = "1s"\n').start()

    return make


@pytest.fixture
def site(vendor, make_site):
    made = make_site()
    made.license = vendor.cloud.issue(
        seats=2, borrow_days=7, trial_uses=1, quota="pages=10", feature="render"
    )
    assert vendor.exchange(made, "pair", made.license["license_key"])["state"] == "ok"
    return made


@pytest.fixture
def make_laptop(world, old, clock, vendor, client_build):
    def make(*sites):
        return Workstation(old, world, vendor.cloud, *sites, clock=clock).install(client_build)

    return make


def signer_of(site):
    entitlement = site.validate("probe")["entitlement"]
    site.release("probe")
    return jwt.get_unverified_header(entitlement)["kid"]


def test_seats_are_lent_refused_borrowed_and_returned(site, make_laptop):
    first, second, third = (make_laptop(site) for _ in range(3))
    assert (first.mode(), site.in_use()) == ("full", 0)
    app = first.holder()
    assert (app.mode(), app.ask("feature", "render")) == ("full", "1\ttrue")
    assert [app.ask("usage", "pages", pages) for pages in (10, 11)] == ["0", "3"]  # ok, blocked

    second.seat("borrow", "--for", "2d")
    third.refusal(75)
    assert third.app().do("acquire")[:2] == ("no_seat", "no_seats")
    third.seat("run", "--trial", "--", "true")
    third.refusal(77, "--trial")
    assert third.json("status")["site"]["licenses"][0]["in_use"] == 2
    assert second.set(server="").mode() == "full"

    waiter = third.app(wait="60s")
    waiter.ask("start")
    waiter.wait_for("queued")
    assert second.set(server=site.url).json("return")["returned"]
    assert waiter.do("finish") == waiter.do("release") == OK

    assert app.do("borrow", DAY) == OK
    assert "borrowed" in [lease["kind"] for lease in site.leases()]
    assert app.do("return") == app.do("release") == OK
    assert site.in_use() == 0


def test_what_the_vendor_decides_reaches_the_apps(vendor, site, make_laptop, clock):
    cloud, license_id, laptop = vendor.cloud, site.license["license_id"], make_laptop(site)
    assert laptop.mode() == "full"

    clock.set(days=1)
    cloud.change(site.license, seats=5, feature="export=pdf", remove_feature="render")
    cloud.issue(product="sim", site=site.status()["site_id"])
    assert vendor.exchange(site, "sync")["state"] == "ok"
    assert sum(day["checkouts"] for day in cloud.show(site.license)["usage"]) == 1
    app = laptop.holder(count=4)
    assert [app.ask("feature", name) for name in ("export", "render")] == ["1\tpdf", "0\t"]
    assert app.do("release") == laptop.app("sim").do("acquire") == OK

    for options in ([], ["--compromised"]):
        kid = cloud.json("rotate-key", *options)["kid"]
        vendor.exchange(site, "sync")
        assert (signer_of(site), laptop.mode()) == (kid, "full")

    cloud.run("suspend", license_id, "--reason", "Late")
    vendor.exchange(site, "sync")
    assert laptop.app().do("acquire")[:2] == ("refused", "suspended")
    assert "Late" in site.run("status", "--json").stdout
    cloud.run("resume", license_id)
    vendor.exchange(site, "sync")
    holder = laptop.holder()

    cloud.run("revoke", license_id, "--reason", "Unpaid")
    vendor.spread_revocations(site)
    eventually(lambda: site.heartbeat("probe").outcome == (403, "revoked"))
    holder.do("release")
    assert holder.do("acquire")[:2] == ("refused", "revoked")
    laptop.refusal(77)


def test_a_license_migrates_between_releases_and_is_given_back(
    old, site_build, vendor, site, make_site, make_laptop
):
    key = site.license["license_key"]
    successor = make_site(NEW if site_build is old else old)
    assert vendor.exchange(successor, "migrate", key, "--reason", "New server")["state"] == "ok"
    vendor.spread_revocations(site)
    eventually(lambda: site.heartbeat("probe").outcome == (403, "superseded"))
    assert make_laptop(site).app().do("acquire")[:2] == ("refused", "superseded")
    assert make_laptop(site, successor).mode() == "full"

    vendor.exchange(successor, "unpair")
    assert successor.validate("pc").outcome == (503, "unpaired")
    details = vendor.cloud.show(site.license)
    assert details["site_id"] is None
    assert "New server" in [pairing["reason"] for pairing in details["pairings"]]


def test_a_single_device_is_activated_and_renewed(vendor, make_laptop, clock):
    cloud, laptop, other = vendor.cloud, make_laptop(), make_laptop()
    license, others = (cloud.issue(seats=1, single_device=True, feature="render") for _ in range(2))
    assert vendor.activate(laptop, license["license_key"])["product"] == "cad"
    assert laptop.mode() == "full"
    app = other.app()
    assert vendor.activate_app(app, others["license_key"], other.home / "request.txt") == OK
    assert (app.do("acquire"), app.ask("feature", "render")) == (OK, "1\ttrue")

    cloud.change(license, feature="export=pdf")
    cloud.run("rotate-key")
    clock.set(days=2)
    if not vendor.is_online:
        vendor.activate(laptop, license["license_key"])
    assert laptop.holder().ask("feature", "export") == "1\tpdf"

    if vendor.is_online:
        cloud.run("revoke", license["license_id"])
        clock.set(days=4)
        assert laptop.app().do("acquire")[:2] == ("refused", "revoked")


def test_a_root_in_rs256_serves_every_mix_too(world, old, cloud_build):
    cloud = world.cloud("--alg", "RS256", programs=cloud_build.bin)  # slow, so the mixes share it
    for site_build in (old, NEW):
        site = world.paired_site(cloud, programs=site_build.bin)
        laptop = Workstation(old, world, cloud, site)
        assert [laptop.install(build).mode() for build in (old, NEW)] == ["full", "full"]
