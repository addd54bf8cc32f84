"""The packages are built once for all the tests here."""

import pytest

from formats import build_packages


@pytest.fixture(scope="session")
def packages():
    """What a plain ./dev package leaves in build/packages/."""
    return build_packages()
