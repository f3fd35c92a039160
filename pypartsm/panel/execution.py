"""Run a job on a frame of any kind, and summarise what came of it."""

import sys
from typing import Any

import pandas as pd

from ..core import checks
from ..core.errors import InputError, listing, warn
from ..core.series.other_frames import as_kind_of, as_pandas
from ..core.summary import Block, Summary
from .frames import cut_panel
from .jobs import Job, Outcome
from .workers import run

MAX_ROWS = 50_000_000
_SHOWN = 10


def is_dask(frame: Any) -> bool:
    """Whether this is a Dask DataFrame, judged without importing Dask."""
    return "dask.dataframe" in sys.modules and isinstance(frame, sys.modules["dask.dataframe"].DataFrame)


def period_for(frame: Any, period: Any) -> int | None:
    """The period that was asked for, or else the one that ``read_panel`` noted in the frame."""
    if period is None and isinstance(frame, pd.DataFrame):
        period = frame.attrs.get("period")
    return None if period is None else checks.whole_number("period", period, 1, checks.MAX_PERIOD)


def exog_names(exog: Any) -> tuple[Any, ...]:
    """The names of the regressors' columns."""
    names = () if exog is None else tuple(exog) if isinstance(exog, list | tuple | pd.Index) else (exog,)
    if not all(isinstance(name, str | int) for name in names) or len(set(names)) < len(names):
        raise InputError("exog must be a list of different column names of the frame, such as ['price'].")
    return names


def summarise(title: str, heading: str, results: Any, failures: Any, warnings: Any) -> Summary:
    """The counts, the first results and the first failures."""
    if is_dask(results):
        return Summary(title, (f"Dask frames in {results.npartitions:,} partitions.",))
    results, failures, warnings = map(as_pandas, (results, failures, warnings))
    name = results.columns[0]
    facts = {
        "Series done": results[name].nunique(),
        "Series failed": len(failures),
        "Series with warnings": warnings[name].nunique(),
    }
    blocks: list[Block] = [facts]
    if len(results):
        cut = f", the first {_SHOWN} of {len(results):,} rows" if len(results) > _SHOWN else ""
        blocks.append((heading + cut, results.head(_SHOWN).set_index(name)))
    blocks += [f"{id} failed. {reason}" for id, reason in failures.head(5).itertuples(index=False, name=None)]
    return Summary(title, tuple(blocks))


def execute(job: Job, frame: Any, executor: Any, progress: bool | None, rows_each: int) -> Outcome:
    """The outcome, in frames of the kind that came in. ``rows_each`` is the number of results for a series."""
    columns = job.columns
    if not all(map(pd.api.types.is_hashable, columns)) or len(set(columns)) < 3:
        raise InputError(
            f"id, time and value must each name one column, all different; got {listing(columns)}."
        )
    if set(job.exog) & set(columns):
        raise InputError(f"exog must name other columns than {listing(columns)}.")
    for name in columns[:2]:
        if name in (*job.names, *job.labels, "reason", "warning"):
            raise InputError(f"The results have a column {name!r} of their own. Rename yours.")
    checks.one_of("progress", progress, (None, True, False))
    executor = checks.executor(executor)
    if is_dask(frame):
        from .on_dask import run_partitioned

        return run_partitioned(job, frame, executor, progress)

    panel = cut_panel(as_pandas(frame), columns, job.exog)
    if not len(panel) or not len(panel.times):
        raise InputError("The frame holds no series: it is empty.")
    if len(panel) * rows_each > MAX_ROWS:
        raise InputError(
            f"{len(panel):,} series times {rows_each:,} steps is above the limit of {MAX_ROWS:,} rows. Ask for "
            "fewer steps, or pass a Dask DataFrame."
        )
    outcome = run(job, panel, executor, progress)
    if not len(outcome.results):
        name, reason = outcome.failures.iloc[0]
        warn(f"Every series failed; the result's failures give the reasons. For {name}: {reason}")
    elif len(outcome.warnings):
        name, message = outcome.warnings.iloc[0]
        count = outcome.warnings[columns.id].nunique()
        warn(
            f"{count:,} of {len(panel):,} series gave warnings, kept in the result's warnings. For {name}: {message}"
        )
    return Outcome(*(as_kind_of(frame, table, columns.id) for table in outcome))
