"""The list of example series, and the loading of those that ship."""

import csv
from importlib.resources import files

import pandas as pd

from ..core.checks import one_of
from ..core.series.timeseries import as_series
from . import _franses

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
}


def available() -> list[str]:
    """The names that ``load`` takes, those that ship with the package first.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.datasets.available()[:2]
    ['uk_gas', 'johnson_johnson']
    """
    return [*_SHIPPED, *_franses.SERIES]


def describe() -> pd.DataFrame:
    """The ``title`` and ``source`` of each series, and whether it is ``shipped`` with the package.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.datasets.describe().loc["gergnp", "title"]
    'Real GNP of Germany'
    """
    rows = {name: (*entry, True) for name, entry in _SHIPPED.items()}
    rows |= {name: (entry.title, _franses.SOURCE, False) for name, entry in _franses.SERIES.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["title", "source", "shipped"]).rename_axis(
        "name"
    )


def load(name: str) -> pd.Series:
    """Load an example series.

    A series of Franses (1996) is looked for in the folder named by ``PYPARTSM_DATA``, in the user's cache
    and in an installed R partsm. Failing those, it is downloaded and checked against its SHA-256.

    Parameters
    ----------
    name
        One of ``available()``.

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.datasets.load("uk_gas").head(2)
    1960Q1    160.1
    1960Q2    129.7
    Freq: Q-DEC, Name: uk_gas, dtype: float64
    """
    one_of("The data set's name", name, available())
    if name in _franses.SERIES:
        return _franses.load(name)
    _, *rows = csv.reader((files(__package__) / "data" / f"{name}.csv").read_text("utf-8").splitlines())
    first = rows[0][0]
    return as_series(
        [float(value) for _, value in rows], start=int(first) if first.isdigit() else first
    ).rename(name)
