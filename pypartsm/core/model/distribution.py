"""Forecast distributions on the model's scale, and the random errors that drive simulations."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..checks import one_of
from ..errors import InputError
from ..series.timeseries import TimeSeries
from ..series.transform import Transform, backward, has_ceiling, scale_name
from ..series.values import as_floats

_BELOW_ONE = 1 - 2.0**-53


@dataclass(frozen=True, eq=False)
class Predictive:
    """The distribution of each future value on the model's scale: normal, or Student's t when ``df`` is given.

    For another shape, subclass it and override ``quantiles`` and ``at``.

    Parameters
    ----------
    mean, se
        Arrays with one entry for each step.
    df
        The degrees of freedom.
    """

    mean: FloatArray
    se: FloatArray
    df: float | None = None

    def at(self, scores: FloatArray) -> FloatArray:
        """The values that lie these numbers of standard errors from the mean, steps by columns."""
        return self.mean[:, None] + scores * self.se[:, None]

    def quantiles(self, probabilities: Sequence[float]) -> FloatArray:
        """The values below which these shares of the distribution lie, steps by probabilities."""
        if self.df is None:
            return self.at(np.array([[NormalDist().inv_cdf(each) for each in probabilities]]))
        from scipy.special import stdtrit

        return self.at(stdtrit(self.df, np.array([probabilities])))

    def bounds(self, level: float) -> tuple[FloatArray, FloatArray]:
        """The central interval that holds this share of the distribution."""
        lower, upper = self.quantiles([(1 - level) / 2, min((1 + level) / 2, _BELOW_ONE)]).T
        return lower, upper


@dataclass(frozen=True, eq=False, kw_only=True)
class Sampled(Predictive):
    """A distribution known by its simulated paths, steps by paths."""

    paths: FloatArray

    def quantiles(self, probabilities: Sequence[float]) -> FloatArray:
        return np.quantile(self.paths, probabilities, axis=1, method="weibull").T  # exact coverage


@dataclass(frozen=True, eq=False, kw_only=True)
class NegativeBinomial(Predictive):
    """Multiples of ``unit`` with this mean and standard deviation, which must be above that of Poisson counts."""

    unit: float

    def at(self, scores: FloatArray) -> FloatArray:
        from scipy.special import nbdtrik, ndtr

        mean, variance = self.mean[:, None] / self.unit, (self.se[:, None] / self.unit) ** 2
        possible = mean > 0
        chance = np.where(possible, mean, 0.5) / np.where(possible, variance, 1.0)
        size = np.where(possible, mean, 1.0) * chance / (1 - chance)
        probabilities = ndtr(np.minimum(scores, 7.0))
        counts = np.maximum(np.ceil(nbdtrik(probabilities, size, chance) - 1e-9), 0.0)
        return self.unit * np.where(possible & (probabilities > chance**size), counts, 0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Picked(Predictive):
    """Some steps of another distribution, in any order, each moved by its ``shift``."""

    source: Predictive
    picks: IntArray
    shift: FloatArray

    def quantiles(self, probabilities: Sequence[float]) -> FloatArray:
        return self.source.quantiles(probabilities)[self.picks] + self.shift[:, None]


def picked(source: Predictive, picks: IntArray | None, shift: FloatArray | None = None) -> Predictive:
    """The distribution at these steps, or at all."""
    if picks is None:
        return source
    shift = np.zeros(len(picks)) if shift is None else shift
    mean, se = source.mean[picks] + shift, source.se[picks]
    return Picked(mean, se, source.df, source=source, picks=picks, shift=shift)


class PointsOnly(Predictive):
    """The forecasts of a model that gives no intervals. ``se`` is NaN."""


def label_paths(
    paths: FloatArray, series: TimeSeries, start: int, transform: Transform = None
) -> pd.DataFrame:
    """Simulated paths as a frame on the original scale, on the timeline of ``series`` from position ``start``."""
    paths = backward(paths, transform)
    finite = np.isfinite(paths).all(axis=1)
    if not finite.all():
        raise overflow("The simulation", int(finite.argmin()) + 1, transform)
    first = series.label(paths[:, 0], start=start)
    frame = pd.DataFrame(paths, first.index, pd.RangeIndex(paths.shape[1], name="path"), copy=False)
    frame.attrs = first.attrs
    return frame


def overflow(what: str, step: int, transform: Transform) -> InputError:
    """The error for values that are no longer finite."""
    if has_ceiling(transform):
        return InputError(
            f"{what} overflows at step {step:,}, where it passes the largest value of the {scale_name(transform)} "
            "scale. Ask for fewer steps, or use transform='log'."
        )
    return InputError(
        f"{what} overflows at step {step:,}, because the model is explosive. Ask for fewer steps, or use another "
        "model."
    )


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
