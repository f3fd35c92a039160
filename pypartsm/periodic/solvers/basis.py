"""How a column's coefficients in the S seasons follow from its parameters: ``coef[:, j] = matrix @ theta``."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from .design import Design


class Basis(NamedTuple):
    """The columns of ``matrix`` are orthogonal, and each has a name."""

    column: int
    matrix: FloatArray
    names: list[str]


def _label(stem: str, *parts: object) -> str:
    return f"{stem}[{','.join(map(str, parts))}]" if parts else stem


def common(column: int, period: int, stem: str, *lag: int) -> Basis:
    """One coefficient for all seasons."""
    return Basis(column, np.ones((period, 1)), [_label(stem, *lag)])


def seasonal(column: int, free: BoolArray, stem: str, *lag: int) -> Basis:
    """A coefficient for each season that is ``free``, and zero in the others."""
    seasons = np.flatnonzero(free)
    matrix = (np.arange(len(free))[:, None] == seasons).astype(float)
    return Basis(column, matrix, [_label(stem, *lag, season + 1) for season in seasons])


def harmonic(column: int, period: int, harmonics: int, stem: str, *lag: int) -> Basis:
    """A mean and ``harmonics`` waves in the season's number."""
    angle = 2 * np.pi * np.arange(1, period + 1) / period
    waves = {"mean": np.ones(period)}
    for k in range(1, harmonics + 1):
        waves[f"cos{k}"] = np.cos(k * angle)
        if 2 * k < period:
            waves[f"sin{k}"] = np.sin(k * angle)
    return Basis(column, np.column_stack(list(waves.values())), [_label(stem, *lag, wave) for wave in waves])


def deterministic(design: Design, harmonics: int | None = None) -> list[Basis]:
    """Every column but the lags, in R's order: common terms, seasonal terms, regressors."""
    names, period = design.names, design.period
    own = [
        seasonal(j, np.ones(period, bool), names[j])
        if harmonics is None
        else harmonic(j, period, harmonics, names[j])
        for j in range(design.terms.own)
    ]
    shared = [common(j, period, names[j]) for j in range(design.lags.stop, design.width)]
    return [*shared[: design.terms.common], *own, *shared[design.terms.common :]]


def names_of(bases: Sequence[Basis]) -> list[str]:
    return [name for basis in bases for name in basis.names]


def parameters_of(bases: Sequence[Basis], coef: FloatArray) -> FloatArray:
    """The parameters behind the coefficients."""
    parts = [coef[:, b.column] @ b.matrix / (b.matrix**2).sum(axis=0) for b in bases]
    return np.concatenate([np.empty(0), *parts])


def jacobian(bases: Sequence[Basis], design: Design) -> FloatArray:
    """The derivative of each coefficient by each parameter: seasons by columns by parameters."""
    result = np.zeros((design.period, design.width, sum(len(basis.names) for basis in bases)))
    start = 0
    for basis in bases:
        result[:, basis.column, start : start + len(basis.names)] = basis.matrix
        start += len(basis.names)
    return result


def compressed(
    triangles: FloatArray, derivative: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """A small design and response with the same weighted least-squares solution as the whole sample."""
    scaled = triangles[:, :-1] * np.sqrt(weights)[:, None, None]
    response = scaled[:, :, -1].ravel()
    return (scaled[:, :, :-1] @ derivative).reshape(len(response), derivative.shape[2]), response
