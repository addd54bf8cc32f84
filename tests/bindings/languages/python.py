"""The wheel, installed by pip into a virtual environment."""

import pathlib
import sys

from harness import run

DRIVER = pathlib.Path(__file__).parent.parent / "drivers/python_driver.py"


class Installation:
    env = {"PYTHONUTF8": "1", "PYTHONPATH": ""}

    def __init__(self, folder):
        self.python = folder / "venv/bin/python"
        self.driver = [self.python, DRIVER]
        run(sys.executable, "-m", "venv", folder / "venv")

    def add(self, packages, name):
        run(self.python, "-m", "pip", "install", "--no-index", "--pre", "-f", packages, name)

    def example(self, code, folder):
        (folder / "example.py").write_text(code)
        return [self.python, folder / "example.py"]


def install(packages, folder):
    installation = Installation(folder)
    installation.add(packages, "leasehold")
    return installation
