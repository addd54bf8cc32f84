"""One site at its extremes."""

import concurrent.futures
import json
import selectors
import socket
import threading
import time

from harness import call

from .tools import fill, large_site, megabytes, renews, report, report_load, spread, timed, wrk


def arrive_at_once(site, count, prefix):
    """Opens every connection first, then sends a checkout on each, then reads the answers."""
    connections = [socket.create_connection(("127.0.0.1", site.port)) for _ in range(count)]
    selector = selectors.DefaultSelector()
    for number, connection in enumerate(connections):
        body = json.dumps({"product": "cad", "device_id": f"{prefix}{number}"})
        head = f"POST /license/validate HTTP/1.1\r\nContent-Length: {len(body)}\r\n\r\n"
        connection.sendall((head + body).encode())
        selector.register(connection, selectors.EVENT_READ)
    while selector.get_map():
        ready = selector.select(60)
        assert ready
        for key, _ in ready:
            assert key.fileobj.recv(65536).startswith(b"HTTP/1.1 200")
            selector.unregister(key.fileobj).fileobj.close()


def connections(world, options):
    """many clients, and TLS"""
    site = large_site(world, 10_000)
    times = [timed(lambda: arrive_at_once(site, 10_000, f"r{n}-")) for n in range(options.rounds)]
    report("10,000 arrive at once, seconds", spread(times))
    site = large_site(world, 10_000)
    busy = wrk(site.url, "heartbeat", "held", 10_000, 2 * options.seconds, connections=10_000)
    report_load("heartbeats on 10,000 connections", busy)
    report("most memory meanwhile", f"{megabytes(site.process, 'VmHWM'):.0f} MB")
    secure = site.url.replace("http:", "https:")
    report_load("heartbeats over TLS", wrk(secure, "heartbeat", "held", 10_000, options.seconds))
    report_load("checkouts over TLS", wrk(secure, "checkout", "new", 0, options.seconds))


def million(world, options):
    """one run at a million leases"""
    site = large_site(world)
    report("granted in", f"{fill(site.url, 'checkout', 'held', 1_000_000)['seconds']:.0f} s")
    report("memory", f"{megabytes(site.process):.0f} MB")
    report_load("heartbeats", wrk(site.url, "heartbeat", "held", 1_000_000, options.seconds))
    report_load("checkouts", wrk(site.url, "checkout", "new", 0, options.seconds))
    site.kill()
    report("ready after kill -9", f"{timed(site.start):.1f} s")
    assert renews(site, 999_999)


def interference(world, options):
    """heartbeats while the daemon has other work, with 100,000 leases"""
    site = large_site(world, 100_000)
    report_load("with nothing else", wrk(site.url, "heartbeat", "held", 1000, options.seconds))

    token = {"Authorization": "Bearer " + site.json("create-token", "bench")["token"]}
    paths = ["/api/admin/status", "/api/history?range=day", "/api/admin/leases?search=user9"]
    jobs = {
        "pages": lambda: [call(site.url + path, headers=token).json for path in paths],
        "reports": lambda: site.run("report", "--by", "user"),
        "backups": lambda: site.run("backup", site.folder / "backup"),
    }
    finished = threading.Event()

    def repeat(job):
        count = 0
        while not finished.wait(0.5):
            job()
            count += 1
        return count

    with concurrent.futures.ThreadPoolExecutor() as pool:
        counts = {name: pool.submit(repeat, job) for name, job in jobs.items()}
        result = wrk(site.url, "heartbeat", "held", 1000, 2 * options.seconds)
        finished.set()
    report_load("beside " + ", ".join(f"{n.result()} {name}" for name, n in counts.items()), result)
    site.stop()

    # A restart gives every stored lease the same deadline.
    lifetime = 30
    site = large_site(world, 100_000, "--lease-ttl", f"{lifetime}s")
    site.restart("--lease-ttl", "1h")
    deadline = time.monotonic() + lifetime
    fill(site.url, "checkout", "alive", 1000)
    time.sleep(deadline - 1 - time.monotonic())
    assert site.in_use() == 101_000
    result = wrk(site.url, "heartbeat", "alive", 1000, 5)
    report_load(f"while {101_000 - site.in_use():,} expire", result)


MEASURES = [connections, million, interference]
