"""Other people's models: any object whose ``fit(series)`` returns something with ``forecast(steps)``."""

import copy
import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..errors import InputError, collecting, listing
from ..series.future import Future
from ..series.timeseries import unfolded
from ..series.values import as_floats
from .base import Estimates, Model
from .distribution import PointsOnly, Predictive, picked
from .fit import Fit
from .sample import Sample, head

_ORIGINS = 24  # from which a model without residuals or intervals has its errors measured
_ENOUGH = 8  # errors at one horizon
_USUAL_LEVEL = 0.95
_SPARE_DATES = 130


def _takes(function: Any, name: str) -> bool:
    try:
        return name in inspect.signature(function).parameters
    except (TypeError, ValueError):
        return False


def _part(forecast: Any, name: str) -> Any:
    """The column, key or attribute of this name, or None."""
    if isinstance(forecast, pd.DataFrame | Mapping):
        return forecast.get(name)
    found = getattr(forecast, name, None)
    return None if callable(found) else found


def _numbers(values: Any, steps: int, what: str) -> FloatArray:
    numbers = as_floats(np.ravel(values) if isinstance(values, pd.DataFrame | np.ndarray) else values, what)
    missing = np.count_nonzero(np.isnan(numbers))
    if len(numbers) != steps or missing:
        raise InputError(
            f"{what} must be {steps:,} numbers, one for each step; got {len(numbers):,}"
            + (f", of which {missing:,} are missing." if missing else ".")
        )
    return numbers


def _score(level: float) -> float:
    return -NormalDist().inv_cdf((1 - level) / 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Reported(Predictive):
    """Bounds as a model reports them. Where it knows one level only, each side is scaled as a normal one is."""

    ask: Any  # from a level to the lower bounds, the upper ones, and the level that they have

    def bounds(self, level: float) -> tuple[FloatArray, FloatArray]:
        lower, upper, given = self.ask(level)
        if given == level:
            return lower, upper
        ratio = _score(level) / _score(given)
        return self.mean + ratio * (lower - self.mean), self.mean + ratio * (upper - self.mean)

    def quantiles(self, probabilities: Sequence[float]) -> FloatArray:
        columns = [self.mean if p == 0.5 else self.bounds(abs(2 * p - 1))[p > 0.5] for p in probabilities]
        return np.column_stack(columns)


@dataclass(frozen=True, repr=False, eq=False)
class _ExternalFit(Fit["ExternalModel"]):
    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        return (), np.empty(0)

    def estimates_for(self, sample: Sample) -> Estimates:
        """Its parameters are out of reach, so it is fitted again."""
        return self.model.estimate(sample)

    def _ask(self, steps: int, exog: FloatArray | None, level: float = _USUAL_LEVEL) -> Any:
        function, options = self.estimates["result"].forecast, {}
        if exog is not None and self.sample.exog is not None:
            real = unfolded(self.sample.series)
            dates = real.labels(len(real), len(real) + steps)
            options["exog"] = pd.DataFrame(exog, dates, list(self.sample.exog.names), copy=True)
        return function(steps, **options, **({"level": level} if _takes(function, "level") else {}))

    def _means(self, forecast: Any, steps: int) -> FloatArray:
        means = _part(forecast, "mean")
        return _numbers(forecast if means is None else means, steps, f"The forecast of {self.model!r}")

    def _dated(self, steps: int, exog: FloatArray | None) -> tuple[int, FloatArray | None, IntArray | None]:
        """For the next positions: how many dates reach them, those dates' regressors, and each position's date.

        They differ only inside a combination whose seasons are kept to the calendar.
        """
        dates = Future.after(self.sample.series, 2 * steps + _SPARE_DATES)
        if dates.picks is None:
            return steps, exog, None
        rows: Any = dates.by_position(np.arange(len(dates.picks)))[:steps]
        count = int(rows.max()) + 1
        return count, None if exog is None else exog[np.minimum(dates.picks[:count], steps - 1)], rows

    def _points(self, steps: int, exog: FloatArray | None) -> FloatArray:
        count, exog, rows = self._dated(steps, exog)
        means = self._means(self._ask(count, exog), count)
        return means if rows is None else means[rows]

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        count, exog, rows = self._dated(steps, exog)
        return picked(self._by_date(count, exog), rows)

    def _by_date(self, steps: int, exog: FloatArray | None) -> Predictive:
        forecast = self._ask(steps, exog)
        mean = self._means(forecast, steps)
        if _part(forecast, "lower") is None or _part(forecast, "upper") is None:
            return self._measured(mean) if self.model.measured else PointsOnly(mean, np.full(steps, np.nan))

        def ask(level: float) -> tuple[FloatArray, FloatArray, float]:
            if callable(getattr(forecast, "interval", None)):
                source = forecast.interval(level)
            elif _takes(self.estimates["result"].forecast, "level"):
                source = forecast if level == _USUAL_LEVEL else self._ask(steps, exog, level)
            else:
                source, stated = forecast, _part(forecast, "level")
                level = stated if isinstance(stated, float) and 0 < stated < 1 else _USUAL_LEVEL
            what = f"The bounds of {self.model!r}"
            return (
                _numbers(_part(source, "lower"), steps, what),
                _numbers(_part(source, "upper"), steps, what),
                level,
            )

        lower, upper, level = ask(_USUAL_LEVEL)
        if (lower > upper).any():
            raise InputError(f"The lower bounds of {self.model!r} lie above its upper ones. Swap them.")
        se = _part(forecast, "se")
        se = (
            (upper - lower) / (2 * _score(level))
            if se is None
            else _numbers(se, steps, f"The se of {self.model!r}")
        )
        return _Reported(mean, se, ask=ask)

    @cached_property
    def _past_errors(self) -> FloatArray:
        """The errors of forecasts from the last origins, origins by horizons, with NaN where there is none."""
        sample, n = self.sample, len(self.sample)
        count = min(_ORIGINS, n // 2)
        errors, reason = np.full((count, count), np.nan), "The series is too short."
        for row, end in enumerate(range(n - count, n)):
            past = head(sample, end)
            exog = None if sample.exog is None else sample.exog.values[len(past) :]
            try:
                with collecting():
                    fit = self.model.build(past, self.model.estimate(past))
                    means = fit._points(n - len(past), exog)
            except Exception as error:  # too few values for it yet, in whatever words it says so
                reason = f"{type(error).__name__}: {error}"
            else:
                errors[row, : n - end] = sample.values[end:] - means[end - len(past) :]
        if not count or np.isnan(errors[:, 0]).all():
            raise InputError(
                f"{self.model!r} reports no errors, and they cannot be measured by fitting it to the earlier "
                f"values. {reason}"
            )
        return errors

    def _measured(self, mean: FloatArray) -> Predictive:
        """The deviation of the past errors, which beyond the horizons measured grows as a random walk's."""
        counts = np.count_nonzero(~np.isnan(self._past_errors), axis=0)
        known = int(np.argmin(np.r_[counts >= min(_ENOUGH, counts[0]), False]))
        variances = np.maximum.accumulate(np.nanmean(self._past_errors[:, :known] ** 2, axis=0))
        steps = np.arange(1, len(mean) + 1)
        variances = variances[np.minimum(steps, known) - 1] * np.maximum(steps / known, 1)
        return Predictive(mean, np.sqrt(variances), max(counts[0] / 2, 3))

    @cached_property
    def errors(self) -> FloatArray:
        return np.r_[np.full(len(self.sample) - len(self._past_errors), np.nan), self._past_errors[:, 0]]

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """Each step has the forecast's variance, and errors last as in a random walk."""
        own = self.predictive(len(errors), exog)
        scale = np.sqrt(self.sigma2 * np.arange(1, len(errors) + 1))[:, None]
        return own.at(np.cumsum(errors, axis=0) / scale) if self.sigma2 else own.mean[:, None] + errors


@dataclass(frozen=True, repr=False)
class ExternalModel(Model[_ExternalFit], stored_as="Outside"):
    """Someone's own object as a ``Model``. With ``measured``, one without intervals gets them from its past errors."""

    wrapped: Any
    measured: bool = field(default=False, kw_only=True)

    follows_calendar = False

    @property
    def takes_exog(self) -> bool:
        return _takes(self.wrapped.fit, "exog")

    def estimate(self, sample: Sample) -> Estimates:
        try:
            own = copy.deepcopy(self.wrapped)  # many models keep their fit in themselves
        except (TypeError, copy.Error):
            own = copy.copy(self.wrapped)
        y, options = sample.series.to_series(), {}
        if sample.exog is not None:
            options["exog"] = pd.DataFrame(
                sample.series.on_dates(sample.exog.values), y.index, list(sample.exog.names), copy=True
            )
        result = own.fit(y, **options)
        result = own if result is None else result
        if not callable(getattr(result, "forecast", None)):
            raise InputError(
                f"The fit of {self!r} returns a {type(result).__name__}, which has no forecast(steps)."
            )
        return {"result": result}

    def build(self, sample: Sample, estimates: Estimates) -> _ExternalFit:
        return _ExternalFit(self, sample, estimates)

    def __repr__(self) -> str:
        return name_of(self.wrapped)


def name_of(model: Any) -> str:
    """Its repr, or the name of its class where that would be an address."""
    return type(model).__name__ if type(model).__repr__ is object.__repr__ else repr(model)


def as_model(model: Any, *, measured: bool = False) -> Model[Any]:
    """A ``Model`` as it is, and any other object with ``fit`` behind the same contract."""
    if isinstance(model, ExternalModel):
        return replace(model, measured=measured or model.measured)
    if isinstance(model, Model):
        return model
    if isinstance(model, type) or not callable(getattr(model, "fit", None)):
        got = f"the class {model.__name__}" if isinstance(model, type) else f"a {type(model).__name__}"
        raise InputError(
            f"Pass unfitted models, each with its brackets, such as pts.Naive() or any object with fit(series); "
            f"got {got}."
        )
    return ExternalModel(model, measured=measured)


def named_models(models: Any) -> dict[str, Any]:
    """One model, a list or a dict of them, by name."""
    if isinstance(models, Mapping):
        pairs = [(str(name), model) for name, model in models.items()]
    else:
        many = isinstance(models, Iterable) and not isinstance(models, str) and not hasattr(models, "fit")
        pairs = [(name_of(model), model) for model in (models if many else [models])]
    if not pairs:
        raise InputError("models is empty. Pass at least one, such as pts.SeasonalNaive().")
    named: dict[str, Any] = {}
    for name, model in pairs:
        as_model(model)
        if name in named and (
            isinstance(model, Model) or isinstance(models, Mapping) or model is named[name]
        ):
            raise InputError(f"{listing([name])} is in models twice. Drop one, or name each in a dict.")
        named[name if name not in named else f"{name} ({len(named) + 1})"] = model
    return named
