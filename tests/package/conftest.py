"""The packages are built once for all the tests here."""

import contextlib
import itertools

import pytest

from container import Container
from formats import build_packages, installable
from harness import World, run


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also build from source")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        items[:] = [item for item in items if item.path.name != "test_rebuild.py"]


@pytest.fixture(scope="session")
def packages():
    """What a plain ./dev package leaves in build/packages/."""
    return build_packages()


@pytest.fixture(scope="session")
def unpacked(packages, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    for deb in installable(packages, ".deb"):
        run("dpkg-deb", "--extract", deb, folder)
    return folder


class Vendor:
    """One that builds packages under its own name and port, with its root, and signs them."""

    def __init__(self, world):
        self.cloud = world.cloud()
        self.key = world.new_path("key")
        self.gpg = ["gpg", "--batch", "--homedir", world.new_path("gpg")]
        self.gpg[-1].mkdir(mode=0o700)
        world.callback(run, "gpgconf", "--homedir", self.gpg[-1], "--kill", "all")
        run(*self.gpg, "--passphrase", "", "--quick-generate-key", "Acme", "rsa3072", "sign")
        secret = run(*self.gpg, "--armor", "--export-secret-keys").stdout
        self.key.write_text(secret, "utf-16", newline="\r\n")  # as PowerShell would save it
        self.out = world.new_path("packages")
        self.packages = build_packages(
            *("--name", "acme", "--port", 7470, "--vendor-root", self.cloud.root),
            *("--sign-key", self.key, "--out", self.out, "--format", "deb,rpm,tar"),
        )


@pytest.fixture(scope="session")
def acme(tmp_path_factory):
    with World(tmp_path_factory.mktemp("acme")) as world:
        yield Vendor(world)


@pytest.fixture
def new_machine(tmp_path):
    """Makes containers that are not yet booted, and destroys them afterwards."""
    numbers = itertools.count(1)
    with contextlib.ExitStack() as stack:

        def make(system):
            folder = tmp_path / f"machine{next(numbers)}"
            folder.mkdir()
            make.machines.append(stack.enter_context(Container(folder, system)))
            return make.machines[-1]

        make.machines = []
        yield make


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item):
    """The report of a failure prints the journals of the test's machines."""
    if (yield).excinfo:
        for value in item.funcargs.values():
            for machine in getattr(value, "machines", [value]):
                if isinstance(machine, Container):
                    machine.save_log()
