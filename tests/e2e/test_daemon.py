"""Starting, configuring and stopping the site's daemon, and its front under abuse."""

import os
import pathlib
import random
import resource
import signal
import socket

import pytest

from harness import BIN, call, eventually, run
from harness.machine import isolated, need_localhost


@pytest.mark.parametrize("program", ["leasehold", "leasehold-cloud"])
def test_every_program_has_help_a_version_and_exit_statuses(program):
    assert "Examples:" in run(BIN / program, "--help").stdout
    assert "Examples:" in run(BIN / program, "serve", "--help").stdout
    assert run(BIN / program, "--version").stdout.startswith(program)
    for words in ([], ["nonsense"], ["serve", "--nonsense"]):
        refused = run(BIN / program, *words, status=2)
        assert (refused.stdout, "--help" in refused.stderr) == ("", True)


def test_a_command_without_a_daemon_says_so(world):
    assert "leasehold serve" in world.site().run("status", status=3).stderr


@pytest.mark.parametrize(
    "toml, said",
    [
        ('# A comment\n\nlease_tll = "5m"\n', "line 3: 'lease_tll' is an unknown key"),
        ('[sync]\nlease_ttl = "5m"\n', "line 2: 'sync.lease_ttl' is an unknown key (did you"),
        ("[synk]\n", "line 1: 'synk' is an unknown key"),
        ('lease_ttl = "1s"\n', "line 1: 'lease_ttl': must be from 2s"),
        ("\nlease_ttl = 5m\n", "line 2: not valid TOML"),
        ('vendor_key = "absent.pem"\n', "absent.pem"),
    ],
)
def test_a_mistake_in_the_config_names_its_line(world, toml, said):
    site = world.site().configure(toml)
    assert said in site.run("serve", "--listen", site.listen, status=2).stderr


def test_flags_beat_variables_which_beat_the_file(site):
    site.configure("")
    (site.folder / "config.toml").write_text('lease_ttl = "30s"\r\n[sync]\r\n', encoding="utf-16")
    assert site.restart().validate("a")["expires_in"] == 30
    site.env["LEASEHOLD_LEASE_TTL"] = "40s"
    assert site.restart().validate("b")["expires_in"] == 40
    assert site.restart("--lease-ttl", "50s").validate("c")["expires_in"] == 50


def test_a_reload_applies_all_or_nothing(site):
    site.configure('lease_ttl = "30s"\n').restart()
    site.configure('lease_ttl = "40s"\nnonsense = 1\n')
    assert "old settings stay" in site.run("reload", status=2).stderr
    assert site.validate("pc")["expires_in"] == 30
    site.configure('lease_ttl = "40s"\n').process.send_signal(signal.SIGHUP)
    eventually(lambda: site.heartbeat("pc")["expires_in"] == 40)


def test_two_daemons_share_neither_a_folder_nor_a_port(world, site):
    assert "another daemon" in site.run("serve", "--listen", "127.0.0.1:0", status=1).stderr
    assert "already in use" in world.site().run("serve", "--listen", site.listen, status=1).stderr
    assert site.json("status")["paired"] is True


def test_a_state_folder_may_have_a_long_path(world, cloud):
    site = world.site(cloud)
    site.state = site.folder / ("long" * 40)
    assert site.start().pair(cloud, cloud.issue())["paired"] is True


def in_own_network(site, setup, needs):
    site.prefix = isolated("--net", setup=f"ip link set lo up && {setup}", needs=needs)
    return site


def health_from_inside(site, host):
    enter = ["nsenter", "--user", "--net", "--preserve-credentials", "-t", site.process.pid]
    url = f"http://{host}:{site.port}/healthz"
    return run(
        *enter, "curl", "-s", "-o", os.devnull, "-w", "%{http_code}", url, status=None
    ).stdout


def test_the_default_address_is_ipv4_and_ipv6(world):
    site = in_own_network(world.site(), "ip -6 address show lo | grep -q ::1", "IPv6")
    site.listen = ":0"
    site.start()
    assert [health_from_inside(site, host) for host in ("127.0.0.1", "[::1]")] == ["200", "200"]


@pytest.mark.parametrize("listen", [":0", "localhost:0"])
def test_it_starts_with_ipv6_off(world, listen):
    if "localhost" in listen:
        need_localhost()
    switch_off = "echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6"
    site = in_own_network(world.site(), switch_off, "a /proc/sys that can be written")
    site.listen = listen
    assert health_from_inside(site.start(), "127.0.0.1") == "200"


def test_localhost_may_be_ipv6(world):
    hosts = world.new_path("hosts")
    hosts.write_text("::1 localhost\n")
    site = world.site()
    site.prefix = isolated("--mount", setup=f"mount --bind {hosts} /etc/hosts", needs="/etc/hosts")
    site.listen = "localhost:0"
    assert site.start().url.startswith("http://[::1]:")
    assert call(site.url + "/healthz").status == 200


def test_systemd_hears_of_readiness_health_and_the_end(world, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        name = f"leasehold-test-{os.getpid()}"
        systemd.bind("\0" + name)
        systemd.settimeout(30)
        site = world.site()
        site.env.update(NOTIFY_SOCKET="@" + name, WATCHDOG_USEC=600_000)
        site.start()
        for expected in (b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"):
            eventually(lambda: systemd.recv(1024) == expected, pause=0)
        site.process.terminate()
        eventually(lambda: systemd.recv(1024) == b"STOPPING=1", pause=0)
        assert site.stop() and not (site.state / "control.sock").exists()


def descriptors_of(daemon):
    return len(list(pathlib.Path(f"/proc/{daemon.process.pid}/fd").iterdir()))


def open_connections(world, site, count):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    address = ("127.0.0.1", site.port)
    return [world.enter_context(socket.create_connection(address, 30)) for _ in range(count)]


def test_a_heartbeat_is_answered_beside_5000_idle_and_dripping_connections(world, site):
    site.validate("pc")
    dripping = open_connections(world, site, 5000)[::2]
    eventually(lambda: descriptors_of(site) >= 5000)
    for byte in b"POST":
        for connection in dripping:
            connection.send(bytes([byte]))
        assert site.heartbeat("pc").status == 200


@pytest.mark.parametrize(
    "start, status",
    [
        (b"POST /license/validate HTTP/1.1\r\nContent-Length: 65537\r\n\r\n", b"413"),
        (b"POST /license/validate HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n10001\r\n", b"413"),
        (b"POST /license/validate HTTP/1.1\r\nA: " + b"a" * 16384, b"431"),
        (b"POST /api/admin/import HTTP/1.1\r\nContent-Length: 30000000\r\n\r\n", b"401"),
    ],
    ids=["length", "chunk", "headers", "import"],
)
def test_input_past_a_limit_is_refused_before_it_is_sent(world, site, start, status):
    (connection,) = open_connections(world, site, 1)
    connection.sendall(start)
    assert connection.recv(4096).split()[1] == status


def test_a_client_that_sends_too_much_still_gets_its_answer(site):
    assert call(site.url + "/license/validate", b" " * 1_000_000).outcome == (413, "too_large")


def test_network_scanner(world, site):
    site.prefix = ["prlimit", "--nofile=512"]
    site.restart().validate("pc")
    log_size = len(site.log())
    junk = random.Random(7)
    openings = [b"", b"\x16\x03\x01", b"GET / HTTP/1.1\r\nA: ", b"POST /license/validate "]
    for _ in range(10):
        for connection in open_connections(world, site, 200):
            try:
                connection.send(junk.choice(openings) + junk.randbytes(junk.choice([0, 9, 20000])))
            except ConnectionError:
                pass  # it had been closed to make room
        assert site.heartbeat("pc").status == 200
        assert descriptors_of(site) < 500
    assert site.validate("new").status == 200
    assert site.json("status")["state"] == "ok"
    assert len(site.log()) == log_size
