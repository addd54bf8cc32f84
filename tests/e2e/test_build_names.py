"""No message may send the admin of a vendor's named build to someone else's server."""

import re

from harness import ROOT

LITERAL = r'"(?:[^"\\\n]|\\.)*"'
NAMES_SOMETHING = r"leasehold(-cloud|-seat)?[ ':](?!\{\}\")|/leasehold\b|\b746[89]\b"
# Each of these gives its text the build's names.
RENAMES = r"\b(named|fail|log::\w+)\(\s*(LITERAL,\s*)?$|\.(options|examples) = \{[^;]*$"


def test_text_that_names_a_command_a_folder_or_a_port_follows_the_builds_name():
    found, missed = 0, []
    files = [file for top in ("client", "common", "daemon") for file in (ROOT / top).rglob("*.?pp")]
    for file in files:
        if file.stem == "named" or {"examples", "include"} & set(file.relative_to(ROOT).parts):
            continue
        code = re.sub(r"^\s*(//|#include).*", "", file.read_text(), flags=re.M)
        for text in re.finditer(rf"{LITERAL}(\s*{LITERAL})*", code):
            if re.search(NAMES_SOMETHING, text[0]):
                found += 1
                before = re.sub(LITERAL, "LITERAL", code[: text.start()])
                if not re.search(RENAMES, before[-2000:]):
                    missed.append(f"{file.name}: {text[0]}")
    assert found > 50 and missed == []
