"""How often ``find_periods(kind="correlation")`` finds a period that is there, and one that is not.

python -m benchmarks.hidden_periods [--draws 400] [--only TEXT]
"""

import argparse
import zlib

import numpy as np
from scipy.signal import lfilter

import pypartsm as pts
from pypartsm.core.errors import collecting

from .common import print_table

LENGTHS = (120, 300, 1200)


def wave(period):
    return np.cos(2 * np.pi * np.arange(period) / period)


def ar(shocks, *phi):
    return lfilter([1], np.r_[1, -np.array(phi)], shocks)


def garch(n, rng):
    y, variance = rng.standard_normal(n), 1.0
    for t in range(1, n):
        variance = 0.03 + 0.12 * y[t - 1] ** 2 + 0.85 * variance
        y[t] *= np.sqrt(variance)
    return y


def with_gaps(y, rng):
    y[1:-1][rng.random(len(y) - 2) < 0.1] = np.nan
    return y


def periodic(phi, variances=1.0):
    return lambda n, rng: pts.PeriodicProcess(phi, variances=variances).simulate(n, seed=rng)[0].to_numpy()


# The true period, or None, and the way to draw a series.
PROCESSES = {
    "white noise": (None, lambda n, rng: rng.standard_normal(n)),
    "AR(1), 0.9": (None, lambda n, rng: ar(rng.standard_normal(n), 0.9)),
    "AR(2) with a cycle of about 6": (None, lambda n, rng: ar(rng.standard_normal(n), 0.95, -0.9)),
    "MA(1), -0.9": (None, lambda n, rng: np.convolve(rng.standard_normal(n + 1), [1, -0.9], "valid")),
    "random walk with drift": (None, lambda n, rng: np.cumsum(0.3 + rng.standard_normal(n))),
    "seasonal random walk": (None, lambda n, rng: ar(rng.standard_normal(n), *np.eye(12)[-1])),
    "seasonal means and AR(1)": (
        None,
        lambda n, rng: np.resize(3 * wave(12) ** 3, n) + ar(rng.standard_normal(n), 0.5),
    ),
    "AR(1) with t(3) errors": (None, lambda n, rng: ar(rng.standard_t(3, n), 0.5)),
    "lognormal AR(1)": (None, lambda n, rng: np.exp(ar(rng.standard_normal(n), 0.6))),
    "counts, mostly zero": (None, lambda n, rng: rng.poisson(0.3, n)),
    "GARCH": (None, garch),
    "a break in the variance": (None, lambda n, rng: rng.standard_normal(n) * np.repeat([1, 3], n // 2)),
    "AR(1) with 10% gaps": (None, lambda n, rng: with_gaps(ar(rng.standard_normal(n), 0.8), rng)),
    "PAR(1), period 6, uneven": (6, periodic([0.8, 0.5, -0.4, -0.7, 0.1, 0.6])),
    "PAR(1), period 6, 0.3 + 0.5 cos": (6, periodic(0.3 + 0.5 * wave(6))),
    "PAR(1), period 6, mostly period 2": (6, periodic([0.9, -0.6, 0.3, -0.8, 0.7, -0.1])),
    "PAR(2), period 4, second lag only": (4, periodic([np.full(4, 0.3), 0.6 * wave(4)])),
    "variances 1 to 4, period 12": (12, periodic(np.full(12, 0.5), 2.5 + 1.5 * wave(12))),
    "one day in 7 with variance 6": (7, periodic(np.zeros(7), [6, 1, 1, 1, 1, 1, 1])),
}


def outcome(name, length, draws):
    """The percentage of draws with just the true period, if there is one, and with any other."""
    (period, draw), rng = PROCESSES[name], np.random.default_rng([zlib.crc32(name.encode()), length])
    with collecting():
        found = [pts.find_periods(draw(length, rng), kind="correlation") for _ in range(draws)]
    wrong = 100 * np.mean([each not in ((), (period,)) for each in found])
    return f"{100 * found.count((period,)) / draws:.0f} / {wrong:.1f}" if period else f"{wrong:.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--only", default="")
    options = parser.parse_args()
    print_table(
        ["series: % right / % wrong", *(f"{length} values" for length in LENGTHS)],
        (
            [name, *(outcome(name, n, options.draws) for n in LENGTHS)]
            for name in PROCESSES
            if options.only in name
        ),
    )
