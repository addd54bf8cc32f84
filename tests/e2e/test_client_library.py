"""libleasehold in an app, against a real site."""

import os
import signal
import subprocess
import time

import pytest

from client_support import OK, Laptop, StandIn, refuse, relay
from harness import eventually
from harness.machine import isolated


def test_an_app_holds_a_seat_until_it_ends(world, cloud):
    site = world.paired_site(cloud, feature=["render", "tier=gold", "cloud=false"])
    app = Laptop(world, cloud, site).app(app_version="4.2")
    assert (app.mode(), app.status()["state"], app.ask("left")) == ("none", "idle", "0")
    assert app.do("acquire") == app.do("acquire") == OK

    (lease,) = site.leases()
    status = app.status()
    assert (status["state"], status["kind"], app.mode()) == ("held", "floating", "full")
    assert (status["lease_id"], lease["app_version"]) == (lease["lease_id"], "4.2")
    assert 500 < int(app.ask("left")) <= 600
    features = [app.ask("feature", name) for name in ["render", "tier", "cloud", "other"]]
    assert features == ["1\ttrue", "1\tgold", "0\tfalse", "0\t"]
    assert app.finish() == 0
    assert (site.in_use(), app.events()) == (0, [])


def test_exit_releases_but_a_forked_child_does_not(world, cloud, site):
    app = Laptop(world, cloud, site).holder()
    assert app.ask("fork") == "0"
    assert (site.in_use(), app.mode()) == (1, "full")
    app.ask("exit")
    assert (app.wait(60), site.in_use()) == (0, 0)


def test_of_two_apps_on_one_machine_the_second_keeps_the_seat(world, cloud, site):
    laptop = Laptop(world, cloud, site)
    first, second = laptop.holder(), laptop.holder()
    assert site.in_use() == 1
    first.finish()
    assert [lease["lease_id"] for lease in site.leases()] == [second.status()["lease_id"]]


def test_count_and_feature_are_asked_of_the_site(world, cloud):
    site = world.paired_site(cloud, feature="render")
    Laptop(world, cloud, site).holder(count=2, feature="render")
    assert site.in_use() == 2
    app = Laptop(world, cloud, site).app(count=2)
    assert app.do("acquire")[:2] == ("no_seat", "no_seats")
    app.do("set", "count", 1)
    app.do("set", "feature", "mesh")
    assert app.do("acquire")[:2] == ("refused", "feature_not_licensed")


def test_the_user_cannot_change_what_the_app_asks_for(world, cloud, site):
    Laptop(world, cloud, site, count=3, trial="true", product="other").holder()
    assert site.in_use() == 1


def test_mistakes_are_named(world, cloud, site):
    laptop = Laptop(world, cloud, site)
    assert "no setting 'sever'" in laptop.app().do("set", "sever", "x").message
    for name, value in [("count", "0"), ("wait", "soon"), ("server", "ftp://x"), ("trial", "1x")]:
        outcome = laptop.app(**{name: value}).do("acquire")
        assert outcome.result == "invalid" and name in outcome.message
    assert "LEASEHOLD_SERVER" in Laptop(world, cloud).app().do("acquire").message
    laptop.root = world.new_path("root")
    laptop.root.write_text("not a key")
    assert "vendor root cannot be read" in laptop.app().do("acquire").message


def test_a_key_from_a_newer_release_in_the_shared_file_stops_no_app(world, cloud, site):
    config = world.new_path("config")
    config.write_text(f'server = ["{site.url}"]\nproduct = "cam"\nfuture = true\n')
    assert Laptop(world, cloud, config=config).holder().mode() == "full"


def test_waiters_are_served_in_turn_and_one_can_give_up(world, cloud):
    site = world.paired_site(cloud, seats=1)
    holder = Laptop(world, cloud, site).holder()
    quitter, first, second = [Laptop(world, cloud, site).app(wait="5m") for _ in range(3)]
    for app in quitter, first, second:
        app.ask("start")
        app.wait_for("queued")
    assert quitter.do("release") == OK
    assert quitter.do("finish").result == "cancelled"
    holder.finish()
    assert first.do("finish") == OK
    assert second.mode() == "none"
    first.finish()
    assert second.do("finish") == OK
    assert Laptop(world, cloud, site).app(wait="1s").do("acquire")[:2] == ("no_seat", "no_seats")


def test_it_rides_out_a_restart_of_the_site(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "15s")
    app = Laptop(world, cloud, site).holder()
    lease_id = app.status()["lease_id"]
    site.kill()
    assert app.wait_for("reconnecting") == "unreachable"
    assert (app.mode(), app.status()["state"]) == ("full", "reconnecting")
    site.start()
    app.wait_for("restored")
    assert (app.event_names(), app.status()["lease_id"]) == (["reconnecting", "restored"], lease_id)


def test_refused_renewals_end_the_seat_only_with_its_lease_and_it_comes_back(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "6s")
    front = StandIn(world, relay(site))
    app = Laptop(world, cloud, front).app()
    app.ask("react", "throw")
    asked_at = time.monotonic()
    assert app.do("acquire") == OK
    front.answer = refuse(403, "revoked")
    assert app.wait_for("lost") == "revoked"
    assert time.monotonic() - asked_at > 5.9
    assert (app.mode(), app.status()["problem"]["code"]) == ("none", "revoked")
    assert app.do("acquire").code == "revoked"
    front.answer = relay(site)
    app.wait_for("restored")
    assert app.event_names()[:3] == ["reconnecting", "lost", "restored"]


def test_a_laptop_that_wakes_after_ten_lifetimes_takes_a_seat_or_reports_a_full_pool(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "2s", seats=2)
    lucky, late = [Laptop(world, cloud, site).holder() for _ in range(2)]
    before = lucky.status()["lease_id"]
    for app in lucky, late:
        app.send_signal(signal.SIGSTOP)
    time.sleep(20)
    assert site.in_use() == 0
    site.restart("--lease-ttl", "10m")
    assert site.validate("newcomer").status == 200

    lucky.send_signal(signal.SIGCONT)
    eventually(lambda: lucky.mode() == "full")
    lucky.wait_for("restored")
    assert lucky.status()["lease_id"] != before
    late.send_signal(signal.SIGCONT)
    late.wait_for("lost")
    eventually(lambda: late.status()["problem"]["code"] == "no_seats")
    site.release("newcomer")
    late.wait_for("restored")


@pytest.mark.parametrize("hours", [-13, 13])
def test_a_client_clock_that_is_hours_off_makes_no_difference(world, cloud, hours):
    site = world.paired_site(cloud, "--lease-ttl", "6s")
    front = StandIn(world, relay(site))
    clock = world.clock()
    clock.set(hours=hours)
    app = Laptop(world, cloud, front, clock=clock).holder()
    clock.set(hours=-hours)
    eventually(lambda: front.count("/heartbeat") >= 2)
    assert app.mode() == "full" and int(app.ask("left")) <= 6
    assert "lost" not in app.event_names()


def test_read_only_and_its_end_are_reported(world, cloud):
    clock = world.clock()
    site = world.paired_site(cloud, "--lease-ttl", "4s", clock=clock)
    cloud.stop()
    app = Laptop(world, cloud, site).holder()
    clock.set(days=31)
    app.wait_for("read_only")
    assert app.mode() == "read_only" and app.ask("warnings") != ""
    clock.set()
    eventually(lambda: app.mode() == "full")
    app.wait_for("restored")


def test_renewals_follow_a_changed_license(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "4s")
    app = Laptop(world, cloud, site).holder()
    cloud.run("rotate-key")
    cloud.change(site.license, feature="render")
    site.run("sync")
    eventually(lambda: app.ask("feature", "render") == "1\ttrue")


def test_a_listener_may_block_or_free_the_seat(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "4s")
    front = StandIn(world, relay(site))
    blocker, freer = [Laptop(world, cloud, front).holder() for _ in range(2)]
    blocker.ask("react", "block")
    freer.ask("react", "free")
    front.answer = refuse(503, "storage_failed")
    for app in blocker, freer:
        app.wait_for("reconnecting")
    front.answer = relay(site)
    eventually(lambda: blocker.status()["state"] == "held")
    assert blocker.event_names() == ["reconnecting"]
    assert (freer.ask("mode"), freer.finish()) == ("freed", 0)
    blocker.ask("exit")
    assert blocker.wait(60) == 0


def test_many_threads_may_share_a_seat(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "2s")
    app = Laptop(world, cloud, site).app()
    assert app.ask("hammer") == "0"
    assert app.finish() == 0
    eventually(lambda: site.in_use() == 0)


def test_a_trial_takes_no_seat_and_a_variable_does_not_restart_it(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "2s", trial_uses=2)
    front = StandIn(world, relay(site))
    laptop = Laptop(world, cloud, front)
    app = laptop.holder(trial="true")
    eventually(lambda: front.count("/trial/validate") >= 3)
    status = eventually(lambda: [s for s in [app.status()] if s["mode"] == "full"])[0]
    assert (status["kind"], status["trial"]["uses_left"], site.in_use()) == ("trial", 1, 0)
    laptop.seat("run", "--trial", "--", "true")
    assert laptop.app(trial="true").do("acquire")[:2] == ("refused", "trial_ended")
    if subprocess.run(["grep", "-qs", "[1-9]", "/etc/machine-id"]).returncode == 0:
        assert "trial" in laptop.set(device_id="another").refusal(77, "--trial")


def test_quota_reports_give_the_sites_verdict(world, cloud):
    site = world.paired_site(cloud, quota="pages=500", overage_percent=20)
    app, other = Laptop(world, cloud, site).holder(), Laptop(world, cloud, site).app()
    assert other.ask("usage", "pages", 100) == "0"
    assert [app.ask("usage", "pages", n) for n in (400, 401, 451, 501)] == ["0", "1", "2", "3"]
    assert app.ask("usage", "words", 1) == "feature_not_licensed"
    assert app.ask("usage", "pages", -1) == "usage"


def test_a_container_without_a_machine_id_keeps_an_id_of_its_own(world, cloud, site):
    hide = "(test ! -e {0} || mount --bind /dev/null {0})"
    files = ("/etc/machine-id", "/var/lib/dbus/machine-id")
    prefix = isolated("--mount", setup=" && ".join(map(hide.format, files)))
    first, second, homeless = [Laptop(world, cloud, site, device_id="") for _ in range(3)]
    homeless.env["HOME"] = ""
    for container in first, first, second, homeless:
        container.prefix = prefix
        app = container.holder()
    assert (len(site.leases()), site.in_use()) == (4, 3)
    assert app.ask("warnings") == "temporary_device_id"
    assert (first.state / "device.json").exists()


def test_only_freeing_a_seat_waits_for_a_listener(world, cloud, site):
    site.validate("pc", count=3)
    app = Laptop(world, cloud, site).app(wait="2s")
    app.ask("react", "block")
    assert app.do("acquire").code == "no_seats"
    app.wait_for("queued")
    site.release("pc")
    assert app.do("acquire") == app.do("release") == OK
    app.stdin.close()
    with pytest.raises(subprocess.TimeoutExpired):
        app.wait(1)


def test_an_app_reads_the_plan_the_customer_and_the_end(world, cloud):
    site = world.paired_site(cloud, org="Müller AG", plan="pro", until="2099-12-31")
    laptop = Laptop(world, cloud, site)
    assert laptop.app().ask("license") == "\t\tnever"
    app = laptop.holder()
    assert app.ask("license") == "pro\tMüller AG\t4102444799"
    expected = ["pro", "Müller AG", "2099-12-31T23:59:59Z"]
    assert [app.status()[name] for name in ("plan", "customer", "valid_until")] == expected
    names = [f"LEASEHOLD_SEAT_{name}" for name in ("PLAN", "CUSTOMER", "VALID_UNTIL")]
    assert laptop.seat("run", "--", "printenv", *names).stdout.splitlines() == expected


@pytest.mark.parametrize("single_device", [False, True])
def test_an_app_reads_the_vendors_reason_for_a_stop(world, cloud, single_device):
    clock = world.clock()
    if single_device:
        license = cloud.issue(seats=1, single_device=True, plan="solo")
        laptop = Laptop(world, cloud, clock=clock).set(cloud=cloud.url)
        laptop.seat("activate", license["license_key"])
        assert laptop.holder().ask("license") == "solo\tacme\t4102444799"
    else:
        site = world.paired_site(cloud, "--lease-ttl", "3s")
        license, laptop = site.license, Laptop(world, cloud, site)
        holder = laptop.holder()
        assert holder.ask("stop_reason") == ""
    cloud.run("suspend", license["license_id"], "--reason", "Invoice 1042 is unpaid")
    clock.set(days=2)
    if not single_device:
        site.run("sync", status=None)
        eventually(lambda: holder.ask("stop_reason") == "Invoice 1042 is unpaid")
    app = laptop.app()
    outcome = app.do("acquire")
    assert outcome.code == "suspended" and "Invoice 1042" in outcome.message
    assert app.ask("stop_reason") == app.status()["stop_reason"] == "Invoice 1042 is unpaid"

    cloud.run("resume", license["license_id"])
    if not single_device:
        site.run("sync")
    assert (app.do("acquire"), app.do("release"), app.ask("stop_reason")) == (OK, OK, "")


def test_any_thread_can_ask_the_seat_why_it_failed(world, cloud, site):
    site.validate("pc", count=3)
    app = Laptop(world, cloud, site).app()
    assert app.ask("last_error") == "\t"
    app.ask("start")
    outcome = app.do("finish")
    assert app.ask("last_error") == f"no_seats\t{outcome.message}"
    assert app.status()["last_error"] == {"code": "no_seats", "message": outcome.message}
    site.release("pc")
    assert (app.do("acquire"), app.ask("last_error")) == (OK, "\t")


def test_a_holder_that_an_admin_releases_is_told_and_stays_off(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "3s", seats=1)
    front = StandIn(world, relay(site))
    app = Laptop(world, cloud, front).holder()
    site.run("release", app.status()["lease_id"])
    assert app.wait_for("lost") == "released_by_admin"
    assert app.mode() == "none" and "admin" in app.status()["problem"]["message"]
    time.sleep(3)
    assert (front.count("/validate"), site.in_use()) == (1, 0)
    assert (app.do("release"), app.do("acquire")) == (OK, OK)


def threads_of(app):
    return len(os.listdir(f"/proc/{app.pid}/task"))


def test_a_hundred_seats_with_listeners_share_a_few_threads(world, cloud):
    site = world.paired_site(cloud, "--lease-ttl", "15s", seats=100, counting="session")
    app = Laptop(world, cloud, site).app()
    assert app.ask("more", 100) == "100"
    eventually(lambda: threads_of(app) <= 3)
    site.kill()
    eventually(lambda: app.event_names().count("reconnecting") == 100)
    site.start()
    eventually(lambda: app.event_names().count("restored") >= 100)
    eventually(lambda: threads_of(app) <= 3)
    app.ask("exit")
    assert app.wait(60) == 0


@pytest.mark.parametrize("ending", ["exit", "return"])
def test_a_silent_site_is_waited_for_once_and_not_for_each_seat(world, cloud, ending):
    site = world.paired_site(cloud, seats=30, counting="session")
    front, waits = StandIn(world, relay(site)), []
    laptop = Laptop(world, cloud, front)
    app = laptop.app()
    assert app.ask("more", 30) == "30"
    front.answer = lambda request: waits.append(request.wait_for_hangup())
    app.ask("exit") if ending == "exit" else app.stdin.close()
    assert app.wait(120) == 0
    eventually(lambda: len(waits) == front.count("/release"))
    # Four at a time, for two seconds each, within four seconds.
    assert 1 <= sum(seconds > 1 for seconds in waits) <= 8

    front.answer = relay(site)
    eventually(lambda: laptop.mode() == "full" and site.in_use() == 0)


def test_a_huge_stack_limit_costs_no_seat(world, cloud, site):
    laptop = Laptop(world, cloud, site)
    laptop.prefix = ["sh", "-c", 'ulimit -s 4194304 && ulimit -v 4194304 && exec "$@"', "sh"]
    assert laptop.holder().mode() == laptop.mode() == "full"


def test_a_closed_seat_is_not_acquired_again(world, cloud, site):
    app = Laptop(world, cloud, site).holder()
    assert (app.ask("close"), app.do("acquire").result, site.in_use()) == ("0", "cancelled", 0)
