"""Forecast distributions on the model's scale, and the random errors that drive simulations."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..checks import one_of
from ..errors import InputError
from ..series.values import as_floats


@dataclass(frozen=True, eq=False)
class Predictive:
    """A normal distribution for each step, or Student's t when ``df`` is given."""

    mean: FloatArray
    se: FloatArray
    df: float | None = None

    def bounds(self, level: float) -> tuple[FloatArray, FloatArray]:
        """The central interval that holds this share of the distribution."""
        if self.df is None:
            quantile = -NormalDist().inv_cdf((1 - level) / 2)
        else:
            from scipy.special import stdtrit

            quantile = -stdtrit(self.df, (1 - level) / 2)
        width = quantile * self.se
        return self.mean - width, self.mean + width


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampled(Predictive):
    """A distribution known by its simulated paths, steps by paths."""

    paths: FloatArray

    def bounds(self, level: float) -> tuple[FloatArray, FloatArray]:
        tails = [(1 - level) / 2, (1 + level) / 2]
        lower, upper = np.quantile(self.paths, tails, axis=1, method="weibull")  # exact coverage
        return lower, upper


def draw_errors(
    errors: Any, shape: tuple[int, int], rng: np.random.Generator, sigma: Any, resid: FloatArray | None
) -> FloatArray:
    """Errors, steps by paths. Those of the earlier steps do not change with the number of steps.

    ``errors`` is ``"normal"`` (with standard deviation ``sigma``), ``"bootstrap"`` (``resid``, centred),
    ``"none"`` or None, or a vector to draw from as it is.
    """
    if errors is None or isinstance(errors, str):
        one_of("errors", errors, ("normal", "bootstrap", "none", None))
        if errors == "normal":
            return rng.standard_normal(shape) * sigma
        if errors != "bootstrap":
            return np.zeros(shape)
        if resid is None or not len(resid):
            raise InputError(
                "There are no residuals to resample. Pass a vector of errors, or errors='normal'."
            )
        pool = resid - resid.mean()
    else:
        pool = as_floats(errors, "errors")
        pool = pool[~np.isnan(pool)]
        if not len(pool):
            raise InputError("errors is empty. Pass at least one number to draw from, or errors='none'.")
    return pool[(rng.random(shape) * len(pool)).astype(np.int64)]
