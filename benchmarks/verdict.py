"""The verdict of ``analyze``: how often it is right on simulated series, and what it says of real ones."""

import argparse
import collections
import warnings

import numpy as np
import pandas as pd

import pypartsm as pts
from pypartsm.analysis.cleaning import Cleaned
from pypartsm.analysis.identification import Identification
from pypartsm.analysis.verdict import judge
from pypartsm.core.model.sample import Sample
from pypartsm.core.series.timeseries import prepare
from r_reference.series import FRANSES, series

from .common import DATA, print_table
from .verdict_truths import HELD_OUT, TRUTHS, YEARS, calendar_effect

TOURISM, RETAIL = DATA / "tourism_nights.csv", DATA / "corpus" / "retail.parquet"
WHEN = {4: "quarterly", 12: "monthly"}
MAIN_TRUTHS = (
    "AR",
    "PAR",
    "AR about a trend",
    "random walk with drift",
    "PIAR with drift",
    "airline model",
    "trend with a drifting slope",
)


def _cleaned(y, period, transform, outliers, calendar=True):
    return Cleaned.of(Sample(prepare(y, period), None, transform), outliers=outliers, calendar=calendar)


def verdict_of(y, period=None, transform=None, outliers=True):
    """The verdict and the outliers as ``analyze`` finds them, without its tests, forecasts and backtest."""
    cleaned = _cleaned(y, period, transform, outliers)
    return judge(cleaned), cleaned.outliers


def choice_of(y, transform=None, outliers=True):
    """The verdict and the autoregression of ``analyze``, without its bootstrap, forecasts and backtest."""
    cleaned = _cleaned(y, None, transform, outliers)
    verdict = judge(cleaned)
    return verdict, Identification(cleaned.tested.series, None, "seasonal", verdict, False).choose(None, None)


def _percent(*flags):
    return [f"{100 * np.mean(each):.3g}" for each in flags]


def _generator(truth, period, seed):
    return np.random.default_rng([seed, period, *truth.encode()])


def shares(truth, period, draws, seed):
    """In percent: right, settled, and settled but wrong."""
    simulate, *expected = (TRUTHS | HELD_OUT)[truth]
    rng = _generator(truth, period, seed)
    verdicts = [verdict_of(simulate(rng, period, YEARS[period]), period)[0] for _ in range(draws)]
    right = np.array([[each.kind, each.periodic] == expected for each in verdicts])
    settled = np.array([each.settled for each in verdicts])
    return _percent(right, settled, settled & ~right)


def _print_shares(truths, options):
    whats = "right", "settled", "settled but wrong"
    rows = (
        [
            truth,
            *(
                share
                for period in options.periods
                for share in shares(truth, period, options.draws, options.seed)
            ),
        ]
        for truth in truths
        if options.only in truth
    )
    print_table(["truth", *(f"{what}, {WHEN[period]}" for period in options.periods for what in whats)], rows)


def simulated(options):
    _print_shares(TRUTHS, options)


def held_out(options):
    _print_shares(HELD_OUT, options)


def _calendar_outcomes(truth, period, draws, seed):
    """For each draw: right without effects, right with them, given an effect falsely, and effects found."""
    simulate, *expected = TRUTHS[truth]
    rng = _generator(truth, period, seed)
    for _ in range(draws):
        y = pts.as_series(simulate(rng, period, YEARS[period]), period, (int(rng.integers(1970, 2000)), 1))
        pair = [_cleaned(each, None, None, True) for each in (y, y + calendar_effect(rng, y.index))]
        right = [[verdict.kind, verdict.periodic] == expected for verdict in map(judge, pair)]
        yield [*right, *(bool(each.calendar) for each in pair)]


def calendar(options):
    def rows():
        for period in options.periods:
            every = []
            for truth in filter(lambda name: options.only in name, MAIN_TRUTHS):
                every += (outcomes := list(_calendar_outcomes(truth, period, options.draws, options.seed)))
                yield [f"{truth}, {WHEN[period]}", *_percent(*np.transpose(outcomes))]
            yield [f"all, {WHEN[period]}", *_percent(*np.transpose(every))]

    header = [
        "truth",
        "right without effects",
        "right with them",
        "given a false effect",
        "true effects found",
    ]
    print_table(header, rows())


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
        differs = (before.kind, before.periodic) != (after.kind, after.periodic)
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
        print(f"Skipped: {TOURISM.name} is not in {DATA}.")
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


def retail(_):
    """Every fourth series of Australian retail turnover, with and without the calendar, and less five years."""
    if not RETAIL.exists():
        print(f"Skipped: {RETAIL.name} is not in {RETAIL.parent}.")
        return
    groups = list(pd.read_parquet(RETAIL).groupby("unique_id", sort=False))[::4]
    records = [pd.Series(rows["y"].to_numpy(float), pd.DatetimeIndex(rows["ds"])) for _, rows in groups]

    def row(name, calendar):
        counts = collections.Counter()
        for y in (y for y in records if len(y) >= 240):
            whole, earlier = (_cleaned(each, None, "log", True, calendar) for each in (y, y[:-60]))
            now, before = judge(whole), judge(earlier)
            differs = (now.kind, now.periodic) != (before.kind, before.periodic)
            flags = 1, bool(whole.calendar), now.settled, now.periodic, now.periodic and now.settled
            counts.update(
                dict(enumerate(map(int, (*flags, differs, differs and now.settled and before.settled))))
            )
        return [name, *counts.values()]

    header = ["calendar effects", "settled", "periodic", "periodic and settled", "differs five years earlier"]
    rows = (row(name, calendar) for name, calendar in (("default", True), ("calendar=False", False)))
    print_table(["analysis", "series", *header, "and was settled both times"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (simulated, held_out, calendar, franses, tourism, retail)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--draws", type=int, default=100, help="series for each truth and period")
    parser.add_argument("--periods", type=int, nargs="+", choices=YEARS, default=list(YEARS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="only the truths whose names hold this text")
    options = parser.parse_args()
    warnings.simplefilter("ignore", pts.InputWarning)
    parts[options.part](options)
