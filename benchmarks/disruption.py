"""Forecasts of monthly tourism before and after its collapse in 2020, beside the seasonal naive method.

The 84 series are Eurostat's nights at tourist accommodation (tour_occ_nim), read from ``../shared/data``. Each
model forecasts the 12 months after the end of a year. Errors and interval scores are scaled by each series' mean
absolute yearly change up to 2019, averaged, and divided by those of ``SeasonalNaive``.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pypartsm as pts

from .common import print_table
from .forecast_accuracy import scaled_scores

DATA = Path(__file__).parents[2] / "shared" / "data" / "tourism_nights.csv"
ORIGINS = {"2017, 2018": (2017, 2018), "2020, 2021": (2020, 2021), "2022 to 2024": (2022, 2023, 2024)}


def tourism():
    frame = pd.read_csv(DATA, index_col=0)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="M"))


def measure(model, frame, years):
    """The mean scaled error, coverage and scaled interval score, from the ends of these years."""
    scores = []
    for _, y in frame.items():
        scale = y[:"2019-12"].diff(12).abs().mean()
        for year in years:
            actual = y[f"{year + 1}-01" : f"{year + 1}-12"].dropna()
            forecast = model.fit(y[: f"{year}-12"]).forecast(24).to_frame().loc[actual.index]
            scores.append(scaled_scores(actual, scale, *(forecast[n] for n in ("mean", "lower", "upper"))))
    return np.mean(scores, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every n-th series")
    options = parser.parse_args()
    if not DATA.exists():
        sys.exit("Skipped: ../shared/data/tourism_nights.csv is not there.")
    warnings.simplefilter("ignore")

    frame, rows = tourism().iloc[:, :: options.every], []
    for label, years in ORIGINS.items():
        naive = measure(pts.SeasonalNaive(), frame, years)
        for model in (pts.SeasonalNaive(), pts.AutoForecast()):
            scores = measure(model, frame, years)
            error, _, interval = scores / naive
            rows.append([label, f"`{model!r}`", f"{error:.3f}", f"{interval:.3f}", f"{scores[1]:.3f}"])
    print_table(["ends of", "model", "error", "95% interval score", "coverage"], rows)


if __name__ == "__main__":
    main()
