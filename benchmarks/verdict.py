"""The verdict of ``analyze``: how often it is right on simulated series, and what it says of real ones."""

import argparse
import collections
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pypartsm as pts
from pypartsm.analysis.cleaning import Cleaned
from pypartsm.analysis.identification import Identification
from pypartsm.analysis.verdict import judge
from pypartsm.core.model.sample import Sample
from pypartsm.core.series.timeseries import prepare
from r_reference.series import FRANSES, series

from .common import print_table
from .verdict_truths import TRUTHS, YEARS

TOURISM = Path(__file__).parents[2] / "shared" / "data" / "tourism_nights.csv"


def _cleaned(y, period, transform, outliers):
    sample = Sample(prepare(y, period), None, transform)
    return Cleaned.of(sample) if outliers else Cleaned(sample)


def verdict_of(y, period=None, transform=None, outliers=True):
    """The verdict and the outliers as ``analyze`` finds them, without its tests, forecasts and backtest."""
    cleaned = _cleaned(y, period, transform, outliers)
    return judge(cleaned), cleaned.outliers


def choice_of(y, transform=None, outliers=True):
    """The verdict and the autoregression of ``analyze``, without its bootstrap, forecasts and backtest."""
    cleaned = _cleaned(y, None, transform, outliers)
    verdict = judge(cleaned)
    return verdict, Identification(cleaned.evidence.series, None, "seasonal", verdict, False).choose(
        None, None
    )


def shares(truth, period, draws, seed):
    """In percent: right, settled, and settled but wrong."""
    simulate, *expected = TRUTHS[truth]
    rng = np.random.default_rng([seed, period, *truth.encode()])
    verdicts = [verdict_of(simulate(rng, period, YEARS[period]), period)[0] for _ in range(draws)]
    right = np.array([[each.kind, each.periodic] == expected for each in verdicts])
    settled = np.array([each.settled for each in verdicts])
    return [f"{100 * share.mean():.3g}" for share in (right, settled, settled & ~right)]


def simulated(options):
    header = [
        f"{what}, {when}"
        for when in ("quarterly", "monthly")
        for what in ("right", "settled", "settled but wrong")
    ]
    rows = (
        [truth, *(share for period in YEARS for share in shares(truth, period, options.draws, options.seed))]
        for truth in TRUTHS
        if options.only in truth
    )
    print_table(["truth", *header], rows)


def franses_row(name):
    """A row of the table in docs/analysis.md."""
    verdict, _ = verdict_of(series(name))
    others = dict.fromkeys(rival.kind for rival in verdict.close if rival.kind != verdict.kind)
    periodic, settled = ("yes" if flag else "no" for flag in (verdict.periodic, verdict.settled))
    return [name, verdict.kind, periodic, settled, ", ".join(others) or "none"]


def franses(_):
    print_table(["series", "kind", "periodic", "settled", "other kinds left open"], map(franses_row, FRANSES))


def _changes(records, first, last, search):
    """What happens to each series' verdict when its sample ends in the year ``last`` instead of ``first``."""
    counts = collections.Counter()
    for y in records:
        (before, old), (after, new) = (choice_of(y[:end], "log", search) for end in (first, last))
        differs = before.label != after.label
        left_open = any(
            (rival.kind, rival.periodic) == (after.kind, after.periodic) for rival in before.close
        )
        counts.update(
            {
                "series": 1,
                "class of autoregression changes": int(type(old) is not type(new)),
                "verdict changes": int(differs),
                "to one that was ruled out": int(differs and not left_open),
                "settled both times": int(differs and before.settled and after.settled),
                "periodic before": int(before.periodic),
                "periodic after": int(after.periodic),
            }
        )
    return counts


def tourism(_):
    if not TOURISM.exists():
        print(f"Skipped: {TOURISM.name} is not in ../shared/data.")
        return
    frame = pd.read_csv(TOURISM, index_col="month")
    positive = [y for _, y in frame.set_axis(pd.PeriodIndex(frame.index, freq="M")).items() if y.min() > 0]
    long = [y for y in positive if y[:"2007"].notna().any()]
    results = {
        "all, adding 2020-2025": _changes(positive, "2019", "2025", True),
        "the same with outliers=False": _changes(positive, "2019", "2025", False),
        "long records, adding 2020-2025": _changes(long, "2019", "2025", True),
        "long records, adding 2014-2019": _changes(long, "2013", "2019", True),
    }
    header = ["sample", *next(iter(results.values()))]
    print_table(header, ([name, *counts.values()] for name, counts in results.items()))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (simulated, franses, tourism)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--draws", type=int, default=200, help="series for each truth and period")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="only the truths whose names hold this text")
    options = parser.parse_args()
    warnings.simplefilter("ignore", pts.InputWarning)
    parts[options.part](options)
