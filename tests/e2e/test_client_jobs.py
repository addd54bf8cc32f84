"""leasehold-seat run around jobs of several processes, and under a scheduler that suspends them."""

import contextlib
import os
import pty
import select
import signal
import subprocess

import pytest

from client_support import SEAT, Laptop, StandIn, refuse, relay, state_of
from harness import eventually, run
from harness.programs import environment

WAITING_LAUNCHER = "sleep 300 & echo $!; wait"
# Its solver has a session of its own, and is an orphan from the start.
RETURNING_LAUNCHER = "setsid sleep 300 </dev/null & echo $!; exit 3"


@pytest.fixture
def site(world, cloud):
    return world.paired_site(cloud, seats=1)


@pytest.fixture
def start(world, cloud, site):
    """Runs a script in a session of its own, and gives the wrapper and the solver."""

    def start(script, *options, server=site):
        laptop = Laptop(world, cloud, server)
        wrapper = laptop.start("setsid", SEAT, "run", *options, "--", "sh", "-c", script)
        solver = int(wrapper.line())
        world.callback(end, os.pidfd_open(solver))
        return wrapper, solver

    return start


def end(process):
    with contextlib.suppress(ProcessLookupError):
        signal.pidfd_send_signal(process, signal.SIGKILL)
    os.close(process)


def test_with_tree_a_signal_reaches_every_descendant(start, site):
    wrapper, solver = start(WAITING_LAUNCHER, "--tree")
    wrapper.terminate()
    assert (wrapper.wait(60), state_of(solver), wrapper.log(), site.in_use()) == (143, None, "", 0)


def test_with_tree_the_seat_is_held_until_the_last_descendant_ends(start, site):
    wrapper, solver = start(RETURNING_LAUNCHER, "--tree")
    eventually(lambda: f"PPid:\t{wrapper.pid}\n" in open(f"/proc/{solver}/status").read())
    assert (wrapper.poll(), site.in_use()) == (None, 1)
    wrapper.terminate()
    assert (wrapper.wait(60), state_of(solver), site.in_use()) == (3, None, 0)


def test_with_tree_a_child_that_the_shell_left_to_the_wrapper_is_not_waited_for(world, cloud, site):
    script = f"exec {SEAT} run --tree -- echo done > >(cat)"
    wrapper = Laptop(world, cloud, site).start("bash", "-c", f"exec > >(cat); {script}")
    assert (wrapper.line(), wrapper.wait(60), wrapper.log()) == ("done", 0, "")


@pytest.mark.parametrize("script", [WAITING_LAUNCHER, RETURNING_LAUNCHER])
def test_without_tree_what_runs_on_is_warned_of(start, script):
    wrapper, solver = start(script)
    if script == WAITING_LAUNCHER:
        wrapper.terminate()
    wrapper.wait(60)
    assert f"({solver}) running with no seat; --tree" in wrapper.log()


@pytest.mark.parametrize("options", [["--tree"], []])
def test_a_pause_covers_the_tree_or_warns(world, site, start, options):
    front = StandIn(world, relay(site.restart("--lease-ttl", "2s")))
    policy = ["--on-lost", "pause", "--lost-grace", "0s"]
    wrapper, solver = start(WAITING_LAUNCHER, *policy, *options, server=front)
    front.answer = refuse(403, "denied")
    if options:
        eventually(lambda: state_of(solver) == "T")
    else:
        eventually(lambda: f"({solver}) will run on with no seat" in wrapper.log())
    front.answer = relay(site)
    eventually(lambda: state_of(solver) == "S" and site.in_use() == 1)


def to_group(number):
    return lambda wrapper, command: os.killpg(wrapper.pid, number)


def to_wrapper(number):
    return lambda wrapper, command: wrapper.send_signal(number)


def to_command(number):
    return lambda wrapper, command: os.kill(command, number)


SCHEDULERS = {
    "SIGSTOP to the group": (to_group(signal.SIGSTOP), to_group(signal.SIGCONT)),
    "SIGTSTP to the group": (to_group(signal.SIGTSTP), to_group(signal.SIGCONT)),
    "SIGTSTP to the wrapper": (to_wrapper(signal.SIGTSTP), to_wrapper(signal.SIGCONT)),
    "SIGSTOP to the command": (to_command(signal.SIGSTOP), to_command(signal.SIGCONT)),
}


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_a_suspended_job_gives_up_its_seat_and_waits_for_one_to_go_on(start, site, scheduler):
    suspend, resume = SCHEDULERS[scheduler]
    wrapper, solver = start("sleep 300 & echo $!; echo $$; wait", "--release-on-stop")
    command = int(wrapper.line())
    for round in 1, 2:
        suspend(wrapper, command)
        eventually(lambda: wrapper.log().count("its seat is released") == round)
        assert (state_of(solver), site.validate("urgent job").status) == ("T", 200)
        resume(wrapper, command)
        eventually(lambda: wrapper.log().count("number 1 in the queue") == round)
        assert state_of(solver) == state_of(command) == "T"
        site.release("urgent job")
        eventually(lambda: state_of(solver) == "S")
        assert site.in_use() == 1
    wrapper.terminate()
    assert (wrapper.wait(60), site.in_use()) == (143, 0)


def test_a_job_that_waits_for_its_seat_again_can_be_cancelled(start, site):
    wrapper, solver = start(WAITING_LAUNCHER, "--release-on-stop")
    os.killpg(wrapper.pid, signal.SIGSTOP)
    eventually(lambda: site.validate("urgent job").status == 200)
    os.killpg(wrapper.pid, signal.SIGCONT)
    eventually(lambda: "in the queue" in wrapper.log())
    wrapper.terminate()
    assert (wrapper.wait(60), state_of(solver)) == (143, None)
    assert site.validate("next", queue=True)["position"] == 1


def test_a_job_that_was_frozen_with_its_watcher_waits_for_a_seat_too(start, site):
    site.restart("--lease-ttl", "3s")
    wrapper, solver = start(WAITING_LAUNCHER, "--release-on-stop")
    children = [int(each) for each in run("pgrep", "-P", wrapper.pid).stdout.split()]
    everyone = [*children, wrapper.pid, solver]
    for process in everyone:
        os.kill(process, signal.SIGSTOP)
    eventually(lambda: site.in_use() == 0)
    site.restart("--lease-ttl", "10m").validate("urgent job")
    for process in reversed(everyone):
        os.kill(process, signal.SIGCONT)
    eventually(lambda: "in the queue" in wrapper.log() and state_of(solver) == "T")
    site.release("urgent job")
    eventually(lambda: state_of(solver) == "S")


def test_the_command_is_told_of_an_admins_release(start, site):
    site.restart("--lease-ttl", "3s")
    wrapper, _ = start(WAITING_LAUNCHER)
    site.run("release", site.leases()[0]["lease_id"])
    eventually(lambda: "admin released the seat" in wrapper.log())
    assert site.in_use() == 0


class Shell:
    """An interactive bash on a terminal."""

    def __init__(self, world, laptop):
        self.terminal, inner = pty.openpty()
        world.callback(os.close, self.terminal)
        env = environment({**laptop.env, "PS1": "ready> ", "SEAT": SEAT, "TERM": "dumb"})
        command = ["setsid", "--ctty", "bash", "--norc", "-i", "-b"]
        bash = subprocess.Popen(command, stdin=inner, stdout=inner, stderr=inner, env=env)
        world.callback(bash.wait)
        world.callback(bash.send_signal, signal.SIGHUP)
        os.close(inner)
        self.unread = ""

    def type(self, keys, then):
        os.write(self.terminal, keys.encode())
        while then not in self.unread:
            assert select.select([self.terminal], [], [], 30)[0], self.unread
            self.unread += os.read(self.terminal, 4096).decode()
        self.unread = self.unread.split(then, 1)[1]


def test_a_job_that_the_terminal_stops_comes_back_with_fg(world, cloud, site):
    shell = Shell(world, Laptop(world, cloud, site))
    shell.type("$SEAT run --release-on-stop -- tr a b &\n", then="its seat is released")
    shell.type("", then="Stopped")
    shell.type("fg\n", then="has a seat again")
    shell.type("aaa\n", then="bbb")
    shell.type("\x04", then="ready> ")
    shell.type("$SEAT run --release-on-stop -- sh -c 'kill -TSTP $$; cat'\n", then="Stopped")
    assert site.in_use() == 0
    shell.type("fg\n", then="has a seat again")


def test_a_second_ctrl_c_ends_what_ignored_the_first(world, cloud, site):
    shell = Shell(world, Laptop(world, cloud, site))
    script = "(echo $((6 * 7)); exec sleep 300) & wait"
    shell.type(f"$SEAT run --tree -- sh -c '{script}'\n", then="42\r\n")
    shell.type("\x03", then="Ctrl-C now sends SIGTERM")
    shell.type("\x03", then="ready> ")
    assert site.in_use() == 0
