"""Uses every route and command of a cloud. Those that sites call are in site_tour.py."""

import json

from harness.vendor import DAY, stripe_digest
from harness.world import Cloud, flags
from site_tour import tour_sign_in

TERMS = {"org_id": "acme", "product": "cad", "seats": 2, "valid_until": "2099-12-31"}
EXTRAS = {"email": "buyer@example.com", "features": "render", "quotas": "pages=10"}
CSV = "org_id,product,seats,valid_until,shoe_size\nsheet,cad,2,2099-12-31,44\n"


def tour_licenses(estate, ask, command):
    license_id = ask("licenses", {**TERMS, **EXTRAS})["license_id"]
    for action, body in [
        ("change", {"seats": 3}),
        ("extend", {"days": 3}),
        ("suspend", {"reason": "Late"}),
        ("resume", {}),
        ("remind", {}),
        ("reissue-key", {}),
        ("approve-migration", {}),
        ("revoke", {"reason": "Unpaid"}),
    ]:
        ask(f"licenses/{license_id}/{action}", body)
    ask(f"licenses/{license_id}/resume", {}, 409)
    ask("licenses/lic_0", status=404)
    ask("licenses", {"seets": 1}, 400)
    ask("extend", {"license_ids": [license_id, estate.leaving["license_id"]], "days": 1})

    terms = {"org": "acme", "product": "cad", "seats": 2, "until": "2099-12-31"}
    extras = {"email": "buyer@example.com", "feature": "render", "quota": "pages=10"}
    license_id = command("issue", *flags({**terms, **extras}))["license_id"]
    command("change", license_id, "--seats", 3)
    command("extend", license_id, "--days", 3)
    for name in ("suspend", "resume", "remind", "reissue-key", "approve-migration", "revoke"):
        command(name, license_id)

    (first, first_flag), (second, second_flag) = (estate.flagged_license() for _ in range(2))
    command("show", first)
    ask(f"licenses/{first}/clear-flag", {"flag": first_flag})
    command("clear-flag", second, "--flag", second_flag)
    ask(f"licenses/{first}/allow-callback", {"url": estate.callback_url})
    command("allow-callback", second, estate.callback_url)


def tour_public_routes(estate, ask, admin):
    license_id, stripe = estate.license["license_id"], estate.stripe
    token = admin(f"licenses/{license_id}/token")["token"]
    ask("/api/license/check", more_headers={"X-License-Key": token})
    ask("/api/license/check", status=400, more_headers={"X-License-Key": "junk"})
    ask("/api/license/revocations")
    for action in ("pair", "heartbeat", "migrate", "unpair"):
        ask(f"/api/license/{action}", {}, 400)

    key = estate.device_license["license_key"]
    for machine in ("third", "third", "first"):
        ask("/api/license/validate", {"key": key, "machineId": machine, "nonce": "n"})
    ask("/api/license/validate", {"key": estate.license["license_key"], "machineId": "a"})
    ask("/api/license/validate", {"key": key}, 400)

    body, now = json.dumps(stripe.invoice(stripe.now() + 120 * DAY)), stripe.now()
    for digest, status in ((stripe_digest(now, body), 200), ("0" * 64, 400)):
        ask("/api/stripe/webhook", body, status, {"Stripe-Signature": f"t={now},v1={digest}"})
    stripe.send(stripe.cancellation())


def tour_files_and_records(estate, ask, command):
    world = estate.world
    request = estate.site.request("sync")
    ask("exchange", request.read_bytes())
    command("exchange", request, "--out", world.new_path("reply"))
    ask("revocations")
    command("revocations", "--out", world.new_path("revocations"))

    ask("import", CSV)
    ask("import?dry_run=true", CSV)
    ask("import", CSV.replace(",2,", ",many,"), 400)
    command("import", "-", stdin=CSV)
    command("import", "-", "--dry-run", stdin=CSV)
    ask("export")
    command("export")

    credential = {"org_id": "acme", "provider": "github", "target": "a", "token": "ghp_forTests"}
    added = ask("credentials", credential)
    ask("credentials/remove", {"credential_id": added["credential_id"]})
    words = ["--org", "acme", "--provider", "github", "--target", "b", "--token-file", "-"]
    added = command("add-credential", *words, stdin="ghp_forTests")
    command("remove-credential", added["credential_id"])
    ask("offboard", {"org_id": "left"})
    command("offboard", "left")

    for name in ("cs_3", "cs_4"):
        estate.order_with_a_problem(name)
    ask("orders/dismiss", {"id": "cs_3"})
    command("dismiss-order", "cs_4")


def tour_views(estate, ask, command):
    estate.wait_for_outbox()
    for name in ("audit", "credentials", "ledger", "outbox", "orders"):
        ask(name)
        command(name)
    for license in ask("licenses")["licenses"]:
        ask(f"licenses/{license['license_id']}")
    for license in (estate.license, estate.device_license, estate.subscription, estate.revoked):
        ask(f"/api/license/status?key={license['license_id']}")
        command("show", license["license_id"])
    command("show", estate.license["license_id"], "--token")
    command("list")
    for path in ("overview", "/healthz", "/metrics"):
        ask(path)


def tour_cloud(recording, estate):
    world, cloud = estate.world, estate.cloud
    recording.commands["leasehold-cloud"].add("serve")
    ask = recording.caller(cloud, estate.cloud_api.headers)
    command = recording.commander("leasehold-cloud", cloud.run)
    tour_licenses(estate, ask, command)
    tour_public_routes(estate, recording.caller(cloud), ask)
    tour_files_and_records(estate, ask, command)
    tour_views(estate, ask, command)
    tour_sign_in(ask, command)

    backup = world.new_path("backup")
    command("rotate-key")
    command("rotate-key", "--compromised")
    command("backup", backup)
    for words in (["init"], ["restore", backup]):
        fresh = Cloud(world.new_path("cloud")).use(estate.build.bin)
        recording.commander("leasehold-cloud", fresh.run)(*words)
