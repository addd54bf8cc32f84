"""`leasehold doctor` finds each fault, and says how to mend it."""

import http.server
import json
import re
import threading

import pytest

from harness import ROOT, free_port


def examine(site, *options, status=0):
    listen = [] if "--listen" in options else ["--listen", "127.0.0.1:0"]
    output = site.run("doctor", "--json", *listen, *options, status=status).stdout
    return {check["check"]: check for check in json.loads(output)["checks"]}


def failure(site, *options):
    """The one check that fails, as text."""
    checks = examine(site, *options, status=1).values()
    [check] = [check for check in checks if check["outcome"] == "failed"]
    assert check["fix"]
    return f"{check['check']}: {check['message']} {check['fix']}"


@pytest.fixture
def answering(world):
    """Starts a server that gives every request one status, and gives its address."""

    def start(status):
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_error(status)

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever).start()
        world.callback(server.server_close)
        world.callback(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}"

    return start


def test_a_sound_site_passes_with_or_without_its_daemon(site):
    checks = examine(site)
    for name in ("config", "permissions", "database", "clock", "port", "standing", "dns", "vendor"):
        assert checks[name]["outcome"] == "ok", checks[name]
    assert re.fullmatch(r"\d+ MB are free", checks["disk"]["message"])
    checks = examine(site.stop())
    assert (checks["standing"]["outcome"], checks["vendor"]["outcome"]) == ("warning", "ok")


def test_before_the_first_start_it_makes_nothing(world):
    site = world.site()
    assert "vendor-root.pem" in examine(site)["config"]["fix"]
    assert not site.state.exists()


def test_faults_on_the_machine_are_found(cloud, site):
    site.stop()
    assert re.match("port: .*ss -ltnp", failure(site, "--listen", cloud.listen))

    key = site.state / "site-key.pem"
    key.chmod(0o644)
    assert re.match("permissions: .*chmod 600", failure(site))
    key.chmod(0o600)

    site.configure("lease-ttl = '5m'\n")
    assert re.match("config: .*did you mean 'lease_ttl'", failure(site))
    site.configure("")

    key.rename(site.folder / "key")
    assert re.match("database: .*not the key", failure(site))
    (site.state / "site.db").write_bytes(b"ruined" * 1000)
    assert re.match("database: .*leasehold restore", failure(site))


def test_a_clock_that_is_behind_fails_and_one_far_ahead_warns(world):
    clock = world.clock()
    site = world.paired_site(world.cloud(), clock=clock).stop()
    clock.set(days=-365)
    assert re.match("clock: .*timedatectl", failure(site))
    clock.set(days=3650)
    assert examine(site)["clock"]["outcome"] == "warning"


def test_the_clock_is_compared_with_the_date_in_an_answer(world, answering):
    clock = world.clock()
    site, url = world.site(clock=clock), answering(503)
    assert "as the vendor's does" in examine(site, "--cloud", url, status=1)["clock"]["message"]
    clock.set(hours=2)
    assert examine(site, "--cloud", url, status=1)["clock"]["outcome"] == "warning"


def test_each_step_of_the_way_to_the_vendor_is_named(world, cloud, site, answering):
    closed = f"http://127.0.0.1:{free_port()}"
    assert re.match("vendor: .*firewall", failure(site, "--cloud", closed))
    assert re.match("vendor: .*answered 503", failure(site, "--cloud", answering(503)))
    stranger = world.cloud().start()
    assert re.match("vendor: .*same vendor", failure(site, "--cloud", stranger.url))
    # The resolver refuses a label this long without asking anyone.
    assert re.match("dns: .*resolv.conf", failure(site, "--cloud", f"https://{'x' * 70}.invalid"))
    self_signed = site.url.replace("http:", "https:")
    assert re.match("tls: .*issuer is .*ca_file", failure(site, "--cloud", self_signed))

    site.configure(f'[sync]\nproxy = "{answering(407).replace("//", "//me:hunter2@")}"\n')
    text = failure(site)
    assert re.match("proxy: .*407.*proxy_user", text) and "hunter2" not in text
    site.configure(f'[sync]\nproxy = "{closed}"\n')
    assert failure(site).startswith("proxy: ")


def source_of(*folders):
    return "".join(file.read_text() for name in folders for file in (ROOT / name).rglob("*.cpp"))


def test_the_docs_explain_every_log_id():
    calls = r'log::(?:info|warning|error|write)\([^"]*"([a-z_]+\.[a-z_]+)"'
    ids = set(re.findall(calls, source_of("daemon/site", "common")))
    docs = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    assert {"standing.changed", "storage.failed", "mail.sent"} <= ids
    assert [name for name in sorted(ids) if f"`{name}`" not in docs] == []


def test_the_docs_list_every_command(world):
    listing = world.site().run("--help").stdout.split("Subcommands:")[1].split("\n\n")[0]
    commands = re.findall(r"^  ([a-z-]+)", listing, re.MULTILINE)
    reference = (ROOT / "docs/admins/commands.md").read_text()
    assert "doctor" in commands
    assert [name for name in commands if f"`{name}" not in reference] == []
