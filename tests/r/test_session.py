"""Each way in which R can be missing gives its remedy. These tests need no R: they stand in a broken rpy2."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import sys
{setup}
import pypartsm.r
from pypartsm.cli import main
sys.exit(main(["crosscheck", "--example", "uk_gas"]))
"""


@pytest.mark.parametrize(
    ("failure", "environment", "remedy"),
    [
        (None, {}, 'pip install "pypartsm[r]"'),
        ("ValueError('openrlib.R_HOME cannot be None.')", {}, "R was not found. Install it"),
        ("SystemExit('Fatal error: unable to open the base package')", {"R_HOME": "absent"}, "R RHOME"),
        (
            "OSError('libR.so: undefined symbol: R_getVar')",
            {},
            "rpy2 3.6.9 is too new for the installed R, which lacks R_getVar",
        ),
    ],
)
def test_the_remedy_is_named(tmp_path, failure, environment, remedy):
    (tmp_path / "rpy2").mkdir()
    (tmp_path / "rpy2" / "__init__.py").write_text(f"raise {failure}")
    (tmp_path / "rpy2-3.6.9.dist-info").mkdir()
    (tmp_path / "rpy2-3.6.9.dist-info" / "METADATA").write_text("Name: rpy2\nVersion: 3.6.9\n")
    script = SCRIPT.format(setup="" if failure else "sys.modules['rpy2'] = None")
    paths = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
    variables = {name: value for name, value in os.environ.items() if name != "R_HOME"}
    variables |= {"PATH": str(tmp_path), "PYTHONPATH": paths, **environment}
    done = subprocess.run(
        [sys.executable, "-c", script], env=variables, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert remedy in done.stderr
