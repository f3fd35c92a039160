"""Holt-Winters, fitted and forecast one M3 monthly series at a time, against R, statsforecast and statsmodels.

``--every N`` takes every Nth series.
"""

import argparse
import warnings
from functools import partial

import pypartsm as pts
from r_reference.session import function, ts

from .common import m3, print_table, seconds

STEPS = 18


def ours(series, seasonal, **options):
    model = pts.HoltWinters(seasonal, **options)
    return [model.fit(s.train, s.period).forecast(STEPS).mean for s in series]


def r(converted, seasonal):
    """The loop runs inside R, so that rpy2 costs it nothing."""
    function(f"""function(all, seasonal) for (x in all)
        try(predict(suppressWarnings(HoltWinters(x, seasonal = seasonal)), {STEPS}), silent = TRUE)""")(
        converted, seasonal
    )


def statsforecast(series, seasonal):
    from statsforecast.models import HoltWinters

    return [HoltWinters(s.period, error_type=seasonal[0].upper()).forecast(s.train, STEPS) for s in series]


def statsmodels(series, seasonal):
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    models = (
        ExponentialSmoothing(s.train, "add", seasonal=seasonal, seasonal_periods=s.period) for s in series
    )
    return [model.fit().forecast(STEPS) for model in models]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1)
    series = m3("monthly")[:: parser.parse_args().every]
    converted = [ts(s.train, s.period) for s in series]
    jobs = {
        "pypartsm": (ours, series, 3),
        "R `HoltWinters`": (lambda xs, seasonal: r(function("list")(*xs), seasonal), converted, 1),
        "statsforecast `HoltWinters`": (statsforecast, series, 1),
        "statsmodels `ExponentialSmoothing`": (statsmodels, series, 1),
        "pypartsm, `phi=None`": (partial(ours, phi=None), series, 1),
        'pypartsm, `initial="estimated"`': (partial(ours, initial="estimated"), series, 1),
    }
    rows, base = [], {}
    for name, (job, data, repeats) in jobs.items():
        rows.append([name])
        for seasonal in ("additive", "multiplicative"):
            with warnings.catch_warnings(action="ignore"):
                job(data[:2], seasonal)
                warnings.simplefilter("ignore")  # statsmodels adds filters of its own when it loads
                each = 1000 * seconds(partial(job, data, seasonal), repeats) / len(series)
            rows[-1] += [f"{each:.2f}", f"{each / base.setdefault(seasonal, each):.1f}"]
    print_table([f"{len(series):,} series", "additive, ms", "ratio", "multiplicative, ms", "ratio"], rows)


if __name__ == "__main__":
    main()
