"""The regression that measures the effects of regressors and slow cycles, and chooses their terms."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arima import estimate as arima
from ...arima.orders import Orders
from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.autocorrelation import autocovariances
from ..cycles.plan import Plan
from ..cycles.repair import outages, spikes
from . import offers
from .offers import Offer
from .terms import RegressorTerm, Rows, Term, design

_REDUNDANT = 1e-7  # the share of a column's length that the earlier ones must leave
_SPARE = 4  # observations beyond the coefficients
_LEVEL_WEEKS = 4
_HOURLY_WAVES = 6
_FOR_AR = 150  # observations
_LONGEST_DIFFERENCE = 31  # a longer period makes the ARIMA filter slow
_ARMA_ROWS = 800  # enough for three coefficients
_REQUIRED = -math.inf  # the price of a term that must be taken

Filter = Callable[[FloatArray], FloatArray]  # from columns to the rows that a least-squares fit can use


class Effects(NamedTuple):
    """The terms taken, their coefficients, and minus twice the log-likelihood with the terms' prices."""

    terms: list[Term]
    coefficients: FloatArray
    covariance: FloatArray
    deviance: float


class _Noise(NamedTuple):
    """What clears columns of the series' level and seasons. ``overlap`` rows count as one, if it leaves them alike."""

    clear: Filter
    overlap: float = 1.0
    log_spread: float = 0.0


def _orders(count: int, period: int, width: int) -> Orders:
    """The airline model and an AR term, as far as ``count`` observations with ``width`` regressors can bear them."""
    seasonal = int(1 < period <= _LONGEST_DIFFERENCE and count >= 2 * period + width + _SPARE)
    ar, ma = int(count >= _FOR_AR), int(count >= width + 2 * _SPARE)
    return Orders(ar, 1, ma, 0, seasonal, seasonal, period if seasonal else 1)


def _without_drift(clear: Filter, length: int) -> Filter:
    line = clear(np.arange(length, dtype=float)[:, None])
    return lambda columns: (cleared := clear(columns)) - line @ (line.T @ cleared) / (line.T @ line)


def _arma_coefficients(values: FloatArray, columns: FloatArray, orders: Orders) -> FloatArray:
    """Those of the errors of a regression on these columns, from its last rows."""
    first = np.flatnonzero(~np.isnan(values))[-max(_ARMA_ROWS, 5 * columns.shape[1]) :][0]
    values, columns = values[first:], columns[first:]
    kept = _independent(columns, _arima_noise(values, orders).clear)
    drift = np.arange(len(values), dtype=float)[:, None][:, : not orders.D]
    return arima.estimate(values, orders, np.hstack([drift, columns[:, kept]]), covariance=False).coef


def _arima_noise(values: FloatArray, orders: Orders, coefficients: FloatArray | None = None) -> _Noise:
    """ARIMA errors or, without coefficients, their differences alone."""
    coefficients = np.zeros(orders.size) if coefficients is None else coefficients
    fit = arima.Arima(orders, coefficients, np.empty(0), values)
    used = ~np.isnan(fit.spread)

    def clear(columns: FloatArray) -> FloatArray:
        return fit.whiten(columns)[used]

    return _Noise(
        clear if orders.D else _without_drift(clear, len(values)), 1.0, np.log(fit.spread[used]).sum()
    )


def _hourly_noise(values: FloatArray, plan: Plan) -> _Noise:
    """Departures from the season and from the level of the weeks around, which are what days ahead depend on."""
    used = np.flatnonzero(~np.isnan(values))
    period = plan.week if len(values) >= 2 * plan.week else plan.day

    def centred(columns: FloatArray) -> FloatArray:
        frame = pd.DataFrame(columns[used])
        frame -= frame.groupby(used % period).transform("mean")
        if not plan.slow:
            frame -= frame.rolling(_LEVEL_WEEKS * plan.week, center=True, min_periods=1).mean()
        return frame.to_numpy()

    return _Noise(_without_drift(centred, len(values)))


def _overlap(residuals: FloatArray, lags: int) -> float:
    """The long-run variance over the variance, with Bartlett's weights."""
    lags = min(lags, len(residuals) // 3)
    found = autocovariances(residuals, lags)
    weights = 1 - np.arange(lags + 1) / (lags + 1)
    return max(2 * float(found @ weights) / found[0] - 1, 1.0) if found[0] else 1.0


def _independent(columns: FloatArray, clear: Filter) -> list[int]:
    """The columns that the level, the seasons and the earlier ones do not explain."""
    if not columns.shape[1]:
        return []
    rest, kept = clear(columns), []
    for k, size in enumerate(np.linalg.norm(columns - columns.mean(axis=0), axis=0)):
        if (length := np.linalg.norm(rest[:, k])) > _REDUNDANT * size and np.ptp(columns[:, k]):
            rest = rest - np.outer(rest[:, k], rest[:, k] @ rest) / length**2
            kept.append(k)
    return kept


def _forward(
    target: FloatArray, columns: FloatArray, least: FloatArray, offered: list[Offer], worth: float
) -> list[int]:
    """Take the offer that gains most over its price until none does. The rows count as ``worth`` independent ones.

    ``columns`` are those of all offers, side by side. One is redundant once its sum of squares falls to ``least``.
    """
    widths = np.array([len(term.names) for term, _ in offered])
    starts, prices = widths.cumsum() - widths, np.array([price for _, price in offered])
    rest, others, rounding = target.copy(), columns.copy(), 1e-24 * (target @ target) + 1e-300
    taken: list[int] = []
    while len(taken) < len(offered):
        lengths = (others**2).sum(axis=0)
        falls = np.add.reduceat((rest @ others) ** 2 / np.maximum(lengths, 1e-300), starts)
        gains = -worth * np.log(np.maximum(1 - falls / (rest @ rest + rounding), 1e-12)) - prices
        room = len(rest) > 3 * (widths[taken].sum() + _SPARE)
        usable = np.logical_and.reduceat(lengths > least, starts) & (room | (prices == _REQUIRED))
        gains = np.where(usable, gains, 0.0)
        if gains[best := int(gains.argmax())] <= 0:
            break
        taken.append(best)
        for k in range(starts[best], starts[best] + widths[best]):
            unit = others[:, k] / np.linalg.norm(others[:, k])
            rest -= unit * (unit @ rest)
            others -= np.outer(unit, unit @ others)
    return sorted(taken)


def _select(
    values: FloatArray, rows: Rows, offered: list[Offer], noise: _Noise
) -> tuple[Effects, FloatArray]:
    """The least-squares effects of the terms that are worth their price, and the residuals."""
    raw = design([term for term, _ in offered], rows)
    cleared = noise.clear(np.column_stack([values - np.nanmean(values), raw]))
    target, columns, count = cleared[:, 0], cleared[:, 1:], len(cleared)
    least = 1e-10 * (columns**2).sum(axis=0) + _REDUNDANT**2 * len(raw) * raw.var(axis=0)
    taken = _forward(target, columns, least, offered, count / noise.overlap)

    owners = [k for k, (term, _) in enumerate(offered) for _ in term.names]
    chosen = columns[:, np.isin(owners, taken)]
    sizes = np.linalg.norm(chosen, axis=0)
    inverse = np.linalg.pinv(chosen / sizes) / sizes[:, None]
    coefficients = inverse @ target
    rest = target - chosen @ coefficients
    ssr, rounding = float(rest @ rest), 1e-24 * np.nansum(values**2) + 1e-300
    covariance = inverse @ inverse.T * ssr / (count - len(sizes)) * noise.overlap
    paid = sum(max(offered[k].price, 0) for k in taken)
    deviance = count * math.log(ssr + rounding) + noise.log_spread + noise.overlap * paid
    return Effects([offered[k].term for k in taken], coefficients, covariance, deviance), rest


def usable_regressors(values: FloatArray, rows: Rows, plan: Plan) -> list[RegressorTerm]:
    """Those whose effect can be told from the level, the seasons and the earlier ones."""
    plain = [
        term for term in offers.plain_terms(rows) if np.ptp(rows.regressors[~np.isnan(values), term.column])
    ]
    count, columns = int(np.count_nonzero(~np.isnan(values))), design([*plain], rows)
    if count < len(plain) + _SPARE + 1:
        raise InputError(
            f"The series is too short for AutoForecast with these regressors: it needs at least "
            f"{len(plain) + _SPARE + 1:,} observations that have them, and has {count:,}. Use more data or fewer "
            "regressors."
        )
    orders = _orders(count, plan.period, len(plain))
    noise = _hourly_noise(values, plan) if plan.day else _arima_noise(values, orders)
    return [plain[k] for k in _independent(columns, noise.clear)]


def _within_days(values: FloatArray, rows: Rows, plan: Plan, plain: list[RegressorTerm]) -> Effects:
    """The first round finds the spikes that the regressors do not explain, and how far the errors overlap."""
    values = np.where(outages(values, plan.day, plan.week), np.nan, values)

    def select(values: FloatArray, rest: FloatArray, overlap: float) -> tuple[Effects, FloatArray]:
        patterns = offers.weekly_patterns(values, rest, rows, plan.day, plan.week)
        # A regressor need not enter as it is, where a refinement serves better: nothing moves solar power at night.
        offered = [Offer(term, 0.0) for term in plain] + offers.refinements(plain, rows, plan.day, patterns)
        offered += [offer for period in plan.slow for offer in offers.waves(period, plan.day, _HOURLY_WAVES)]
        return _select(values, rows, offered, _hourly_noise(values, plan)._replace(overlap=overlap))

    found, residuals = select(values, values, plan.day / 2)
    overlap = _overlap(residuals, 2 * (plan.week if plan.slow else plan.day))
    rest = values - design(found.terms, rows) @ found.coefficients
    odd = spikes(rest - np.nanmean(rest), plan.day, plan.week)
    return select(np.where(odd, np.nan, values), rest, overlap)[0]


def _with_arima_errors(values: FloatArray, rows: Rows, plan: Plan, plain: list[RegressorTerm]) -> Effects:
    """The errors' model is estimated with a first guess at the terms, and then with those that it selects."""
    orders = _orders(int(np.count_nonzero(~np.isnan(values))), plan.period, len(plain))
    offered = [Offer(term, _REQUIRED) for term in plain] + offers.refinements(plain, rows, 0, {})
    terms: list[Term] = [*plain]
    for period in plan.slow:
        waves, peaks = offers.waves(period, plan.period), offers.peaks(values, rows, period, plan.period)
        offered, terms = offered + waves + peaks, terms + [term for term, _ in waves[:3] + peaks[:3]]
    for _ in range(2):
        noise = _arima_noise(values, orders, _arma_coefficients(values, design(terms, rows), orders))
        found = _select(values, rows, offered, noise)[0]
        if found.terms == terms:
            break
        terms = found.terms
    return found


def estimate_effects(values: FloatArray, rows: Rows, plan: Plan, plain: list[RegressorTerm]) -> Effects:
    """The effects on ``values``, which are the series on some scale, with NaN in the rows to leave out."""
    if not plain and not plan.slow:
        return Effects([], np.empty(0), np.empty((0, 0)), 0.0)
    return (_within_days if plan.day else _with_arima_errors)(values, rows, plan, plain)
