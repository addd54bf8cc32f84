"""Taking a seat away from the site."""

import json
import shutil

import pytest

from client_support import OK, Laptop, StandIn, relay
from harness import eventually


@pytest.fixture
def site(world, cloud):
    return world.paired_site(cloud, borrow_days=7)


def stored_file(laptop):
    (file,) = laptop.state.glob("borrow-*.json")
    return file


def test_a_borrowed_seat_works_with_no_network_until_it_is_returned(world, cloud, site):
    laptop = Laptop(world, cloud, site)
    assert laptop.json("borrow", "--for", "7d")["expires_in"] > 7 * 86400 - 60
    assert stored_file(laptop).stat().st_mode & 0o077 == 0
    site.stop()
    assert laptop.mode() == "full"
    assert laptop.holder().status()["kind"] == "borrowed"
    (stored,) = laptop.set(product="").json("status")["stored"]
    assert (stored["product"], stored["kind"], stored["mode"]) == ("cad", "borrowed", "full")
    laptop.seat("return", status=3)
    assert laptop.set(product="cad").mode() == "full"

    site.start()
    assert (laptop.mode(), site.in_use()) == ("full", 1)
    assert laptop.set(product="").json("return") == {"returned": True}
    assert (laptop.json("return"), site.in_use()) == ({"returned": False}, 0)
    site.stop()
    laptop.set(product="cad").refusal(69)


def test_setting_the_clock_back_does_not_stretch_it(world, cloud, site):
    clock = world.clock()
    laptop = Laptop(world, cloud, site, clock=clock)
    laptop.seat("borrow", "--for", "6s")
    clock.set(days=-365)
    app = laptop.set(server="").holder()
    assert app.wait_for("lost") == "borrow_ended"
    assert "the borrowed seat ended at" in laptop.refusal(77)


@pytest.mark.parametrize("hours", [-13, 13])
def test_it_ends_on_time_by_a_clock_that_is_hours_off(world, cloud, site, hours):
    clock = world.clock()
    clock.set(hours=hours)
    laptop = Laptop(world, cloud, site, clock=clock)
    laptop.seat("borrow", "--for", "2d")
    clock.set(hours=hours + 47)
    assert laptop.set(server="").mode() == "full"
    clock.set(hours=62)
    laptop.refusal(77)
    # The site knows better than a clock that is ahead, so the token is kept.
    assert laptop.holder(server=site.url).status()["kind"] == "floating"
    clock.set(hours=hours)
    assert laptop.mode() == "full"


def test_it_survives_a_reboot(world, cloud):
    site = world.paired_site(cloud, borrow_days=9000, grace_days=9000)
    laptop = Laptop(world, cloud, site)
    laptop.seat("borrow", "--for", "9000d")  # longer than this machine has been up
    stored = json.loads(stored_file(laptop).read_text())
    stored["stopwatch"]["boot_id"] = "the boot before"
    stored_file(laptop).write_text(json.dumps(stored))
    assert laptop.set(server="").mode() == "full"
    assert "the boot before" not in stored_file(laptop).read_text()


def test_the_vendor_may_forbid_borrowing_or_an_early_return(world, cloud):
    site = world.paired_site(cloud, borrow_days=7, no_early_return=True)
    laptop = Laptop(world, cloud, site)
    assert "at most 7 days" in laptop.seat("borrow", "--for", "8d", status=1).stderr
    assert "--for" in laptop.seat("borrow", "--for", "a week", status=2).stderr
    assert not list(laptop.state.glob("borrow-*"))
    laptop.seat("borrow", "--for", "7d")
    assert "returned early" in laptop.seat("return", status=1).stderr
    assert (laptop.set(server="").mode(), site.in_use()) == ("full", 1)


def test_lost_answers_leave_no_seat_stranded_and_none_doubled(world, cloud):
    site = world.paired_site(cloud, borrow_days=7, counting="session")
    front = StandIn(world, lambda request: relay(site)(request) and None)
    laptop = Laptop(world, cloud, front)
    laptop.seat("borrow", "--for", "7d", status=3)
    front.answer = relay(site)
    laptop.seat("borrow", "--for", "7d")
    assert site.in_use() == 1

    front.answer = lambda r: [relay(site)(r), None][r.path == "/license/release"]
    laptop.seat("return", status=3)
    assert site.in_use() == 0
    assert "return it again" in laptop.refusal(77, "--server", "")
    front.answer = relay(site)
    assert laptop.json("return") == {"returned": True}


def test_a_copied_or_damaged_file_gives_no_seat_and_stops_none(world, cloud, site):
    laptop, other = Laptop(world, cloud, site), Laptop(world, cloud)
    laptop.seat("borrow", "--for", "7d")
    shutil.copytree(laptop.state, other.state)
    assert "another device" in other.refusal(77)
    assert "another device" in other.seat("return", "--server", site.url, status=1).stderr
    stored_file(other).write_text('{"format": 1, "tok')
    assert "is damaged" in other.refusal(77)
    assert other.set(server=site.url).holder().status()["kind"] == "floating"


def test_an_app_that_needs_more_than_was_borrowed_asks_the_site(world, cloud, site):
    laptop = Laptop(world, cloud, site)
    laptop.seat("borrow", "--for", "7d", "--count", 2)
    assert laptop.holder(count=2).status()["kind"] == "borrowed"
    assert laptop.holder(count=3).status()["kind"] == "floating"


def test_a_return_that_arrives_late_does_not_free_the_next_borrow(world, cloud):
    site = world.paired_site(cloud, seats=1, borrow_days=7)
    front, delayed = StandIn(world, relay(site)), []
    laptop = Laptop(world, cloud, front)
    laptop.seat("borrow", "--for", "7d")
    front.answer = lambda r: delayed.append(r) if r.path == "/license/release" else relay(site)(r)
    laptop.seat("return", status=3)
    front.answer = relay(site)
    laptop.seat("borrow", "--for", "7d")
    relay(site)(delayed[0])
    assert site.validate("other").outcome == (409, "no_seats")


def test_a_running_app_borrows_the_last_seat_and_returns_it(world, cloud):
    site = world.paired_site(cloud, seats=1, borrow_days=7, counting="session")
    laptop = Laptop(world, cloud, site)
    app = laptop.holder()
    assert app.do("borrow", 3600) == OK
    assert app.status()["kind"] == "borrowed"
    app.finish()
    assert site.in_use() == 1

    app = laptop.holder()
    assert app.do("return") == OK
    assert (app.status()["kind"], app.events(), site.in_use()) == ("floating", [], 1)
    app.finish()
    assert site.in_use() == 0


def test_a_running_app_goes_back_to_a_floating_seat_when_the_borrow_ends(world, cloud, site):
    laptop = Laptop(world, cloud, site)
    laptop.seat("borrow", "--for", "4s")
    app = laptop.holder()
    eventually(lambda: app.status().get("kind") == "floating")
    assert "lost" not in app.event_names()
    eventually(lambda: laptop.mode() and not list(laptop.state.glob("borrow-*")))


def test_no_product_is_needed_where_there_is_only_one(world, cloud, site):
    laptop = Laptop(world, cloud, site, product="")
    assert laptop.json("borrow", "--for", "7d")["product"] == "cad"
    site.pair(cloud, cloud.issue(product="cam", borrow_days=7))
    assert laptop.json("borrow", "--for", "6d")["product"] == "cad"
    assert laptop.json("return") == {"returned": True}
    assert "cad, cam" in laptop.seat("borrow", "--for", "7d", status=2).stderr
    empty = world.site(cloud).start()
    assert (
        "no license" in laptop.seat("borrow", "--for", "7d", "--server", empty.url, status=1).stderr
    )


def test_the_root_is_needed_only_where_there_is_something_to_verify(world, cloud, site):
    laptop = Laptop(world, cloud, site, product="", vendor_key="")
    assert laptop.json("return") == {"returned": False}
    assert laptop.seat("status").stderr == ""
    laptop.seat("borrow", "--for", "7d", "--vendor-key", cloud.root)
    assert "--vendor-key" in laptop.seat("status").stderr
    assert "--vendor-key" in laptop.seat("return", status=2).stderr


def test_a_site_clock_that_is_ahead_does_not_make_the_laptop_forget(world, cloud):
    clock = world.clock()
    site = world.paired_site(cloud, clock=clock, borrow_days=7)
    laptop = Laptop(world, cloud, site)
    laptop.seat("borrow", "--for", "2d")
    clock.set(days=3)
    laptop.seat("run", "--count", 2, "--", "true")
    clock.set()
    assert (laptop.json("return"), site.in_use()) == ({"returned": True}, 0)
