"""The docs show what the commands print. `make docs` brings them up to date."""

import re

import pytest
from support import ROOT, thorough

from scripts.refresh_docs import PAGES, refreshed

NUMBER = re.compile(r"(?<![\w%])\d+\.\d+(?:e[-+]\d+)?")


def words_and_numbers(text):
    """The last digits of a result depend on the C compiler, and with them a column's width."""
    words = [" ".join(line.split()) for line in NUMBER.sub("#", text).splitlines()]
    return words, [float(number) for number in NUMBER.findall(text)]


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[thorough] * (page.name == "analysis.md")) for page in PAGES],
    ids=lambda page: page.name,
)
def test_page_is_fresh(page):
    written = words_and_numbers(page.read_text(encoding="utf-8"))
    fresh = words_and_numbers(refreshed(page, keep_varying=True))
    assert written[0] == fresh[0]
    assert written[1] == pytest.approx(fresh[1], rel=0.02)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```$|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
