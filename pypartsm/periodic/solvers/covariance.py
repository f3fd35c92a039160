"""Covariances of periodic estimates: the model's own, and those robust to any pattern of variances."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.lstsq import inverse_root
from .basis import compressed
from .design import Design
from .estimate import Estimate

HC_TYPES = ("HC0", "HC1", "HC2", "HC3")
COV_TYPES = ("nonrobust", *HC_TYPES)


def covariance(
    design: Design,
    values: FloatArray,
    estimate: Estimate,
    derivative: FloatArray,
    names: Sequence[str],
    kind: str,
) -> FloatArray:
    """The covariance of the free parameters, by which ``derivative`` differentiates the coefficients."""
    weights = 1 / estimate.variances if estimate.seasonal_variance else np.ones(design.period)
    root = inverse_root(compressed(estimate.triangles, derivative, weights)[0], names)
    n, k = int(estimate.counts.sum()), len(names)
    if kind == "nonrobust":
        return (weights @ estimate.rss) / (n - k) * (root @ root.T)

    errors = design.errors(values, estimate.coef)
    meat = np.zeros((k, k))
    for season, positions in enumerate(design.by_season(errors)):
        # The season's rows of the whitened design span only as many directions as it has columns.
        directions, mixing = np.linalg.qr((derivative[season] @ root).T)
        rows = np.sqrt(weights[season]) * design.rows(values, positions) @ mixing.T
        remainder = 1 - (rows**2).sum(axis=1)
        if kind in ("HC2", "HC3") and (remainder < 1e-9).any():
            raise InputError(f"{kind} is undefined, since the model fits one observation exactly. Use HC1.")
        inflation = {"HC0": 1.0, "HC1": n / (n - k)}.get(kind) or remainder ** (-1 if kind == "HC2" else -2)
        squares = weights[season] * errors[positions] ** 2 * inflation
        meat += directions @ ((rows.T * squares) @ rows) @ directions.T
    return root @ meat @ root.T
