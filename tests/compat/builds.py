"""Today's build, and those of the releases, which tools/releases.sh makes."""

import dataclasses
import pathlib
import re

from client_support import Laptop
from harness import BIN, ROOT, call


@dataclasses.dataclass(frozen=True)
class Build:
    name: str
    source: pathlib.Path
    bin: pathlib.Path

    @property
    def library(self):
        return self.bin.parent / "lib/libleasehold.so"

    @property
    def headers(self):
        return self.source / "client/include"


def released_builds():
    for line in (ROOT / "tools/releases.txt").read_text().splitlines():
        if line.strip() and not line.startswith("#"):
            source = ROOT / "build/released" / line[:7]
            yield Build(line[:7], source, source / "build/bin")


NEW = Build("new", ROOT, BIN)
RELEASES = list(released_builds())


class Workstation(Laptop):
    """Its app was built against `release`, and stays so whichever client is installed."""

    def __init__(self, release, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.app_program = release.bin.parent / "tests/client_app"
        self.install(release)

    def install(self, build):
        self.library = build.library
        self.seat_program = build.bin / "leasehold-seat"
        self.env["LD_LIBRARY_PATH"] = build.library.parent
        return self

    def app(self, *arguments, **settings):
        app = super().app(*arguments, **settings)
        app.mode()  # once it answers, it has loaded its libraries
        loaded = pathlib.Path(f"/proc/{app.pid}/maps").read_text()
        assert str(self.library.resolve()) in loaded, "the app found another libleasehold"
        return app


def upgrade(*daemons):
    """Restarts each with today's program, on the same state and port."""
    for daemon in daemons:
        daemon.stop().use(NEW.bin).start()


def heartbeats_at(site):
    """How many it has answered since it started."""
    pattern = r'^leasehold_request_duration_seconds_count\{route="/license/heartbeat"\} (\d+)$'
    return int(re.search(pattern, call(site.url + "/metrics").text, re.M)[1])
