import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from pandas.testing import assert_frame_equal

import pypartsm as pts
from tests.panel.panels import long_frame, with_short_series

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
MODEL = pts.HoltWinters()
FRAME = with_short_series(long_frame(150)).drop([30, 90, 150])

# No __main__ guard. The parent dawdles until a worker has taken a series, and the worker then dies or not.
SCRIPT = """
import os, pathlib, sys, time
import numpy as np, pandas as pd, pypartsm as pts

print("started", flush=True)
parent, mark, die = os.getpid(), pathlib.Path("mark"), sys.argv[1] == "die"

class Marking(pts.Holt):
    def fit(self, y):
        if os.getpid() != parent:
            mark.touch()
            if die:
                os._exit(1)
        time.sleep(0.001 if mark.exists() else 0.1)
        return super().fit(y)

wide = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 600)))
shared = pts.forecast_many(wide, Marking(), 3).forecasts
print(mark.exists(), shared.equals(pts.forecast_many(wide, pts.Holt(), 3, executor=1).forecasts))
"""


def assert_as_serial(executor, model=MODEL):
    serial = pts.forecast_many(FRAME, MODEL, 3, executor=1)
    about_gaps = serial.warnings.iloc[:, -1].str.contains("no value at")
    assert (len(serial.forecasts), len(serial.failures), about_gaps.sum()) == (450, 1, 3)
    result = pts.forecast_many(FRAME, model, 3, executor=executor)
    for name in ("forecasts", "failures", "warnings"):
        assert_frame_equal(getattr(result, name), getattr(serial, name), check_exact=True)


def test_threads():
    with ThreadPoolExecutor(3) as executor:
        assert_as_serial(executor)
        assert executor.submit(abs, -1).result() == 1  # it is left open


def test_processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_as_serial(executor)


def test_a_number_of_processes_leaves_none_behind():
    before = set(multiprocessing.active_children())
    assert_as_serial(3)
    assert set(multiprocessing.active_children()) <= before


def test_a_model_that_cannot_be_pickled_runs_here():
    class HoltWinters(pts.HoltWinters):
        lock = threading.Lock()

    assert_as_serial(2, HoltWinters())


@pytest.mark.parametrize("fate", ["live", "die"])
def test_an_unguarded_script_uses_the_cores(tmp_path, fate):
    if pytest.importorskip("loky").cpu_count() < 2:
        pytest.skip("this machine has one core")
    (tmp_path / "script.py").write_text(SCRIPT)
    env = os.environ | {"LOKY_MAX_CPU_COUNT": "2"}
    done = subprocess.run(
        [sys.executable, "script.py", fate], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("started\nTrue True\n", "")
