import pytest


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run the long form of each test")


@pytest.fixture
def long_form(request):
    return request.config.getoption("--long")
