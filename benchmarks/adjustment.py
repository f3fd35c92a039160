"""``seasonal_adjust`` against X-13's SEATS, with the same model and fully automatic, and its time by length."""

import argparse
import json
import resource
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pypartsm as pts
from r_reference import x13

from .common import DATA, print_table, seconds

AUTOMATIC = """transform{function=auto}
regression{aictest=(td easter)}
outlier{}
automdl{}
"""
METHODS = {"SEATS": ("seats{save=s11}", "s11"), "X-11": ("x11{save=d11}", "d11")}


def like_x13(case):
    """Our adjustment with the model and the regressors of one of X-13's cases."""
    y = pts.datasets.load(case.series)
    exog = pts.calendar_regressors(y, weekdays=True, leap_year=True, easter=8) if case.calendar else None
    model, transform = (
        pts.SeasonalARIMA(case.order, case.seasonal_order, case.drift),
        "log" if case.log else None,
    )
    return pts.seasonal_adjust(y, model, transform, False, None, exog, bool(case.level_shift), case.spike)


def same_model():
    for name, case in x13.CASES.items():
        ours, theirs = like_x13(case), x13.answer(name)
        gaps = [np.abs(getattr(ours, part) / theirs[part] - 1).max() for part in ("adjusted", "trend")]
        yield [name, case.series, ours.fit.specification.label, *(f"{gap:.0e}" for gap in gaps)]


def corpus(name):
    frame = pd.read_parquet(DATA / "corpus" / f"{name}.parquet")
    groups = frame.set_index(pd.DatetimeIndex(frame["ds"]).to_period("M")).groupby("unique_id")["y"]
    return dict(iter(groups))


def by_x13(y, method):
    """X-13's automatic result, or None, and the processor time of its program."""
    specification, table = METHODS[method]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    files = x13.run(y, AUTOMATIC + specification)
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return x13.column(files[table]) if table in files else None, spent


def correlation(first, second):
    return np.corrcoef(np.diff(np.log(first)), np.diff(np.log(second)))[0, 1]


def automatic(name, method, cache):
    series, kept = corpus(name), json.loads(cache.read_text()) if cache and cache.exists() else {}
    pts.seasonal_adjust(next(iter(series.values())))
    rows, failures = [], 0
    for key, y in series.items():
        if (entry := f"{name} {key} {method}") not in kept:
            kept[entry] = by_x13(y, method)
            if cache:
                cache.write_text(json.dumps(kept))
        (theirs, their_time), start = kept[entry], time.process_time()
        try:
            ours = pts.seasonal_adjust(y).adjusted
        except pts.InputError:
            failures += 1
            continue
        our_time = time.process_time() - start
        if theirs:
            classical = pts.decompose(y).adjusted
            rows.append([correlation(ours, theirs), correlation(classical, theirs), our_time, their_time])
    rows = np.array(rows)
    quantiles = np.quantile(rows[:, :2], [0.5, 0.1, 0], axis=0).T
    print_table(
        [f"correlation of monthly growth with {method}", "median", "first decile", "lowest"],
        (
            [name, *(f"{each:.3f}" for each in row)]
            for name, row in zip(["`seasonal_adjust`", "`decompose`"], quantiles, strict=True)
        ),
    )
    ours, theirs = rows[:, 2:].mean(axis=0)
    print(
        f"\n{len(series)} series; we fail on {failures}. Left out are {len(series) - failures - len(rows)} on which "
        f"X-13 fails or takes over {x13.TIME_LIMIT} s. A series "
        f"takes us {ours:.2f} s and X-13 {theirs:.2f} s, which is {theirs / ours:.1f} times as long. The median ratio "
        f"is {np.median(rows[:, 3] / rows[:, 2]):.1f}.\n"
    )


def airline_series(rng, length, period=12, theta=-0.4, seasonal_theta=-0.6):
    """The airline process with shocks of deviation 1, around a fixed seasonal pattern."""
    from scipy.signal import lfilter

    def factors(short, seasonal):
        return np.convolve([1, short], np.r_[1, np.zeros(period - 1), seasonal])

    noise = lfilter(factors(theta, seasonal_theta), factors(-1, -1), rng.normal(size=length))
    return noise + np.resize(5 * rng.normal(size=period), length)


def lengths():
    rng = np.random.default_rng(0)
    for period, length in [(12, 500), (12, 5_000), (12, 50_000), (52, 1_000), (168, 5_000), (365, 3_650)]:
        y = airline_series(rng, length, period)
        jobs = [
            lambda y=y, s=period: pts.seasonal_adjust(y, pts.SeasonalARIMA(), None, outliers=False, period=s),
            lambda y=y, s=period: pts.seasonal_adjust(y, period=s),
        ]
        yield [period, f"{length:,}", *(f"{seconds(job):.2f}" for job in jobs)]


def rates(draws=200):
    """How often each diagnostic rejects at 5%, and how often seasons are found, on 15 years of months."""
    rng, dates = np.random.default_rng(0), pd.period_range("2000-01", periods=180, freq="M")
    weekdays = pts.calendar_regressors(dates, weekdays=True).to_numpy() @ [-0.2, 0, 0, 0.2, 0.4, 0.2]
    phi = 0.6 * np.cos(2 * np.pi * np.arange(12) / 12)

    def periodic():
        changes = pts.PeriodicProcess(phi).simulate(180, seed=rng)[0].to_numpy()
        return changes.cumsum() + np.resize(5 * rng.normal(size=12), 180)

    cases = {
        "airline": (lambda: airline_series(rng, 180), {}),
        "with weekday effects, `calendar=False`": (
            lambda: airline_series(rng, 180) + weekdays,
            {"calendar": False},
        ),
        "periodic autoregression": (periodic, {}),
        "random walk and noise": (lambda: rng.normal(size=180).cumsum() + rng.normal(size=180), {}),
        "white noise": (lambda: rng.normal(size=180), {}),
    }
    for name, (draw, options) in cases.items():
        results = [pts.seasonal_adjust(pd.Series(draw(), dates), **options) for _ in range(draws)]
        rejected = pd.DataFrame([each.diagnostics().to_frame()["pvalue"] < 0.05 for each in results]).mean()
        yield [
            name,
            *(f"{rate:.1%}" for rate in (np.mean([each.has_seasons for each in results]), *rejected)),
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ["same-model", "automatic", "lengths", "rates"]
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--set", default="retail", help="a monthly set of the corpus")
    parser.add_argument("--method", default="SEATS", choices=list(METHODS))
    parser.add_argument("--cache", type=Path, help="a file that keeps X-13's automatic results and times")
    options = parser.parse_args()
    parts = [options.only] if options.only else parts
    warnings.simplefilter("ignore", pts.InputWarning)
    if "same-model" in parts:
        print_table(["case", "series", "model", "adjusted", "trend"], same_model())
    if "automatic" in parts:
        if reason := x13.missing() or (not DATA.exists() and f"{DATA} does not exist"):
            print(f"No automatic comparison: {reason}.")
        else:
            automatic(options.set, options.method, options.cache)
    if "lengths" in parts:
        print_table(["period", "values", "seconds, airline model", "seconds, automatic"], lengths())
    if "rates" in parts:
        tests = ["seasonality", "weekdays", "periodicity", "seasonal variance", "Ljung-Box"]
        print_table(["process", "seasons found", *tests], rates())


if __name__ == "__main__":
    main()
