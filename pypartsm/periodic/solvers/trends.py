"""Least squares under a unit root when the trend may not be quadratic (Paap and Franses, 1999).

A unit root sums the seasonal trends of the equation into a quadratic trend in the series, unless the series
is ``level[s] + slope[s] t`` plus an autoregression without deterministic terms. ``"linear"`` leaves the slopes
free, which is one restriction. ``"common"`` makes them equal, which is S restrictions.

As with the unit root's own vector v, each restriction says that some path obeys the model exactly:

    slope[s] = trend[s]     + sum_i phi[s, i] slope[s - i]
    level[s] = intercept[s] + sum_i phi[s, i] (level[s - i] - i slope[s - i])
    v[s]     =                sum_i phi[s, i] v[s - i]

The unknowns x are a 1, the slopes, the levels if the slope is common (otherwise they restrict nothing), and
for PIAR v. For PARI, ``root`` is given and the design is that of ``y[t] - root y[t-1]``.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from .design import Design, Terms
from .estimate import Estimate, fit_blocks
from .floquet import unit_root_starts
from .integrated import alphas_of, impose_unit_root
from .paths import Equations, PathProblem

TRENDS = ("linear", "common")
MAX_PERIOD = 400
_SCREENED, _FOLLOWED = (
    50,
    3,
)  # the eigenvector starts that are looked at, and the best ones that are followed up
_MAX_ROUNDS = 5


def count_restrictions(trend: str | None, period: int) -> int:
    return 0 if trend is None else 1 if trend == "linear" else period


def _paths(trend: str, period: int) -> tuple[FloatArray, FloatArray]:
    """The matrices that take each season's slope and level from x. Either way the last S entries are by season."""
    if trend == "linear":
        return np.eye(period, period + 1, 1), np.zeros((period, period + 1))
    return np.tile(np.eye(1, period + 2, 1), (period, 1)), np.eye(period, period + 2, 2)


def _trend_equations(design: Design, trend: str, root: int | None) -> Equations:
    period, lags = design.period, np.arange(design.order + 1)
    slope, level = _paths(trend, period)
    if root is not None:
        level = level - root * np.roll(level - slope, 1, axis=0)
        slope = slope - root * np.roll(slope, 1, axis=0)
    earlier = (np.arange(period)[:, None] - lags) % period
    lagged = np.stack([slope[earlier], level[earlier] - lags[:, None] * slope[earlier]], axis=1)
    terms = np.zeros((period, 2, 2, slope.shape[1]))
    terms[:, 0, 1, 0] = terms[:, 1, 0, 0] = (
        1.0  # the slope's equation has the trend, the level's the intercept
    )
    kept = slice(1 if trend == "linear" else 2)
    return Equations(np.concatenate([terms, lagged[:, :, 1:]], axis=2)[:, kept], lagged[:, kept, 0])


def _with_unit_root(equations: Equations) -> Equations:
    """Add the equation for v."""
    period, count, own, size = equations.left.shape
    left, right = (
        np.zeros((period, count + 1, own, size + period)),
        np.zeros((period, count + 1, size + period)),
    )
    left[:, :count, :, :size], right[:, :count, :size] = equations
    v = np.eye(period)
    left[:, count, 2:, size:] = v[(np.arange(period)[:, None] - 1 - np.arange(own - 2)) % period]
    right[:, count, size:] = v
    return Equations(left, right)


def _fitted_lines(design: Design, values: FloatArray, trend: str) -> FloatArray:
    """x without v, from the least-squares lines through the series itself."""
    terms = Terms(intercepts=True, trends=True) if trend == "linear" else Terms(trend=True, intercepts=True)
    time = design.origin + np.arange(1.0, len(values) + 1)[:, None]
    lines = replace(design, order=0, reach=0, terms=terms, common=time[:, : terms.common], exog_names=())
    coef = fit_blocks(lines, values, True, False).coef
    return np.r_[1.0, coef[:, 1]] if trend == "linear" else np.r_[1.0, coef[0, 1], coef[:, 0]]


def restrict_difference(
    design: Design, values: FloatArray, free: Estimate, trend: str, root: int
) -> Estimate:
    """PARI with a restricted trend. ``values`` are the levels, and ``free`` is the fit to their differences."""
    problem = PathProblem(free, _trend_equations(design, trend, root))
    x = _fitted_lines(design, values, trend)
    moving = np.ones(len(x), bool)
    moving[0] = moving[-1] = False  # differences leave one entry of the last path open
    implied = _implied_paths(problem.equations, free.coef, trend)[0]
    best = problem.lowest([(x, moving), (implied, moving)], free.coef[0, design.lags.stop :])
    return free._replace(coef=best.coef, rss=best.rss, pooled=None)


def restrict_integrated(design: Design, values: FloatArray, free: Estimate, trend: str) -> Estimate:
    """PIAR with a restricted trend. ``free`` is the PAR fit, with seasonal trends and no unit root.

    There are local minima. With the series' own lines, start from the v of the unrestricted trend, from all
    ones, and from the most promising eigenvectors. Since the unit root can take over much of the trend, start
    from other slopes too. Then search over all v for the series less its trend, until nothing is gained.
    """
    problem = PathProblem(free, _with_unit_root(_trend_equations(design, trend, None)))
    period, lines = design.period, _fitted_lines(design, values, trend)
    flat = lines.copy()
    flat[1 : period + 1 if trend == "linear" else 2] = 0.0
    unrestricted = impose_unit_root(design, free)[0]
    common = unrestricted.coef[0, design.lags.stop :]
    ones, *vectors = unit_root_starts(free.coef[:, design.lags].copy())[0]
    vectors = vectors[:: 1 + len(vectors) // _SCREENED]
    vectors.sort(key=lambda v: problem.deviance_at(np.r_[lines, v], common))
    vectors = [
        _v_of(unrestricted),
        ones,
        _v_without_trend(design, values, free, trend, lines),
        *vectors[:_FOLLOWED],
    ]
    starts = [_start(lines, v) for v in vectors]
    starts.append(_start(flat, _v_without_trend(design, values, free, "linear", np.eye(1, period + 1)[0])))
    if trend == "common":
        steep = 2 * lines - flat
        starts.append(_start(steep, _v_without_trend(design, values, free, trend, steep)))
    best = problem.lowest(starts, common)
    for _ in range(_MAX_ROUNDS):
        x, common = best.x[:-period], best.coef[0, design.lags.stop :]
        v = _v_without_trend(design, values, free, trend, x)
        if problem.deviance_at(np.r_[x, v], common) > problem.deviance(best) - 1e-6:
            break
        best = problem.lowest([_start(x, v)], common)
    return free._replace(coef=best.coef, rss=best.rss, pooled=None, alpha=alphas_of(best.x[-period:]))


def _start(x: FloatArray, v: FloatArray) -> tuple[FloatArray, BoolArray]:
    """All unknowns, and those that move. Neither v's length matters, nor a multiple of v in the path before it."""
    period, anchor = len(v), int(np.abs(v).argmax())
    moving = np.ones(len(x) + period, bool)
    moving[[0, anchor - 2 * period, anchor - period]] = False
    return np.r_[x, v / v[anchor]], moving


def _v_of(estimate: Estimate) -> FloatArray:
    return np.cumprod(np.asarray(estimate.alpha))


def _v_without_trend(
    design: Design, values: FloatArray, free: Estimate, trend: str, x: FloatArray
) -> FloatArray:
    """The best v when the slopes and levels are held at x."""
    slope, level = (path @ x for path in _paths(trend, design.period))
    seasons = design.seasons(0, len(values))
    rest = values - level[seasons] - slope[seasons] * (design.origin + np.arange(1, len(values) + 1))
    plain = replace(design, terms=Terms(intercepts=trend == "linear"))
    return _v_of(impose_unit_root(plain, fit_blocks(plain, rest, True, free.seasonal_variance))[0])


def _implied_paths(equations: Equations, coef: FloatArray, trend: str) -> tuple[FloatArray, FloatArray]:
    """The x that comes nearest to solving the equations, and the sums of them that no x can change."""
    jacobian, count = np.concatenate(equations.jacobian(coef)), count_restrictions(trend, len(coef))
    rank = len(jacobian) - count
    left, singular, right = np.linalg.svd(jacobian[:, 1:])
    x = np.r_[1.0, -right[:rank].T @ (left[:, :rank].T @ jacobian[:, 0] / singular[:rank])]
    return x, left[:, rank:].T.reshape(count, len(coef), -1)


def linearised(design: Design, coef: FloatArray, trend: str, root: int | None) -> FloatArray:
    """The restrictions near ``coef``, as sums of coefficients: restrictions by seasons by columns.

    They take the unit root as given.
    """
    equations = _trend_equations(design, trend, root)
    x, unreachable = _implied_paths(equations, coef, trend)
    # A change of the coefficients is allowed if a change of the paths can make up for it.
    restrictions = np.zeros((len(unreachable), design.period, design.width))
    restrictions[..., : design.lags.stop] = np.einsum("rsk,skj->rsj", unreachable, equations.left @ x)
    return restrictions
