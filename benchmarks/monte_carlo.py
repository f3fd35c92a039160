"""Size and power of every periodic test, and the coverage of forecast intervals.

    python -m benchmarks.monte_carlo [--draws 2000] [--only TEXT]

Each draw has its own seed, so the table does not depend on the number of processes. A figure in brackets is
the share of draws in which the test both rejected and gave no warning; it is shown where that differs.
"""

import argparse
import itertools
import re
import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import pypartsm as pts
from pypartsm.core.errors import collecting
from pypartsm.periodic.solvers.recursion import run

from .common import print_table

CELLS = list(itertools.product((4, 12), (15, 40), (1, 3)))  # period, years, ratio of standard deviations
BOOTSTRAP = 99  # with (99 + 1) * 5% a whole number, the bootstrap's own noise does not change the size
PATHS = 199


def coefficients(name, period):
    """Seasons by lags."""
    wave, flat = np.cos(2 * np.pi * np.arange(period) / period), np.ones(period)
    lags = {
        "AR(1)": [0.5 * flat],
        "AR(2)": [0.5 * flat, 0.2 * flat],
        "PAR(1)": [0.5 + 0.3 * wave],
        "PAR(2)": [0.5 + 0.3 * wave, -0.3 * flat],
        "random walk": [flat],
        "PIAR(1)": [np.exp(0.1 * wave)],
        "yearly root 0.5": [np.exp(0.1 * wave) * 0.5 ** (1 / period)],
        "seasonal walk": [0 * flat] * (period - 1) + [flat],
    }
    return np.column_stack(lags[name])


def draw(process, cell, rng, extra=0):
    """A series. Standard deviations rise evenly through the year, from 1 to the cell's ratio."""
    period, years, ratio = cell
    name, _, twist = process.partition(" + ")
    phi = coefficients(name, period)
    length = (years + 10) * period + extra
    shocks = rng.standard_t(4, length) if twist == "t errors" else rng.standard_normal(length)
    shocks = shocks * np.resize(np.linspace(1, ratio, period), length) + (0.5 if twist == "drift" else 0.0)
    y = run(phi, 0, np.zeros((phi.shape[1], 1)), shocks[:, None])[10 * period :, 0]
    t = np.arange(len(y))
    trends = {
        "line": 0.3 * t,
        "lines": (0.3 + 0.05 * np.sin(2 * np.pi * t / period)) * t,
        "parabola": 0.5 * t**2 / len(y),
    }
    return y + trends.get(twist, 0.0)


def pvalue(function, order, **options):
    return lambda y, period, rng: function(y, order, period=period, **options).pvalue


def unit_root(**options):
    return lambda y, period, rng: pts.unit_root_test(y, 1, BOOTSTRAP, rng, period=period, **options).pvalue


def trend(restriction, variance="common", root=None):
    return pvalue(pts.trend_test, 1, trend=restriction, variance=variance, root=root)


def with_regressor(swing, **options):
    """The test of seasonal regressors, where the coefficient is ``1 + swing * cos(2 pi s / S)``."""

    def test(y, period, rng):
        x = rng.standard_normal(len(y))
        effect = (1 + swing * np.cos(2 * np.pi * np.arange(len(y)) / period)) * x
        y = y + run(coefficients("PAR(1)", period), 0, np.zeros((1, 1)), effect[:, None])[:, 0]
        return pts.seasonal_exog_test(y, 1, x, period=period, **options).pvalue

    return test


def of_fit(test, variance="common"):
    return lambda y, period, rng: test(pts.PAR(1, variance=variance).fit(y, period)).pvalue


def diagnostic(name):
    return of_fit(lambda fit: getattr(fit.diagnostics(), name), "seasonal")


def johansen(y, period, rng):
    return pts.cointegration_rank_test(y, 1, period=period, bootstrap=BOOTSTRAP, seed=rng).pvalue


# The test, its p-value, and the processes for size and for power.
TESTS = [
    ("periodicity", pvalue(pts.periodicity_test, 1), "AR(1)", "PAR(1)"),
    ("periodicity, robust", pvalue(pts.periodicity_test, 1, robust=True), "AR(1)", "PAR(1)"),
    ("periodicity, robust, order 2", pvalue(pts.periodicity_test, 2, robust=True), "AR(2)", "PAR(2)"),
    ("periodicity, HC", pvalue(pts.periodicity_test, 1, robust="HC"), "AR(1)", "PAR(1)"),
    ("next lag", pvalue(pts.next_lag_test, 1), "PAR(1)", "PAR(2)"),
    ("next lag, robust", pvalue(pts.next_lag_test, 1, robust=True), "PAR(1)", "PAR(2)"),
    ("next lag, robust, AR", pvalue(pts.next_lag_test, 1, robust=True, periodic=False), "AR(1)", "AR(2)"),
    ("next lag, HC", pvalue(pts.next_lag_test, 1, robust="HC"), "PAR(1)", "PAR(2)"),
    ("seasonal variance", of_fit(pts.seasonal_variance_test), "PAR(1)", "PAR(1)"),
    ("unit root", pvalue(pts.unit_root_test, 1), "PIAR(1)", "yearly root 0.5"),
    (
        "unit root, seasonal variance",
        pvalue(pts.unit_root_test, 1, variance="seasonal"),
        "PIAR(1)",
        "yearly root 0.5",
    ),
    ("unit root, bootstrap", unit_root(), "PIAR(1)", "yearly root 0.5"),
    ("unit root, bootstrap, drift", unit_root(), "PIAR(1) + drift", None),
    ("PARI", pvalue(pts.pari_test, 1), "random walk", "PIAR(1)"),
    ("PARI, seasonal variance", pvalue(pts.pari_test, 1, variance="seasonal"), "random walk", "PIAR(1)"),
    ("linear trend", trend("linear"), "PIAR(1) + lines", "PIAR(1) + parabola"),
    ("linear trend, seasonal variance", trend("linear", "seasonal"), "PIAR(1) + lines", None),
    ("common trend", trend("common"), "PIAR(1) + line", "PIAR(1) + lines"),
    ("common trend, seasonal variance", trend("common", "seasonal"), "PIAR(1) + line", None),
    ("common trend, PARI", trend("common", root=1), "random walk + line", "random walk + lines"),
    ("seasonal regressor", with_regressor(0), "PAR(1)", None),
    ("seasonal regressor, robust", with_regressor(0, robust=True), "PAR(1)", None),
    ("Johansen, rank 0", johansen, "seasonal walk", "PIAR(1)"),
    ("periodic portmanteau", of_fit(pts.periodic_portmanteau_test), "PAR(1)", "PAR(2)"),
    ("Ljung-Box", diagnostic("ljung_box"), "PAR(1)", "PAR(2)"),
    ("Jarque-Bera", diagnostic("jarque_bera"), "PAR(1)", "PAR(1) + t errors"),
    ("runs", diagnostic("runs"), "PAR(1)", "PAR(2)"),
    ("Durbin-Watson", diagnostic("durbin_watson"), "PAR(1)", "PAR(2)"),
]


def rejection(test, process):
    def trial(cell, rng):
        with collecting() as warned:
            rejects = test(draw(process, cell, rng), cell[0], rng) <= 0.05
        return rejects, rejects and not warned

    return trial


def coverage(kind, process, method):
    def trial(cell, rng):
        period = cell[0]
        y = draw(process, cell, rng, extra=period)
        fit = kind(1, variance="common" if cell[2] == 1 else "seasonal").fit(y[:-period], period)
        lower, upper = fit.forecast(period, method=method, paths=PATHS, seed=rng).to_numpy().T[2:]
        inside = np.mean((lower <= y[-period:]) & (y[-period:] <= upper))
        return inside, inside

    return trial


ROWS = {}
for _name, _test, _null, _alternative in TESTS:
    ROWS[_name, "size"] = rejection(_test, _null)
    if _alternative:
        ROWS[_name, "power"] = rejection(_test, _alternative)
ROWS["seasonal regressor, robust", "power"] = rejection(with_regressor(0.5, robust=True), "PAR(1)")
for _kind, _method in itertools.product((pts.PAR, pts.PIAR), ("analytic", "refit")):
    ROWS[f"{_kind.__name__} intervals, {_method}", "coverage"] = coverage(
        _kind, f"{_kind.__name__}(1)", _method
    )


def measure(job):
    row, cell, draws = job
    if (row == ("seasonal variance", "size") and cell[2] > 1) or (
        row == ("seasonal variance", "power") and cell[2] == 1
    ):
        return ""  # unequal variances are this test's alternative
    stream = zlib.crc32(repr((row, cell)).encode())
    try:
        results = [ROWS[row](cell, np.random.default_rng([stream, k])) for k in range(draws)]
    except pts.InputError as error:
        if "too short" not in str(error):
            raise
        return "refused"
    share, silent = 100 * np.mean(results, axis=0)
    return f"{share:.1f}" + (f" ({silent:.1f})" if row[1] == "size" and silent + 0.5 < share < 50 else "")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--only", default="", help="a regular expression for the rows to run")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    rows = [row for row in ROWS if re.search(options.only, " ".join(row))]
    header = ["test", "", *(f"S={period}, {years} y, {ratio}:1" for period, years, ratio in CELLS)]
    with ProcessPoolExecutor(options.processes) as pool:
        cells = pool.map(measure, [(row, cell, options.draws) for row in rows for cell in CELLS])
        print_table(header, ([*row, *itertools.islice(cells, len(CELLS))] for row in rows))


if __name__ == "__main__":
    main()
