"""How time and memory grow with the length of one series.

    python -m benchmarks.long_series
    python -m benchmarks.long_series local

In the first, each cell fits, takes the residuals and forecasts one cycle, in a process of its own.
Memory is that process's peak above what it held once the imports were done and the kernels loaded;
it includes the series itself.
"""

import functools
import sys

import numpy as np
import pandas as pd

import pypartsm as pts

from .common import in_new_process, peak_megabytes, print_table, seconds

MODELS = {"PAR(2)": pts.PAR(2), "PIAR(2)": pts.PIAR(2), "Holt-Winters": pts.HoltWinters()}
LENGTHS = (10_000, 100_000, 1_000_000)


def run(model, period, length):
    """Seconds for a random walk with a seasonal pattern and noise."""
    rng = np.random.default_rng(0)
    y = (
        rng.normal(0, 0.3, length).cumsum()
        + rng.standard_normal(length)
        + np.resize(rng.normal(0, 3, period), length)
    )

    def job():
        fit = model.fit(y, period)
        return fit.resid, fit.forecast(period).to_frame()

    return seconds(job)


def cell(name, period, length):
    run(MODELS[name], 4, 100)
    before = peak_megabytes()
    return run(MODELS[name], period, length), peak_megabytes() - before


def rows():
    for name in MODELS:
        for period in (12, 24, 168):
            cells = (in_new_process(functools.partial(cell, name, period, length))[0] for length in LENGTHS)
            yield name, period, *(f"{taken:.3f} s, {memory:.0f} MB" for taken, memory in cells)


def local_time_rows():
    """SeasonalARIMA on quarter hours, in UTC and on a clock that changes, which leaves a gap each spring."""
    for years in (1, 2, 4, 8):
        rng, length = np.random.default_rng(0), 35_040 * years
        noise, row = rng.normal(size=length) + 0.2 * rng.normal(size=length).cumsum(), [years]
        for zone in ("Europe/Berlin", "UTC"):
            times = pd.date_range("2015", periods=length, freq="15min", tz=zone)
            y = pd.Series(10 * np.sin((times.hour + times.minute / 60) * np.pi / 12) + noise, times)
            row.append(f"{seconds(functools.partial(pts.SeasonalARIMA().fit, y)):.1f}")
        yield row


if __name__ == "__main__" and sys.argv[1:] == ["local"]:
    print_table(["years of quarter hours", "local time, s", "UTC, s"], local_time_rows())
elif __name__ == "__main__":
    print_table(["model", "period", *(f"{length:,} values" for length in LENGTHS)], rows())
