"""``seasonal_adjust``."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arima.calendar_effects import CalendarEffects
from ..arima.model import ArimaModel
from ..core.checks import flag
from ..core.errors import InputError, collecting, listing, warn
from ..core.model.sample import on_calendar
from ..core.series.exog import align_exog
from ..core.series.public_holidays import Country
from ..core.series.spans import months_per_row
from ..core.series.timeseries import checked
from ..core.series.transform import Transform, checked_transform, is_auto
from ..outliers.known import known_runs, known_text, warn_of_unused
from .estimates import estimate_components, has_seasons
from .identification import Request, admissible, choose_orders, fitted, preadjust
from .result import SeasonalAdjustment

_LONGEST_PERIOD = 750  # the filter inverts matrices of three times this size


def _checked_scale(transform: Transform, model: ArimaModel | None) -> Transform:
    if model is not None and not isinstance(model, ArimaModel):
        raise InputError(
            f"model must be a SeasonalARIMA or an AutoARIMA, not yet fitted, or None; got {type(model).__name__}."
        )
    transform = transform if is_auto(transform) else checked_transform(transform)
    if model is None or model.transform is None or is_auto(model.transform):
        return transform
    if not is_auto(transform) and transform != model.transform:
        raise InputError(
            f"The model has transform={model.transform!r}, and transform is {transform!r}. Keep one."
        )
    return model.transform


def checked_options(
    model: Any, transform: Any, calendar: Any, country: Any, outliers: Any, known: Any
) -> dict[str, Any]:
    """The arguments that do not depend on the series."""
    if country is not None:
        Country.named(country)
    return {
        "model": model,
        "transform": _checked_scale(transform, model),
        "calendar": flag("calendar", calendar),
        "country": country,
        "outliers": flag("outliers", outliers),
        "known": known_text(known),
    }


def _require_cycles(request: Request) -> None:
    """Refuse a series in which seasons could not be seen if it had any."""
    who, period, values = "seasonal_adjust", request.series.period, request.series.values.copy()
    if period > _LONGEST_PERIOD:
        raise InputError(
            f"{who} takes periods of up to {_LONGEST_PERIOD}, and this one is {period:,}. Sum the values over longer "
            "spans first, or use decompose."
        )
    for start, stop in known_runs(request.known, request.series):
        values[start:stop], who = np.nan, "seasonal_adjust without the known dates"
    if request.exog is not None:
        values[np.isnan(request.exog.values).any(axis=1)] = np.nan
    ordinary = request.series.with_values(values)
    ordinary.require_length(max(2 * period, period + 6) + 1, who)
    if len(unseen := np.setdiff1d(np.arange(period), ordinary.seasons()[~np.isnan(values)])):
        names = listing([ordinary.season_names()[season] for season in unseen])
        raise InputError(
            f"{who} needs a value in every season, and there is none in season {names}. If nothing happens then, "
            f"drop those seasons, and pass the other values, without dates, with period={period - len(unseen)}."
        )


def _warn_of_unused(request: Request) -> None:
    warn_of_unused(request.known, request.series)
    if request.country is not None and not (request.calendar and months_per_row(request.series) in (1, 3)):
        warn(
            "country is not used: it needs calendar=True, and dated months or quarters. For other series, pass the "
            "holidays as exog, from calendar_regressors."
        )


def _why_unchanged(request: Request) -> str:
    if request.model is not None:
        cause = "The model has no seasonal component"
    elif request.series.period == 1:
        cause = "The series shows no seasonal period (pass period= if it has one)"
    else:
        cause = "No seasons were found: a model without them predicts the series better"
    rest = "" if request.exog is None else ", but for the effects of exog"
    return f"{cause}, so the series comes back unchanged{rest}."


def seasonal_adjust(
    y: Any,
    model: ArimaModel | None = None,
    transform: Transform = "auto",
    calendar: bool = True,
    country: str | None = None,
    exog: Any = None,
    outliers: bool = True,
    known: Any = None,
    *,
    period: int | None = None,
) -> SeasonalAdjustment:
    """Remove the seasons and the calendar's effects, by the model-based method of X-13's SEATS.

    A regression with seasonal ARIMA errors is fitted, and its errors are split into independent components:

    ``y[t] = trend[t] + seasonal[t] + calendar[t] + irregular[t]``, ``adjusted[t] = trend[t] + irregular[t]``.

    With logarithms the components multiply. The split is the canonical one, whose trend and seasonal hold no white
    noise. Each component is estimated by its mean given the whole sample. Level shifts go to the trend and other
    outliers to the irregular, so both stay in the adjusted series.

    A model with no decomposition gives way to the nearest that has one, and a series without seasons comes back
    unchanged. The result's ``notes`` say so.

    Parameters
    ----------
    y, period
        The series, in any form that ``as_series`` takes. It needs more than two cycles, and may have gaps.
    model
        A ``SeasonalARIMA`` or an ``AutoARIMA``. The default has the airline model's differences, and orders chosen
        by BIC.
    transform
        ``"log"``, None, or any other that a model takes. ``"auto"`` takes the model's own, and otherwise chooses logs
        or levels by AICc.
    calendar
        Whether to test dated months and quarters for weekdays, the leap year and Easter, and to remove those that
        lower the AICc.
    country
        Also test this country's public holidays, and follow its Easter. See ``calendar_regressors``.
    exog
        Regressors whose effects are to be removed with the calendar's, such as a moving holiday or the weather.
    outliers
        Whether to search for outliers, as ``find_outliers`` does.
    known
        Dates or spans that must not affect the seasonal, such as ``"2020-03:2021-06"``.

    Returns
    -------
    SeasonalAdjustment

    See Also
    --------
    decompose : The classical decomposition, with a fixed seasonal pattern.

    References
    ----------
    Hillmer and Tiao (1982); McElroy (2008).

    Examples
    --------
    >>> import pypartsm as pts
    >>> result = pts.seasonal_adjust(pts.datasets.load("air_passengers"))
    >>> result.multiplicative, result.fit.seasonal_order
    (True, (0, 1, 1))
    >>> result.adjusted.iloc[-3:].round(-1).tolist()
    [490.0, 490.0, 490.0]
    """
    options = checked_options(model, transform, calendar, country, outliers, known)
    real = checked(y, period)
    series, regressors = on_calendar(real, align_exog(exog, real), True)
    request = Request(series, regressors, **options)
    _require_cycles(request)

    with collecting() as messages:
        _warn_of_unused(request)
        found = preadjust(request)
        first = fitted(model or choose_orders(found), found)
        fit, notes = admissible(first, found), []
        if fit is not first:
            notes.append(
                f"The fitted {first.specification.label} has no decomposition, so the nearest model that has one is "
                f"used: {fit.specification.label}."
            )
            if model is not None:
                warn(notes[-1])
        if not has_seasons(fit):
            found = replace(found, calendar=CalendarEffects())
            fit = admissible(fitted(fit.specification, found), found)
            warn(_why_unchanged(request))
        estimates = estimate_components(fit, {effect.name: effect.component for effect in found.regressors})
        result = SeasonalAdjustment(found, estimates, ())
        if np.nanmin(real.values) >= 0 > result.adjusted.min():
            warn(
                f"The series has no negative value, but the adjusted series has {(result.adjusted < 0).sum():,}, since "
                "the seasonal is subtracted. transform='sqrt' keeps it from falling below zero."
            )
    for message in dict.fromkeys(messages):
        warn(message)
    return replace(result, notes=tuple(dict.fromkeys([*messages, *notes])))
