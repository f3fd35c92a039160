"""How long whole programs take after a new install, beside ``import pandas``.

    python -m benchmarks.starting

It installs the checkout in a temporary folder. Times are by the wall clock, so the machine should be idle.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .common import print_table

PANDAS = ("-c", "import pandas")
SCRIPT = """
import pypartsm as pts
y = pts.datasets.load("uk_gas")
for model in pts.PAR(2, transform="log"), pts.PIAR(2, transform="log"), pts.HoltWinters(), pts.AutoForecast():
    model.fit(y).forecast(8)
pts.analyze(y, transform="log")
"""
COMMANDS = {"analyze --example uk_gas --log": 2.2, "forecast --example uk_gas": 1.7, "--help": ""}
JOBS = {f"`pypartsm {each}`": (("-m", "pypartsm", *each.split()), most) for each, most in COMMANDS.items()}
JOBS["a script that fits PAR, PIAR, Holt-Winters and `AutoForecast`, and calls `analyze`"] = (
    ("-c", SCRIPT),
    2.5,
)


def run(arguments, folder):
    start = time.perf_counter()
    environment = os.environ | {"PYTHONPATH": folder}
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=folder, env=environment)
    return time.perf_counter() - start


def rows(folder):
    """Later runs and ``import pandas`` take turns, and each keeps its best of seven."""
    for label, (arguments, target) in JOBS.items():
        first = run(arguments, folder)
        rounds = [(run(arguments, folder), run(PANDAS, folder)) for _ in range(7)]
        later, pandas = map(min, zip(*rounds, strict=True))
        yield label, f"{later:.2f}", f"{first / pandas:.1f}", f"{later / pandas:.1f}", str(target)


def main():
    with tempfile.TemporaryDirectory() as folder:
        install = ("-m", "pip", "install", "--no-deps", "--target", folder, str(Path(__file__).parents[1]))
        print(f"The install takes {run(install, folder):.0f} s.\n")
        run(PANDAS, folder)
        header = ["job", "seconds", "first run, times `import pandas`", "later runs", "target"]
        print_table(header, rows(folder))


if __name__ == "__main__":
    main()
