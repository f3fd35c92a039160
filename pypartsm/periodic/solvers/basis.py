"""How a column's coefficients in the S seasons follow from its parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from .design import Design


class Basis(NamedTuple):
    """Named parameters: one for each of ``seasons``, or else one for each orthogonal column of ``matrix``."""

    column: int
    names: list[str]
    matrix: FloatArray | None = None
    seasons: IntArray | None = None


def _label(stem: str, *parts: object) -> str:
    return f"{stem}[{','.join(map(str, parts))}]" if parts else stem


def common(column: int, period: int, stem: str, *lag: int) -> Basis:
    """One coefficient for all seasons."""
    return Basis(column, [_label(stem, *lag)], np.ones((period, 1)))


def seasonal(column: int, free: BoolArray, stem: str, *lag: int) -> Basis:
    """A coefficient for each season that is ``free``, and zero in the others."""
    seasons = np.flatnonzero(free)
    return Basis(column, [_label(stem, *lag, season + 1) for season in seasons.tolist()], seasons=seasons)


def harmonic(column: int, period: int, harmonics: int, stem: str, *lag: int) -> Basis:
    """A mean and ``harmonics`` pairs of Fourier terms in the season's number."""
    angle = 2 * np.pi * np.arange(1, period + 1) / period
    fourier_terms = {"mean": np.ones(period)}
    for k in range(1, harmonics + 1):
        fourier_terms[f"cos{k}"] = np.cos(k * angle)
        if 2 * k < period:
            fourier_terms[f"sin{k}"] = np.sin(k * angle)
    return Basis(
        column,
        [_label(stem, *lag, term) for term in fourier_terms],
        np.column_stack(list(fourier_terms.values())),
    )


def varying(column: int, period: int, harmonics: int | None, stem: str) -> Basis:
    """A coefficient that changes with the season: freely, or smoothly with ``harmonics``."""
    if harmonics is None:
        return seasonal(column, np.ones(period, bool), stem)
    return harmonic(column, period, harmonics, stem)


def deterministic(design: Design, harmonics: int | None = None, seasonal_exog: bool = False) -> list[Basis]:
    """Every column but the series' own past, in R's order: common terms, seasonal terms, regressors."""
    names, period, exog = design.names, design.period, design.exog
    shared = [common(j, period, names[j]) for j in range(design.lags.stop, exog.start)]
    own = [varying(j, period, harmonics, names[j]) for j in range(design.terms.own)]
    taken = {"phi", "annual", *names[: design.terms.own]}
    regressors = [
        varying(j, period, harmonics, "exog." * (names[j] in taken) + names[j])
        if seasonal_exog
        else common(j, period, names[j])
        for j in range(exog.start, exog.stop)
    ]
    return [*shared, *own, *regressors]


def names_of(bases: Sequence[Basis]) -> list[str]:
    return [name for basis in bases for name in basis.names]


def parameters_of(bases: Sequence[Basis], coef: FloatArray) -> FloatArray:
    """The parameters behind the coefficients."""
    parts = [
        coef[b.seasons, b.column]
        if b.matrix is None
        else coef[:, b.column] @ b.matrix / (b.matrix**2).sum(axis=0)
        for b in bases
    ]
    return np.concatenate([np.empty(0), *parts])


def coefficients_of(bases: Sequence[Basis], parameters: FloatArray, design: Design) -> FloatArray:
    """The coefficients, seasons by columns, behind the parameters. Further axes of these are kept."""
    coef, start = np.zeros((design.period, design.width, *parameters.shape[1:])), 0
    for basis in bases:
        own, start = parameters[start : start + len(basis.names)], start + len(basis.names)
        if basis.matrix is None:
            coef[basis.seasons, basis.column] += own
        else:
            coef[:, basis.column] += basis.matrix @ own
    return coef


def jacobian(bases: Sequence[Basis], design: Design) -> FloatArray:
    """The derivative of each coefficient by each parameter: seasons by columns by parameters."""
    return coefficients_of(bases, np.eye(len(names_of(bases))), design)


def columns_used(bases: Sequence[Basis], period: int) -> IntArray:
    """How many columns have a coefficient in each season."""
    counts = np.zeros(period, np.int64)
    for basis in bases:
        counts[slice(None) if basis.seasons is None else basis.seasons] += 1
    return counts


def compressed(
    triangles: FloatArray, derivative: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """A small design and response with the same weighted least-squares solution as the whole sample."""
    scaled = triangles[:, :-1] * np.sqrt(weights)[:, None, None]
    response = scaled[:, :, -1].ravel()
    return (scaled[:, :, :-1] @ derivative).reshape(len(response), derivative.shape[2]), response
