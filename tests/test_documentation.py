"""Run the manual's examples and the vignettes.

The Python blocks of a page share a namespace. ``<!-- needs R -->`` or ``<!-- not run -->`` may precede one.
A text block after ``<!-- prints -->`` quotes what the page's code prints, with ``...`` for what it leaves out.
"""

import os
import re
from decimal import Decimal
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import pypartsm as pts
from r_reference.series import FRANSES
from tests.support import dataset

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"(?:<!-- ([\w ]+) -->\n)?```python\n(.*?)```", re.DOTALL)
QUOTE = re.compile(r"<!-- prints -->\n```text\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def skip_without_the_data(code):
    for name in set(re.findall(r"""load\(["'](\w+)["']\)""", code)) & set(FRANSES):
        dataset(name)


def pages():
    for page in PAGES:
        text = page.read_text("utf-8")
        blocks, quotes = BLOCK.findall(text), QUOTE.findall(text)
        if plain := [code for mark, code in blocks if not mark]:
            yield pytest.param(plain, quotes, id=page.name)
        if any(mark == "needs R" for mark, _ in blocks):
            with_r = [code for mark, code in blocks if mark != "not run"]
            yield pytest.param(with_r, quotes, id=f"{page.name} with R", marks=pytest.mark.r)


def is_quoted(quote, printed):
    """Whether the pieces between the dots are printed in this order, however the lines are broken."""
    pieces = [re.escape(" ".join(piece.split())) for piece in quote.split("...")]
    return re.search(".*".join(pieces), " ".join(printed.split())) is not None


@pytest.mark.parametrize("quote", ["a spike ... 1971", "1970 ... a spike", "a shift"])
def test_a_wrong_quote_is_noticed(quote):
    assert is_quoted("a spike ... 1970 ...", "It has a\nspike in 1970.")
    assert not is_quoted(quote, "It has a\nspike in 1970.")


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize(("blocks", "quotes"), list(pages()))
def test_the_examples_of_a_page_run_and_print_what_it_quotes(blocks, quotes, tmp_path, monkeypatch, capsys):
    skip_without_the_data("".join(blocks))
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code in blocks:
        exec(code, namespace)
    assert pts in (namespace.get("pts"), namespace.get("pypartsm"))  # the page imports what it uses
    printed = capsys.readouterr().out
    for quote in quotes:
        assert is_quoted(quote, printed), printed


def test_the_readme_links_to_every_page_and_vignette_and_has_no_dead_link():
    """The site's build checks the links of the other pages."""
    links = re.findall(r"\]\(([^)#:]+)[)#]", PAGES[0].read_text("utf-8"))
    linked = {ROOT / link for link in links}
    assert {*PAGES[1:], *(ROOT / "vignettes").glob("*.ipynb")} - linked == set()
    assert [path for path in linked if not path.exists()] == []


NUMBER = re.compile(r"(-?\d+\.\d*(?:e[-+]?\d+)?)")


def shown(cell):
    """The text that a cell prints or displays, and its number of pictures. Warnings name the machine's files."""
    texts, pictures = [], 0
    for output in cell.outputs:
        if "image/png" in output.get("data", {}):
            pictures += 1
        elif output.get("name") != "stderr":
            texts.append(output.get("text") or output["data"]["text/plain"] + "\n")
    return "".join(texts), pictures


def assert_same_text(now, saved):
    """The words must be equal, and the numbers may differ in the last digit shown or in the fifth."""
    now_parts, saved_parts = NUMBER.split(now), NUMBER.split(saved)
    assert [part.split() for part in now_parts[::2]] == [part.split() for part in saved_parts[::2]], now
    for ours, theirs in zip(now_parts[1::2], saved_parts[1::2], strict=True):
        digit = 10.0 ** Decimal(theirs).as_tuple().exponent
        assert float(ours) == pytest.approx(float(theirs), rel=1e-5, abs=max(1.5 * digit, 1e-9)), now


@pytest.mark.parametrize("now", ["PAR(2): 1.234", "PIAR(2): 1.244", "PIAR(1): 1.234", "PIAR(2): 1.234 0.1"])
def test_a_changed_output_is_noticed(now):
    assert_same_text("PIAR(2):  1.235", "PIAR(2): 1.234")
    with pytest.raises(AssertionError):
        assert_same_text(now, "PIAR(2): 1.234")


@pytest.mark.parametrize("path", sorted((ROOT / "vignettes").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_vignette_gives_the_outputs_that_it_was_saved_with(path, tmp_path):
    """A cell tagged ``varies`` prints what depends on the machine, such as whether R is there."""
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    skip_without_the_data("".join(cell.source for cell in cells))
    saved = [shown(cell) for cell in cells]
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute(
        env=os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    )
    for cell, (text, pictures) in zip(cells, saved, strict=True):
        if "varies" not in cell.metadata.get("tags", ()):
            assert_same_text(shown(cell)[0], text)
            assert shown(cell)[1] == pictures


def test_the_reference_covers_every_public_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    listed = re.findall(r"^\.\. auto\w+:: (?:pypartsm\.)?(\w+)$", page, re.MULTILINE)
    assert set(pts.__all__) - set(listed) == set()


def test_the_verdict_on_the_readmes_series_is_settled():
    verdict = pts.analyze(pts.datasets.load("delaware")["flat_brook"], transform="log").verdict
    assert verdict.settled
    assert f"# {verdict.sentence.partition(':')[0]}: ..." in PAGES[0].read_text("utf-8")
