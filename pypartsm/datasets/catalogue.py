"""The list of example series, and the loading of those that ship."""

import csv
from importlib.resources import files
from typing import Literal, overload

import pandas as pd

from ..core.checks import one_of
from ..core.series.timeseries import as_series
from . import franses

_SHIPPED = {
    "uk_gas": ("UK gas consumption, millions of therms", "Durbin and Koopman (2001); R's datasets::UKgas"),
    "johnson_johnson": (
        "Johnson & Johnson earnings per share, dollars",
        "Shumway and Stoffer (2000); R's datasets::JohnsonJohnson",
    ),
    "air_passengers": (
        "International airline passengers, thousands",
        "Box, Jenkins and Reinsel (1976); R's datasets::AirPassengers",
    ),
    "nottem": ("Air temperature at Nottingham Castle, Fahrenheit", "Anderson (1976); R's datasets::nottem"),
    "auto_sales": ("US retail auto sales, billions of dollars", "US Bureau of Economic Analysis"),
    "auto_sales_holdout": ("The 12 months that follow auto_sales", "US Census Bureau"),
    "earth_rotation": ("Rate of the earth's rotation about its polar axis", "NAG Library example for g05pmc"),
    "uk_driver_deaths": (
        "Car drivers killed or seriously injured in Great Britain",
        "Harvey and Durbin (1986); R's datasets::UKDriverDeaths",
    ),
    "taylor": (
        "Half-hourly electricity demand in England and Wales, megawatts",
        "Taylor (2003); R's forecast::taylor",
    ),
    "delaware": (
        "Mean flow at four gauges of the Delaware basin, cubic metres a second",
        "US Geological Survey, gauges 01434000 (port_jervis), 01438500 (montague), 01440000 (flat_brook) and "
        "01463500 (trenton); monthly means of the daily values",
    ),
}


def available() -> list[str]:
    """The names that ``load`` takes, those that ship with the package first.

    Returns
    -------
    list of str
        The names.

    See Also
    --------
    load : One of the series.

    See Also
    --------
    describe, load

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.datasets.available()[:2]
    ['uk_gas', 'johnson_johnson']
    """
    return [*_SHIPPED, *franses.SERIES]


def describe() -> pd.DataFrame:
    """The ``title`` and ``source`` of each series, and whether it is ``shipped`` with the package.

    Returns
    -------
    pandas.DataFrame
        A row for each name.

    See Also
    --------
    load : The series itself.

    See Also
    --------
    available, load

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.datasets.describe().loc["gergnp", "title"]
    'Real GNP of Germany'
    """
    rows = {name: (*entry, True) for name, entry in _SHIPPED.items()}
    rows |= {name: (entry.title, franses.SOURCE, False) for name, entry in franses.SERIES.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["title", "source", "shipped"]).rename_axis(
        "name"
    )


@overload
def load(name: Literal["delaware"]) -> pd.DataFrame: ...  # type: ignore[overload-overlap]
@overload
def load(name: str) -> pd.Series: ...
def load(name: str) -> pd.Series | pd.DataFrame:
    """Load an example series. ``"delaware"`` is a frame, with a column for each of four gauges.

    A series of Franses (1996) is looked for in the folder named by ``PYPARTSM_DATA``, in the user's cache
    and in an installed R partsm. Failing those, it is downloaded and checked against its SHA-256.

    Parameters
    ----------
    name
        One of ``available()``.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        The values as they were published, with their dates.

    See Also
    --------
    describe : The title and source of each series.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.datasets.load("uk_gas").head(2)
    1960Q1    160.1
    1960Q2    129.7
    Freq: Q-DEC, Name: uk_gas, dtype: float64
    """
    one_of("The data set's name", name, available())
    if name in franses.SERIES:
        return franses.load(name)
    header, *rows = csv.reader((files(__package__) / "data" / f"{name}.csv").read_text("utf-8").splitlines())
    times, *columns = zip(*rows, strict=True)
    series = [_dated([float(value) for value in column], times) for column in columns]
    return series[0].rename(name) if len(series) == 1 else pd.concat(series, axis=1, keys=header[1:])


def _dated(values: list[float], times: tuple[str, ...]) -> pd.Series:
    first = times[0]
    if ":" in first:
        return as_series(pd.Series(values, pd.DatetimeIndex(times)))
    return as_series(values, start=int(first) if first.isdigit() else first)
