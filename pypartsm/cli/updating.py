"""Bring a saved fit up to date from a file of new values."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, warn
from ..core.model.fit import Fit
from ..core.series.exog import align_exog
from ..core.series.indexes import is_dated, show_labels
from ..core.series.matching import like, steps_to
from ..core.series.timeseries import checked, unfolded
from .inputs import Input
from .options import Regressors
from .regressors import Given, exog_columns, read_rows, read_tables


def _later(new: pd.Series, old: pd.Series) -> pd.Series:
    """The values after the sample. A file may repeat the sample's own, as an agency's does, but not revise them."""
    if not is_dated(old.index):
        return new
    dates = like(new.index, old.index)
    known = dates.isin(old.index)
    revised = ~np.isclose(new[known], old.reindex(dates[known]), rtol=1e-12, atol=0)
    if revised.any():
        raise InputError(
            f"The file revises the saved values at {show_labels(dates[known][revised])}. Fit the model to the whole "
            "series again, or keep only the new rows."
        )
    return new[~known]


def _warn_of_other_holidays(fit: Fit[Any], country: str | None) -> None:
    """A saved fit holds its column of holidays, but not the country. A newer calendar can differ too, so it goes on."""
    saved, series = fit.sample.exog, fit.sample.original
    asked = align_exog(Given(unfolded(series), (), country).past, series)
    if asked is None or saved is None or "holiday" not in saved.names:
        return
    differs = np.abs(saved.values[:, saved.names.index("holiday")] - asked.values[:, 0]) > 0
    if differs.any():
        warn(
            f"The saved fit has other holidays than --holidays {country} gives, at {series.describe(differs)}. "
            "Give the country that it was fitted with, or fit again."
        )


def brought_up_to_date(fit: Fit[Any], source: Input, regressors: Regressors) -> tuple[Fit[Any], Given]:
    """The fit with the values in the file, if there is one, and the regressors that go on from it."""
    _warn_of_other_holidays(fit, regressors.holidays)
    given = Given(unfolded(fit.sample.original), read_tables(source, regressors), regressors.holidays)
    if source == Input() and not exog_columns(regressors):
        return fit, given
    values, columns, _ = read_rows(source, regressors)
    given = replace(given, tables=(*columns, *given.tables))
    if not is_dated(values.index):  # the regressors follow the file's rows
        given = replace(given, series=checked(values))
        return fit.update(given.series.to_series(), given.past), given
    new, exog = _later(values.dropna(), given.series.to_series()), None
    if len(new) and fit.sample.exog is not None:
        exog = given.future(steps_to(given.series, new.index.sort_values()[-1:]) + 1 - len(given.series))
    fit = fit.update(new, exog)
    return fit, replace(given, series=unfolded(fit.sample.original))
