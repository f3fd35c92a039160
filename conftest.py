"""Settings for the whole suite, the docstring examples included."""

import importlib.util
import os

import pytest
from hypothesis import HealthCheck, settings

from r_reference.session import missing

os.environ.setdefault("MPLBACKEND", "Agg")

# Looking for docstring examples imports each module, and these need an extra.
_EXTRAS = {"dask": "pypartsm/panel/on_dask.py", "sktime": "pypartsm/sktime.py"}
collect_ignore = [path for extra, path in _EXTRAS.items() if not importlib.util.find_spec(extra)]

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    for mark in item.iter_markers("r"):
        if reason := missing(*mark.args):
            pytest.skip(reason)


@pytest.fixture(autouse=True)
def _close_figures():
    import sys

    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
