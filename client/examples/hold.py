#!/usr/bin/env python3
"""Holds a seat until Enter is pressed, and verifies it with PyJWT alone.

    hold.py http://licenses:7468 cad vendor-root.pem

A real app has the root's text in its source, so that it cannot be given another.
"""

import base64
import datetime
import hashlib
import hmac
import json
import pathlib
import secrets
import select
import socket
import sys
import time
import urllib.error
import urllib.request
from typing import Any

import jwt

Object = dict[str, Any]
DAY = 86400


class Refused(Exception):
    """The server said no, or its answer cannot be trusted."""


def key_from(jwk: Object) -> Any:
    return jwt.PyJWK(jwk).key  # type: ignore[no-untyped-call]


def decode(token: str, key: Any, kind: str, audience: str = "") -> Object:
    if jwt.get_unverified_header(token).get("typ") != f"leasehold-{kind}+jwt":
        raise Refused(f"this is no {kind} document")
    # This machine's clock may be hours off. The nonce shows that an answer is fresh.
    return jwt.decode(
        token,
        key,
        algorithms=["ES256", "RS256"],
        audience=audience or f"leasehold:{kind}",
        options={"verify_exp": False, "verify_iat": False},
    )


def degrades_at(terms: Object) -> float:
    """When a license turns read-only: the vendor's silence or its end, whichever comes first."""
    by_silence: float = terms["iat"] + terms["grace_days"] * DAY
    if not terms.get("valid_until"):
        return by_silence
    end = datetime.datetime.strptime(terms["valid_until"], "%Y-%m-%dT%H:%M:%S%z").timestamp()
    return float(min(by_silence, end + terms["expiry_grace_days"] * DAY))


def verify(grant: Object, root: str, asked: Object) -> Object:
    """Follows root, key list, entitlement and token, and gives only what they sign."""
    keys = decode(grant["keys"], root, "keys")
    key_id = jwt.get_unverified_header(grant["entitlement"])["kid"]
    signers = {key["kid"]: key for key in keys["keys"] if key["kid"] not in keys["withdrawn"]}
    terms = decode(grant["entitlement"], key_from(signers[key_id]), "entitlement")
    lease = decode(grant["token"], key_from(terms["cnf"]["jwk"]), "lease", asked["product"])

    digest = hashlib.sha256(grant["entitlement"].encode()).digest()
    for name, found, expected in [
        ("product", terms["product"], asked["product"]),
        ("entitlement", lease["entitlement_hash"] + "=", base64.urlsafe_b64encode(digest).decode()),
        ("device", lease["device_id"], asked["device_id"]),
        ("request", lease["nonce"], asked["nonce"]),
        ("kind of seat", lease["kind"], "floating"),
    ]:
        if found != expected:
            raise Refused(f"the token is for another {name}")
    if lease["iat"] > degrades_at(terms) + terms["lock_after_days"] * DAY:
        raise Refused("the entitlement has run out")
    return {
        "mode": "read_only" if lease["iat"] > degrades_at(terms) else lease["mode"],
        "features": terms["features"],
        "lifetime": min(lease["exp"] - lease["iat"], terms["max_lease_ttl"]),
    }


class Seat:
    def __init__(self, server: str, product: str, root: str) -> None:
        self.server = server.rstrip("/")
        self.root = root
        self.was_granted = False
        id_file = pathlib.Path("/etc/machine-id")
        machine = (
            id_file.read_bytes().strip() if id_file.exists() else b""
        ) or secrets.token_bytes()
        self.request = {
            "product": product,
            "device_id": hmac.new(machine, product.encode(), "sha256").hexdigest()[:32],
            "hostname": socket.gethostname(),
            "session_id": secrets.token_urlsafe(),
        }

    def post(self, route: str, body: Object) -> Object:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            answer = direct.open(f"{self.server}/license/{route}", json.dumps(body).encode(), 10)
        except urllib.error.HTTPError as refusal:
            raise Refused(json.load(refusal)["message"]) from None
        with answer:
            return dict(json.load(answer))

    def take(self) -> Object:
        """validate takes a seat, or renews the one that is held."""
        asked = {**self.request, "nonce": secrets.token_urlsafe()}
        try:
            grant = self.post("validate", asked)
            self.was_granted = True
            return verify(grant, self.root, asked)
        except (OSError, ValueError, KeyError, TypeError, jwt.PyJWTError) as error:
            raise Refused(repr(error)) from error

    def release(self) -> None:
        try:
            self.post("release", self.request)
        except (OSError, ValueError, Refused) as error:
            print(f"The seat is free when its lease ends: {error}", file=sys.stderr)


def now() -> float:
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def main(server: str, product: str, root_file: str) -> int:
    seat = Seat(server, product, pathlib.Path(root_file).read_text())
    asked_at = now()
    try:
        lease = seat.take()
    except Refused as refusal:
        print(f"No license: {refusal}", file=sys.stderr)
        if seat.was_granted:  # a seat that did not verify is of no use here, but is to others
            seat.release()
        return 1
    ends = asked_at + lease["lifetime"]
    render = "on" if lease["features"].get("render") else "off"
    print(f"holding a seat: {lease['mode']}, render {render}", flush=True)

    # The app's work goes here.
    while not select.select([sys.stdin], [], [], lease["lifetime"] / 3)[0]:
        asked_at = now()
        try:
            lease = seat.take()
            ends = asked_at + lease["lifetime"]
        except Refused as refusal:
            state = "Reconnecting" if now() < ends else "The seat is lost; save your work"
            print(f"{state}: {refusal}", file=sys.stderr)
    seat.release()
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
