"""The public names, and what an import costs."""

import ast
import subprocess
import sys

import pytest

from tests.public_api import SNAPSHOT, listing, with_internal_classes


def parameters(line):
    """The names that may be given by position, and each parameter's default, or None where it is required."""
    found = ast.parse(f"def f({line.partition('(')[2]}: pass").body[0].args
    defaults = [None] * (len(found.args) - len(found.defaults)) + found.defaults + found.kw_defaults
    pairs = zip(found.args + found.kwonlyargs, defaults, strict=True)
    return [each.arg for each in found.args], {
        each.arg: value and ast.unparse(value) for each, value in pairs
    }


def extends(now, released):
    """Whether every call of the released signature works, and means the same."""
    if now == released or not (now.endswith(")") and released.endswith(")")):
        return now == released
    (places, defaults), (old_places, old_defaults) = parameters(now), parameters(released)
    kept = all(name in defaults and value in (None, defaults[name]) for name, value in old_defaults.items())
    added = [value for name, value in defaults.items() if name not in old_defaults]
    return kept and places[: len(old_places)] == old_places and None not in added


@pytest.mark.parametrize(
    ("now", "works"),
    [
        ("f(a, b=1, *, k=0)", True),
        ("f(a=None, b=1, c=2, *, j=2, k=0)", True),
        ("f(a, b=1, *, k=0, c)", False),
        ("f(a, c=2, b=1, *, k=0)", False),
        ("f(a, *, b=1, k=0)", False),
        ("f(a, b=2, *, k=0)", False),
        ("f(a, b=1)", False),
    ],
)
def test_what_counts_as_the_same_signature(now, works):
    assert extends(now, "f(a, b=1, *, k=0)") == works


@pytest.mark.parametrize("release", ["ec6cb53", "938491d"])
def test_every_released_name_and_signature_still_works(release):
    now = {line.partition("(")[0]: line for line in with_internal_classes()}
    released = (SNAPSHOT.parent / f"released/public_api_{release}.txt").read_text("utf-8").splitlines()
    assert [line for line in released if not extends(now.get(line.partition("(")[0], ""), line)] == []


def test_the_public_names_and_signatures_are_the_listed_ones():
    listed, now = set(SNAPSHOT.read_text("utf-8").splitlines()), set(listing())
    assert listed - now == set(), "These were released. Programs that use them must keep working."
    assert now - listed == set(), "These are new. If they are meant to be public: python -m tests.public_api"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import pypartsm", "pandas numpy"),
        ("import pypartsm as pts; pts.as_series([1, 2])", "scipy matplotlib statsmodels"),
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
