"""What is particular to Windows, under Wine: the DLL, its files, its network and the wrapper."""

import json
import pathlib
import re
import signal
import ssl
import time

import pytest

from client_support import OK, StandIn, refuse, relay, tls_config
from harness import eventually, free_port, run
from office import Office

PROGRAMS = pathlib.Path(__file__).with_name("windows")
SYSTEM_DLLS = "advapi32 bcrypt crypt32 dnsapi iphlpapi kernel32 msvcrt winhttp ws2_32".split()
pytestmark = pytest.mark.xdist_group("c_windows")


@pytest.fixture
def windows(installed):
    return installed("c_windows")


@pytest.fixture
def pc(workstation, windows):
    """Makes a workstation whose leasehold-seat is the .exe."""

    def make(*servers, **settings):
        made = workstation(windows, *servers, **settings)
        made.seat = lambda *words, **options: run(
            *made.prefix, "wine", windows.seat_program, *words, env=made.env, **options
        )
        return made

    return make


@pytest.fixture
def command(windows):
    program = windows.top / "command.exe"
    if not program.exists():
        run("x86_64-w64-mingw32-gcc-posix", PROGRAMS / "command.c", "-o", program)
    return "Z:" + str(program).replace("/", "\\")


def test_the_dll_needs_only_windows_and_exports_only_its_header(windows):
    headers = run("objdump", "--private-headers", windows.top / "bin/leasehold.dll").stdout
    assert {name.lower() for name in re.findall(r"DLL Name: (\w+)", headers)} == set(SYSTEM_DLLS)
    header = (windows.top / "include/leasehold/leasehold.h").read_text()
    exported = re.findall(
        r"^\t\[ *\d+\] (\w+)$", headers.split("[Ordinal/Name Pointer] Table")[1], re.M
    )
    assert sorted(exported) == sorted(re.findall(r"^LEASEHOLD_API [^(]*?(\w+)\(", header, re.M))


def test_the_header_and_the_import_library_suit_microsofts_tools(cloud, site, windows, pc):
    """Clang and LLD in their MSVC modes stand in for those."""
    top, root = windows.top, cloud.root.read_text().replace("\n", "")
    (top / "kernel32.def").write_text("LIBRARY kernel32.dll\nEXPORTS\nExitProcess\n")
    run("llvm-dlltool", "-m", "i386:x86-64", "-d", top / "kernel32.def", "-l", top / "kernel32.lib")
    strict = ["--driver-mode=cl", "/W4", "/WX", "/Zl", "/GS-", "-Xclang", "-ffreestanding", "/c"]
    source = [f"/I{top}/include", f'/DVENDOR_ROOT="{root}"', "--", PROGRAMS / "msvc_app.c"]
    run("clang", *strict, f"/Fo{top}/app.obj", *source)
    libraries = [top / "app.obj", top / "lib/leasehold.lib", top / "kernel32.lib"]
    run("lld-link", "/entry:start", "/subsystem:console", f"/out:{top}/bin/app.exe", *libraries)
    run("wine", top / "bin/app.exe", env=pc(site).env)
    assert [entry["event"] for entry in site.audit()][-2:] == ["granted", "released"]


def test_unloading_and_exiting_at_random_moments_neither_crashes_nor_hangs(
    world, cloud, windows, pc
):
    site = world.paired_site(cloud, seats=1000, counting="session")
    unloader = windows.build(PROGRAMS / "unloader.c", world.folder / "unloader.exe")
    for seed in range(25):
        run(*unloader, cloud.root.read_text().replace("\n", ""), seed, env=pc(site).env)


def test_settings_and_files_are_in_windowss_folders_whatever_their_names(world, cloud, windows, pc):
    site = world.paired_site(cloud, borrow_days=7)
    drive = windows.prefix / "drive_c"
    config = drive / "ProgramData/leasehold/client.toml"
    config.parent.mkdir(exist_ok=True)
    world.callback(config.unlink)
    config.write_text(f'server = "{site.port}@127.0.0.1"\n', "utf-16", newline="\r\n")
    laptop = pc().set(state="", device_id="")
    laptop.seat("borrow", "--for", "1d")
    (stored,) = drive.glob("users/*/AppData/Local/leasehold/borrow-*.json")
    (lease,) = site.leases()
    assert lease["os"].startswith("Windows ") and lease["user"] == stored.parts[-5]
    assert laptop.json("return") == {"returned": True}
    assert not list(stored.parent.glob("device.json")), "MachineGuid was not used"

    far = laptop.home / "Müller 日本" / ("long" * 40) / ("er" * 60)
    laptop.seat("borrow", "--for", "1d", "--state", far)
    assert list(far.glob("borrow-*.json"))
    site.stop()
    assert laptop.holder(state=far).status()["kind"] == "borrowed"


def test_a_key_is_activated_by_file_under_an_rsa_root(world, pc):
    vendor = world.cloud("--alg", "RS256")
    laptop = pc(vendor_key=vendor.root)
    key, request = vendor.issue(seats=1, single_device=True)["license_key"], laptop.home / "Anträge"
    laptop.seat("activate", "-", "--offline", "--out", request, stdin=key + "\r\n")
    assert laptop.json("import", vendor.exchange(request))["activated"]
    assert laptop.json("status")["stored"][0]["mode"] == "full"


def test_a_borrow_runs_one_session_and_a_killed_apps_lease_is_given_back(world, cloud, pc):
    site = world.paired_site(cloud, seats=1, counting="session", borrow_days=7)
    laptop = pc(site)
    for _ in "floating", "borrowed":
        first, second = laptop.holder(), laptop.app()
        assert second.do("acquire").code == "no_seats"
        first.kill()
        eventually(lambda: second.do("acquire") == OK)
        assert (second.do("borrow", 3600), second.finish()) == (OK, 0)


def test_silent_dead_and_broken_servers_are_passed_over_and_named(world, cloud, site, pc):
    silent, dead = world.paired_site(cloud), f"http://127.0.0.1:{free_port()}"
    silent.process.send_signal(signal.SIGSTOP)
    broken = StandIn(world, lambda request: (200, "x" * 2_000_000))
    assert pc(dead, silent, site, timeout="10m").holder().status()["server"] == site.url
    message = pc(dead, silent, broken, timeout="4s").app().do("acquire").message
    assert all(each in message for each in (dead, silent.url, "larger than"))
    assert pc("ftp://x").app().do("acquire").result == "invalid"


def test_a_proxy_is_used_only_if_named_and_is_given_its_password(world, site, pc):
    def demand_login(request):
        if request.headers["Proxy-Authorization"] == "Basic bWU6aHVudGVyQDI=":
            return relay(site)(request)
        return 407, "", {"Proxy-Authenticate": 'Basic realm="proxy"'}

    proxy = StandIn(world, demand_login)
    laptop = pc(site)
    laptop.env["http_proxy"] = proxy.url
    assert (laptop.holder().mode(), proxy.seen) == ("full", [])
    # Wine never sends 127.0.0.1 to a proxy. Nothing but the proxy looks at this name.
    passed_on = site.url.replace("127.0.0.1", "site.invalid")
    proxy.answer = lambda r: demand_login(r._replace(path=r.path.removeprefix(passed_on)))
    assert "407" in pc(passed_on, proxy=proxy.url).app().do("acquire").message
    pc(passed_on, proxy=proxy.url.replace("//", "//me:hunter%402@")).holder()


def test_https_trusts_the_ca_file_and_tells_an_impostor_nothing(world, cloud, pki, pc):
    config = tls_config(pki) + '[clients]\napi_keys = ["sesame"]\n'
    url = world.paired_site(cloud, config=config).url
    url = url.replace("http://127.0.0.1", "https://localhost")  # Wine matches only names
    assert "not trusted" in pc(url, api_key="sesame").app().do("acquire").message
    assert pc(url, api_key="sesame", ca_file=pki / "ca.pem").holder().mode() == "full"
    misnamed = pc(url.replace("localhost", "127.1"), api_key="sesame", ca_file=pki / "ca.pem")
    assert misnamed.app().do("acquire").result == "unreachable"

    run(
        *"openssl req -x509 -newkey rsa:2048 -noenc -subj /CN=Impostor".split(),
        *(
            "-addext",
            "subjectAltName=DNS:localhost",
            "-keyout",
            pki / "x.key",
            "-out",
            pki / "x.pem",
        ),
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pki / "x.pem", pki / "x.key")
    impostor = StandIn(world, refuse(403, "denied"), tls)
    impostor.url = impostor.url.replace("127.0.0.1", "localhost")
    outcome = pc(impostor, api_key="sesame", ca_file=pki / "ca.pem").app().do("acquire")
    assert outcome.result == "unreachable" and "Impostor" in outcome.message
    assert impostor.seen == []
    files = {"ca_file": pki / "ca.pem", "certificate_file": pki / "client.pem"}
    assert "personal store" in pc(url, **files).app().do("acquire").message


def test_the_site_is_found_in_dns(world, windows, pc):
    office = Office(world)
    site = office.site()
    office.publish(("example.com", site, 0))
    # Wine's server makes the sockets, so it must be in the office too.
    laptop = pc(discover="", vendor_key=office.cloud.root)
    laptop.root, laptop.prefix = office.cloud.root, office.machine.prefix
    laptop.env["WINEPREFIX"] = world.new_path("wine")
    run("cp", "-a", "--link", windows.prefix, laptop.env["WINEPREFIX"])
    world.callback(run, "wineserver", "--kill", env=laptop.env, status=None)
    windows.boot(laptop.env, *laptop.prefix)
    key = r"HKLM\SOFTWARE\Policies\Microsoft\Windows NT\DNSClient"
    domains = ["/v", "SearchList", "/d", "lab.example.com,example.com", "/f"]
    run(*laptop.prefix, "wine", "reg", "add", key, *domains, env=laptop.env)
    assert laptop.holder().status()["server"] == f"http://licenses.example.com:{site.port}"
    office.publish()
    assert "no DNS record" in laptop.app().do("acquire").message


def test_run_passes_the_line_as_typed_and_gives_each_status(site, pc, command):
    laptop = pc(site)
    done = laptop.seat("run", "--", command, "show", "a b", 'say "ü"', "--", status=42)
    assert (done.stdout, site.in_use()) == ('show "a b" "say \\"ü\\"" --|full\n', 0)
    laptop.seat("run", "--", "absent", status=127)
    assert "Windows" in laptop.refusal(2, "--release-on-stop")
    site.validate("pc", count=3)
    assert "number 1 in the queue" in laptop.refusal(75, "--wait", "1s")
    assert json.loads(laptop.seat("status", "--json").stdout)["site"]["licenses"][0]["in_use"] == 3


@pytest.fixture
def launch(world, windows, pc, command):
    """Runs a launcher that returns at once, and leaves a solver which writes dots to stderr."""
    stop = world.new_path("stop")
    world.callback(stop.touch)

    def start(server, *options):
        laptop = pc(server)
        laptop.env["TEST_STOP"] = stop
        wrapper = laptop.start(
            "wine", windows.seat_program, "run", *options, "--", command, "launch"
        )
        eventually(lambda: ".." in wrapper.log())
        wrapper.stop = stop
        return wrapper

    return start


def is_ticking(wrapper):
    before = wrapper.log()
    time.sleep(0.5)
    return wrapper.log() != before


def test_with_tree_the_job_holds_the_seat_and_without_it_there_is_a_warning(site, launch):
    bare = launch(site)
    assert bare.wait(60) == 3 and "command.exe" in bare.log() and site.in_use() == 0
    wrapper = launch(site, "--tree")
    assert is_ticking(wrapper) and (wrapper.poll(), site.in_use()) == (None, 1)
    wrapper.stop.touch()
    assert (wrapper.wait(60), site.in_use()) == (3, 0)


@pytest.mark.parametrize("action", ["pause", "terminate"])
def test_a_lost_seat_pauses_or_ends_the_whole_job(world, site, launch, action):
    front = StandIn(world, relay(site.restart("--lease-ttl", "3s")))
    wrapper = launch(front, "--tree", "--on-lost", action, "--lost-grace", "0s")
    front.answer = refuse(403, "denied")
    eventually(lambda: "ing the command" in wrapper.log() and not is_ticking(wrapper))
    if action == "terminate":
        assert wrapper.wait(60) == 3
    else:
        front.answer = relay(site)
        eventually(
            lambda: "held again" in wrapper.log() and is_ticking(wrapper) and is_ticking(wrapper)
        )


def test_ctrl_c_ends_the_wait_and_leaves_the_queue(site, windows, pc, command):
    site.validate("pc", count=3)
    wrapper = pc(site).start("wine", windows.seat_program, "run", "--wait", "--", command, "show")
    eventually(lambda: "number 1 in the queue" in wrapper.log())
    wrapper.send_signal(signal.SIGINT)
    assert (wrapper.line(), wrapper.wait(60) != 0) == ("", True)
    assert site.validate("next", queue=True)["position"] == 1
