"""PIAR on all quarterly and monthly M3 series in logs: failures and sums of squares, against R's partsm.

    python -m benchmarks.piar_minima

Needs R with partsm. Exits with an error if one of our fits fails, or has a higher sum of squares than R's.
Our sum is computed again from the residuals, so that it does not rest on the search's own account.
"""

import numpy as np

import pypartsm as pts
from r_reference import session

from .common import m3, print_table

R_FIT = """function(y, p) tryCatch(
    sum(partsm::fit.piar(y, list(regular = c(0, 0, 0), seasonal = c(1, 0), regvar = 0), p)@nls.res^2),
    error = function(e) NA_real_)"""


def ours(item, order):
    try:
        return float((pts.PIAR(order).fit(np.log(item.train), item.period).resid ** 2).sum())
    except pts.InputError:
        return np.nan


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
    if any(row[3] or row[5] for row in rows):
        raise SystemExit("A fit failed, or ended above R's.")


if __name__ == "__main__":
    main()
