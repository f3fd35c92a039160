"""Forecasts of tourism before, during and after its collapse in 2020, beside the seasonal naive method.

The 84 series are Eurostat's nights at tourist accommodation (tour_occ_nim), read from the benchmark data. Each
model forecasts the year after each origin, in months and in their quarterly sums. Errors and interval scores are
scaled by each series' mean absolute yearly change up to 2019, averaged, and divided by those of ``SeasonalNaive``.
"""

import argparse
import sys
import warnings

import numpy as np
import pandas as pd

import pypartsm as pts

from .common import DATA, print_table
from .forecast_accuracy import scaled_scores

FILE = DATA / "tourism_nights.csv"
ORIGINS = {
    "before: ends of 2017 and 2018": ("2017-12", "2018-12"),
    "during: June and December of 2020 and 2021": ("2020-06", "2020-12", "2021-06", "2021-12"),
    "after: ends of 2022 to 2024": ("2022-12", "2023-12", "2024-12"),
}


def tourism():
    frame = pd.read_csv(FILE, index_col=0)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="M"))


def measure(model, frame, period, origins):
    """The mean scaled error, coverage and scaled interval score in the year after each origin."""
    scores = []
    for _, y in frame.items():
        scale = y[:"2019"].diff(period).abs().mean()
        for origin in origins:
            end = pd.Period(origin).asfreq(frame.index.freq)
            actual = y[end + 1 : end + period].dropna()
            if len(actual):  # a sample that ends in a gap needs more than a year of steps
                forecast = model.fit(y[:end]).forecast(2 * period).to_frame().loc[actual.index]
                scores.append(
                    scaled_scores(actual, scale, *(forecast[n] for n in ("mean", "lower", "upper")))
                )
    return np.mean(scores, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every n-th series")
    options = parser.parse_args()
    if not FILE.exists():
        sys.exit(f"Skipped: {FILE} is not there.")
    warnings.simplefilter("ignore")

    months, rows = tourism().iloc[:, :: options.every], []
    quarters = months.groupby(months.index.asfreq("Q")).sum(min_count=3)
    for kind, frame, period in (("monthly", months, 12), ("quarterly", quarters, 4)):
        for label, origins in ORIGINS.items():
            ours, naive = (
                measure(m, frame, period, origins) for m in (pts.AutoForecast(), pts.SeasonalNaive())
            )
            error, _, interval = ours / naive
            rows.append([kind, label, *(f"{each:.3f}" for each in (error, interval, ours[1], naive[1]))])
    print_table(["series", "origins", "error", "95% interval score", "coverage", "naive coverage"], rows)


if __name__ == "__main__":
    main()
