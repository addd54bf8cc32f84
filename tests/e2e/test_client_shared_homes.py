"""Machines that share a home folder or an image, containers, and apps that end without a word."""

import os
import shutil
import signal
import sys
import time

import pytest

from client_support import OK, SEAT, Laptop
from harness import BIN, ROOT, eventually
from harness.machine import isolated

LIBRARY = next(BIN.parent.glob("lib/**/libleasehold.so.1"))


def on_nfs(*laptops):
    for laptop in laptops:
        laptop.env["LD_PRELOAD"] = ROOT / "build/lib/libon_nfs.so"


def nodes(world, cloud, *servers, count=2):
    """Of one image, with one home: they differ in their names and their boots alone."""
    made = [Laptop(world, cloud, *servers, device_id="image") for _ in range(count)]
    on_nfs(*made)
    return [
        node.share_home_of(made[0]).call_it(f"node{number}", f"boot-{number}")
        for number, node in enumerate(made)
    ]


def test_each_machine_of_a_shared_home_has_its_own_borrow(world, cloud):
    site = world.paired_site(cloud, borrow_days=30)
    first = Laptop(world, cloud, site)
    second = Laptop(world, cloud, site).share_home_of(first)
    first.seat("borrow", "--for", "30d")
    assert (second.json("return"), second.json("status")["stored"]) == ({"returned": False}, [])
    second.seat("borrow", "--for", "30d")
    assert site.in_use() == 2
    assert [each.holder().status()["kind"] for each in (first, second)] == ["borrowed"] * 2
    assert len(second.set(product="").json("status")["stored"]) == 1
    assert (first.json("return"), site.in_use()) == ({"returned": True}, 1)
    second.seat("run", "--server", "", "--product", "cad", "--", "true")
    assert (second.json("return"), site.in_use()) == ({"returned": True}, 0)


def test_each_machine_of_a_shared_home_has_its_own_license_and_request(world, cloud):
    first = Laptop(world, cloud).set(cloud=cloud.url)
    second = Laptop(world, cloud).set(cloud=cloud.url).share_home_of(first)
    licenses = [cloud.issue(seats=1, single_device=True) for _ in range(2)]
    for laptop, license in zip((first, second), licenses):
        laptop.seat("activate", license["license_key"])
    held = [laptop.holder().status()["license_id"] for laptop in (first, second)]
    assert held == [license["license_id"] for license in licenses]

    key = cloud.issue(seats=1, single_device=True, product="cam")["license_key"]
    for laptop in first, second:
        laptop.set(product="cam").seat("activate", key, "--offline", "--out", laptop.home / "ask")
    assert len(list(first.state.glob("request-*"))) == 2
    second.seat("import", cloud.exchange(second.home / "ask"))
    assert len(list(first.state.glob("request-*"))) == 1


@pytest.mark.parametrize(
    "counting, borrowed, runs", [("session", 1, 1), ("session", 2, 2), ("device", 1, 5)]
)
def test_a_borrow_runs_what_its_seats_would_have(world, cloud, counting, borrowed, runs):
    site = world.paired_site(cloud, borrow_days=7, counting=counting)
    laptop = Laptop(world, cloud, site)
    laptop.seat("borrow", "--for", "7d", "--count", borrowed)
    site.stop()
    command = [SEAT, "run", "--", "sh", "-c", "echo started; cat"]
    copies = [laptop.start(*command) for _ in range(5)]
    refused = [copy for copy in copies if copy.line() != "started"]
    assert [copy.wait(60) for copy in refused] == [75] * (5 - runs)
    assert all("borrowed, counted by session" in copy.log() for copy in refused)

    waiter = laptop.app(wait="1m")
    waiter.ask("start")
    next(copy for copy in copies if copy not in refused).kill()
    assert (waiter.do("finish"), waiter.status()["kind"]) == (OK, "borrowed")


def test_a_copy_beyond_the_borrow_takes_a_floating_seat(world, cloud):
    site = world.paired_site(cloud, borrow_days=7, counting="session")
    laptop = Laptop(world, cloud, site)
    first = laptop.holder()
    assert first.do("borrow", 3600) == OK
    assert (laptop.holder().status()["kind"], site.in_use()) == ("floating", 2)


@pytest.mark.parametrize("counting, runs", [("session", 1), ("device", 1), ("user", 4)])
def test_diskless_nodes_share_a_borrow_as_they_would_the_seat(world, cloud, counting, runs):
    site = world.paired_site(cloud, borrow_days=7, counting=counting)
    cluster = nodes(world, cloud, count=4)
    cluster[0].seat("borrow", "--for", "7d", "--server", site.url)
    results = [node.app().do("acquire").result for node in cluster]
    assert results == ["ok"] * runs + ["no_seat"] * (4 - runs)


def test_a_node_whose_lock_cannot_be_seen_counts_until_it_falls_silent(world, cloud):
    site = world.paired_site(cloud, borrow_days=7)
    first, second = nodes(world, cloud)
    first.seat("borrow", "--for", "7d", "--server", site.url)
    app = first.holder()
    app.kill()
    app.wait()
    second.refusal(75)
    (mark,) = first.state.glob("running/borrowers-*/*")
    os.utime(mark, (time.time() - 180,) * 2)
    assert second.mode() == "full"


def test_another_nodes_uptime_and_clock_do_not_use_up_the_borrow(world, cloud):
    site = world.paired_site(cloud, borrow_days=7)
    first, second = nodes(world, cloud)
    clock = world.clock()
    clock.set(hours=1)
    second.env.update(clock.env)
    first.seat("borrow", "--for", "7d", "--server", site.url)
    for node in [second, first] * 3:
        assert node.mode() == "full"
    assert first.json("status")["stored"][0]["expires_in"] > 7 * 86400 - 120


def test_a_borrow_survives_a_new_name_or_a_restored_folder_but_not_a_copy_to_another_node(
    world, cloud
):
    site = world.paired_site(cloud, borrow_days=7)
    laptop, clone = [Laptop(world, cloud, device_id="image") for _ in range(2)]
    laptop.call_it("at-work").seat("borrow", "--for", "7d", "--server", site.url)
    assert laptop.call_it("at-home", "next-boot").mode() == "full"
    shutil.copytree(laptop.state, clone.state)
    assert "a copy of the one on at-home" in clone.call_it("node2").refusal(77)
    assert clone.call_it("at-home").mode() == "full"

    node = Laptop(world, cloud, site, device_id="image").call_it("node3")
    shutil.copytree(laptop.state, node.state)
    node.seat("borrow", "--for", "7d")
    assert site.in_use() == 2


@pytest.fixture
def one_seat(world, cloud):
    return world.paired_site(cloud, seats=1, counting="session", borrow_days=7)


@pytest.mark.parametrize("ending", ["kill", "exec"])
def test_the_next_start_gives_back_the_lease_of_an_app_that_is_gone(world, cloud, one_seat, ending):
    laptop = Laptop(world, cloud, one_seat)
    app = laptop.holder()
    laptop.refusal(75)
    if ending == "kill":
        app.kill()
        app.wait()
    else:
        app.stdin.write(b"exec\n")
        eventually(lambda: os.readlink(f"/proc/{app.pid}/exe").endswith("cat"))
    assert (laptop.mode(), one_seat.in_use()) == ("full", 0)
    assert list(laptop.state.glob("running/*/*")) == []


WORKERS = """
import ctypes, multiprocessing, sys
library = ctypes.CDLL(sys.argv[1])
library.leasehold_new.restype = ctypes.c_void_p
def work():
    seat = ctypes.c_void_p(library.leasehold_new(b"cad", open(sys.argv[2], "rb").read()))
    print(library.leasehold_acquire(seat), flush=True)
for _ in range(3):
    worker = multiprocessing.get_context("fork").Process(target=work)
    worker.start()
    worker.join()
"""


def test_multiprocessing_workers_that_just_end_do_not_shut_out_the_next(world, cloud, one_seat):
    parent = Laptop(world, cloud, one_seat).start(
        sys.executable, "-c", WORKERS, LIBRARY, cloud.root
    )
    assert [parent.line() for _ in range(3)] == ["0"] * 3


@pytest.mark.parametrize("volume", ["disk", "overlay"])
def test_a_pod_that_comes_back_under_a_new_name_gives_back_its_old_lease(
    world, cloud, one_seat, volume
):
    pod = Laptop(world, cloud, one_seat, device_id="solver")
    inside = []
    if volume == "overlay":
        layers = "lowerdir=low,upperdir=up,workdir=work"
        setup = f"mount -t tmpfs none {pod.home} && cd {pod.home} && mkdir low up work all"
        prefix = isolated("--mount", setup=f"{setup} && mount -t overlay -o {layers} none all")
        keeper = pod.start(*prefix, "sh", "-c", "echo mounted; cat")
        assert keeper.line() == "mounted"
        inside = ["nsenter", "--target", keeper.pid, "--user", "--mount", "--preserve-credentials"]
        pod.set(state=pod.home / "all")

    def named(name):
        pod.call_it(name, f"boot-of-{name}")
        if inside:
            pod.prefix = [
                *inside,
                "unshare",
                "--uts",
                "sh",
                "-c",
                f'hostname {name}; exec "$@"',
                "sh",
            ]
        return pod

    old = named("solver-abc12").holder()
    named("solver-xyz89").refusal(75)
    assert old.ask("close_descriptors") == ""
    pod.refusal(75)
    assert old.do("release") == old.do("acquire") == OK
    world.callback(os.kill, int(old.ask("fork_and_stay")), signal.SIGKILL)
    old.kill()
    old.wait()
    assert pod.mode() == "full"


def test_on_nfs_only_the_machine_that_ran_an_app_can_tell_that_it_is_gone(world, cloud, one_seat):
    first, second = nodes(world, cloud, one_seat)
    app = first.holder()
    app.kill()
    app.wait()
    second.refusal(75)
    assert first.call_it("node0", "after-a-reboot").mode() == "full"


def test_an_app_that_is_killed_after_borrowing_leaves_the_borrow(world, cloud, one_seat):
    laptop = Laptop(world, cloud, one_seat)
    app = laptop.holder()
    assert app.do("borrow", 3600) == OK
    app.kill()
    app.wait()
    laptop.refusal(75, "--count", 2)
    assert (one_seat.in_use(), laptop.holder().status()["kind"]) == (1, "borrowed")


def test_a_child_with_its_parents_process_id_takes_a_seat(world, cloud, site):
    script = """
import ctypes, os, sys
library = ctypes.CDLL(sys.argv[1])
library.leasehold_new.restype = ctypes.c_void_p
assert os.getpid() == 1 and ctypes.CDLL(None).unshare(0x20000000) == 0  # CLONE_NEWPID
if os.fork() == 0:
    seat = ctypes.c_void_p(library.leasehold_new(b"cad", open(sys.argv[2], "rb").read()))
    library.leasehold_set(seat, b"timeout", b"5s")
    print(os.getpid(), library.leasehold_acquire(seat), flush=True)
    os._exit(0)
os.wait()
"""
    first = isolated("--pid", "--fork", "--kill-child")
    app = Laptop(world, cloud, site).start(
        *first, sys.executable, "-c", script, LIBRARY, cloud.root
    )
    assert app.line() == "1 0", app.log()


def as_account(number):
    return ["unshare", f"--map-user={number}", f"--map-group={number}"]


def test_people_who_are_each_root_in_a_container_are_told_apart_by_a_setting(world, cloud):
    site = world.paired_site(cloud, seats=1, counting="user")
    root = isolated()
    containers = {name: Laptop(world, cloud, site, user=name) for name in ("ann", "bob", "cy")}
    for container in containers.values():
        container.prefix = root
    containers["cy"].prefix = as_account(54321)
    ann = containers["ann"].holder()
    assert [lease["user"] for lease in site.leases()] == ["ann"]
    containers["bob"].refusal(75)
    ann.finish()

    site.set_rules("INCLUDE cad USER ann\nINCLUDE cad USER cy\n")
    assert containers["ann"].mode() == containers["cy"].mode() == "full"
    containers["bob"].refusal(77)
    containers["bob"].seat("run", "--user", "ann", "--", "true")
    containers["ann"].prefix = as_account(1)  # daemon, which has a name and keeps it
    containers["ann"].refusal(77)
