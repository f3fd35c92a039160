"""The fit with several unit roots against SciPy's least squares from many starts, on quarterly and monthly M3 series.

    python -m benchmarks.several_roots_minima [--series 10] [--starts 20]

The peer minimises the residuals of the observations over V, and shares no code with the fit. The last column sets the
fit against its own descent from 1,000 random starts, on ten times as many series.
"""

import argparse

import numpy as np
from scipy.optimize import least_squares

import pypartsm as pts
from pypartsm.periodic.models.regression import Regression
from pypartsm.periodic.solvers.several_roots import SubspaceSearch

from .common import m3, print_table

MODELS = {"quarterly": [(2, 2), (3, 2), (4, 2), (3, 3), (4, 3)], "monthly": [(2, 2), (3, 2), (4, 3)]}


def peer_minimum(values, period, order, roots, starts, rng):
    """The lowest sum of squares that SciPy finds, with seasonal intercepts, for a series that starts in season 1."""
    lags, triangles = np.arange(1, order + 1), []
    for season in range(period):
        rows = np.arange(order + (season - order) % period, len(values), period)
        columns = np.column_stack([values[rows[:, None] - lags], values[rows]])
        triangles.append(np.linalg.qr(columns - columns.mean(axis=0), mode="r"))
    x, y = np.array(triangles)[:, :, :-1], np.array(triangles)[:, :, -1:]
    earlier, zeros = (np.arange(period)[:, None] - lags) % period, np.zeros((period, roots, roots))

    def residuals(free, start):
        v = start[:, :roots] + start[:, roots:] @ free.reshape(-1, roots)
        lagrange = np.block([[x.swapaxes(1, 2) @ x, v[earlier]], [v[earlier].swapaxes(1, 2), zeros]])
        phi = np.linalg.solve(lagrange, np.concatenate([x.swapaxes(1, 2) @ y, v[:, :, None]], axis=1))[
            :, :order
        ]
        return (y - x @ phi).ravel()

    bases = np.linalg.qr(rng.standard_normal((starts, period, period)))[0]
    zero = np.zeros((period - roots) * roots)
    return min(
        2 * least_squares(residuals, zero, args=(each,), method="lm", max_nfev=1500).cost for each in bases
    )


def ratio_to_peer(item, order, roots, starts, rng):
    values = np.log(item.train)
    ours = (pts.PIAR(order, unit_roots=roots).fit(values, item.period).resid ** 2).sum()
    return ours / peer_minimum(values, item.period, order, roots, starts, rng)


def ratio_to_random_starts(item, order, roots, rng):
    values = np.log(item.train)
    free = Regression.of(pts.PAR(order).fit(values, item.period))
    found = SubspaceSearch(free.design, free.estimate, roots).lowest(
        rng.standard_normal((1000, item.period, roots))
    )
    return pts.PIAR(order, unit_roots=roots).fit(values, item.period).ssr / found.minimum


def rows(count, starts):
    rng = np.random.default_rng(0)
    for kind, models in MODELS.items():
        series = [item for item in m3(kind) if len(item.train) >= 10 * item.period]
        for order, roots in models:
            chosen = [series[k] for k in rng.choice(len(series), 10 * count, replace=False)]
            peer = np.array([ratio_to_peer(item, order, roots, starts, rng) for item in chosen[:count]])
            own = np.array([ratio_to_random_starts(item, order, roots, rng) for item in chosen])
            above, below, beaten = (peer > 1 + 1e-7).sum(), (peer < 1 - 1e-4).sum(), (own > 1 + 1e-7).sum()
            yield kind, order, roots, f"{above} of {count}", f"{below} of {count}", f"{beaten} of {len(own)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--series", type=int, default=10)
    parser.add_argument("--starts", type=int, default=20)
    options = parser.parse_args()
    header = ["series", "order", "roots", "above SciPy", "below SciPy", "above 1,000 random starts"]
    print_table(header, rows(options.series, options.starts))
