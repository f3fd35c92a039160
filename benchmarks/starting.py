"""How long the command line takes on its first run and on later ones, beside ``import pandas``.

    python -m benchmarks.starting

Times are by the wall clock, so the machine should be idle. A first run has an empty cache of compiled code.
"""

import os
import subprocess
import sys
import tempfile
import time

from .common import print_table

PANDAS = ("-c", "import pandas")
JOBS = ("analyze --example uk_gas --log", "forecast --example uk_gas")


def run(arguments, cache):
    """The seconds, and whether the run still found something to compile."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYPARTSM_BACKGROUND": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
    return time.perf_counter() - start, b"compiling" in done.stderr


def best(arguments, cache):
    """Its least time in seven rounds, and that of pandas, in turns."""
    rounds = [(run(arguments, cache)[0], run(PANDAS, cache)[0]) for _ in range(7)]
    return tuple(map(min, zip(*rounds, strict=True)))


def row(label, seconds, pandas):
    return label, f"{seconds:.2f}", f"{seconds / pandas:.1f}"


def rows():
    for job in ("--help", *JOBS):
        arguments = ("-m", "pypartsm", *job.split())
        with tempfile.TemporaryDirectory() as cache:
            (first, _), (second, compiling) = run(arguments, cache), run(arguments, cache)
            while compiling:
                time.sleep(15)
                compiling = run(arguments, cache)[1]
            later, pandas = best(arguments, cache)
        if job in JOBS:
            yield row(f"`pypartsm {job}`, first run", first, pandas)
            yield row("again at once, while it compiles in the background", second, pandas)
        yield row("later runs" if job in JOBS else f"`pypartsm {job}`", later, pandas)


if __name__ == "__main__":
    print_table(["command", "seconds", "times `import pandas`"], rows())
