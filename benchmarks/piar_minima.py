"""PIAR on all quarterly and monthly M3 series in logs: failures and sums of squares, against R and random starts.

    python -m benchmarks.piar_minima

Needs R with partsm. Exits with an error if one of our fits fails, or has a higher sum of squares than R's.
Our sum is computed again from the residuals, so that it does not rest on the search's own account.
"""

import numpy as np

import pypartsm as pts
from pypartsm.periodic.solvers.objective import common_of, problem_of
from pypartsm.periodic.solvers.search import search
from r_reference import session

from .common import m3, print_table

STARTS = 100
R_FIT = """function(y, p) tryCatch(
    sum(partsm::fit.piar(y, list(regular = c(0, 0, 0), seasonal = c(1, 0), regvar = 0), p)@nls.res^2),
    error = function(e) NaN)"""


def ours(item, order):
    try:
        return float((pts.PIAR(order).fit(np.log(item.train), item.period).resid ** 2).sum())
    except pts.InputError:
        return np.nan


def beaten_by_random_starts(item, order, deterministic, rng):
    free = pts.PAR(order, deterministic).fit(np.log(item.train), item.period)
    starts = rng.standard_normal((STARTS, item.period))
    problem = problem_of(free._design, free._estimate)
    common = common_of(free._design, free._estimate, problem)
    at = search(problem, common, starts, free._estimate.counts, False)
    return at.rss.sum() < pts.PIAR(order, deterministic).fit(free.sample.series).ssr * (1 - 1e-7)


def against_random_starts():
    series, rng = [item for item in m3() if len(item.train) > 5 * item.period], np.random.default_rng(0)
    for deterministic in ("seasonal", "seasonal_trends", "seasonal+trend", "constant", "none"):
        misses = (
            sum(beaten_by_random_starts(item, p, deterministic, rng) for item in series) for p in (1, 2)
        )
        yield f"`{deterministic}`", len(series), *map(int, misses)


def main():
    if reason := session.missing("partsm"):
        raise SystemExit(f"Cannot run: {reason}.")
    rows, r_fit = [], session.function(R_FIT)
    for kind in ("quarterly", "monthly"):
        series = m3(kind)
        for order in (1, 2):
            mine = np.array([ours(item, order) for item in series])
            theirs = np.array(
                [r_fit(session.ts(np.log(item.train), item.period), order)[0] for item in series]
            )
            counts = np.isnan(mine), np.isnan(theirs), mine > theirs * (1 + 1e-9), mine < theirs * (1 - 1e-6)
            rows.append([kind, order, len(series), *(int(count.sum()) for count in counts)])
    print_table(
        ["series", "order", "fits", "we fail", "R fails", "our RSS is higher", "R's RSS is higher"], rows
    )
    print(f"\nFits that {STARTS} random starts improve on, among series of more than five years:\n")
    print_table(["deterministic", "series", "order 1", "order 2"], against_random_starts())
    if any(row[3] or row[5] for row in rows):
        raise SystemExit("A fit failed, or ended above R's.")


if __name__ == "__main__":
    main()
