"""The two package formats, and what an admin types for each."""

import subprocess

from harness import ROOT, run

APT = "apt-get -y -qq --no-install-recommends -o Dpkg::Options::=--force-unsafe-io"


def build_packages(*options):
    """Runs ./dev package, and gives the files that it made."""
    done = subprocess.run([ROOT / "dev", "package", *options], stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0
    return [ROOT / line for line in done.stdout.splitlines()]


def installable(packages, suffix):
    return [
        file for file in packages if file.suffix == suffix and not file.name.endswith(".src.rpm")
    ]


class Deb:
    name = "deb"

    def prepare(self, container, debs):
        """Before the container boots."""
        container.download(*container.bring(debs, "/srv/debs"))

    def install(self, container, files):
        container.run(f"{APT} install", *files)

    def remove(self, container, *names):
        container.run(f"{APT} remove", *names)


class Rpm:
    """Real rpm, on Debian. apt supplies the libraries, which rpm's database cannot know of."""

    name = "rpm"

    def prepare(self, container, debs):
        self.needs = ["rpm", *dependencies_of(debs)]
        container.download(*self.needs)

    def install(self, container, files):
        container.run(f"{APT} install", *self.needs)
        done = container.run("rpm --upgrade --nodeps", *files)
        assert "scriptlet failed" not in done.stderr and "does not exist" not in done.stderr

    def remove(self, container, *names):
        container.run("rpm --erase --nodeps", *names)


def dependencies_of(debs):
    names = set()
    for deb in debs:
        depends = run("dpkg-deb", "--field", deb, "Depends").stdout
        names |= {entry.split()[0] for entry in depends.split(",") if entry.strip()}
    return sorted(name for name in names if "leasehold" not in name)
