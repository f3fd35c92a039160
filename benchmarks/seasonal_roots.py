"""How often ``hegy_test`` and ``canova_hansen_test`` reject a true null at 5%."""

import argparse
import warnings

import numpy as np
from scipy.signal import lfilter

import pypartsm as pts

from .common import print_table
from .verdict_truths import airline

SAMPLES = [(2, 40), (4, 10), (4, 30), (7, 50), (12, 10), (12, 20), (24, 30), (52, 8)]  # period and cycles
UNEVEN = np.array([3.0, 1, 1, 0.5])


def seasonal_walk(rng, period, cycles, scales=1.0):
    return np.cumsum(rng.standard_normal((cycles, period)) * scales, axis=0).ravel()


def correlated_walk(rng, period, cycles, _):
    shocks = lfilter([1], [1, -0.5], rng.standard_normal(period * cycles))
    return np.cumsum(shocks.reshape(cycles, period), axis=0).ravel()


def stable_seasons(rng, period, cycles, scales=1.0):
    return (rng.standard_normal((cycles, period)) * scales + rng.normal(0, 3, period)).ravel()


TESTS = {
    "HEGY": (seasonal_walk, pts.hegy_test, {}),
    "HEGY with a trend, 2 lags": (
        seasonal_walk,
        pts.hegy_test,
        {"lags": 2, "deterministic": "seasonal+trend"},
    ),
    "Canova-Hansen": (stable_seasons, pts.canova_hansen_test, {}),
    "Canova-Hansen, trigonometric": (stable_seasons, pts.canova_hansen_test, {"form": "trigonometric"}),
}


def sizes(case, period, cycles, draws, scales=1.0, **more):
    """In percent: the rate of the joint test, and the lowest and highest in the table."""
    simulate, test, options = case
    rng = np.random.default_rng([period, cycles])
    results = [
        test(simulate(rng, period, cycles, scales), period=period, **options, **more) for _ in range(draws)
    ]
    rates = 100 * np.mean([result.table["pvalue"].to_numpy() <= 0.05 for result in results], axis=0)
    joint = 100 * np.mean([result.pvalue <= 0.05 for result in results])
    return [f"{rate:.1f}" for rate in (joint, rates.min(), rates.max())]


def rows(draws):
    for name in TESTS:
        for period, cycles in SAMPLES:
            yield [name, period, cycles, *sizes(TESTS[name], period, cycles, draws)]
    for name in ("HEGY", "Canova-Hansen, trigonometric"):  # each call simulates anew, so there are fewer
        yield [
            f"{name}, seasonal variances",
            4,
            30,
            *sizes(TESTS[name], 4, 30, draws // 6, UNEVEN, variance="seasonal"),
        ]
    for period, cycles in ((4, 10), (4, 30), (12, 10), (12, 20)):  # a short sample can hide the lag it needs
        for name, options in (("lags by BIC", {}), ("one lag", {"lags": 1})):
            case = correlated_walk, pts.hegy_test, options
            yield [f"HEGY with AR(1) shocks, {name}", period, cycles, *sizes(case, period, cycles, draws)]
    for criterion in ("bic", "aic"):  # the hard case: moving-average terms nearly cancel the roots
        case = (lambda rng, period, cycles, _: airline(rng, period, cycles)), pts.hegy_test, {}
        yield [
            f"HEGY on airline models, {criterion}",
            4,
            30,
            *sizes(case, 4, 30, draws // 6, criterion=criterion),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=3000)
    warnings.simplefilter("ignore", pts.InputWarning)
    print_table(["test", "period", "cycles", "joint", "lowest", "highest"], rows(parser.parse_args().draws))
