"""What some tests need of the machine, and what happens where it is missing."""

import os

import pytest

from .programs import run


def need(is_there, what, detail=""):
    """Skips the test without it. In CI it fails, since there every test must run."""
    if is_there:
        return
    reason = f"this test needs {what}" + (f" ({' '.join(detail.split())})" if detail else "")
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def need_root():
    need(os.geteuid() == 0, "root")


def need_localhost():
    found = run("getent", "ahosts", "localhost", status=None).returncode == 0
    need(found, "the name localhost, which /etc/hosts gives")


def isolated(*namespaces, setup="true", needs=None):
    """The words to put before a command, to run it in namespaces of its own after `setup`.

    That is tried first. `needs` says what `setup` needs of the machine, beyond the namespaces.
    """
    unshare = ["unshare", "--map-root-user", *namespaces]
    prefix = [*unshare, "sh", "-c", f'{setup} && exec "$@"', "sh"]
    for words, what in (unshare, f"'{' '.join(unshare)}' to work"), (prefix, needs or setup):
        tried = run(*words, "true", status=None)
        need(tried.returncode == 0, what, tried.stderr)
    return prefix
