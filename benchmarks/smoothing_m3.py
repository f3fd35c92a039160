"""Holt-Winters sums of squares on the quarterly and monthly M3 series, against R's.

R answers live where it is installed, and otherwise from the record. The exit status is 1 if any fit is worse.
"""

import numpy as np

import pypartsm as pts
from pypartsm.core.errors import collecting
from pypartsm.smoothing.stability import is_stable
from r_reference import answer
from r_reference.cases.smoothing import M3
from r_reference.session import missing

from .common import m3, print_table


def our_fit(series, seasonal):
    """The sum of squares, whether the parameters are unstable, and whether there was a warning."""
    try:
        with collecting() as warnings:
            fit = pts.HoltWinters(seasonal).fit(series.train, series.period)
    except pts.InputError:
        return np.nan, False, False
    return fit.ssr, not is_stable(fit.params.to_numpy(), series.period), bool(warnings)


def main():
    source = "recorded" if missing("stats") else "live"
    rows, faults = [], 0
    for name, case in M3.items():
        series, r = m3(case["m3"]), answer("smoothing", name, source)
        ours, unstable, warned = np.array([our_fit(s, case["method"]) for s in series]).T
        theirs = np.array([r[s.name] for s in series], float)
        excess = ours / theirs - 1
        counts = [np.isnan(ours), np.isnan(theirs), excess > 1e-6, excess < -1e-3]
        rows.append([name, len(series), *(int(c.sum()) for c in counts), f"{-np.nanmin(excess):.0%}"])
        rows[-1] += [f"{unstable.mean():.1%}", f"{warned.mean():.1%}"]
        faults += int(counts[0].sum() + counts[2].sum())
    header = [
        "series",
        "we fail",
        "R fails",
        "above R by 1e-6",
        "below R by 0.1%",
        "most below R",
        "unstable",
        "warned",
    ]
    print_table([f"R {source}", *header], rows)
    return bool(faults)


if __name__ == "__main__":
    raise SystemExit(main())
