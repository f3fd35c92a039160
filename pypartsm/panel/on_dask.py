"""Panels in a Dask DataFrame, which is never collected in one process."""

import contextlib
import operator
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.executors import is_dask_client
from ..core.progress import progress_bar
from ..core.series.date_forms import shapes_of
from ..core.series.indexes import as_dates
from .frames import Columns, cut_panel, require_columns
from .jobs import Job, Outcome

_SAMPLE = 100_000  # distinct dates that show their kind


def _partition(job: Job, part: pd.DataFrame, like: Outcome) -> Outcome:
    outcome = job(cut_panel(part, job.columns, job.exog))
    if job.columns.time in like.results and len(outcome.results):
        outcome = _with_dates_like(outcome, job.columns, like.results[job.columns.time].dtype)
    if len(outcome.results):
        return outcome
    results = like.results.copy()
    results[job.columns.id] = outcome.results[job.columns.id]
    return outcome._replace(results=results)


def _with_dates_like(outcome: Outcome, columns: Columns, kind: Any) -> Outcome:
    """The outcome with dates of the type that Dask was promised, since it would store a period as its number."""
    results, dates = outcome.results, outcome.results[columns.time]
    if isinstance(kind, pd.StringDtype):
        return outcome._replace(results=results.astype({columns.time: str}).astype({columns.time: kind}))
    if dates.dtype == kind or dates.dtype.kind == kind.kind != "O":
        return outcome
    own = (pd.Index([date]).dtype for date in dates)
    alike = np.array([each == kind or each.kind == kind.kind != "O" for each in own])
    reason = "Its dates are of another kind than the rest of the frame's. Convert the column to dates first."
    failed = results.loc[~alike, [columns.id]].drop_duplicates().assign(reason=reason)
    kept = results[alike].astype({columns.time: kind}) if alike.any() else results[:0]
    return Outcome(kept, pd.concat([outcome.failures, failed], ignore_index=True), outcome.warnings)


def _no_dates(column: Any) -> pd.Index:
    """An empty index of the kind that these dates become, which for text and numbers only their values can tell."""
    empty = pd.Index(column._meta)
    if empty.dtype.kind == "M" or isinstance(empty.dtype, pd.PeriodDtype):
        return empty
    if empty.dtype.kind in "iu" and (column.partitions[0].compute() < 10_000).any():
        return empty  # counts or years, with no need to read every partition
    sample = column.dropna().drop_duplicates().head(_SAMPLE, npartitions=-1, compute=False).compute()
    labels = pd.Index(sample.to_numpy())
    with contextlib.suppress(InputError):
        return as_dates(labels)[:0]
    kinds = {}
    for row in np.unique(shapes_of(list(map(str, labels)))[0], return_index=True)[1][:100]:
        with contextlib.suppress(InputError):
            dates = as_dates(labels[row : row + 1])
            kinds[dates.dtype] = dates[:0]
    return kinds.popitem()[1] if len(kinds) == 1 else pd.Index([], dtype="string")


def _empty_outcome(job: Job, frame: Any) -> Outcome:
    """Frames without rows that have the types of the results."""
    empty = frame._meta.copy()
    empty[job.columns.time] = _no_dates(frame[job.columns.time])
    return job(cut_panel(empty, job.columns, job.exog))


def run_partitioned(job: Job, frame: Any, executor: Any, progress: bool | None) -> Outcome:
    """Dask frames of the outcome: lazy without an executor, and otherwise computed and kept on it."""
    if isinstance(executor, int):
        raise InputError("With a Dask DataFrame, executor must be a Dask client, an executor or None.")
    if frame.index.name in job.columns and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    require_columns(frame, job.columns, job.exog)
    frame = frame[[*job.columns, *job.exog]]
    like = _empty_outcome(job, frame)
    # Unlike Dask's defaults, a shuffle by tasks is right on whichever scheduler later runs it.
    method = dask.config.get("dataframe.shuffle.method", None) or "tasks"
    whole = frame.shuffle(on=[job.columns.id], ignore_index=True, shuffle_method=method)
    work, empty = (dask.delayed(item, traverse=False) for item in (job, like))
    parts = [dask.delayed(_partition)(work, part, empty) for part in whole.to_delayed()]
    if is_dask_client(executor):
        parts = executor.persist(parts)
        if progress:
            from distributed import as_completed, futures_of

            with progress_bar(len(parts), "Partitions", True) as bar:
                for _ in as_completed(futures_of(parts), loop=executor.loop):
                    bar.update()
    elif executor is not None:
        parts = list(dask.persist(*parts, scheduler=executor))
    return Outcome(
        *(
            dd.from_delayed(
                [dask.delayed(operator.getitem)(part, i) for part in parts], meta, verify_meta=False
            )
            for i, meta in enumerate(like)
        )
    )
