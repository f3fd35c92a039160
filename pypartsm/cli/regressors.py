"""Read a series with the regressors that ``--exog`` and ``--holidays`` ask for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import pypartsm as pts

from ..core.errors import InputError, listing
from ..core.series.exog import by_date
from ..core.series.indexes import as_dates, is_dated
from ..core.series.timeseries import TimeSeries, checked, unfolded
from .inputs import Input, many_series, one_series
from .options import Regressors


@dataclass(frozen=True, eq=False)
class Given:
    """A series, and the sources of its regressors. Undated ones follow the rows of the series' file."""

    series: TimeSeries
    tables: tuple[pd.DataFrame, ...]
    holidays: str | None

    def exog(self, start: int, stop: int) -> pd.DataFrame | None:
        """The regressors at the positions from ``start`` up to ``stop``, or None if there are none."""
        if not self.tables and self.holidays is None:
            return None
        labels, parts = self.series.labels(start, stop), []
        for table in self.tables:
            if is_dated(table.index) != is_dated(labels):
                raise InputError("The series and its regressors must both have dates, or both have none.")
            parts.append(
                pd.DataFrame(
                    by_date(table.to_numpy(float), table.index, labels, self.series), labels, table.columns
                )
            )
        if self.holidays is not None:
            # A few more dates show their spacing, which decides what span each stands for.
            wider = pts.calendar_regressors(self.series.labels(start, stop + 8), self.holidays)
            parts.append(wider.iloc[: len(labels)].set_axis(labels))
        return pd.concat(parts, axis=1)

    @property
    def past(self) -> pd.DataFrame | None:
        return self.exog(0, len(self.series))

    def future(self, steps: int) -> pd.DataFrame | None:
        return self.exog(len(self.series), len(self.series) + steps)

    def steps_known(self, wanted: int) -> int:
        """How many of the next steps have all their regressors, and at least 1."""
        try:
            future = self.future(wanted) if self.tables else None
        except InputError:
            raise InputError(
                "The regressors end with the series. Give their future values, on rows without a value of the series."
            ) from None
        return wanted if future is None else max(int(future.notna().all(axis=1).cummin().sum()), 1)


def exog_files(options: Regressors) -> list[str]:
    """Those of the ``--exog`` entries that are files."""
    return [
        entry for entry in options.exog or () if Path(entry).suffix and Path(entry).expanduser().is_file()
    ]


def exog_columns(options: Regressors) -> list[str]:
    """The other entries, which name columns."""
    return [entry for entry in options.exog or () if entry not in exog_files(options)]


def _wide(path: str, source: Input) -> pd.DataFrame:
    style: dict[str, Any] = {
        name: getattr(source, name) for name in ("decimal", "dayfirst", "encoding", "timezone")
    }
    frame = many_series(Input(path, **style), None)[0]
    table = frame.pivot(index="ds", columns="unique_id", values="y")[frame["unique_id"].unique()]
    return table.set_axis(as_dates(table.index))


def read_tables(source: Input, options: Regressors) -> tuple[pd.DataFrame, ...]:
    """The regressors in files of their own."""
    return tuple(_wide(path, source) for path in exog_files(options))


def read_rows(source: Input, options: Regressors) -> tuple[pd.Series, tuple[pd.DataFrame, ...], int | None]:
    """The file's values as they stand, however few; its columns of regressors; and any period that it states."""
    columns = exog_columns(options)
    if source.file is None:
        wanted = f"--exog {columns[0]} is no file, and there is no FILE in which it could be a column"
        raise InputError(f"{wanted if columns else 'The new values must be in a FILE'}. Give one.")
    frame, period = many_series(source, None, columns or None)
    if len(ids := frame["unique_id"].unique()) > 1:
        raise InputError(f"The file has several series: {listing(ids)}. Choose one with --column or --where.")
    frame = frame.set_index(as_dates(pd.Index(frame["ds"]).rename(None)))
    return (
        frame["y"].rename(ids[0]),
        (frame.drop(columns=["unique_id", "ds", "y"]),) if columns else (),
        period,
    )


def read_given(source: Input, options: Regressors) -> Given:
    """The series in the file or the example, with its regressors."""
    tables = read_tables(source, options)
    if not exog_columns(options):
        return Given(unfolded(one_series(source)), tables, options.holidays)
    values, columns, period = read_rows(source, options)
    return Given(checked(values, period), (*columns, *tables), options.holidays)
