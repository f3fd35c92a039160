"""The series without its outliers, in the forms that the tests and the forecasts need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..outliers.events import SHIFTS, Event
from ..outliers.find import Outliers, outliers_of
from ..outliers.without import WithoutOutliers


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A sample as it was given, and the outliers to take out of it, if any."""

    given: Sample
    outliers: Outliers | None = None

    @classmethod
    def of(cls, sample: Sample) -> "Cleaned":
        """Search the sample as ``WithoutOutliers`` does."""
        return cls(sample, outliers_of(sample, choose_scale=True))

    @cached_property
    def adjusted(self) -> Sample:
        """The series in today's regime, to forecast from."""
        return replace(self.given, original=self.outliers.adjusted_series) if self.outliers else self.given

    @property
    def unresolved(self) -> int | None:
        """Where a departure begins that has not ended."""
        events = self.outliers.found.events if self.outliers else ()
        return next((event.start for event in events if event.kind == "unresolved"), None)

    @property
    def shifts(self) -> list[Event]:
        """The shifts of the level and of the seasonal means."""
        events = self.outliers.found.events if self.outliers else ()
        return [event for event in events if event.kind in SHIFTS]

    @cached_property
    def evidence(self) -> Sample:
        """The same with gaps for the abnormal values. Their stand-ins would testify for the model that made them."""
        if not self.outliers:
            return self.given
        whole, exog = self.adjusted.original, self.given.exog
        values = np.where(self.outliers.found.set_aside, np.nan, whole.values)
        series = whole.with_values(values).window(0, self.unresolved or len(whole))
        start = series.offset - whole.offset
        return replace(self.given, original=series, exog=exog and exog.window(start, start + len(series)))

    def fit(self, model: Any) -> Any:
        """The model's fit to the adjusted series."""
        return model.fit(self.adjusted.original, exog=self.given.exog)

    def forecaster(self, fit: Fit[Any]) -> Fit[Any]:
        """A fit to the adjusted series, with intervals that allow for the outliers."""
        if not self.outliers:
            return fit
        return WithoutOutliers(fit.model).build(self.given, {"fit": fit, "outliers": self.outliers.stored()})
