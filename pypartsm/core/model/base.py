"""The specification that every model shares."""

from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from ..checks import one_of
from ..errors import InputError
from ..series.exog import Exog, align_exog
from ..series.timeseries import TimeSeries, prepare
from ..series.transform import TRANSFORMS, forward

if TYPE_CHECKING:
    from .fit import Fit

FitT = TypeVar("FitT", bound="Fit", covariant=True)


@dataclass(frozen=True, repr=False)
class Model(ABC, Generic[FitT]):
    """A frozen specification that holds no data. ``fit`` returns an immutable result.

    Parameters
    ----------
    transform
        None, ``"log"`` or ``"sqrt"``. The model is fitted on that scale, and forecasts on the original one.
    """

    transform: str | None = field(default=None, kw_only=True)

    _takes_exog: ClassVar[bool] = False

    def __post_init__(self) -> None:
        one_of("transform", self.transform, TRANSFORMS)

    def fit(self, y: Any, period: int | None = None, exog: Any = None) -> FitT:
        """Estimate the model.

        Parameters
        ----------
        y
            The series, in any form that ``as_series`` takes.
        period
            Observations in a cycle, where the dates do not imply it.
        exog
            Regressors, matched to ``y`` by date when both have dates, and otherwise row by row.
        """
        series = prepare(y, period)
        if exog is not None and not self._takes_exog:
            raise InputError(f"{type(self).__name__} takes no regressors. Use PAR, AR or SeasonalRegression.")
        return self._fit(series, forward(series, self.transform), align_exog(exog, series))

    @abstractmethod
    def _fit(self, original: TimeSeries, series: TimeSeries, exog: Exog | None) -> FitT:
        """Fit to ``series``, which is ``original`` on the model's scale."""

    def __repr__(self) -> str:
        """The call that makes this model, without the arguments left at their defaults."""
        arguments = [
            f"{item.name}={value!r}"
            for item in sorted(fields(self), key=lambda item: bool(item.kw_only))
            for value in [getattr(self, item.name)]
            if item.default is MISSING or value != item.default
        ]
        return f"{type(self).__name__}({', '.join(arguments)})"
