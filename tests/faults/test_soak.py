"""Churn and junk for a while: nothing that the daemon holds may keep growing."""

import contextlib
import pathlib
import random
import socket
import time

from harness import eventually
from harness.crowd import Crowd


def footprint(site):
    process = pathlib.Path(f"/proc/{site.process.pid}")
    status = dict(line.split(":", 1) for line in (process / "status").read_text().splitlines())
    return {
        "memory_kb": int(status["RssAnon"].split()[0]),
        "descriptors": len(list((process / "fd").iterdir())),
        "wal_kb": (site.state / "site.db-wal").stat().st_size // 1024,
        "log_lines": len(site.log().splitlines()),
    }


def send_junk(site, junk):
    openings = [
        b"",
        b"\x16\x03\x01",
        b"GET /api/admin/leases HTTP/1.1\r\n\r\n",
        b"GET / HTTP/1.1\r\nA: ",
    ]
    openings.append(b"POST /license/validate HTTP/1.1\r\nContent-Length: 900\r\n\r\n")
    with socket.create_connection(("127.0.0.1", site.port)) as connection:
        with contextlib.suppress(ConnectionError):
            connection.send(junk.choice(openings) + junk.randbytes(junk.choice([0, 900, 20000])))


def test_a_soak_levels_off(world, long_form):
    site = world.paired_site(world.cloud(), "--lease-ttl", "2s", seats=20)
    junk = random.Random(5)
    at_rest = footprint(site)
    samples = []
    with Crowd([site.url], seats=20, clients=24, seed=3, pause=0.01, abandons=0.1) as crowd:
        for _ in range(10):
            end = time.monotonic() + (120 if long_form else 0.8)
            while time.monotonic() < end:
                send_junk(site, junk)
                time.sleep(0.01)
            samples.append(footprint(site))
    print(crowd.summary(), *samples, sep="\n")
    assert crowd.faults() == []
    assert samples[-1]["log_lines"] == at_rest["log_lines"]
    # Caches fill at first. A leak of 100 bytes a request would add megabytes in the long form.
    assert samples[-1]["memory_kb"] < samples[2]["memory_kb"] + 2048
    assert max(sample["wal_kb"] for sample in samples) < 16 * 1024
    eventually(lambda: footprint(site)["descriptors"] <= at_rest["descriptors"] + 2)
    eventually(lambda: site.status()["leases"] == 0)
