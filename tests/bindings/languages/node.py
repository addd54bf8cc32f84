"""The tarball, installed by npm into a project of its own."""

import pathlib
import shutil

from harness import ROOT, run

DRIVER = pathlib.Path(__file__).parent.parent / "drivers/node_driver.js"


class Installation:
    env = {"NODE_PATH": ""}

    def __init__(self, folder):
        self.folder = folder
        self.driver = ["node", shutil.copy(DRIVER, folder)]
        (folder / "package.json").write_text("{}")

    def add(self, *packages):
        quiet = ["--no-audit", "--no-fund", "--no-update-notifier", "--prefer-offline"]
        run("npm", "install", "--prefix", self.folder, *quiet, *packages, timeout=300)

    def example(self, code, folder):
        if not (folder / "node_modules").exists():
            (folder / "node_modules").symlink_to(self.folder / "node_modules")
        (folder / "example.mjs").write_text(code)
        return ["node", folder / "example.mjs"]


def install(packages, folder):
    if not shutil.which("npm"):
        script = 'cd "$0" && source tools/common.sh && install_missing nodejs npm'
        run("bash", "-c", script, ROOT, timeout=900)
    (tarball,) = packages.glob("leasehold-[0-9]*.tgz")
    installation = Installation(folder)
    installation.add(tarball.resolve())
    return installation
