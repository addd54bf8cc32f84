"""The one tarball in minimal Debian roots, inside programs that have their own libraries."""

import json

import pytest

from harness import run
from harness.roots import RELEASES, clean_root, enter


@pytest.fixture(scope="module")
def fully_static(apps):
    """With this machine's glibc, which is much newer than the library's."""
    flags = [f"-I{apps}/x86_64/include", apps / "x86_64/lib/libleasehold.a", "-pthread"]
    run("cc", "-static", apps / "app.c", *flags, "-lm", "-o", apps / "app-fully-static")


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("system", RELEASES)
def test_every_kind_of_app_takes_a_seat(apps, fully_static, settings, site, system, scheme):
    inside = enter(clean_root(system), apps)
    env = {**settings(scheme, "127.0.0.1"), "HOME": "/tmp", "LEASEHOLD_CA_FILE": "/mnt/site.pem"}
    (apps / "root.pem").write_text(env["TEST_ROOT"])
    commands = [[f"/mnt/app-{kind}"] for kind in ("shared", "static", "fully-static")]
    commands += [
        [f"/mnt/host-{openssl}-openssl", f"/mnt/plugin-{kind}.so", site.url + "/healthz"]
        for openssl in ("shared", "static")
        for kind in ("shared", "static")
    ]
    for command in commands:
        done = run(*inside, *command, env=env)
        assert json.loads(done.stdout.splitlines()[-1])["server"] == env["LEASEHOLD_SERVER"]
        if "host" in command[0]:
            assert "OpenSSL 1.1.1" in done.stderr and "libcurl/7.74" in done.stderr
    seat = ["/mnt/x86_64/bin/leasehold-seat", "run", "--vendor-key", "/mnt/root.pem"]
    assert run(*inside, *seat, "--", "echo", "ran", env=env).stdout == "ran\n"
    assert site.in_use() == 0


@pytest.mark.parametrize("kind", ["shared", "static", "fully-static"])
def test_a_mistake_that_is_an_exception_inside_is_an_error_outside(
    apps, fully_static, settings, kind
):
    (apps / "broken.toml").write_text("server = [")
    env = {**settings("http"), "LEASEHOLD_CONFIG": apps / "broken.toml"}
    assert "not valid TOML" in run(apps / f"app-{kind}", env=env, status=2).stdout


def test_the_hosts_openssl_settings_are_not_read(apps, settings):
    (apps / "openssl.cnf").write_text(
        "openssl_conf = start\nconfig_diagnostics = 1\n[start]\nalg_section = algorithms\n"
        "[algorithms]\ndefault_properties = fips=yes\n"
    )
    run(apps / "app-shared", env={**settings("https"), "OPENSSL_CONF": apps / "openssl.cnf"})


@pytest.mark.parametrize("limits", ["-s 4194304 -v 4194304", "-s unlimited", "-s 256"])
def test_a_batch_jobs_limits_cost_no_seat_even_with_a_name_to_look_up(apps, settings, limits):
    # libcurl answers for localhost itself, so this name is given to glibc by a file.
    (apps / "hosts").write_text("127.0.0.1 licenses.example.com\n")
    script = f'mount --bind {apps}/hosts /etc/hosts && ulimit {limits} && exec "$@"'
    limited = ["unshare", "--mount", "bash", "-c", script, "bash"]
    env = settings("http", "licenses.example.com")
    run(*limited, apps / "app-shared", env=env)
    run(*limited, apps / "x86_64/bin/leasehold-seat", "run", "--", "true", env=env)
