"""The series without its outliers and calendar effects, in the forms that the tests and the forecasts need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arima.calendar_effects import CalendarEffects, choose_calendar
from ..arima.criteria import default_model, identified
from ..arima.scale import choose_scale
from ..core.arrays import FloatArray
from ..core.model.base import Estimates
from ..core.model.fit import Fit
from ..core.model.sample import Sample, head, with_values
from ..core.series.calendar_terms import calendar_groups
from ..core.series.exog import Exog, values_of
from ..core.series.public_holidays import Country
from ..outliers.events import SHIFTS, Event
from ..outliers.find import Outliers, outliers_of
from ..outliers.without import WithoutOutliers
from .with_calendar import WithCalendar, effect_sizes

_SIGNIFICANCE = 0.05  # the chance that a series without calendar effects is given one
_VALUES_PER_COLUMN = 5


def _joined(*parts: Exog | None) -> Exog | None:
    given = [part for part in parts if part is not None]
    if not given:
        return None
    return Exog(np.hstack([part.values for part in given]), sum((part.names for part in given), ()))


def _whole_calendar(sample: Sample, country: Country | None) -> Exog | None:
    """The calendar's columns that the sample can estimate beside its regressors, before any has been tested."""
    every = _joined(*calendar_groups(sample.series, 0, country).values())
    if every is None or np.count_nonzero(~np.isnan(sample.values)) < _VALUES_PER_COLUMN * len(every.names):
        return None
    orders, given = default_model(sample.values, sample.period, values_of(sample.exog))
    places = (
        np.array(identified(orders, sample.values, np.hstack([given, every.values])), int) - given.shape[1]
    )
    kept = places[places >= 0].tolist()
    return Exog(every.values[:, kept], tuple(every.names[k] for k in kept)) if kept else None


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A sample as it was given, with the outliers and the calendar effects to take out of it, if any."""

    given: Sample
    outliers: Outliers | None = None
    calendar: CalendarEffects = CalendarEffects()  # noqa: RUF009 (frozen; older pickles need the default)

    @classmethod
    def of(
        cls,
        sample: Sample,
        *,
        outliers: bool = True,
        calendar: bool = True,
        country: Country | None = None,
        auto_scale: bool = False,
    ) -> "Cleaned":
        """Choose the scale and the calendar effects, and find the outliers.

        Each could mislead the others: an early Easter looks like an outlier, and a collapse hides both the scale
        and the calendar. So a first search allows for the whole calendar, the choices are made without what it
        finds, and a last search allows for the effects that were kept.
        """

        def searched(sample: Sample, columns: Exog | None) -> Outliers | None:
            regressors = _joined(sample.exog, columns)
            return outliers_of(replace(sample, exog=regressors), choose_scale=True) if outliers else None

        whole = _whole_calendar(sample, country) if calendar else None
        first = cls(sample, searched(sample, whole))
        if auto_scale and np.nanmin(sample.values) > 0:
            evidence = first.evidence
            regressors = _joined(evidence.exog, whole and first.window(whole))
            scale = choose_scale(evidence.values, sample.period, values_of(regressors))
            first = cls(replace(sample, transform=scale), first.outliers)
        effects = CalendarEffects()
        if calendar:
            series, exog = first.evidence.series, first.evidence.exog
            effects = choose_calendar(series, values_of(exog), country, significance=_SIGNIFICANCE)
        if whole is None and not effects and first.given.transform == sample.transform:
            return cls(sample, first.outliers, effects)
        return cls(
            first.given, searched(first.given, effects.regressors(sample.series, centred=True)), effects
        )

    def before(self, stop: int) -> "Cleaned":
        """The sample up to a position, searched again for outliers."""
        sample, columns = head(self.given, stop), self.calendar_columns
        regressors = _joined(sample.exog, columns and columns.window(0, len(sample)))
        return Cleaned(
            sample, outliers_of(replace(sample, exog=regressors), choose_scale=True), self.calendar
        )

    @cached_property
    def adjusted(self) -> Sample:
        """The series without its outliers, at its latest level and seasonal means, to forecast from."""
        return replace(self.given, original=self.outliers.adjusted_series) if self.outliers else self.given

    @property
    def events(self) -> tuple[Event, ...]:
        return tuple(self.outliers.found.events) if self.outliers else ()

    @property
    def unresolved(self) -> int | None:
        """Where a departure begins that has not ended."""
        return next((event.start for event in self.events if event.kind == "unresolved"), None)

    @property
    def shifts(self) -> list[Event]:
        """The shifts of the level and of the seasonal means."""
        return [event for event in self.events if event.kind in SHIFTS]

    @cached_property
    def evidence(self) -> Sample:
        """The same with gaps for the abnormal values, whose imputations would favour the model that made them."""
        if not self.outliers:
            return self.given
        whole, exog = self.adjusted.original, self.given.exog
        values = np.where(self.outliers.found.set_aside, np.nan, whole.values)
        series = whole.with_values(values).window(0, self.unresolved or len(whole))
        start = series.offset - whole.offset
        return replace(self.given, original=series, exog=exog and exog.window(start, start + len(series)))

    @property
    def start(self) -> int:
        """The position at which the evidence begins."""
        return self.evidence.series.offset - self.given.series.offset

    def window(self, columns: Exog) -> Exog:
        """The rows of the evidence."""
        return columns.window(self.start, self.start + len(self.evidence))

    @cached_property
    def calendar_columns(self) -> Exog | None:
        """The regressors of the calendar effects that were kept, at each position of the given sample."""
        return self.calendar.regressors(self.given.series, centred=True)

    @cached_property
    def _calendar_estimates(self) -> Estimates:
        assert self.calendar_columns is not None
        return effect_sizes(self.evidence, self.window(self.calendar_columns))

    @property
    def calendar_sizes(self) -> FloatArray:
        """The coefficients of ``calendar_columns``."""
        return self._calendar_estimates["sizes"]

    def _without_calendar(self, sample: Sample, start: int) -> Sample:
        if self.calendar_columns is None:
            return sample
        effect = self.calendar_columns.values[start : start + len(sample)] @ self.calendar_sizes
        return with_values(sample, sample.values - effect)

    @cached_property
    def tested(self) -> Sample:
        """The evidence without the calendar effects."""
        return self._without_calendar(self.evidence, self.start)

    def fit(self, model: Any) -> Any:
        """The model's fit to the adjusted series without the calendar effects."""
        sample = self._without_calendar(self.adjusted, 0)
        return model.build(sample, model.estimate(sample))

    def model_with_calendar(self, model: Any) -> Any:
        """The model, for a series that still has the calendar effects."""
        effects = tuple((test.effect, test.form) for test in self.calendar.kept)
        country = None if self.calendar.country is None else str(self.calendar.country)
        return WithCalendar(model, effects, country) if effects else model

    def with_calendar(self, fit: Fit[Any]) -> Fit[Any]:
        """A result of ``fit``, with the calendar effects put back."""
        if not self.calendar:
            return fit
        estimates = self._calendar_estimates | {"fit": fit}
        return self.model_with_calendar(fit.model).build(self.adjusted, estimates)

    def forecaster(self, fit: Fit[Any]) -> Fit[Any]:
        """A result of ``fit``, with the calendar effects, and with intervals that allow for the outliers."""
        fit = self.with_calendar(fit)
        if not self.outliers:
            return fit
        return WithoutOutliers(fit.model).build(self.given, {"fit": fit, "outliers": self.outliers.stored()})
