"""Every test that takes `old` runs once for each release."""

import pytest

from builds import NEW, RELEASES


@pytest.fixture(scope="session", params=RELEASES, ids=lambda release: release.name)
def old(request):
    release = request.param
    if not release.library.exists():
        pytest.fail(f"The release {release.name} is not built: run ./dev test compat.")
    return release


def either_build(role):
    @pytest.fixture(params=["old", "new"], ids=lambda age: f"{age}_{role}")
    def build(request, old):
        return old if request.param == "old" else NEW

    return build


cloud_build = either_build("cloud")
site_build = either_build("site")
client_build = either_build("client")
