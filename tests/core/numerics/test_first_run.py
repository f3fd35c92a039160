"""A first job runs its kernels as plain Python, gives the same answer, and leaves them compiled."""

import importlib.util
import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest

from pypartsm.cli import main
from pypartsm.core.numerics import first_run

SOURCE = """
import math
from pypartsm.core.numerics.kernel import kernel

@kernel(allocates=False, inner=True)
def step(x):
    return math.log(x) + 2

@kernel(allocates=False)
def repeat(values, times):
    for _ in range(times):
        for i in range(len(values)):
            values[i] = step(values[i])

@kernel(allocates=False)
def twice(values):
    repeat(values, 2)
"""


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Import some kernels anew, as another run of the command would."""
    (tmp_path / "small.py").write_text(SOURCE)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.syspath_prepend(tmp_path)

    def load():
        monkeypatch.setattr(first_run, "_kernels", [])
        spec = importlib.util.spec_from_file_location("small", tmp_path / "small.py")
        monkeypatch.setitem(sys.modules, "small", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["small"])
        return sys.modules["small"]

    return load


def test_a_small_call_is_interpreted_and_compiled_for_the_next_run(small, tmp_path):
    module, values = small(), np.array([1.0])
    module.twice(values)
    assert values == pytest.approx(np.log(2) + 2)
    assert not module.twice.signatures

    assert first_run.compile_in_background()
    deadline = time.monotonic() + 120
    while not any(tmp_path.rglob("small.twice*.nbc")) and time.monotonic() < deadline:
        time.sleep(0.05)
    module = small()
    module.twice(values)
    assert sum(module.twice.stats.cache_hits.values()) == 1
    assert not first_run.compile_in_background()


@pytest.mark.parametrize(("size", "times"), [(100_000, 1), (2, 3_000_000)])
def test_a_large_or_long_call_is_compiled(small, size, times):
    module, values = small(), np.ones(size)
    module.repeat(values, times)
    assert module.repeat.signatures
    assert values == pytest.approx(2 if times == 1 else 3.1461932206)  # where x = log(x) + 2


def test_where_python_raises_the_compiled_kernel_starts_from_the_same_values(small):
    values = np.array([1.0, -1.0])
    small().repeat(values, 1)
    np.testing.assert_array_equal(values, [2, np.nan])


def numbers(value):
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from numbers(each)
    elif isinstance(value, int | float):
        yield value


@pytest.mark.parametrize("job", ["analyze --example uk_gas --log", "forecast --example uk_driver_deaths"])
def test_a_first_run_gives_the_answer_of_later_ones(job, tmp_path, capsys):
    arguments = [*job.split(), "--json"]
    assert main(arguments) == 0
    later = json.loads(capsys.readouterr().out)
    code = (
        "from pypartsm.core.numerics import first_run; first_run.compile_in_background = lambda: False; "
        "from pypartsm.cli import main; raise SystemExit(main())"
    )
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYPARTSM_BACKGROUND": "1"}
    first = json.loads(subprocess.check_output([sys.executable, "-c", code, *arguments], env=env))
    assert [*numbers(first)] == pytest.approx([*numbers(later)], rel=1e-6)
    assert not any(tmp_path.rglob("*_try_starts*"))
    for busy in ("squared_errors", "_filter_each"):  # a second version would show that its example is wrong
        assert len([*tmp_path.rglob(f"*.{busy}-*.nbc")]) <= 1
