"""How time and memory grow with the length of one series.

    python -m benchmarks.long_series

Each cell fits, takes the residuals and forecasts one cycle, in a process of its own. Memory is that process's
peak above what it held once the imports were done and the kernels loaded; it includes the series itself.
"""

import functools

import numpy as np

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


if __name__ == "__main__":
    print_table(["model", "period", *(f"{length:,} values" for length in LENGTHS)], rows())
