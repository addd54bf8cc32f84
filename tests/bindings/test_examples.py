"""The example of each language in the docs takes a seat, with that language's package."""

import re

import pytest

from conftest import LANGUAGES
from harness import ROOT, run

FENCES = {"c_linux": "c", "c_windows": "c", "node": "js", "dotnet": "csharp"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_example_in_the_docs_takes_a_seat(
    cloud, site, installed, workstation, language, tmp_path
):
    page = (ROOT / "docs/developers/languages.md").read_text()
    code = re.search(rf"```{FENCES.get(language, language)}\n(.*?)```", page, re.S)[1]
    assert len(code.splitlines()) <= 10
    code = code.replace("VENDOR_ROOT_PEM", cloud.root.read_text().replace("\n", ""))
    (tmp_path / "example").mkdir()
    command = installed(language).example(code, tmp_path / "example")
    assert "Licensed" in run(*command, env=workstation(language, site).env).stdout
    assert [entry["event"] for entry in site.audit()][-2:] == ["granted", "released"]
