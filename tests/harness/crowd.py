"""Many clients that take, renew and give back seats, and judge the servers by their own records."""

import http.client
import itertools
import random
import threading
import time

from .web import call


class Crowd:
    """Runs while it is entered. Afterwards, `faults()` lists every promise that was broken."""

    def __init__(self, urls, seats, clients, seed, pause=0.02, abandons=0.0):
        self.urls = urls
        self.seats = seats
        self.pause = pause
        self.abandons = abandons  # how often a holder just vanishes
        self.stopping = threading.Event()
        self.tokens = []  # (from, until): a client held a token that was valid all this while
        self.lapses = []  # times at which a client that kept trying was left without a token
        self.broken = []
        self.grants = self.renewals = self.releases = self.refusals = 0
        self.clients = [Client(self, number, seed) for number in range(clients)]

    def __enter__(self):
        for client in self.clients:
            client.start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        for client in self.clients:
            client.join()

    def live_tokens(self):
        """Each number of tokens that were valid at once, with how long that lasted."""
        edges = sorted(edge for start, end in self.tokens for edge in ((start, 1), (end, -1)))
        live = 0
        for (start, change), (end, _) in itertools.pairwise(edges):
            live += change
            yield live, end - start

    def faults(self):
        return self.broken + [
            f"{live} live tokens on {self.seats} seats for {seconds:.4f} s"
            for live, seconds in self.live_tokens()
            if live > self.seats
        ]

    def summary(self):
        return (
            f"{self.grants} grants, {self.renewals} renewals, {self.releases} releases, "
            f"{self.refusals} refusals; at most {max(self.live_tokens())[0]} of {self.seats} seats"
        )


class Stopped(Exception):
    pass


class Client(threading.Thread):
    def __init__(self, crowd, number, seed):
        super().__init__(name=f"pc{number}", daemon=True)
        self.crowd = crowd
        self.random = random.Random(f"{seed}-{number}")
        self.url = self.random.choice(crowd.urls)

    def run(self):
        try:
            while True:
                self.one_lease(f"{self.name}-{self.random.getrandbits(48)}")
        except Stopped:
            pass
        except Exception as error:
            self.crowd.broken.append(f"{self.name}: {error!r}")

    def ask(self, route, device):
        """Tries until a server gives its verdict. Also gives when that request was sent."""
        while not self.crowd.stopping.wait(self.random.uniform(0, 2 * self.crowd.pause)):
            sent = time.monotonic()
            leader = None
            try:
                body = {"product": "cad", "device_id": device}
                answer = call(f"{self.url}/license/{route}", body, timeout=1.5)
                if answer.status != 503:
                    return answer, sent
                leader = answer.json.get("leader")
            except (OSError, http.client.HTTPException):
                pass
            self.url = leader or self.random.choice(self.crowd.urls)
        raise Stopped

    def one_lease(self, device):
        crowd = self.crowd
        grant, sent = self.ask("validate", device)
        if grant.status != 200:
            assert grant.outcome == (409, "no_seats"), grant
            crowd.refusals += 1
            return
        crowd.grants += 1
        since, until = time.monotonic(), sent + grant["expires_in"]
        try:
            while self.random.random() < 0.9:
                renewal, sent = self.ask("heartbeat", device)
                now = time.monotonic()
                if now >= until:
                    crowd.lapses.append(until)
                    crowd.tokens.append((since, max(since, until)))
                    since = now
                if renewal.status != 200:
                    assert now >= until, f"an acknowledged grant was lost: {renewal}"
                    return
                assert renewal["lease_id"] == grant["lease_id"], renewal
                crowd.renewals += 1
                until = sent + renewal["expires_in"]
            if self.random.random() < crowd.abandons:
                return
            until = min(until, time.monotonic())
        finally:
            crowd.tokens.append((since, max(since, until)))
        assert self.ask("release", device)[0].status == 200
        crowd.releases += 1
        for _ in range(3):
            probe, _ = self.ask("heartbeat", device)
            assert probe.status == 410, f"an acknowledged release was lost: {probe}"
