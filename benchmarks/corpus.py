"""``AutoForecast`` on seventeen sets of real series, read from the folder ``corpus`` of the benchmark data.

The last ``windows`` stretches of ``steps`` values of each series are forecast, each from all that precedes it. Errors
are scaled by the training sample's mean absolute change over ``lag`` steps. MASE is that of the median, the quantile
loss is twice the mean pinball loss over the nine deciles, and the coverage is that of the 95% interval. The ratio is
to the quantile loss of release 0.1.0, which ``sets.csv`` holds for whole sets, so it is rough for a subsample.
"""

import argparse
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pypartsm as pts

from . import common
from .common import print_table

DATA = common.DATA / "corpus"
DECILES = np.arange(1, 10) / 10
LEAST_RATIO = 0.5  # so that one blow-up of the earlier release cannot carry the mean


def protocols(folder=DATA):
    return pd.read_csv(folder / "sets.csv", index_col="set")


def cases(name, folder=DATA, every=1, windows=None):
    """The training sample, the outcome and the scale of each forecast."""
    protocol = protocols(folder).loc[name]
    steps, lag = protocol["steps"], protocol["lag"]
    groups = list(pd.read_parquet(folder / f"{name}.parquet").groupby("unique_id", sort=False))
    for _, rows in groups[::every]:
        y = pd.Series(rows["y"].to_numpy(float), pd.DatetimeIndex(rows["ds"]))
        for window in range(min(windows or protocol["windows"], protocol["windows"]), 0, -1):
            train = y.iloc[: len(y) - window * steps]
            if (scale := train.diff(lag).abs().mean()) > 0:
                yield train, y.to_numpy()[len(train) : len(train) + steps], scale


def scores(outcome, scale, deciles, lower, upper):
    """MASE, the quantile loss and the coverage."""
    errors = outcome[:, None] - deciles
    pinball = np.maximum(DECILES * errors, (DECILES - 1) * errors)
    covered = np.mean((lower <= outcome) & (outcome <= upper))
    return np.abs(errors[:, 4]).mean() / scale, 2 * pinball.mean() / scale, covered


def measure(model, train, outcome, scale):
    """The three scores, and the processor time of the fit and the forecast."""
    start = time.process_time()
    forecast = model.fit(train).forecast(len(outcome))
    took = time.process_time() - start
    bounds = forecast.lower.to_numpy(), forecast.upper.to_numpy()
    return *scores(outcome, scale, forecast.quantiles(DECILES).to_numpy(), *bounds), took


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help="the sets to score; all by default")
    parser.add_argument("--every", type=int, default=1, help="use every n-th series")
    parser.add_argument("--windows", type=int, help="use at most this many of the last windows")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of the corpus")
    options = parser.parse_args()
    if not options.data.exists():
        sys.exit(f"Skipped: {options.data} is not there.")
    warnings.simplefilter("ignore", pts.InputWarning)
    model, earlier, ratios = pts.AutoForecast(), protocols(options.data)["quantile_loss"], []

    def rows():
        for name in options.sets or earlier.index:
            chosen = list(cases(name, options.data, options.every, options.windows))
            measure(model, *chosen[0])  # loads what the set needs
            found = np.array([measure(model, *case) for case in chosen])
            mase, loss, coverage, took = found.mean(axis=0)
            ratios.append(loss / earlier[name])
            figures = (mase, loss, ratios[-1], coverage, took, found[:, 3].max())
            yield [f"`{name}`", *(f"{each:.3f}" for each in figures)]

    print_table(["set", "MASE", "quantile loss", "ratio", "95% coverage", "seconds", "slowest"], rows())
    mean = np.exp(np.log(np.maximum(ratios, LEAST_RATIO)).mean())
    print(f"\nGeometric mean of the ratios, with none below {LEAST_RATIO}: {mean:.3f}")


if __name__ == "__main__":
    main()
