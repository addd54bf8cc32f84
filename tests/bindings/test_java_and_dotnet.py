"""What both virtual machines must do, with the commands that their drivers add."""

import json

import pytest

from client_support import OK, StandIn, refuse, relay
from harness import eventually

pytestmark = pytest.mark.parametrize("language", ["java", "dotnet"], indirect=True)

CANCELLED = {"InterruptedException", "OperationCanceledException"}
CLOSED = {"IllegalStateException", "ObjectDisposedException"}


@pytest.fixture
def waiter(site, workstation, language):
    site.validate("pc", count=3)
    app = workstation(language, site).app(wait="5m")
    app.ask("start")
    app.wait_for("queued")
    return app


@pytest.fixture
def front(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "6s")
    front = StandIn(world, relay(site))
    busy = refuse(503, "storage_failed")

    def refuse_renewals():
        front.answer = lambda seen: (relay(site) if "release" in seen.path else busy)(seen)

    front.refuse_renewals = refuse_renewals
    return front


def test_cancelling_ends_a_wait_and_the_seat_can_be_asked_for_again(site, waiter):
    waiter.ask("cancel")
    assert waiter.do("finish").code in CANCELLED
    site.release("pc")
    assert (waiter.mode(), waiter.do("acquire"), site.in_use()) == ("none", OK, 1)


def test_cancelling_as_a_wait_begins_ends_it(site, waiter):
    for _ in range(10):
        waiter.stdin.write(b"cancel\nfinish\nstart\n")
        _, outcome, _ = [waiter.line() for _ in range(3)]
        assert outcome.split("\t")[1] in CANCELLED


def test_closing_ends_a_wait(waiter):
    waiter.ask("close")
    assert waiter.do("finish")[:2] == ("cancelled", "cancelled")


def test_a_wait_does_not_keep_the_process_alive(waiter):
    assert waiter.finish() == 0


def test_a_closed_seat_reads_as_not_held_and_refuses_work(site, workstation, language):
    app = workstation(language, site).holder()
    assert int(app.ask("seconds_left")) > 0
    assert (app.ask("close"), app.ask("close"), app.mode()) == ("", "", "none")
    assert (app.ask("license"), app.ask("seconds_left")) == ("\t\tnever", "0")
    assert json.loads(app.ask("status"))["state"] == "idle"
    assert {app.do(command).code for command in ("acquire", "release", "return")} <= CLOSED


def test_the_last_error_is_seen_from_another_thread(site, workstation, language):
    site.validate("pc", count=3)
    app = workstation(language, site).app()
    app.ask("start")
    assert app.do("finish").code == app.ask("last_error") == "no_seats"
    site.release("pc")
    assert (app.do("acquire"), app.ask("last_error")) == (OK, "")


def test_text_with_a_nul_is_refused(site, workstation, language):
    app = workstation(language, site).app()
    assert app.do("set", "feature", "a\0b").code.endswith("ArgumentException")


def test_activation_by_file(world, cloud, workstation, language):
    laptop = workstation(language)
    laptop.env["LC_ALL"] = "C.UTF-8"
    app, request = laptop.app(), world.new_path("größe")
    key = cloud.issue(seats=1, single_device=True)["license_key"]
    assert app.do("request", key, request) == OK
    assert app.do("import", cloud.exchange(request)) == app.do("acquire") == OK


def test_a_seat_and_its_listener_outlive_a_collection(front, workstation, language):
    app = workstation(language, front).holder()
    app.ask("forget")
    front.refuse_renewals()
    eventually(lambda: "reconnecting" in app.event_names())
    assert front.count("/release") == 0


def test_a_listener_that_never_returns_holds_up_nothing(site, workstation, language):
    site.validate("pc", count=3)
    app = workstation(language, site).app(wait="5m")
    app.ask("react", "hang")
    app.ask("start")
    app.wait_for("queued")
    assert (app.ask("close"), app.finish()) == ("", 0)


def test_a_listener_may_end_the_process(front, workstation, language):
    app = workstation(language, front).holder()
    app.ask("react", "exit")
    front.refuse_renewals()
    assert (app.wait(60), front.count("/release")) == (3, 1)


def test_the_seat_goes_back_after_an_uncaught_exception(site, workstation, language):
    app = workstation(language, site).holder()
    app.ask("nonsense")
    assert app.wait(60) != 0
    assert "no command nonsense" in app.log() and site.in_use() == 0
