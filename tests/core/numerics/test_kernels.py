"""The compiled kernels are safe to call, agree with their source, and are never stale in silence."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pypartsm.arima.newton_step import newton_step
from pypartsm.core.numerics.compiled import PACKAGE, kernels

compiled = pytest.mark.skipif(not kernels().library, reason=f"these are {kernels()}")
JOB = """
import json, pypartsm as pts
from pypartsm.core.numerics.compiled import kernels
y = pts.datasets.load("uk_gas")[:28]
models = pts.PIAR(2, transform="log"), pts.HoltWinters(), pts.SeasonalARIMA()
forecasts = [value for model in models for value in model.fit(y).forecast(2).upper]
print(json.dumps({"kind": kernels().kind, "file": pts.__file__, "forecasts": forecasts}))
"""


def run(*arguments, folder=PACKAGE.parent, **variables):
    """What the program prints, as JSON, and its messages. The package under test stands for an installed one."""
    environment = os.environ | {"PYTHONPATH": str(PACKAGE.parent), "PYPARTSM_KERNELS": ""} | variables
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.fixture(scope="module")
def usual():
    return run("-c", JOB)[0]


@pytest.fixture
def clone(tmp_path):
    """A copy of the source without compiled code."""
    shutil.copytree(PACKAGE, tmp_path / "pypartsm", ignore=shutil.ignore_patterns("_kernels*"))
    return tmp_path


@compiled
def test_every_kernel_agrees_with_its_source_and_no_call_reads_or_writes_out_of_bounds():
    found, _ = run(Path(__file__).with_name("kernel_calls.py"))
    assert found["unused"] == [], "Make use_every_kernel call these."
    assert (found["disagree"], found["out of bounds"]) == ([], [])
    assert found["refused"] > 100


@compiled
def test_the_build_for_any_processor_gives_the_same_digits(usual):
    found, said = run("-c", JOB, PYPARTSM_KERNELS="generic")
    assert (found["kind"], found["forecasts"], said) == ("generic", usual["forecasts"], "")


@compiled
def test_a_clone_that_shadows_an_installed_copy_runs_at_full_speed(clone, usual):
    found, said = run("-c", JOB, folder=clone)
    assert Path(found["file"]).is_relative_to(clone)
    assert (found["kind"], said) == (usual["kind"], "")


@compiled
def test_an_edited_kernel_runs_as_edited_and_says_once_how_to_compile_it(clone):
    for library in PACKAGE.glob("_kernels*"):
        shutil.copy(library, clone / "pypartsm")
    source = clone / "pypartsm/arima/kernels.py"
    source.write_text(source.read_text().replace("return np.asarray(ar), np", "return -np.asarray(ar), np"))
    code = "from pypartsm.arima.kernels import *; print(multiply_out(np.ones((1, 1)), 1, 0, 0, 4)[0].item())"
    found, said = run("-c", code, folder=clone)
    assert found == -1
    assert said.count("arima/kernels.py has changed") == said.count("python -m building") == 1


@compiled
def test_without_compiled_code_the_answers_are_the_same_and_it_says_so_once(usual):
    other_python = "from pypartsm.core.numerics import compiled; compiled.EXTENSION_SUFFIXES = ['.other']"
    found, said = run("-c", other_python + JOB)
    assert found["kind"] == "interpreted"
    assert found["forecasts"] == pytest.approx(usual["forecasts"], rel=1e-7)
    assert said.count("slow") == said.count("C compiler") == 1


@pytest.mark.parametrize("size", [1, 2, 5, 9])
def test_newtons_step_reaches_the_minimum_of_a_quadratic(size):
    from pypartsm.arima.newton import _stencil

    rng = np.random.default_rng(size)
    root, minimum = rng.normal(size=(size + 2, size)), rng.normal(size=size) / 20
    values = (((_stencil(size) * 0.01 - minimum) @ root.T) ** 2).sum(axis=1)
    hessian, step = np.empty((size, size)), np.empty(size)
    assert newton_step(values, 0.01, hessian, step) == pytest.approx(values[0])
    assert hessian == pytest.approx(2 * root.T @ root)
    assert step == pytest.approx(minimum)
