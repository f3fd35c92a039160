"""The regression that measures the effects of regressors, the calendar and slow cycles.

The coefficients of a group of terms have a normal prior about zero, whose variance maximises the marginal likelihood
(MacKay's automatic relevance determination). So strong effects stay whole, weak ones shrink, and idle groups leave.
The errors are whitened, and weighted as those of Student's t, so that no single event passes for an effect.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError
from ...core.series.transform import Transform, backward
from ...core.storable import Storable
from ..periods import Cycles
from .noise import SPARE, Whitening, whitening_of
from .proposals import Group, proposals, regressor_terms
from .terms import RegressorTerm, Rows, Term, design

_REDUNDANT = 1e-7  # the share of a column's length that the filter and the earlier columns must leave
_ITERATIONS = 25
_LEAST_DOF = 0.1  # of a group that stays
_TAIL_DF = 100  # so that only gross errors lose weight: a sharp yearly peak must keep its own
_FOLDS = 8


def on_scale(values: FloatArray, scale: Transform) -> FloatArray:
    """Values as they are, or their logarithms or square roots."""
    return values if scale is None else np.log(values) if scale == "log" else np.sqrt(np.maximum(values, 0))


@dataclass(frozen=True, eq=False)
class Effects(Storable):
    """``g(y) = g(adjusted) + columns @ coefficients - offset``, where g is the transform ``scale``.

    ``labels`` says what each term belongs to, and ``cyclic`` whether that is a slow cycle. Stretches of the sample end
    at the times ``folds``, and ``held_out`` has the cycles' coefficients without each. ``dof`` counts the others.
    """

    terms: list[Term]
    labels: list[str]
    cyclic: list[bool]
    coefficients: FloatArray
    covariance: FloatArray
    folds: IntArray
    held_out: FloatArray
    scale: Transform = None
    offset: float = 0.0
    dof: float = 0.0

    def of(self, rows: Rows, acyclic: bool = False) -> tuple[FloatArray, FloatArray]:
        """The effect at each row, and the same as it would be estimated without the row's own stretch."""
        columns = design(self.terms, rows)
        if acyclic:
            columns = columns * np.repeat(
                np.logical_not(self.cyclic), [len(term.names) for term in self.terms]
            )
        effects = columns @ np.vstack([self.held_out, self.coefficients]).T - self.offset
        return effects[:, -1], effects[
            np.arange(len(effects)), np.searchsorted(self.folds, rows.time, "right")
        ]

    def restored(self, adjusted: FloatArray, effect: FloatArray) -> FloatArray:
        """Values with the effect put on, which its negative takes off."""
        if self.scale == "log":
            return adjusted * np.exp(effect)
        return backward(on_scale(adjusted, self.scale) + effect, self.scale)


NO_EFFECTS = Effects([], [], [], np.empty(0), np.empty((0, 0)), np.empty(0, np.int64), np.empty((0, 0)))


class _Posterior(NamedTuple):
    """For the columns that are ``kept``: the coefficients, their covariance, and the ridge on each."""

    kept: IntArray
    mean: FloatArray
    covariance: FloatArray
    ridge: FloatArray

    @property
    def dof(self) -> FloatArray:
        """How far the data, and not the prior, decide each coefficient."""
        return 1 - self.ridge * self.covariance.diagonal()


def _shrink(
    target: FloatArray, columns: FloatArray, owners: IntArray, penalties: FloatArray, overlap: float
) -> tuple[_Posterior, float]:
    """The posterior, with the covariance over the error variance, and that variance.

    Each round sets a group's prior variance to ``sum(coefficients^2) / (penalty * dof)``.
    """
    gram, moments, total, groups = columns.T @ columns, columns.T @ target, target @ target, len(penalties)
    kept, sizes = np.arange(len(owners)), np.bincount(owners, minlength=groups)
    ridges = 0.1 * np.bincount(owners, gram.diagonal(), groups) / np.maximum(sizes, 1)
    least = 1e-11 * ridges  # keeps collinear columns apart in an exact fit
    for _ in range(_ITERATIONS):
        own, ridge = gram[np.ix_(kept, kept)], ridges[owners[kept]]
        lengths = np.sqrt(own.diagonal() + ridge)
        inverse = np.linalg.inv((own + np.diag(ridge)) / np.outer(lengths, lengths)) / np.outer(
            lengths, lengths
        )
        found = _Posterior(kept, mean := inverse @ moments[kept], inverse, ridge)
        dof = np.bincount(owners[kept], found.dof, groups)
        ssr = max(total - 2 * mean @ moments[kept] + mean @ own @ mean, 1e-13 * total, 1e-300)
        variance = overlap * ssr / max(len(target) - dof.sum(), 1)
        squares = np.bincount(owners[kept], mean**2, groups)
        stays = (dof > _LEAST_DOF) & (squares > 0)
        earlier, ridges = ridges, np.maximum(variance * penalties * dof / np.where(stays, squares, 1), least)
        if stays[owners[kept]].all() and np.allclose(ridges[stays], earlier[stays], rtol=0.05, atol=0):
            break
        kept = kept[stays[owners[kept]]]
    return found, float(variance)


def _held_out(
    target: FloatArray, columns: FloatArray, found: _Posterior, folds: IntArray, free: BoolArray
) -> FloatArray:
    """For each fold of the rows, the coefficients with the ``free`` ones estimated on the other folds."""
    rest, columns = target - columns[:, ~free] @ found.mean[~free], columns[:, free]
    gram, moments = columns.T @ columns + np.diag(found.ridge[free]), columns.T @ rest
    coefficients = np.tile(found.mean, (folds.max() + 1, 1))
    for fold, row in enumerate(coefficients):
        own = columns[folds == fold]
        row[free] = np.linalg.solve(gram - own.T @ own, moments - own.T @ rest[folds == fold])
    return coefficients


class _EffectRegression:
    """One series on one scale, with the columns proposed for it."""

    def __init__(self, values: FloatArray, rows: Rows, groups: list[Group], cycles: Cycles) -> None:
        self.values, self.groups = values - np.nanmean(values), groups
        self.terms = [(k, term) for k, group in enumerate(groups) for term in group.terms]
        self.raw = design([term for _, term in self.terms], rows)
        self.of_term = np.repeat(np.arange(len(self.terms)), [len(term.names) for _, term in self.terms])
        self.owners = np.array([k for k, _ in self.terms])[self.of_term]
        longest = max(group.cycle for group in groups)
        length = math.ceil(longest * math.ceil(len(values) / longest / _FOLDS)) if longest else len(values)
        self.ends = np.arange(len(values), 0, -length)[::-1]
        self.start, self.cyclic = rows.time[0], np.array([bool(group.cycle) for group in groups])

    def fit(self, noise: Whitening) -> None:
        """Least squares, and then again with the weights that its errors imply."""
        raw = self.raw
        white = noise.whiten(np.column_stack([self.values, raw]))
        usable = (white[:, 1:] ** 2).sum(axis=0) > _REDUNDANT**2 * len(raw) * raw.var(axis=0)
        usable &= np.ptp(raw[noise.rows], axis=0) > 0
        target, white, columns = white[:, 0], white[:, 1:][:, usable], np.flatnonzero(usable)
        sizes = np.maximum(np.bincount(self.owners[columns], minlength=len(self.groups)), 1)
        penalties = np.array(
            [g.penalty or 1 + size**-0.5 for g, size in zip(self.groups, sizes, strict=True)]
        )
        folds, roots = np.searchsorted(self.ends, noise.rows, "right"), np.ones(len(target))
        for _ in range(2):
            weighted = roots * target, roots[:, None] * white
            self.found, self.variance = _shrink(*weighted, self.owners[columns], penalties, noise.overlap)
            self.columns, chosen = columns[self.found.kept], white[:, self.found.kept]
            errors = np.abs(target - chosen @ self.found.mean)
            typical = max(np.quantile(errors, 0.7), errors.mean() / 2, 1e-300)
            used, roots = roots, np.sqrt((_TAIL_DF + 1) / (_TAIL_DF + (errors / typical) ** 2))
        free = self.cyclic[self.owners[self.columns]]
        self.held_out = _held_out(used * target, used[:, None] * chosen, self.found, folds, free)
        errors = np.abs(target - (chosen * self.held_out[folds]).sum(axis=1))
        self.dof = float(self.found.dof[~free].sum())
        self.loss = errors.mean() * math.exp(self.dof / len(errors))

    @property
    def errors(self) -> FloatArray:
        return self.values - self.raw[:, self.columns] @ self.found.mean

    def effects(self, scale: Transform) -> Effects:
        taken = np.unique(self.of_term[self.columns])
        places = (
            np.flatnonzero(np.isin(self.of_term, taken))[:, None] == self.columns
        )  # a sine may be left out alone
        owners, terms = zip(*(self.terms[k] for k in taken), strict=True)
        labels, cyclic = [self.groups[k].label for k in owners], self.cyclic[[*owners]].tolist()
        mean, covariance = places @ self.found.mean, places @ self.found.covariance @ places.T * self.variance
        folds = self.start + self.ends[: len(self.held_out)]
        return Effects(
            [*terms], labels, cyclic, mean, covariance, folds, self.held_out @ places.T, scale, dof=self.dof
        )


def usable_regressors(values: FloatArray, rows: Rows, cycles: Cycles) -> list[RegressorTerm]:
    """Those whose effect can be told from the level, the seasons and the earlier ones."""
    seen = ~np.isnan(values)
    plain = [term for term in regressor_terms(rows) if np.ptp(rows.regressors[seen, term.column])]
    if not plain:
        return []
    if (count := int(seen.sum())) < len(plain) + SPARE + 1:
        raise InputError(
            f"The series is too short for AutoForecast with these regressors: it needs at least "
            f"{len(plain) + SPARE + 1:,} observations that have them, and has {count:,}. Use more data or fewer "
            "regressors."
        )
    columns, kept = design([*plain], rows), []
    rest = whitening_of(values, cycles, len(plain), estimated=False).whiten(columns)
    for k, size in enumerate(np.linalg.norm(columns - columns.mean(axis=0), axis=0)):
        if (length := np.linalg.norm(rest[:, k])) > _REDUNDANT * size:
            rest = rest - np.outer(rest[:, k], rest[:, k] @ rest) / length**2
            kept.append(plain[k])
    return kept


def estimate_effects(
    values: FloatArray,
    rows: Rows,
    cycles: Cycles,
    plain: list[RegressorTerm],
    scales: list[Transform],
    calendar: bool,
) -> Effects:
    """The effects on the scale that leaves the smallest errors. ``values`` has NaN in the rows to leave out.

    The errors of each scale are compared at the geometric mean of its slope, as in Box and Cox's method.
    """
    fits: list[tuple[float, Transform, _EffectRegression]] = []
    for scale in scales:
        own = on_scale(values, scale)
        if not np.nanstd(own) or not (groups := proposals(own, own, rows, cycles, plain, calendar)):
            return NO_EFFECTS
        regression = _EffectRegression(own, rows, groups, cycles)
        noise = whitening_of(own, cycles, len(plain))
        if len(noise.rows) < (2 if plain else 3 * SPARE):
            return NO_EFFECTS
        regression.fit(noise)
        typical = 1.0 if scale is None else math.exp(np.log(values[values > 0]).mean())
        fits.append(
            (regression.loss * (2 * math.sqrt(typical) if scale == "sqrt" else typical), scale, regression)
        )
    _, scale, best = min(fits, key=lambda fit: fit[0])
    if len(best.columns):  # the filter and the weekly pattern are estimated again without the effects
        errors = best.errors
        if plain or rows.holidays:
            groups = proposals(best.values, errors, rows, cycles, plain, calendar)
            best = _EffectRegression(best.values, rows, groups, cycles)
        best.fit(whitening_of(errors, cycles, len(plain)))
    if not len(best.columns):
        return NO_EFFECTS
    effects = best.effects(scale)
    if scale != "sqrt":
        return effects
    return replace(effects, offset=max(float(np.nanmax(effects.of(rows)[0] - np.sqrt(values))), 0.0))
