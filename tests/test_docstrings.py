"""Each public function and model says what it returns and who its neighbours are, and cites the one bibliography."""

import inspect
import re
from pathlib import Path

import pytest

import pypartsm as pts

BIBLIOGRAPHY = (Path(__file__).parent.parent / "docs/references.md").read_text("utf-8")
ENTRIES = re.findall(r"^- (.+?) \((\d{4})\)", BIBLIOGRAPHY, re.MULTILINE)
PUBLIC = {
    name: item
    for module in (pts, pts.partsm, pts.r, pts.datasets)
    for name in module.__all__
    if inspect.isfunction(item := getattr(module, name))
    or (inspect.isclass(item) and issubclass(item, pts.Model))
    if name not in ("Model", "show", "summary")
}


def section(item, title):
    found = re.search(
        rf"^{title}\n-+\n(.*?)(?=\n\n[\w ]+\n-+\n|\Z)", inspect.getdoc(item), re.MULTILINE | re.DOTALL
    )
    return found[1] if found else ""


def unknown_sources(text):
    """The citations whose last author and year no entry has."""
    cited = re.findall(r"(\w+),? \(?(\d{4})\)", text)
    return [
        (author, year) for author, year in cited if not any(author in a and year == y for a, y in ENTRIES)
    ]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_is_complete(name):
    item = PUBLIC[name]
    assert section(item, "Returns")
    neighbours = re.findall(r"\w+(?=(?:, [\w.]+)* :)", section(item, "See Also"))
    assert neighbours
    assert unknown_sources(section(item, "References")) == []


def test_a_source_that_is_not_in_the_bibliography_is_noticed():
    assert unknown_sources("Franses (1996); Boswijk and Franses (1896).") == [("Franses", "1896")]
