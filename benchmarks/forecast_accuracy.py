"""The accuracy, coverage and time of every model on M3, beside statsforecast's AutoETS.

Each model is fitted once to a series' training part and forecasts the competition's horizon.
"""

import argparse
import time
import warnings

import numpy as np

import pypartsm as pts

from .common import m3, print_table

KINDS = ("quarterly", "monthly", "yearly", "other")
OTHERS = [
    pts.Naive(),
    pts.SeasonalNaive(),
    pts.Mean(),
    pts.MovingAverage(4),
    pts.Decomposition(),
    pts.Decomposition("additive"),
    pts.SeasonalRegression(),
    pts.SeasonalRegression(1),
    pts.SimpleSmoothing(),
    pts.BrownSmoothing(),
    pts.Holt(),
    pts.Holt(phi=None),
    pts.HoltWinters(),
    pts.HoltWinters("multiplicative"),
    pts.HoltWinters("multiplicative", phi=None, initial="estimated"),
    pts.AR(2),
    pts.PAR(1),
    pts.PARI(1),
    pts.PIAR(1),
]


def ours(model):
    def run(series):
        forecast = model.fit(series.train, period=series.period).forecast(len(series.test))
        return forecast.mean.to_numpy(), forecast.lower.to_numpy(), forecast.upper.to_numpy()

    return run


def auto_ets(series):
    from statsforecast.models import AutoETS

    forecast = AutoETS(season_length=series.period).forecast(series.train, len(series.test), level=[95])
    return forecast["mean"], forecast["lo-95"], forecast["hi-95"]


def scaled_scores(actual, scale, mean, lower, upper):
    """The scaled error, coverage, and the scaled interval score: the width plus 40 times the distance of any miss."""
    missed = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return (
        np.abs(actual - mean).mean() / scale,
        np.mean(missed == 0),
        np.mean(upper - lower + 40 * missed) / scale,
    )


def score(series, *forecast):
    """MASE, coverage and MSIS."""
    train, period = series.train, series.period
    return scaled_scores(series.test, np.abs(train[period:] - train[:-period]).mean(), *forecast)


def measure(runners, collection):
    """For each runner: the three mean scores, its failures and its milliseconds a series.

    The runners take each series in turn, so that a busy machine slows them alike.
    """
    scores, spent = {name: [] for name in runners}, dict.fromkeys(runners, 0.0)
    for position, series in enumerate([collection[0], *collection]):
        for name, run in runners.items():
            start = time.process_time()
            try:
                forecast = run(series)
            except pts.InputError:
                forecast = None
            if position:  # the first round loads and compiles
                spent[name] += time.process_time() - start
                scores[name] += [] if forecast is None else [score(series, *forecast)]
    count = len(collection)
    return {n: (*np.mean(scores[n], axis=0), count - len(scores[n]), 1e3 * spent[n] / count) for n in runners}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every n-th series")
    parser.add_argument("--auto-only", action="store_true", help="run only AutoForecast and AutoETS")
    options = parser.parse_args()
    warnings.simplefilter("ignore")

    automatic = {"AutoForecast()": ours(pts.AutoForecast()), "statsforecast AutoETS": auto_ets}
    others = {} if options.auto_only else {repr(model): ours(model) for model in OTHERS}
    rows, found = [], {}
    for kind in KINDS:
        collection = m3(kind)[:: options.every]
        pair = measure(automatic, collection)
        for name, (mase, coverage, msis, _, spent) in pair.items():
            figures = (f"{mase:.3f}", f"{coverage:.3f}", f"{msis:.2f}", f"{spent:.1f}")
            share = spent / pair["statsforecast AutoETS"][-1]
            rows.append([f"{kind} ({len(collection):,})", name, *figures, f"{share:.3f}"])
        if kind in KINDS[:2]:
            found[kind] = pair | measure(others, collection)
    print_table(["series", "model", "MASE", "95% coverage", "MSIS", "ms a series", "time ratio"], rows)
    if not others:
        return

    rows = []
    for name in sorted(found["quarterly"], key=lambda name: sum(table[name][0] for table in found.values())):
        results = [table[name] for table in found.values()]
        figures = [f"{result[column]:.3f}" for column in (0, 1) for result in results]
        rows.append([f"`{name}`", *figures, sum(result[3] for result in results)])
    print()
    header = [f"{column}, {kind}" for column in ("MASE", "coverage") for kind in found]
    print_table(["model", *header, "failures"], rows)


if __name__ == "__main__":
    main()
