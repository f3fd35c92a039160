"""The public names, and what an import costs."""

import ast
import subprocess
import sys

import pytest

from tests.public_api import SNAPSHOT, listing


def extends(now, released):
    """Whether every call of the released signature works: any further arguments come last and have defaults."""
    if now == released or not released.endswith(")") or not now.startswith(released[:-1]):
        return now == released
    arguments = ast.parse(f"def f({now[len(released) - 1 :].removeprefix(', ')}: pass").body[0].args
    return len(arguments.args) == len(arguments.defaults) and None not in arguments.kw_defaults


@pytest.mark.parametrize(
    ("now", "works"),
    [
        ("f(a, b=1)", True),
        ("f(a, b=1, *, c=2)", True),
        ("f(a, b=1, *, c)", False),
        ("f(a, b=2)", False),
        ("f(a)", False),
    ],
)
def test_what_counts_as_the_same_signature(now, works):
    assert extends(now, "f(a, b=1)") == works


def test_every_released_name_and_signature_still_works():
    now = {line.partition("(")[0]: line for line in listing()}
    released = (SNAPSHOT.parent / "released/public_api.txt").read_text("utf-8").splitlines()
    assert [line for line in released if not extends(now.get(line.partition("(")[0], ""), line)] == []


def test_the_public_names_and_signatures_are_the_listed_ones():
    listed, now = set(SNAPSHOT.read_text("utf-8").splitlines()), set(listing())
    assert listed - now == set(), "These were released. Programs that use them must keep working."
    assert now - listed == set(), "These are new. If they are meant to be public: python -m tests.public_api"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import pypartsm", "pandas numpy"),
        ("import pypartsm as pts; pts.as_series([1, 2])", "numba scipy matplotlib statsmodels"),
        (
            "import pypartsm as pts; pts.PAR, pts.HoltWinters, pts.analyze, pts.partsm, pts.r",
            "matplotlib statsmodels rpy2 dask",
        ),
    ],
)
def test_heavy_libraries_load_on_first_use(code, unwanted):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert set(loaded) & set(unwanted.split()) == set()
