"""Panels in a Dask DataFrame, which is never collected in one process."""

import contextlib
import operator
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd

from ..core.errors import InputError
from ..core.executors import is_dask_client
from ..core.progress import progress_bar
from ..core.series.indexes import as_dates
from .frames import cut_panel, require_columns
from .jobs import Job, Outcome


def _partition(job: Job, part: pd.DataFrame, like: Outcome) -> Outcome:
    outcome = job(cut_panel(part, job.columns, job.exog))
    if len(outcome.results):
        return outcome
    results = like.results.copy()
    results[job.columns.id] = outcome.results[job.columns.id]
    return outcome._replace(results=results)


def _empty_outcome(job: Job, frame: Any) -> Outcome:
    """Frames without rows that have the types of the results."""
    empty, time = frame._meta.copy(), job.columns.time
    kind = empty[time].dtype
    if kind.kind not in "Miu" and not isinstance(kind, pd.PeriodDtype):
        # Text and decimal years turn into dates or periods, and only the values can tell which.
        sample = frame[time].dropna().drop_duplicates().head(100, npartitions=-1, compute=False).compute()
        labels = pd.Index(sample.to_numpy())
        for some in (labels, *(labels[i : i + 1] for i in range(len(labels)))):
            with contextlib.suppress(InputError):
                empty[time] = as_dates(some)[:0]
                break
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
