"""kill -9 under load."""

import random
import time

from harness import eventually
from harness.crowd import Crowd


def test_no_promise_is_broken_by_kills_at_random_moments(world, long_form):
    site = world.paired_site(world.cloud(), "--lease-ttl", "3s", seats=12)
    moments = random.Random(2030)
    kills = 500 if long_form else 25
    with Crowd([site.url], seats=12, clients=24, seed=1, pause=0.005, abandons=0.02) as crowd:
        for kill in range(kills):
            # Every restart renews the dead holders' leases, so now and then they get to run out.
            time.sleep(3.2 if kill % 20 == 19 else moments.uniform(0, 0.25))
            site.kill().start()
        eventually(lambda: min(crowd.grants, crowd.releases, crowd.refusals) > 20)
    print(f"{kills} kills: {crowd.summary()}")
    assert crowd.faults() == []


def test_the_crowd_notices_a_site_that_forgets(world):
    cloud = world.cloud()
    one, other = (world.paired_site(cloud, seats=4) for _ in range(2))
    with Crowd([one.url], seats=4, clients=12, seed=1, pause=0.05) as crowd:
        eventually(lambda: crowd.renewals > 8)
        other.stop().listen = one.kill().listen
        other.start()
        eventually(lambda: any("grant was lost" in fault for fault in crowd.broken))
