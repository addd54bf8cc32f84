"""Fixtures for every test that drives the built programs."""

import pytest

from failure_logs import pytest_runtest_makereport  # noqa: F401  pytest finds it here
from harness import World


@pytest.fixture
def world(tmp_path):
    """Makes clouds and sites in a temporary folder, and stops them afterwards."""
    with World(tmp_path) as made:
        yield made


@pytest.fixture
def cloud(world):
    """A running cloud."""
    return world.cloud().start()


@pytest.fixture
def site(world, cloud):
    """A running site, paired with a license for 3 seats of cad, which is `site.license`."""
    return world.paired_site(cloud)
