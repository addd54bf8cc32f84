"""The two package formats, and what an admin with no network types for each."""

import re
import subprocess

from harness import ROOT, run
from rhel9 import make_stand_in


def build_packages(*options, checkout=ROOT):
    """Runs ./dev package, and gives the files that it made."""
    command = [checkout / "dev", "package", *options]
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0
    return [checkout / line for line in done.stdout.splitlines()]


def installable(packages, suffix):
    return [
        file for file in packages if file.suffix == suffix and not file.name.endswith(".src.rpm")
    ]


def package_called(name, packages, suffix):
    (found,) = [
        file for file in installable(packages, suffix) if re.match(rf"{name}[-_]\d", file.name)
    ]
    return found


class Deb:
    name = "deb"
    suffix = ".deb"

    def prepare(self, container):
        """Before the container boots."""

    def install(self, container, files):
        container.run("dpkg -i", *files)

    def remove(self, container, *names):
        container.run("dpkg --remove", *names)


class Rpm:
    """Real rpm, on Debian. It checks requirements against a stand-in for RHEL 9's packages."""

    name = "rpm"
    suffix = ".rpm"

    def prepare(self, container):
        container.add("rpm")
        (stand_in,) = container.bring([make_stand_in(container.root.parent)], "/srv")
        run("chroot", container.root, "env", "-i", "/usr/bin/rpm", "--install", stand_in)

    def install(self, container, files):
        done = container.run("rpm --upgrade", *files)
        assert "scriptlet failed" not in done.stderr and "does not exist" not in done.stderr

    def remove(self, container, *names):
        container.run("rpm --erase", *names)
