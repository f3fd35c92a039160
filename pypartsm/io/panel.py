"""Read many series from one file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, listing, warn
from ..core.series.timeseries import read_values
from .cells.kinds import Kind
from .cells.table import Table
from .columns.interpret import Reading, interpret
from .columns.keys import label_row, numbered, spelling
from .columns.missing_values import read_column
from .open_file import Source, naming_file, open_file
from .options import Options, as_list
from .read import r_column

_JOINT = "/"  # between the entries of several keys


def _warn_of_alike_ids(ids: Any) -> None:
    spellings: dict[str, str] = {}
    for name in ids:
        first = spellings.setdefault(spelling(name), name)
        if first != name:
            warn(f"The ids {first!r} and {name!r} are read as two series. If they are one, spell them alike.")
            return


def _warn_of_empty(found: Reading) -> None:
    """Name the columns of a wide table that have a name and no value."""
    unobserved = {
        each for each, own in zip(found.columns, found.values.T, strict=True) if np.isnan(own).all()
    }
    empty = [
        each.label
        for each in found.table.columns
        if each in unobserved or (each.kind == Kind.EMPTY and each.name and each.role in (None, "series"))
    ]
    if empty:
        warn(f"There are no values in {listing(empty)}, which {'is' if len(empty) == 1 else 'are'} left out.")


def _distinct(ids: list[str]) -> np.ndarray:
    names = pd.Index(ids, dtype=object)
    if names.has_duplicates:
        shared = listing(list(map(repr, names[names.duplicated()].unique())))
        raise InputError(f"Several series have the same id: {shared}. Give each its own.")
    return names.to_numpy()


def _long(found: Reading, named: bool) -> pd.DataFrame:
    """The series of a table whose keys are columns."""
    for key in found.keys if named or len(found.keys) == 1 else ():
        if (empty := key.texts == "")[found.rows].any():
            raise InputError(f"{key.subject} has no id in {key.quote(empty)}. Give every row one.")
    series = numbered(found.keys, found.rows)
    firsts = found.rows[np.unique(series, return_index=True)[1]]
    ids = _distinct([_JOINT.join(key.texts[row] for key in found.keys) for row in firsts])
    times = pd.Series(series).groupby(series).cumcount() if found.index is None else found.index
    return pd.DataFrame({"unique_id": ids[series], "ds": times, "y": found.values[:, 0]})


def _wide(names: list[str], index: pd.Index, values: np.ndarray) -> pd.DataFrame:
    """The series of a table with a column for each, without the empty cells before and after each."""
    order = index.argsort(kind="stable")
    present = ~np.isnan(values[order].T)
    inside = np.maximum.accumulate(present, axis=1) & np.maximum.accumulate(present[:, ::-1], axis=1)[:, ::-1]
    series, places = np.nonzero(inside)
    rows = order[places]
    return pd.DataFrame({"unique_id": _distinct(names)[series], "ds": index[rows], "y": values[rows, series]})


def _column_ids(found: Reading, labels: list[list[str]]) -> list[str]:
    """The id of each column of values: its chosen labels, or else its name, with its number if that is shared."""
    if labels:
        return [_JOINT.join(row[column.position] for row in labels) for column in found.columns]
    names = [found.name or "y"] if len(found.columns) == 1 else [column.name for column in found.columns]
    shared = pd.Index(names).duplicated(keep=False)
    return [
        f"{name} {column.position + 1}".strip() if repeated or not name else name
        for name, column, repeated in zip(names, found.columns, shared, strict=True)
    ]


def _from_table(
    table: Table, ids: list[Any], exog: list[Any], options: Options
) -> tuple[pd.DataFrame, int | None]:
    rows = [label_row(table, key, "id") for key in ids]
    found = interpret(
        table, options, [key for key, row in zip(ids, rows, strict=True) if row is None], tuple(exog)
    )
    if exog and not (
        len(found.columns) == 1
        and found.columns[0] in found.table.columns
        and found.columns[0].role != "series"
    ):
        raise InputError("exog= needs a table with one row for each date of each series. Leave it out.")
    names = _column_ids(found, [row[1] for row in rows if row])
    index = pd.RangeIndex(len(found.values)) if found.index is None else found.index
    if found.keys:
        frame = _long(found, bool(ids))
    elif exog:
        frame = pd.DataFrame({"unique_id": names[0], "ds": index, "y": found.values[:, 0]})
    else:
        frame = _wide(names, index, found.values)
        if options.column is None and len(frame) and found.columns[0] in found.table.columns:
            _warn_of_empty(found)
    for name in exog:
        column = found.table.find(name, "exog")
        if (label := column.name or str(name)) in frame:
            raise InputError(
                f"A regressor cannot be named {label!r}, as another column of the panel is. Rename it."
            )
        frame[label] = read_column(column.take(found.rows), found.table, options)
    if len(found.others):
        keys = [each.position + 1 for each in found.keys]
        rest = replace(found.table.take(found.others), omitted=[])
        frame = pd.concat([frame, _from_table(rest, keys, exog, options)[0]], ignore_index=True)
    if options.start is None or not len(frame):
        return frame, options.period or index.name
    if found.index is not None:
        raise InputError("The file has dates, so start= cannot be used. Leave it out.")
    longest = read_values(np.zeros(frame["ds"].max() + 1), options.period, options.start)
    return frame.assign(ds=longest.labels()[frame["ds"].to_numpy()]), options.period


def _from_ts(data: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, int | None]:
    chosen = range(1, data.shape[1] + 1) if options.column is None else [options.column]
    series = [r_column(data, column, options) for column in chosen]
    names = [str(each.name or column) for each, column in zip(series, chosen, strict=True)]
    return _wide(names, series[0].index, np.column_stack(series)), options.period or series[0].attrs.get(
        "period"
    )


def read_panel(
    path: Source,
    id: str | int | Sequence[str | int] | None = None,
    column: str | int | None = None,
    period: int | None = None,
    *,
    time: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    start: Any = None,
    where: Mapping[Any, Any] | None = None,
    missing: Any = None,
    timezone: str | None = None,
    exog: str | Sequence[str | int] | None = None,
) -> pd.DataFrame:
    """Read all the series of a file, as the long frame of ``unique_id``, ``ds`` and ``y`` that ``forecast_many`` takes.

    The file may be long, with key columns that tell the series apart; or have a column or a row for each series;
    or be a Monash ``.tsf`` file or an R ``mts``. A warning names any series, or row of numbers, that is left out.

    Parameters
    ----------
    path
        A path or an open file.
    id
        The key column, or a list of them, by name or by number from 1. The entries of several are joined with a
        slash. By default, the fewest columns that leave each series one value for a date.
    column, period, time, sheet, decimal, dayfirst, encoding, start, missing, timezone
        As in ``read_series``.
    where
        Keep only some series: ``{"region": ["North", "South"], "measure": "Index"}``.
    exog
        Columns of a long file to keep beside ``y``, as regressors.

    Returns
    -------
    pandas.DataFrame
        The columns ``unique_id``, ``ds`` and ``y``, and any regressors. Undated values are counted from 0. A period
        that the dates do not imply is kept in ``attrs["period"]``.

    See Also
    --------
    read_series : One series of a file.
    forecast_many : Forecast each series of the result.

    Examples
    --------
    >>> import io
    >>> import pypartsm as pts
    >>> pts.read_panel(io.StringIO("shop,2024-01,2024-02,2024-03\\nNorth,5,7,6\\nSouth,,3,4\\n"))
      unique_id       ds    y
    0     North  2024-01  5.0
    1     North  2024-02  7.0
    2     North  2024-03  6.0
    3     South  2024-02  3.0
    4     South  2024-03  4.0
    """
    options = Options(
        column, period, time, sheet, decimal, dayfirst, encoding, start, where, missing, timezone
    ).checked()
    ids, regressors = ([] if each is None else as_list(each) for each in (id, exog))
    with naming_file(path):
        opened = open_file(path, options, bool(ids))
        if isinstance(opened.content, Table):
            frame, period = _from_table(opened.content, ids, regressors, opened.options)
        elif ids or regressors or start is not None:
            raise InputError(
                "An R ts has its own dates, and a column for each series. Leave out id=, exog= and start=."
            )
        else:
            frame, period = _from_ts(opened.content, opened.options)
        if not len(frame):
            raise InputError("The file has no observations: every value is missing.")
    distinct = frame["unique_id"].unique()
    opened.warn_of_guess(distinct)
    _warn_of_alike_ids(distinct)
    if len(again := frame[frame.duplicated(["unique_id", "ds"])]):
        warn(
            f"The series {again['unique_id'].iloc[0]!r} has several values for {again['ds'].iloc[0]}, so it cannot "
            "be fitted. Keep one, or add a column that tells the series apart."
        )
    if period is not None:
        frame.attrs["period"] = period
    return frame
