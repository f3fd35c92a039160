"""What a model's author writes for its fit, and the defaults for the rest."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Generic, TypeVar

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..summary import Summarised
from .base import Estimates, Model
from .diagnostics import Residuals
from .distribution import Predictive, draw_errors
from .sample import Sample, head, with_values

ModelT = TypeVar("ModelT", bound=Model[Any], covariant=True)
BATCH = 250_000  # values resampled at a time, which bounds the memory


@dataclass(frozen=True, repr=False, eq=False)
class Hooks(Summarised, Generic[ModelT]):
    """The part of ``Fit`` that a subclass fills in. Hooks take and return arrays on the model's scale.

    ``errors``, ``predictive`` and ``propagate`` must be written. The others have defaults.

    Attributes
    ----------
    model
        The specification that was fitted.
    sample
        The series and its regressors.
    estimates
        What the model's ``estimate`` returned. Never write to it.
    """

    model: ModelT
    sample: Sample
    estimates: Estimates

    @property
    @abstractmethod
    def errors(self) -> FloatArray:
        """Hook: the one-step error at each position of the sample, and NaN where there is none."""

    @abstractmethod
    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        """Hook: the distribution of the next values. ``exog`` has a row for each step."""

    @abstractmethod
    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """Hook: the future paths that these errors produce. Both are steps by paths.

        ``rng`` is for drawing an uncertain starting state.
        """

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        """Hook: the names and values of ``params``. The default is every estimate that is one number."""
        numbers = {name: value for name, value in self.estimates.items() if isinstance(value, Real)}
        return list(numbers), np.array(list(numbers.values()), float)

    @property
    def sigma2(self) -> float:
        """The error variance that forecasts and simulations use. The default is the mean squared residual."""
        errors = self.errors[~np.isnan(self.errors)]
        return float(errors @ errors) / len(errors)

    def estimates_for(self, sample: Sample) -> Estimates:
        """Hook: the estimates that ``apply`` and ``update`` use on another sample. The default is the same ones."""
        return self.estimates

    def tested_residuals(self) -> Residuals:
        """Hook: what ``diagnostics`` tests."""
        return Residuals(self.errors)

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        """Hook: errors, steps by paths, from position ``start``. ``errors`` is the argument of ``simulate``."""
        return draw_errors(errors, shape, rng, np.sqrt(self.sigma2), self.errors[~np.isnan(self.errors)])

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        """Hook: series that the fitted model might have produced, with the sample's first values and gaps."""
        values, seed = self.sample.values, self._shortest_start()
        start, batch, exog = len(seed.sample), max(BATCH // len(values), 1), None
        if self.sample.exog is not None:
            columns = self.sample.exog.values
            exog = np.where(np.isnan(columns), np.nanmean(columns, axis=0), columns)[start:]
        for done in range(0, count, batch):
            shape = len(values) - start, min(batch, count - done)
            series = np.tile(values, (shape[1], 1))
            series[:, start:] = seed.propagate(self.draw_errors("bootstrap", start, shape, rng), exog, rng).T
            series[:, np.isnan(values)] = np.nan
            yield from series

    def refit(self, values: FloatArray, steps: int, exog: FloatArray | None) -> Predictive:
        """Hook: the distribution of the sample's next values, with the model estimated on a resampled series."""
        resampled = with_values(self.sample, values)
        other = self.model.build(resampled, self.model.estimate(resampled))
        applied = other._on(head(self.sample, len(self.sample)))
        own = applied.predictive(steps, exog)
        return Predictive(own.mean, own.se * np.sqrt(other.sigma2 / applied.sigma2))

    def _on(self, sample: Sample) -> Any:
        """The same parameters on another sample."""
        fit = self.model.build(sample, self.estimates_for(sample))
        if np.isnan(fit.errors).all():
            raise InputError(
                f"The series is too short for {self.model!r}, or has too many gaps: it leaves no residual. "
                "Use more data."
            )
        return fit

    def _shortest_start(self) -> "Hooks[Any]":
        """The fit on the fewest first values from which it can go on."""
        length = int(np.isnan(self.errors).argmin()) + 1
        while length < len(self.sample):
            try:
                return self._on(head(self.sample, length))
            except InputError:
                length += max(length // 4, 1)
        raise InputError(
            f"The series is too short to resample with {self.model!r}. Use method='bootstrap', or more data."
        )
