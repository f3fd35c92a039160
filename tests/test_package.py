"""The public names, and what an import costs."""

import subprocess
import sys

import pytest

from tests.public_api import SNAPSHOT, listing


def test_the_public_names_and_signatures_are_the_released_ones():
    released, now = set(SNAPSHOT.read_text("utf-8").splitlines()), set(listing())
    assert released - now == set(), "These were released. Programs that use them must keep working."
    assert now - released == set(), (
        "These are new. If they are meant to be public: python -m tests.public_api"
    )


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
