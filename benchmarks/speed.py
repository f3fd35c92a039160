"""The periodic models against R's partsm, and the time to start.

    python -m benchmarks.speed

Needs R with partsm. Both sides run on one thread, in turns, and each keeps its best of seven rounds. R is
timed inside R, so the bridge costs it nothing. Ours starts from a pandas Series and builds the model each time.
"""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

import pypartsm as pts
from r_reference import session
from r_reference.series import simulated

from .common import in_new_process, print_table, seconds

R_SECONDS = """function(name, y, calls) {
  f <- getExportedValue("partsm", name)
  arguments <- list(wts = y, detcomp = list(regular = c(0, 0, 0), seasonal = c(1, 0), regvar = 0), p = 2)
  if (name == "fit.ar.par") arguments$type <- "PAR"
  sum(system.time(for (i in seq_len(calls)) do.call(f, arguments), gcFirst = FALSE)[1:2]) / calls
}"""
DRAWS = 9_999


def compare(job, calls, name, y, r_calls):
    job()
    rounds = [
        (
            seconds(lambda: [job() for _ in range(calls)]) / calls,
            session.function(R_SECONDS)(name, session.ts(y), r_calls)[0],
        )
        for _ in range(7)
    ]
    return np.min(rounds, axis=0)


def one_series():
    quarters, months = simulated(4, 1, years=31), np.log(pts.datasets.load("air_passengers"))
    jobs = [
        ("PAR(2), 124 quarters", lambda: pts.PAR(2).fit(quarters), "fit.ar.par", quarters, 10),
        ("PIAR(2), 124 quarters", lambda: pts.PIAR(2).fit(quarters), "fit.piar", quarters, 20),
        ("PIAR(2), 144 months", lambda: pts.PIAR(2).fit(months), "fit.piar", months, 20),
        ("LR test, order 2", lambda: pts.unit_root_test(quarters, 2), "LRurpar.test", quarters, 30),
    ]
    for label, job, name, y, target in jobs:
        ours, theirs = compare(job, 200, name, y, 100 if name == "fit.ar.par" else 20)
        yield (
            label,
            f"`{name}`",
            f"{1e3 * ours:.3f} ms",
            f"{1e3 * theirs:.1f} ms",
            f"{theirs / ours:.0f}",
            target,
        )
    ours, theirs = compare(lambda: pts.unit_root_test(quarters, 2, DRAWS, 0), 1, "LRurpar.test", quarters, 20)
    theirs *= DRAWS
    yield (
        f"{DRAWS:,} bootstrap draws",
        "as many `LRurpar.test`",
        f"{ours:.2f} s",
        f"{theirs:.0f} s",
        f"{theirs / ours:.0f}",
        100,
    )


def bootstrap_once():
    pts.unit_root_test(simulated(4, 1, years=31), 2, DRAWS, 0)


def wall(*arguments, **environment):
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, env=os.environ | environment
    )
    return time.perf_counter() - start


def starting():
    commands = {
        "import pandas": ("-c", "import pandas"),
        "import pypartsm": ("-c", "import pypartsm"),
        "pypartsm --help": ("-m", "pypartsm", "--help"),
    }
    times = np.min([[wall(*command) for command in commands.values()] for _ in range(7)], axis=0)
    for label, taken in zip(commands, times, strict=True):
        yield f"`{label}`", f"{taken:.2f}", f"{taken / times[0]:.2f}"
    with tempfile.TemporaryDirectory() as cache:
        job = ("-m", "pypartsm", "analyze", "--example", "uk_gas", "--log")
        first, *later = (wall(*job, NUMBA_CACHE_DIR=cache) for _ in range(4))
    yield "`pypartsm analyze --example uk_gas --log`, first run, compiling", f"{first:.1f}", ""
    yield "the same, afterwards", f"{min(later):.1f}", ""


def main():
    if reason := session.missing("partsm"):
        raise SystemExit(f"Cannot run: {reason}.")
    print_table(["job", "peer in partsm", "ours", "peer", "times faster", "target"], one_series())
    print(f"\nThe bootstrap's whole process peaks at {in_new_process(bootstrap_once)[1]:.0f} MB.\n")
    print_table(["start", "seconds", "ratio to pandas"], starting())


if __name__ == "__main__":
    main()
