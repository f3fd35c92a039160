"""The periodic models against R's partsm, and Holt-Winters against R's.

    python -m benchmarks.speed

Needs R with partsm. Both sides run on one thread, in turns, and each keeps its best of seven rounds. R is
timed inside R, so the bridge costs it nothing. Ours starts from a pandas Series and builds the model each time.
"""

import numpy as np

import pypartsm as pts
from pypartsm.core.errors import collecting
from r_reference import session

from .common import in_new_process, print_table, seconds

R_SECONDS = """function(name, y, calls) {
  f <- if (name == "HoltWinters") HoltWinters else getExportedValue("partsm", name)
  arguments <- list(wts = y, detcomp = list(regular = c(0, 0, 0), seasonal = c(1, 0), regvar = 0), p = 2)
  if (name == "fit.ar.par") arguments$type <- "PAR"
  if (name == "HoltWinters") arguments <- list(x = quote(y))
  sum(system.time(for (i in seq_len(calls)) do.call(f, arguments), gcFirst = FALSE)[1:2]) / calls
}"""
SERIES = ("gergnp", "air_passengers")  # 124 quarters and 144 months, in logs
DRAWS = 1_999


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


def jobs(y):
    """A label, our job, its peer, how often each side is called in a round, the peer calls in one job, the target."""
    yield "PAR(2)", lambda: pts.PAR(2).fit(y), "fit.ar.par", (200, 40), 1, 40
    yield "PIAR(2)", lambda: pts.PIAR(2).fit(y), "fit.piar", (100, 8), 1, 80
    yield "LR test, order 2", lambda: pts.unit_root_test(y, 2), "LRurpar.test", (100, 8), 1, 70
    yield (
        f"{DRAWS:,} bootstrap draws",
        lambda: pts.unit_root_test(y, 2, DRAWS, 0),
        "LRurpar.test",
        (1, 8),
        DRAWS,
        400,
    )
    yield "Holt-Winters", lambda: pts.HoltWinters().fit(y), "HoltWinters", (100, 20), 1, 20


def against_r():
    for name in SERIES:
        y = np.log(pts.datasets.load(name))
        for label, job, peer, (calls, r_calls), repeats, target in jobs(y):
            ours, theirs = 1e3 * compare(job, calls, peer, y, r_calls) * [1, repeats]
            peer = f"`{peer}`" if repeats == 1 else f"as many `{peer}`"
            yield f"`{name}`", label, peer, f"{ours:.3f}", f"{theirs:,.1f}", f"{theirs / ours:.0f}", target


def bootstrap_once():
    pts.unit_root_test(np.log(pts.datasets.load(SERIES[0])), 2, DRAWS, 0)


def main():
    if reason := session.missing("partsm"):
        raise SystemExit(f"Cannot run: {reason}.")
    header = ["series", "job", "peer in R", "ours, ms", "peer, ms", "times faster", "target"]
    with collecting():
        print_table(header, against_r())
    print(f"\nThe bootstrap's whole process peaks at {in_new_process(bootstrap_once)[1]:.0f} MB.\n")


if __name__ == "__main__":
    main()
