"""Any model, fitted to the series without its outliers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.model.base import Estimates, Model
from ..core.model.diagnostics import Residuals
from ..core.model.distribution import Predictive
from ..core.model.external import as_model, name_of
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.series.transform import scale_name
from ..core.summary import Block
from .events import GIVEN
from .find import Outliers, outliers_of
from .known import known_text
from .widening import CHANCE, Widened


@dataclass(frozen=True, repr=False, eq=False)
class WithoutOutliersFit(Fit["WithoutOutliers"]):
    """A fitted ``WithoutOutliers``. Values that were set aside have no residual."""

    @property
    def inner(self) -> Fit[Any]:
        """The model's own fit, to the adjusted series."""
        return self.estimates["fit"]

    @cached_property
    def outliers(self) -> Outliers:
        """What was found, and the adjusted series."""
        return Outliers.restored(self.sample.original, self.estimates["outliers"])

    @cached_property
    def errors(self) -> FloatArray:
        return np.where(self.outliers.found.set_aside, np.nan, self.inner.errors)

    @property
    def sigma2(self) -> float:
        return self.inner.sigma2

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return self.inner.parameters()

    def tables(self) -> list[Block]:
        blocks = [*self.outliers.notes(), *self.inner.tables()]
        if self._widening > 1.005:
            blocks.append(f"The intervals are {self._widening - 1:.0%} wider than for the adjusted series.")
        return blocks

    def tested_residuals(self) -> Residuals:
        return self.inner.tested_residuals()

    def estimates_for(self, sample: Sample) -> Estimates:
        """The outliers belong to the series, so they are sought again."""
        outliers = outliers_of(sample, self.model.known, choose_scale=True)
        return {"fit": self.inner.apply(outliers.adjusted_series, sample.exog), "outliers": outliers.stored()}

    @cached_property
    def _widening(self) -> float:
        """The factor on the widths. Replaced values have no errors, and outliers may come again."""
        found, count = self.outliers.found, np.count_nonzero(~np.isnan(self.sample.values))
        kept = max(int(count - np.count_nonzero(found.set_aside)), 1)
        events = sum(event.kind not in GIVEN for event in found.events)
        return math.sqrt(count / kept * (1 + events * found.critical**2 / kept))

    def _other_way(self, mean: FloatArray) -> FloatArray:
        """How far each forecast is off if an unresolved departure turns out the other way."""
        found = self.outliers.found
        if self.outliers.chose_scale and self.outliers.transform is not None:
            return np.abs(mean) * np.expm1(found.doubt)
        return np.full(len(mean), found.doubt)

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        own = self.inner.predictive(steps, exog)
        if not len(self.outliers):
            return own
        positive = self.transform is None and bool(np.nanmin(self.sample.values) >= 0)
        return Widened.of(own, self._widening, self._other_way(own.mean), positive)

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        return self.inner.draw_errors(errors, start, shape, rng)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        paths = self.inner.propagate(errors * self._widening, exog, rng)
        if not self.outliers.found.doubt or not errors.any():
            return paths
        other_way = self._other_way(self.inner.predictive(len(errors), exog).mean)
        return paths + np.outer(other_way, rng.random(errors.shape[1]) < CHANCE)

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        return self.inner.resample(count, rng)

    def refit(self, values: FloatArray, steps: int, exog: FloatArray | None) -> Predictive:
        """A resampled series has no outliers, so the search is not repeated."""
        own = self.inner.refit(values, steps, exog)
        return Widened.of(own, self._widening, self._other_way(own.mean), False)


@dataclass(frozen=True, repr=False)
class WithoutOutliers(Model[WithoutOutliersFit]):
    """Any model, fitted to ``find_outliers(y).adjusted``: the series in today's regime.

    The search sees only the sample that is fitted, so a backtest stays honest, and ``apply`` and ``update`` repeat
    it. With n values, of which m are kept, k outliers and the critical value c, the model's intervals are
    multiplied by ``sqrt(n / m * (1 + k c^2 / m))``. If the series ends in an unresolved departure, they also
    reach the level at which it would go on. A series without outliers gets the model's own forecast.

    Parameters
    ----------
    model
        A model, or any object whose ``fit(series)`` returns something with ``forecast(steps)``. If it takes
        regressors, the search allows for them.
    known
        Dates or spans to set aside without a test, as for ``find_outliers``. Those outside the sample are ignored.
    transform
        The scale of both the search and the model. The default is the model's own. Where that is None, the search
        takes logarithms if the swings grow with the level.

    Returns
    -------
    WithoutOutliersFit
        From ``fit``.

    See Also
    --------
    find_outliers : The search alone.

    Examples
    --------
    >>> import pypartsm as pts
    >>> y = pts.as_series([20, 22, 19, 21, 20, 95, 18, 21, 22, 19, 20, 18], start="2024")
    >>> fit = pts.WithoutOutliers(pts.Mean()).fit(y)
    >>> round(fit.forecast(1).mean.item()), fit.outliers.table["kind"].tolist()
    (20, ['spike'])
    """

    model: Any
    known: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        own = as_model(self.model).transform
        if self.transform is None:
            object.__setattr__(self, "transform", own)
        elif own is not None and own != self.transform:
            raise InputError(
                f"The model has the {scale_name(own) if own != 'boxcox' else own} transform, and WithoutOutliers "
                "has another. Give the transform to one of them."
            )
        object.__setattr__(self, "known", known_text(self.known))

    @property
    def takes_exog(self) -> bool:
        return as_model(self.model).takes_exog

    @property
    def follows_calendar(self) -> bool:
        return as_model(self.model).follows_calendar

    @property
    def several_periods(self) -> bool:
        return as_model(self.model).several_periods

    def estimate(self, sample: Sample) -> Estimates:
        outliers = outliers_of(sample, self.known, choose_scale=True)
        model = as_model(self.model, measured=True)
        if model.transform != self.transform:
            model = replace(model, transform=self.transform)
        adjusted = replace(sample, original=outliers.adjusted_series)
        return {"fit": model.build(adjusted, model.estimate(adjusted)), "outliers": outliers.stored()}

    def build(self, sample: Sample, estimates: Estimates) -> WithoutOutliersFit:
        return WithoutOutliersFit(self, sample, estimates)

    def __repr__(self) -> str:
        arguments = [name_of(self.model)] + ([f"known={self.known!r}"] if self.known else [])
        if self.transform != as_model(self.model).transform:
            arguments.append(f"transform={self.transform!r}")
        return f"WithoutOutliers({', '.join(arguments)})"
