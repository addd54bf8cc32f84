"""The docs hold together."""

import re

from harness import ROOT


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_docs_leads_somewhere_and_every_page_is_listed():
    pages = list((ROOT / "docs").rglob("*.md"))
    broken = []
    for page in [ROOT / "README.md", *pages]:
        prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            if not target.exists() or anchor and anchor not in anchors_of(target):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    index = (ROOT / "README.md").read_text()
    assert pages and [page for page in pages if str(page.relative_to(ROOT)) not in index] == []
