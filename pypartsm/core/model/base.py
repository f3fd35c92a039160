"""The specification that every model shares."""

from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Generic, TypeVar

from ..errors import InputError
from ..series.exog import Dropped, Exog, align_exog
from ..series.timeseries import TimeSeries, checked
from ..series.transform import Transform, checked_transform, is_auto, resolve
from ..storable import Storable, is_built_in
from .missing_period import inner_fits, warn_of_missing_period
from .record import from_record, to_record
from .sample import Sample, on_calendar

Estimates = dict[str, Any]
FitT = TypeVar("FitT", covariant=True)


@dataclass(frozen=True, repr=False)
class Model(Storable, ABC, Generic[FitT]):
    """A frozen specification that holds no data. ``fit`` returns an immutable result.

    To write one, subclass this as a frozen dataclass whose fields are its arguments, and give it ``estimate``
    and ``build``.

    Parameters
    ----------
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one by Guerrero's method. The
        model is fitted on that scale, and forecasts on the original one.
    """

    transform: Transform = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not (is_auto(self.transform) and self.chooses_scale):
            object.__setattr__(self, "transform", checked_transform(self.transform))

    @property
    def chooses_scale(self) -> bool:
        """Whether ``transform`` may be ``"auto"``. A subclass that sets this to True writes ``transform_for``."""
        return False

    @property
    def takes_exog(self) -> bool:
        """Whether ``fit`` takes regressors. A subclass that does sets this to True."""
        return False

    @property
    def follows_calendar(self) -> bool:
        """Whether the sample's seasons are kept to the calendar. A subclass without seasons sets this to False."""
        return True

    @property
    def several_periods(self) -> bool:
        """Whether the model follows more cycles than the sample's one, and so needs no warning of them."""
        return False

    def fit(self, y: Any, period: int | None = None, exog: Any = None) -> FitT:
        """Estimate the model.

        Parameters
        ----------
        y
            The series, in any form that ``as_series`` takes.
        period
            Observations in a cycle, where the dates do not imply it.
        exog
            Regressors, matched to ``y`` by date when both have dates, and otherwise row by row. One that
            never changes is dropped with a warning, unless it can serve as the intercept.

        Returns
        -------
        Fit
            The model's own kind of fit.
        """
        series = checked(y, period)
        if exog is not None and not self.takes_exog:
            raise InputError(
                f"{self!r} takes no regressors. Use AutoForecast, SeasonalARIMA, SeasonalRegression, AR or PAR."
            )
        series, regressors = on_calendar(series, align_exog(exog, series), self.follows_calendar)
        with inner_fits():
            fit = self._fit_to(series, regressors)
        warn_of_missing_period(fit)
        return fit

    def _fit_to(self, series: TimeSeries, exog: Exog | None, dropped: Dropped | None = None) -> FitT:
        """A constant regressor stays where it can be estimated, as in a model that has no intercept of its own."""
        try:
            sample = Sample(series, exog, self.transform_for(series, exog), dropped=dropped)
            return self.build(sample, self.estimate(sample))
        except InputError:
            if exog is None or dropped or not (dropped := Dropped.among(exog, series)):
                raise
        fit = self._fit_to(series, dropped.rest(exog), dropped)
        dropped.warn()
        return fit

    def transform_for(self, series: TimeSeries, exog: Exog | None) -> Transform:
        """Hook: the scale on which this series is fitted, with any choice that ``transform`` leaves open made."""
        return resolve(series, self.transform)

    @abstractmethod
    def estimate(self, sample: Sample) -> Estimates:
        """Hook: all that the model learns from a sample, by name.

        The values may be numbers, text, arrays, other fits, and lists, tuples and dicts of those. They are what
        ``save`` writes, so keep their names from one release to the next.
        """

    @abstractmethod
    def build(self, sample: Sample, estimates: Estimates) -> FitT:
        """Hook: the fit that these estimates give on a sample, which need not be the one that they came from."""

    def __repr__(self) -> str:
        """The call that makes this model, without the arguments left at their defaults."""
        arguments = [
            f"{item.name}={value!r}"
            for item in sorted(fields(self), key=lambda item: bool(item.kw_only))
            for value in [getattr(self, item.name)]
            if item.default is MISSING or value != item.default
        ]
        return f"{type(self).__name__}({', '.join(arguments)})"

    def __reduce_ex__(self, protocol: Any) -> Any:
        return (
            (from_record, (to_record(self),)) if is_built_in(type(self)) else super().__reduce_ex__(protocol)
        )
