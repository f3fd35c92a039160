"""Several unit roots, periodic cointegration and impulse responses: sizes, power, coverage and time.

    python -m benchmarks.integration [--draws 1000] [--only PATTERN]

Figures are percentages, at a nominal 5% or 95%. Sizes use 19 bootstrap draws for each series: with ``(19 + 1) * 5%``
a whole number, the bootstrap's own noise does not change the size. The table gives the number of quarterly series in
each cell, and there are half as many monthly ones.
"""

import argparse
import itertools
import re
import zlib
from functools import partial

import numpy as np
from scipy.signal import lfilter

import pypartsm as pts
from pypartsm.core.errors import collecting
from pypartsm.core.model.hypothesis import bootstrap_pvalues
from pypartsm.periodic.inference.multiple_unit_roots import ratio_and_draws
from pypartsm.periodic.solvers.differences import alphas_of, seasonal_difference, to_phi
from pypartsm.periodic.solvers.recursion import responses, run

from .common import print_table, seconds

CELLS = list(itertools.product((4, 12), (25, 50)))  # period, years
BURN_IN = 5  # years


def wave(period, harmonic=1, shift=0.0):
    return np.cos(2 * np.pi * harmonic * np.arange(period) / period + shift)


def alphas(roots, period, shift=0.0):
    """A difference with this many unit roots, seasons by lags."""
    if roots == period:
        return seasonal_difference(period)
    level, quarter = np.exp(0.1 * wave(period, 1, shift)), period // 4
    others = {
        1: [],
        2: [wave(period, 2 * quarter)],
        3: [wave(period, quarter), wave(period, quarter, np.pi / 2)],
    }
    return alphas_of(np.column_stack([level, *others[roots]]))


def integrated(roots, order, period, shift=0.0):
    """phi with these unit roots, and one more lag, a periodic one, where the order has room for it."""
    beta = np.zeros((period, order - roots))
    beta[:, :1] = 0.3 + 0.2 * wave(period, 1, 1.0)[:, None]
    return to_phi(beta, alphas(roots, period, shift)) if roots else beta


def filtered(phi, shocks):
    """The series that these shocks give."""
    return run(phi, 0, np.zeros((phi.shape[1], 1)), shocks[:, None])[:, 0]


def noise(cell, rng, ratio=1.0):
    """Standard deviations rise evenly through the year, from 1 to the ratio."""
    period, years = cell
    return rng.standard_normal((years + BURN_IN) * period) * np.tile(
        np.linspace(1, ratio, period), years + BURN_IN
    )


def with_roots(roots, order, cell, rng, drift=0.0, ratio=1.0):
    return filtered(integrated(roots, order, cell[0]), noise(cell, rng, ratio) + drift)[BURN_IN * cell[0] :]


def roots_size(roots, order, deterministic="seasonal", **options):
    """Only the test's row for the true number is computed."""

    def trial(cell, rng):
        larger = pts.PAR(order, deterministic).fit(with_roots(roots, order, cell, rng, **options), cell[0])
        return bootstrap_pvalues(*ratio_and_draws(larger, roots, 19, rng)) <= 0.05

    return trial


def roots_found(roots):
    def trial(cell, rng):
        test = pts.multiple_unit_root_test(with_roots(roots, 4, cell, rng), 4, 59, rng, period=cell[0])
        return test.unit_roots == roots

    return trial


def unrelated(kinds, cell, rng, drift=0.0, ratio=1.0):
    """Series without cointegration, whose errors are correlated."""
    period, common = cell[0], noise(cell, rng)
    for number, kind in enumerate(kinds):
        shocks = noise(cell, rng, ratio) + 0.7 * common + drift
        if kind == "airline":
            shocks = np.cumsum(
                lfilter(np.convolve([1, -0.4], np.r_[1, np.zeros(period - 1), -0.6]), [1], shocks)
            )
        phi = {
            "seasonal": lambda: to_phi(np.full((period, 1), 0.4), seasonal_difference(period)),
            "periodic": lambda: integrated(1, 2, period, number),  # noqa: B023
            "walk": lambda: np.ones((period, 1)),
            "two roots": lambda: integrated(2, 3, period, number),  # noqa: B023
            "airline": lambda: seasonal_difference(period),
        }[kind]()
        yield (filtered(phi, shocks) + 10 * np.resize(3 + wave(period), len(shocks)))[BURN_IN * period :]


def rejections(y, x, period, rng, bootstrap):
    """Whether the joint test rejects, and the share of the seasons that do."""
    test = pts.periodic_cointegration_test(y, x, 1, bootstrap, rng, period=period)
    return test.pvalue <= 0.05, np.mean(test.table["pvalue"] <= 0.05)


def cointegration_size(*kinds, **options):
    def trial(cell, rng):
        y, *x = unrelated(kinds, cell, rng, **options)
        return rejections(y, np.column_stack(x), cell[0], rng, 19)

    return trial


def correcting_phi(adjustment):
    period = len(adjustment)
    phi = to_phi(np.full((period, 1), 0.3), seasonal_difference(period))
    phi[:, period - 1] += adjustment
    return phi


def correcting(adjustment, long_run, cell, rng):
    """y and x of an error-correction model with one lag, where x is a seasonal random walk."""
    period, changes = cell[0], noise(cell, rng)
    x, phi = filtered(seasonal_difference(period), changes), correcting_phi(adjustment)
    shocks = noise(cell, rng) + 0.5 * changes - np.resize(adjustment * long_run, len(x)) * (x - changes)
    return filtered(phi, shocks)[BURN_IN * period :], x[BURN_IN * period :]


def ecm(adjustment_swing, long_run_swing, cell, rng):
    """A fit, with its true lambdas and thetas."""
    truth = -0.5 + adjustment_swing * wave(cell[0]), 1 + long_run_swing * wave(cell[0])
    y, x = correcting(*truth, cell, rng)
    return pts.PeriodicECM().fit(y, cell[0], x), *truth


def cointegration_power(cell, rng):
    return rejections(*correcting(np.full(cell[0], -0.3), np.ones(cell[0]), cell, rng), cell[0], rng, 99)


def partial_cointegration(cell, rng):
    """The share of rejections among the seasons that do not adjust, where every other one does."""
    y, x = correcting(np.resize([-0.5, 0.0], cell[0]), np.ones(cell[0]), cell, rng)
    table = pts.periodic_cointegration_test(y, x, 1, 19, rng, period=cell[0]).table
    return np.mean(table["pvalue"].iloc[1::2] <= 0.05)


def equality(name, *swings):
    return lambda cell, rng: getattr(ecm(*swings, cell, rng)[0], name)(19, rng).pvalue <= 0.05


def ecm_intervals(cell, rng, bootstrap=0):
    fit, *truth = ecm(0.2, 0.3, cell, rng)
    bounds, truth = (
        fit.conf_int(bootstrap=bootstrap, seed=rng).to_numpy()[: 2 * cell[0]],
        np.concatenate(truth),
    )
    return ((bounds[:, 0] <= truth) & (truth <= bounds[:, 1])).reshape(2, -1).mean(axis=1)


def autoregression(roots, cell, rng):
    """A fit of one more lag than roots, or of PAR(2), with its true phi."""
    period = cell[0]
    phi = (
        integrated(roots, roots + 1, period)
        if roots
        else np.column_stack([0.5 + 0.3 * wave(period), [0.2] * period])
    )
    model = pts.PIAR(roots + 1, unit_roots=roots) if roots else pts.PAR(2)
    return model.fit(filtered(phi, noise(cell, rng))[BURN_IN * period :], period), phi


def roots_intervals(cell, rng):
    fit, truth = (
        autoregression(2, cell, rng)[0],
        np.r_[*alphas(2, cell[0]).T, 0.3 + 0.2 * wave(cell[0], 1, 1.0)],
    )
    bounds = fit.conf_int().to_numpy()[: len(truth)]
    inside = (bounds[:, 0] <= truth) & (truth <= bounds[:, 1])
    return inside[: 2 * cell[0]].mean(), inside[2 * cell[0] :].mean()


def ordinary_difference(cell, rng):
    phi = to_phi(0.3 + 0.2 * wave(cell[0])[:, None], np.ones((cell[0], 1)))
    return pts.PARI(2).fit(filtered(phi, noise(cell, rng))[BURN_IN * cell[0] :], cell[0]), phi


def error_correction(cell, rng):
    fit, adjustment, _ = ecm(0.2, 0.3, cell, rng)
    return fit, correcting_phi(adjustment)


def bands(fit_and_truth):
    """The coverage after one step, four steps and eight, or for months after 1, 4 and 12."""

    def trial(cell, rng):
        (fit, phi), steps = fit_and_truth(cell, rng), max(8, cell[0])
        result, truth = (
            fit.impulse_responses(steps, bootstrap=199, seed=rng),
            responses(phi, phi[:, :0], steps),
        )
        return ((result.lower <= truth) & (truth <= result.upper)).to_numpy()[[1, 4, steps]].mean(axis=1)

    return trial


def wald(cell, rng):
    return autoregression(0, cell, rng)[0].wald_test("phi[2,1] = phi[2,2], phi[1,1] = 0.8").pvalue <= 0.05


def forecasts(cell, rng):
    period, longer = cell[0], (cell[0], cell[1] + 1)
    y, x = correcting(-0.5 + 0.2 * wave(period), 1 + 0.3 * wave(period), longer, rng)
    z = filtered(integrated(2, 3, period), noise(longer, rng))[BURN_IN * period :]
    pairs = [
        (pts.PIAR(3, unit_roots=2).fit(z[:-period], period).forecast(period), z[-period:]),
        (
            pts.PeriodicECM().fit(y[:-period], period, x[:-period]).forecast(period, exog=x[-period:]),
            y[-period:],
        ),
    ]
    return [np.mean((forecast.lower <= truth) & (truth <= forecast.upper)) for forecast, truth in pairs]


# Each row's trial, and the share of the draws that it takes.
ROWS = {
    "roots, size: 1 of order 2": (roots_size(1, 2), 1),
    "roots, size: 2 of order 3": (roots_size(2, 3), 0.5),
    "roots, size: 3 of order 3": (roots_size(3, 3), 0.5),
    "roots, size: 4 of order 4, quarters only": (roots_size(4, 4), 1),
    "roots, size: 1 of order 1, drift": (roots_size(1, 1, drift=0.5), 0.5),
    "roots, size: 1 of order 1, weak drift": (roots_size(1, 1, drift=0.1), 0.5),
    "roots, size: 2 of order 2, drift": (roots_size(2, 2, drift=0.5), 0.3),
    "roots, size: 2 of order 2, seasonal trends": (
        roots_size(2, 2, drift=0.5, deterministic="seasonal_trends"),
        0.3,
    ),
    "roots, size: 2 of order 2, deviations 3:1": (roots_size(2, 2, ratio=3), 0.3),
    **{f"roots, found at order 4: {k}, 50 years of quarters only": (roots_found(k), 0.15) for k in range(5)},
    "cointegration, size, joint / season: seasonally integrated": (
        cointegration_size("seasonal", "seasonal"),
        1,
    ),
    "cointegration, size: periodically integrated": (cointegration_size("periodic", "periodic"), 1),
    "cointegration, size: seasonal, drift": (cointegration_size("seasonal", "seasonal", drift=0.7), 0.3),
    "cointegration, size: periodic, drift": (cointegration_size("periodic", "periodic", drift=0.5), 0.3),
    "cointegration, size: random walks, deviations 3:1": (cointegration_size("walk", "walk", ratio=3), 0.3),
    "cointegration, size: periodic on seasonal and walk": (
        cointegration_size("periodic", "seasonal", "walk"),
        0.3,
    ),
    "cointegration, size: two roots each": (cointegration_size("two roots", "two roots"), 0.3),
    "cointegration, size: airline, integrated twice": (cointegration_size("airline", "airline"), 0.25),
    "cointegration, size: a season, where others adjust": (partial_cointegration, 0.25),
    "cointegration, power: lambda -0.3": (cointegration_power, 0.1),
    "equal adjustments, size": (equality("equal_adjustment_test", 0, 0.3), 1),
    "equal long-run coefficients, size": (equality("equal_long_run_test", 0.2, 0), 0.5),
    "Wald, size": (wald, 1),
    "intervals: lambda / theta": (ecm_intervals, 0.5),
    "intervals: lambda / theta, bootstrap": (partial(ecm_intervals, bootstrap=19), 0.25),
    "intervals: alpha / beta, two roots": (roots_intervals, 0.25),
    "intervals: forecasts, two roots / error correction": (forecasts, 0.25),
    "bands, steps 1 / 4 / 8 or 12: PAR(2)": (bands(partial(autoregression, 0)), 0.15),
    "bands: PARI(2)": (bands(ordinary_difference), 0.1),
    "bands: error correction": (bands(error_correction), 0.05),
    "bands: PIAR(2)": (bands(partial(autoregression, 1)), 0.1),
    "bands: PIAR(3), two roots": (bands(partial(autoregression, 2)), 0.1),
}


def measure(row, cell, draws):
    trial, share = ROWS[row]
    if ("quarters only" in row and cell[0] != 4) or ("50 years" in row and cell[1] != 50):
        return ""
    stream = zlib.crc32(repr((row, cell)).encode())
    with collecting():
        results = [
            trial(cell, np.random.default_rng([stream, k]))
            for k in range(round(share * draws / (1 if cell[0] == 4 else 2)))
        ]
    return " / ".join(f"{100 * each:.1f}" for each in np.atleast_1d(np.mean(results, axis=0)))


def times():
    """Processor seconds for 999 draws on 30 years of quarters."""
    cell, rng = (4, 30), np.random.default_rng(0)
    y, x = unrelated(("periodic", "periodic"), cell, rng)
    fit = ecm(0.2, 0.3, cell, rng)[0]
    jobs = {
        "`multiple_unit_root_test`, order 4": lambda: pts.multiple_unit_root_test(y, 4, period=4),
        "`periodic_cointegration_test`": lambda: pts.periodic_cointegration_test(y, x, period=4),
        "`equal_adjustment_test`": fit.equal_adjustment_test,
        "`equal_long_run_test`": fit.equal_long_run_test,
    }
    return [(name, f"{seconds(job, 2):.2f}") for name, job in jobs.items()]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--draws", type=int, default=1000)
    parser.add_argument(
        "--only", default="", help="a regular expression for the rows to run; 'time' is the last table"
    )
    options = parser.parse_args()
    rows = [row for row in ROWS if re.search(options.only, row)]
    print_table(
        ["", "series", *(f"S={period}, {years} y" for period, years in CELLS)],
        (
            [row, round(ROWS[row][1] * options.draws), *(measure(row, cell, options.draws) for cell in CELLS)]
            for row in rows
        ),
    )
    if re.search(options.only, "time"):
        print()
        print_table(["999 draws on 30 years of quarters", "seconds"], times())


if __name__ == "__main__":
    main()
