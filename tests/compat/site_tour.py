"""Uses every route and command of a site, and of the client."""

from builds import Workstation
from client_support import OK
from harness import eventually, free_port
from harness.etcd import Etcd, known_nodes, leader_of, licensed_nodes
from harness.stand_ins import Middlebox
from harness.vendor import DAY, AdminApi


def tour_sign_in(ask, command):
    """The part that both daemons share."""
    ask("/")
    ask("/api/session")
    ask("/api/session/sign-in", {"code": "wrong"}, 401)
    ask("/api/session/sign-in", {"code": command("admin-url")["url"].split("/")[-1]})
    ask("/api/session/sign-out", {})
    viewer = {
        "Authorization": "Bearer " + command("create-token", "viewer", "--read-only")["token"]
    }
    ask("import", {}, 403, viewer)
    command("tokens")
    command("revoke-token", "viewer")
    ask("import", {}, 401, viewer)
    ask("/made-up", status=404)
    ask("/healthz", {}, 405)


def tour_seats(recording, estate):
    """Leaves every seat taken, and one request waiting."""
    ask = recording.caller(estate.site)
    admin = recording.caller(estate.site, estate.site_api.headers)
    command = recording.commander("leasehold", estate.site.run)

    def seat(device, **more):
        return {"product": "cad", "device_id": device, **more}

    full = seat("a", user="cy", hostname="a", session_id="s", nonce="n", app_version="1", os="x")
    for path in ("validate", "heartbeat", "release"):
        ask(f"/license/{path}", full)
    by_id = {"license_id": estate.license["license_id"], "org_id": "acme", "device_id": "a"}
    admin("release", {"lease_id": ask("/license/validate", by_id)["lease_id"]})
    ask("/license/heartbeat", seat("a"), 410)
    command("release", ask("/license/validate", seat("a", feature="render"))["lease_id"])
    ask("/license/validate", seat("b", borrow_for=DAY))
    ask("/license/release", seat("b"))
    ask("/license/validate", full)
    ask("/license/validate", seat("c"), 409)
    ask("/license/validate", seat("c", queue=True, user="di"), 202)
    ask("/license/validate", seat("d", user="mallory"), 403)
    ask("/license/validate", seat("d", feature="unsold"), 403)
    ask("/license/validate", seat("d", product="sim"), 403)
    ask("/license/validate", seat("d", product="unsold"), 404)
    ask("/license/validate", {**by_id, "org_id": "other"}, 403)
    ask("/license/validate", {"product": "cad"}, 400)
    ask("/trial/validate", seat("e"))
    ask("/trial/validate", seat("e"), 403)
    ask("/license/usage", seat("a", metric="calls", value=10))
    ask("/license/revocations")
    ask("/license/revoke-callback", {}, 202)
    borrowed = next(each for each in estate.site.leases() if each["kind"] == "borrowed")
    admin("release", {"lease_id": borrowed["lease_id"]}, 403)
    admin("queue")
    command("leases")


def tour_site_views(recording, estate):
    site = estate.site
    ask = recording.caller(site, estate.site_api.headers)
    command = recording.commander("leasehold", site.run)
    for path in ("/api/status", "/healthz", "/readyz", "/metrics", "/api/history?range=month"):
        recording.caller(site)(path)
    for name in ("status", "server", "rules", "leases", "audit", "audit?limit=2"):
        ask(name)
    for query in ("", "?by=user", "?format=csv", "?by=user&format=csv"):
        ask("report" + query)
    ask("audit?format=csv")
    ask("reload", {})
    for line in ("status", "reload", "audit", "audit --csv", "report", "report --csv"):
        command(*line.split())
    command("report", "--by", "user")
    # Whether it finds a fault depends on the machine, such as on its free space.
    command("doctor", "--listen", site.listen, "--cloud", estate.cloud.url, status=None)
    tour_sign_in(ask, command)


def tour_exchanges(recording, estate):
    world, cloud = estate.world, estate.cloud
    url = recording.tap(world.enter_context(Middlebox(cloud.url))).url
    file = world.new_path("request")
    command = recording.commander("leasehold", estate.site.run)
    estate.clock.set(days=10, seconds=estate.to_noon)  # so that a whole day waits to be reported

    def full_request():
        request = command("sync", "--dry-run")
        del request["usage_today"]  # whose first second may not be counted yet
        days = [each for day in request["usage"] for each in day["licenses"].values()]
        return "uptime" in request and any("seat_seconds" in each for each in days) and request

    recording.note_whole("a full request", eventually(full_request))
    command("sync", "--offline", "--out", file)
    command("inspect", file)
    reply = cloud.exchange(file)
    command("inspect", reply)
    command("import", reply)
    cloud.run("revocations", "--out", file)
    command("inspect", file)
    command("import", file)
    command("sync", "--cloud", url)
    command("backup", file)
    estate.site.stop()
    command("restore", file)
    estate.site.start()

    site = world.site(cloud, estate.clock, estate.build.bin).start()
    recording.commands["leasehold"].add("serve")
    ask = recording.caller(site, AdminApi(site).headers)
    command = recording.commander("leasehold", site.run)
    recording.commander("leasehold", site.run, "unpaired")("status")
    ask("/license/validate", {"product": "cad", "device_id": "a"}, 503)
    ask("pair", {"license_key": "LH" + "-AAAAA" * 4, "cloud": url}, 404)

    key = cloud.issue()["license_key"]
    ask("pair", {"license_key": key, "cloud": url})
    ask("sync", {})
    ask("sync", {"dry_run": True})
    file.write_text(ask("sync", {"offline": True})["request"])
    ask("import", cloud.exchange(file).read_bytes())
    ask("import", b"no file", 400)
    ask("migrate", {"license_key": key, "reason": "New disk"})
    ask("unpair", {})

    def errands():
        """A license for each round, as an unpair after its second move asks for --force."""
        key = cloud.issue()["license_key"]
        return [["pair", key], ["migrate", key, "--reason", "New disk"], ["unpair"]]

    for words in errands():
        command(*words, "--cloud", url)
    for words in errands():
        command(*words, "--offline", "--out", file)
        command("inspect", file)
        command("import", cloud.exchange(file))

    license = cloud.issue()
    site.pair(cloud, license)
    cloud.run("revoke", license["license_id"], "--reason", "Unpaid")
    ask("sync", {"cloud": url}, 403)
    recording.caller(site, role="revoked")("/api/status")
    recording.commander("leasehold", site.run, "revoked")("status")


def tour_lost_vendor(recording, estate):
    site = estate.world.paired_site(estate.cloud, clock=estate.clock, programs=estate.build.bin)
    nowhere = f"http://127.0.0.1:{free_port()}"
    site.configure(f'cloud = "{nowhere}"\n[sync]\nrevocation_interval = "1s"\n').restart()
    ask = recording.caller(site, AdminApi(site).headers, "cut off")
    ask("sync", {}, 502)
    eventually(lambda: site.json("status")["sync"]["last_poll_failure"])
    for path in ("status", "/api/status", "/metrics"):
        ask(path)
    site.stop()


def tour_cluster(recording, estate):
    world, config = estate.world, Etcd(estate.world).wait().config()
    leader, standby = (
        world.site(estate.cloud, estate.clock, estate.build.bin).configure(config) for _ in range(2)
    )
    leader_of([leader.start()])
    standby.start()
    eventually(lambda: standby.url in known_nodes(leader))
    license = estate.cloud.issue(cluster_size=2)
    leader.by_file(estate.cloud, "pair", license["license_key"])
    eventually(lambda: licensed_nodes(standby) == licensed_nodes(leader) == 2)
    for role, node in (("leader", leader), ("standby", standby)):
        for path in ("/api/status", "/healthz", "/metrics"):
            recording.caller(node, role=role)(path)
        recording.commander("leasehold", node.run, role)("status")
    recording.caller(standby)("/readyz", status=503)
    recording.caller(standby)("/license/validate", {"product": "cad", "device_id": "a"}, 503)

    def stop_standby():
        standby.stop()
        eventually(lambda: "node_down" in leader.warnings())

    stop_standby()
    recording.caller(leader, AdminApi(leader).headers)("remove-node", {"url": standby.url})
    eventually(lambda: standby.url not in known_nodes(leader))
    standby.start()
    eventually(lambda: standby.url in known_nodes(leader))
    stop_standby()
    recording.commander("leasehold", leader.run)("remove-node", standby.url)


def tour_client(recording, estate, release):
    world, cloud = estate.world, estate.cloud

    def workstation(*sites):
        laptop = Workstation(release, world, cloud, *sites, clock=estate.clock)
        return laptop.install(estate.build), recording.commander("leasehold-seat", laptop.seat)

    def note_app(laptop, role, **settings):
        app = laptop.app(**settings)
        recording.note("leasehold_status_json before acquiring", app.status())
        assert app.do("acquire") == OK
        recording.note(f"leasehold_status_json {role}", app.status())
        assert app.do("release") == OK

    laptop, command = workstation(estate.site)
    command("run", "--", "printenv", "LEASEHOLD_SEAT_FEATURES")
    note_app(laptop, "floating")
    note_app(laptop, "trial", trial="true")
    command("borrow", "--for", "2d")
    note_app(laptop, "borrowed")
    command("status")
    command("return")

    keys = [cloud.issue(single_device=True, feature="render")["license_key"] for _ in range(2)]
    laptop, command = workstation()
    command("activate", keys[0], "--cloud", cloud.url)
    note_app(laptop, "single device")
    command("activate", keys[1], "--offline", "--out", laptop.home / "request")
    reply = laptop.home / "reply"
    vendor = recording.commander("leasehold-cloud", cloud.run, "for a device")
    vendor("exchange", laptop.home / "request", "--out", reply)
    command("import", reply)
    command("status")
