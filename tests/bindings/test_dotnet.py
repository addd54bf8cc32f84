"""What is particular to .NET. See also test_java_and_dotnet.py."""

import os
import pty
import select
import shutil
import subprocess

import pytest

from client_support import OK
from harness import eventually, run
from harness.programs import environment
from languages import dotnet
from pack_support import natives_named, pack

pytestmark = pytest.mark.parametrize("language", ["dotnet"], indirect=True)

TWO_VENDORS = """class Program {
    static void Main(string[] args) {
        string root = System.IO.File.ReadAllText(args[0]);
        var one = new Leasehold.Seat("cad", root);
        var two = new AcmeLicenses.Seat("cad", root);
        two.Set("device_id", "two");
        one.Acquire();
        two.Acquire();
        System.Console.WriteLine("Licensed");
        System.Console.ReadLine();
    }
}"""


class Terminal:
    """The driver on a terminal of its own, since Mono handles Ctrl-C only there."""

    def __init__(self, world, laptop):
        self.keyboard, screen = pty.openpty()
        world.callback(os.close, self.keyboard)
        command = ["setsid", "--ctty", "env", "--default-signal", *laptop.language.driver]
        self.process = subprocess.Popen(
            [*command, "cad", laptop.root],
            stdin=screen,
            stdout=screen,
            stderr=screen,
            env=environment({**laptop.env, "TERM": "xterm"}),
        )
        world.callback(os.close, screen)
        world.callback(self.process.wait)
        world.callback(self.process.kill)
        self.shown = b""
        # Mono asks where the cursor is, and would take a command for the answer.
        self.expect(b"\x1b[6n")
        self.type(b"\x1b[1;1R")
        self.expect(b"ready")

    def type(self, keys):
        os.write(self.keyboard, keys)

    def expect(self, text):
        while text not in self.shown:
            assert select.select([self.keyboard], [], [], 60)[0], self.shown
            self.shown += os.read(self.keyboard, 4096)
        self.shown = self.shown.split(text, 1)[1]


def test_the_seat_goes_back_at_ctrl_c(world, site, workstation, language):
    terminal = Terminal(world, workstation(language, site))
    terminal.type(b"acquire\n")
    terminal.expect(b"0\t\t")
    terminal.type(b"\x03")
    terminal.process.wait(60)
    assert site.in_use() == 0


def test_an_app_that_cancels_ctrl_c_keeps_its_seat(world, site, workstation, language):
    terminal = Terminal(world, workstation(language, site))
    terminal.type(b"survive\nacquire\n")
    terminal.expect(b"0\t\t")
    terminal.type(b"\x03")
    terminal.expect(b"survived")
    assert site.in_use() == 1


def test_events_come_while_the_collector_runs(site, workstation, language):
    """Mono stops threads with signals, and the library's threads start with all blocked."""
    site.validate("pc", count=3)
    app = workstation(language, site).app(wait="5m")
    app.ask("churn")
    for before in range(50):
        app.ask("start")
        eventually(lambda: len(app.events()) > before, pause=0.005)
        assert (app.do("release"), app.do("finish").result) == (OK, "cancelled")


def test_a_library_that_cannot_be_loaded_is_explained(cloud, language, tmp_path):
    mono, program = language.driver
    shutil.copytree(program.parent, tmp_path / "bin", ignore=shutil.ignore_patterns("runtimes"))
    said = run(mono, tmp_path / "bin" / program.name, "cad", cloud.root, status=1).stderr
    assert "PlatformNotSupportedException" in said and "Windows (x86-64)" in said


def test_two_vendors_in_one_program(site, cloud, workstation, language, packages, tmp_path):
    library = (language.driver[1].parent / "runtimes/linux-x64/native/libleasehold.so").read_bytes()
    natives = natives_named("acme-licenses", library)
    out, again = tmp_path / "out", tmp_path / "again"
    files = pack("dotnet", tmp_path, natives, "acme-licenses", "2.1~rc.1")
    assert files == pack("dotnet", again, natives, "acme-licenses", "2.1~rc.1")
    assert list(files) == ["acme-licenses.2.1.0-rc-1.nupkg"]
    both = dotnet.Installation({"acme-licenses": out, "leasehold": packages.resolve()}, tmp_path)
    app = workstation(language, site).start(*both.example(TWO_VENDORS, tmp_path), cloud.root)
    assert (app.line(), site.in_use()) == ("Licensed", 2), app.log()
    assert (app.finish(), site.in_use()) == (0, 0)
