"""Programs that exit, fork, exec, cancel and unload while the library is at work."""

import concurrent.futures
import os
import subprocess

import pytest

from harness import run


@pytest.mark.parametrize("what", ["exit", "fork", "exec", "cancel", "unload"])
def test_no_run_crashes_or_hangs(apps, settings, site, request, what):
    runs = 2000 if request.config.getoption("--long") else 160
    # A name that glibc must look up, which libcurl does on a thread.
    (apps / "hosts").write_text("127.0.0.1 licenses.example.com\n")
    script = f'mount --bind {apps}/hosts /etc/hosts && exec "$@"'
    with_name = ["unshare", "--mount", "sh", "-c", script, "sh"]
    ways = [
        ([], settings("http")),
        ([], settings("https")),
        (with_name, settings("http", "licenses.example.com")),
    ]

    def trouble_of(seed):
        kind = ["shared", "static"][seed % 2]
        command = [apps / f"stress-{kind}", seed, what]
        if what == "unload":
            command = [apps / "unloader", seed, apps / f"plugin-{kind}.so"]
        prefix, env = ways[seed % 3]
        try:
            done = run(*prefix, *command, env=env, status=None, timeout=60)
        except subprocess.TimeoutExpired:
            return seed, "hung"
        return done.returncode != 0 and (seed, done.returncode, done.stdout[-300:], done.stderr)

    with concurrent.futures.ThreadPoolExecutor(2 * os.cpu_count()) as pool:
        troubles = [each for each in pool.map(trouble_of, range(runs)) if each]
    assert troubles == [], f"{len(troubles)} of {runs} runs"
