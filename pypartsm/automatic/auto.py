"""The automatic forecast."""

from dataclasses import dataclass

from ..core.checks import flag
from ..core.errors import InputError
from ..core.model.base import Estimates, Model
from ..core.model.sample import Sample
from ..core.series.public_holidays import Country
from . import pipeline
from .cleaning import on_real_dates
from .effects.terms import Rows
from .fit import AutoForecastFit, country_of


@dataclass(frozen=True, repr=False)
class AutoForecast(Model[AutoForecastFit]):
    """Pool several models, with weights and intervals that the series' own past forecasts decide.

    The series is taken from its launch, without the times at which it is always closed. The effects of regressors,
    the calendar and a yearly cycle are estimated by a regression that shrinks weak ones. Exponential smoothers and a
    periodic regression forecast the rest, on two scales, with and without its outliers and its yearly cycle.
    Each forecasts from many past origins, and at each step

    ``forecast = trimmed mean(member forecasts, w)``, with ``w`` about ``prior * loss ** -strength``.

    The strength grows with the length of the past, so a short series keeps nearly equal weights. The errors of the
    pool in the same backtest give the width and the shape of the intervals. Small counts get a negative binomial
    distribution. A series with no negative value gets no negative forecast or bound.

    Parameters
    ----------
    country
        A code of the holidays package, such as ``"DE"`` or ``"AU-VIC"``. Each of its holidays gets an effect,
        shrunk towards the common one. The series must have dates.
    calendar
        Whether a series with dates is tried for the effects of the weekdays in a month, the leap day, Easter and the
        day of the month.
    transform
        Any transform but None fits every member on that scale alone.

    Returns
    -------
    AutoForecastFit
        From ``fit``. Its ``reasons``, ``candidates``, ``members``, ``effects`` and ``periods`` show what was chosen.

    See Also
    --------
    Combination : The weighted mean of models of your own choice.
    backtest : Compares it with other models on your series.

    References
    ----------
    Assimakopoulos and Nikolopoulos (2000); Bates and Granger (1969); Corsi (2009); MacKay (1992).

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.AutoForecast().fit(pts.datasets.load("air_passengers"))
    >>> fit.reasons[0]
    'The forecast follows seasons (period 12).'
    >>> fit.forecast(1).mean.round(-1).tolist()
    [450.0]
    """

    country: str | None = None
    calendar: bool = True

    takes_exog = True
    several_periods = True

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "calendar", flag("calendar", self.calendar))
        if self.country is not None:
            Country.named(self.country)

    def estimate(self, sample: Sample) -> Estimates:
        if (country := country_of(self)) is not None:
            if (spans := Rows(sample).spans) is None:
                raise InputError(
                    f"The holidays of {country} need evenly spaced dates, and the series has none. Give it a date "
                    "index, or leave country out."
                )
            country.warn_of_unknown(spans.years)
        return {"pipeline": pipeline.estimate(sample, country, self.calendar)}

    def build(self, sample: Sample, estimates: Estimates) -> AutoForecastFit:
        return AutoForecastFit(
            self, on_real_dates(sample, estimates["pipeline"].choices.cycles.period), estimates
        )
