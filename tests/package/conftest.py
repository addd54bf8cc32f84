"""The packages are built once for all the tests here."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from container import make_clean_root
from formats import build_packages


@pytest.fixture(scope="session", autouse=True)
def clean_root(request):
    """A future. If any test will boot a machine, debootstrap runs while the packages are built."""
    is_needed = any("machine" in test.fixturenames for test in request.session.items)
    with ThreadPoolExecutor() as pool:
        yield pool.submit(make_clean_root) if is_needed else None


@pytest.fixture(scope="session")
def packages():
    """What a plain ./dev package leaves in build/packages/."""
    return build_packages()
