"""libleasehold, loaded by a fresh Python process that does nothing else."""

import json
import signal
import sys

from client_support import Laptop
from harness import BIN, run

from .tools import report, spread, timed

LIBRARY = next(BIN.parent.glob("lib/**/libleasehold.so.1"))
APP = """
import ctypes, json, os, sys, time
file, root, seats, rest = sys.argv[1], open(sys.argv[2], "rb").read(), *map(int, sys.argv[3:])
listener = ctypes.CFUNCTYPE(None)(lambda: None)
began = time.monotonic()
library = ctypes.CDLL(file)
library.leasehold_new.restype = ctypes.c_void_p
for _ in range(seats):
    seat = ctypes.c_void_p(library.leasehold_new(b"cad", root))
    library.leasehold_on_event(seat, listener, None)
    assert library.leasehold_acquire(seat) == 0
found = {"ms": (time.monotonic() - began) * 1000}
used = time.process_time()
time.sleep(rest)
found.update(cpu=time.process_time() - used, threads=len(os.listdir("/proc/self/task")) - 1)
print(json.dumps(found), flush=True)
sys.stdin.read()
"""


def client(world, options):
    """the client library: its size, a first seat, and what it costs while idle"""
    cloud = world.cloud()
    site, silent = [world.paired_site(cloud, seats=1000, counting="session") for _ in range(2)]

    def command(seats=1, rest=0):
        return [sys.executable, "-c", APP, LIBRARY, cloud.root, seats, rest]

    def first_seat(laptop, rounds):
        found = [json.loads(run(*command(), env=laptop.env).stdout) for _ in range(rounds)]
        return spread([each["ms"] for each in found])

    laptop = Laptop(world, cloud, site)
    report("size of the shared library", f"{LIBRARY.stat().st_size / 1e6:.1f} MB")
    report("from loading it to a first seat, ms", first_seat(laptop, 10 * options.rounds))
    for seats in 1, 100:
        idle = json.loads(run(*command(seats, 30), env=laptop.env).stdout)
        cost = f"{idle['threads']} of its threads, {idle['cpu'] / 30:.4%} of a core"
        report(f"idle for 30 s, holding {seats} with listeners", cost)

    silent.process.send_signal(signal.SIGSTOP)
    both = Laptop(world, cloud, silent, site)
    report("a first seat past a silent server, ms", first_seat(both, options.rounds))
    app = laptop.start(*command(10))
    app.line()
    site.process.send_signal(signal.SIGSTOP)
    report("exit with 10 seats and a silent site", f"{timed(app.finish):.1f} s")


MEASURES = [client]
