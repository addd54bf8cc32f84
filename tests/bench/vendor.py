"""The vendor's side with many licenses. They are written straight into its database."""

import base64
import hashlib
import json
import sqlite3
import time

import jwt
from cryptography.hazmat.primitives.asymmetric import ec

from harness import call

from .tools import fill, megabytes, report, report_load, spread, timed, wrk


def base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def copy_license(cloud, count, status):
    """Makes licenses like a new one. The proof of the key of number n is "proof-n"."""
    with sqlite3.connect(cloud.state / "cloud.db") as database:
        database.row_factory = sqlite3.Row
        query = "SELECT * FROM licenses WHERE id = ?"
        model = dict(database.execute(query, [cloud.issue()["license_id"]]).fetchone())
        for number in range(count):
            digest = hashlib.sha256(f"proof-{number}".encode()).digest()
            row = {**model, "id": "lic_" + digest.hex()[:20], "key_hash": base64url(digest)}
            values = list({**row, "status": status}.values())
            database.execute(f"INSERT INTO licenses VALUES ({','.join('?' * len(row))})", values)
    database.close()


def revocations(world, options):
    """a revocation list of 100,000 entries"""
    cloud = world.cloud()
    copy_license(cloud, 100_000, "revoked")
    site = world.paired_site(cloud.start(), seats=1000)
    report("size", f"{len(call(cloud.url + '/api/license/revocations').body) / 1e6:.1f} MB")
    times = [timed(lambda: site.run("sync")) for _ in range(options.rounds)]
    report("a whole sync, seconds", spread(times))
    report("the site's memory after them", f"{megabytes(site.process):.0f} MB")
    report("ready after a restart", f"{timed(site.stop().start):.2f} s")
    fill(site.url, "checkout", "held", 1000)
    report_load("heartbeats", wrk(site.url, "heartbeat", "held", 1000, options.seconds))


def request_of(key, number, action, counter):
    point = key.public_key().public_numbers()
    x, y = (base64url(each.to_bytes(32, "big")) for each in (point.x, point.y))
    claims = {
        "ver": 1,
        "iss": f"inst_{number}",
        "aud": "leasehold:request",
        "iat": int(time.time()),
        "jwk": {"kty": "EC", "crv": "P-256", "x": x, "y": y},
        "action": action,
        "counter": counter,
        "nonce": f"{number}-{counter}",
    }
    if action == "pair":
        claims["key_proof"] = f"proof-{number}"
    else:
        totals = {"peak": 40, "checkouts": 300, "seat_seconds": 900_000}
        license_id = "lic_" + hashlib.sha256(f"proof-{number}".encode()).hexdigest()[:20]
        day = {"sequence": 1, "previous": "", "day": "2030-01-01"}
        claims["usage"] = [{**day, "licenses": {license_id: totals}}]
    proof = jwt.encode(claims, key, "ES256", headers={"typ": "leasehold-request+jwt"})
    return json.dumps({"proof": proof})


def sites(world, options):
    """10,000 sites, each with its own key, at one cloud"""
    count = 10_000
    cloud = world.cloud()
    copy_license(cloud, count, "active")
    cloud.start()
    keys = [ec.generate_private_key(ec.SECP256R1()) for _ in range(count)]
    for counter, (action, route) in enumerate([("pair", "pair"), ("sync", "heartbeat")], 1):
        file = world.new_path("requests")
        lines = [request_of(key, number, action, counter) for number, key in enumerate(keys)]
        file.write_text("\n".join([f"/api/license/{route}", *lines]))
        seconds = fill(cloud.url, "recorded", file, count)["seconds"]
        report(f"all {action} in", f"{seconds:.1f} s, {count / seconds:,.0f} a second")
    report("the cloud's memory", f"{megabytes(cloud.process):.0f} MB")


MEASURES = [revocations, sites]
