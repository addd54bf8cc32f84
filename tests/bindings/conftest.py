"""The client's packages are built once, and each is installed outside the checkout.

A module in languages/ has `install(packages, folder)`, which gives an object with:
  driver                 the command of its program in drivers/; see test_scenarios.py
  example(code, folder)  builds an example from the docs, and gives its command
  env                    variables that both need
"""

import importlib
import os
import pathlib

import pytest

from client_support import OK, App, Laptop
from harness import ROOT

LANGUAGES = sorted(file.stem for file in pathlib.Path(__file__).parent.glob("languages/[a-z]*.py"))


def pytest_collection_modifyitems(items):
    """One worker installs a language, and runs all its tests."""
    for item in items:
        name = getattr(item, "callspec", None) and item.callspec.params.get("language")
        if name:
            item.add_marker(pytest.mark.xdist_group(name))


@pytest.fixture(scope="session")
def packages():
    """The suite's script has built them."""
    return pathlib.Path(os.environ.get("TEST_PACKAGES", ROOT / "build/client-packages"))


@pytest.fixture(scope="session")
def installed(packages, tmp_path_factory):
    """Gives a language's installation, which is made when it is first asked for."""
    made = {}

    def install(name):
        if name not in made:
            module = importlib.import_module(f"languages.{name}")
            made[name] = module.install(packages, tmp_path_factory.mktemp(name))
        return made[name]

    yield install
    for each in made.values():
        getattr(each, "close", lambda: None)()


@pytest.fixture(params=LANGUAGES)
def language(request, installed):
    return installed(request.param)


class Workstation(Laptop):
    """Its apps are written in one language."""

    def __init__(self, language, *arguments, **settings):
        super().__init__(*arguments, **settings)
        self.language = language
        self.env.update(language.env)
        self.set(state=self.state)

    def app(self, product="cad", **settings):
        app = self.world.enter_context(App(self, [*self.language.driver, product, self.root]))
        for name, value in settings.items():
            assert app.do("set", name, value) == OK
        return app


@pytest.fixture
def workstation(world, cloud, installed):
    """workstation(language, *servers, **settings); the language may be given by its name."""

    def make(language, *servers, **settings):
        language = installed(language) if isinstance(language, str) else language
        return Workstation(language, world, cloud, *servers, **settings)

    return make
