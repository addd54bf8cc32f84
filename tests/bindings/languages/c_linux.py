"""C with the shared library of the tarball."""

import pathlib

from harness import run

DRIVER = pathlib.Path(__file__).parents[1] / "drivers/driver.c"


class Installation:
    env = {}

    def __init__(self, packages, folder):
        (tarball,) = packages.glob("leasehold-client-*-linux-x86_64.tar.gz")
        run("tar", "-xf", tarball, "-C", folder, "--strip-components=1")
        self.top = folder
        self.driver = self.build(DRIVER, folder / "driver")

    def build(self, source, app):
        flags = run("pkg-config", "--cflags", "--libs", self.top / "lib/pkgconfig/leasehold.pc")
        rpath = f"-Wl,-rpath,{self.top}/lib"
        run("cc", "-Wall", "-Werror", source, *flags.stdout.split(), rpath, "-pthread", "-o", app)
        return [app]

    def example(self, code, folder):
        (folder / "main.c").write_text(code)
        return self.build(folder / "main.c", folder / "main")


install = Installation
