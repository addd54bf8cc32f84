"""C with the DLL of the zip, compiled by MinGW and run by Wine."""

import shutil
import subprocess
import zipfile

from harness import run
from harness.programs import environment

from .c_linux import DRIVER


class Installation:
    def __init__(self, packages, folder):
        (archive,) = packages.glob("leasehold-client-*-windows-x86_64.zip")
        with zipfile.ZipFile(archive) as zipped:
            zipped.extractall(folder)
        self.top = folder / archive.stem
        self.seat_program = self.top / "bin/leasehold-seat.exe"
        self.prefix = folder / "wine"
        self.prefix.mkdir()
        self.env = {"WINEPREFIX": self.prefix, "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
        self.env["WINEDLLOVERRIDES"] = "mscoree,mshtml,winemenubuilder.exe="
        self.boot(self.env)
        self.driver = self.build(DRIVER, folder / "driver.exe")

    @staticmethod
    def boot(env, *under):
        """Wine's services stay, and would keep the pipes of whichever program started them."""
        for command in ["wineserver", "--persistent"], ["wineboot", "--init"]:
            quiet = {name: subprocess.DEVNULL for name in ("stdin", "stdout", "stderr")}
            words = [str(word) for word in [*under, *command]]
            subprocess.run(words, env=environment(env), check=True, timeout=600, **quiet)

    def close(self):
        """Ends the processes of this prefix alone."""
        run("wineserver", "--kill", env=self.env, status=None)
        run("wineserver", "--wait", env=self.env)
        shutil.rmtree(self.prefix)

    def build(self, source, app, *options):
        shutil.copy(self.top / "bin/leasehold.dll", app.parent)
        flags = [f"-I{self.top}/include", self.top / "lib/leasehold.lib", "-static", *options]
        run("x86_64-w64-mingw32-gcc-posix", "-Wall", "-Werror", source, *flags, "-o", app)
        return ["wine", app]

    def example(self, code, folder):
        (folder / "main.c").write_text(code)
        return self.build(folder / "main.c", folder / "main.exe")


install = Installation
