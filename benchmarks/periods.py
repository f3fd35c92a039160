"""How often ``find_periods`` finds the right periods, and how often it finds one that is not there."""

import sys
import warnings
from collections import Counter

import numpy as np
import pandas as pd

import pypartsm as pts

from .common import print_table
from .hourly_series import calls, solar, traffic

DRAWS = int(sys.argv[1]) if sys.argv[1:] else 100


def _filtered(rng, length, *coefficients):
    from scipy.signal import lfilter

    return lfilter([1], [1, *(-each for each in coefficients)], rng.normal(size=length))


def _wave(rng, length, period, size):
    return size * np.sin(2 * np.pi * (np.arange(length) / period + rng.random()))


def _dated(values, freq):
    return pd.Series(values, pd.date_range("2015-03-02", periods=len(values), freq=freq))


NOISES = {
    "white noise": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_t(2, n),
    "AR(1), 0.9": lambda rng, n: _filtered(rng, n, 0.9),
    "random walk": lambda rng, n: rng.normal(0.1, 1, n).cumsum(),
    "walk plus noise": lambda rng, n: rng.normal(0, 0.1, n).cumsum() + rng.normal(size=n),
    "wandering trend": lambda rng, n: rng.normal(size=n).cumsum().cumsum(),
    "level shift": lambda rng, n: 5 * (np.arange(n) > rng.integers(n)) + rng.normal(size=n),
}
LAYOUTS = {"100 values": (100, None), "1,000 values": (1000, None), "1,000 hours": (1000, "h")}
LAYOUTS |= {"800 days": (800, "D"), "160 weeks": (160, "W")}
CYCLES = {
    "calls, 4 weeks, undated": ((24, 168), lambda rng: calls(rng, 28)),
    "traffic, 4 weeks, undated": ((24, 168), lambda rng: traffic(rng, 28)),
    "calls, 15 days, dated": ((24, 168), lambda rng: _dated(calls(rng, 13), "h")),
    "solar, 6 weeks, undated": ((24,), lambda rng: solar(rng, 42)),
    "any pattern of 12, 120 values": (
        (12,),
        lambda rng: np.tile(rng.normal(0, 2, 12), 10) + rng.normal(size=120),
    ),
    "waves of 10 and 37 on a walk": (
        (10, 37),
        lambda rng: _wave(rng, 800, 10, 2) + _wave(rng, 800, 37, 5) + rng.normal(0, 0.5, 800).cumsum(),
    ),
    "800 days, dated": (
        (7, 365.25),
        lambda rng: _dated(
            _wave(rng, 800, 7, 1) + _wave(rng, 800, 365.25, 3) + _filtered(rng, 800, 0.5), "D"
        ),
    ),
    "1,500 days, undated": (
        (7, 365.25),
        lambda rng: _wave(rng, 1500, 7, 1) + _wave(rng, 1500, 365.25, 3) + _filtered(rng, 1500, 0.5),
    ),
    "160 weeks, dated": ((52.18,), lambda rng: _dated(_wave(rng, 160, 52.18, 2) + rng.normal(size=160), "W")),
}


def main():
    warnings.simplefilter("ignore", pts.InputWarning)
    rng = np.random.default_rng(0)

    def false_finds(noise, length, freq):
        draws = (noise(rng, length) for _ in range(DRAWS))
        return f"{np.mean([bool(pts.find_periods(_dated(y, freq) if freq else y)) for y in draws]):.1%}"

    rows = (
        [name, *(false_finds(noise, *each) for each in LAYOUTS.values())] for name, noise in NOISES.items()
    )
    print_table(["false finds", *LAYOUTS], rows)

    def finds(truth, make):
        found = Counter(pts.find_periods(make(rng)) for _ in range(DRAWS))
        right = found.pop(truth, 0)
        return [str(truth), f"{right / DRAWS:.0%}", str(found.most_common(3))]

    print_table(
        ["series", "periods", "found exactly", "otherwise"],
        ([name, *finds(*c)] for name, c in CYCLES.items()),
    )


if __name__ == "__main__":
    main()
