"""``forecast_many`` on simulated monthly series of 120 points, with additive Holt-Winters and 12 steps.

``python -m benchmarks.panel`` runs 10,000 series against StatsForecast on the same cores, and
``python -m benchmarks.panel --dask`` runs 100,000 from Parquet to Parquet on a local Dask cluster. The work is
spread over processes, so the clock is the wall's, and it includes starting them.
"""

import argparse
import tempfile
import time
from pathlib import Path

import loky
import numpy as np
import pandas as pd

import pypartsm as pts

from .common import peak_megabytes, print_table

LENGTH, STEPS = 120, 12


def simulated(count, first=0):
    """A long frame of series with a wandering level, a trend, seasons and noise."""
    rng = np.random.default_rng(first)
    level = 500 + np.cumsum(rng.normal(rng.uniform(0, 2, (count, 1)), 3, (count, LENGTH)), axis=1)
    values = level + np.tile(rng.normal(0, 20, (count, 12)), LENGTH // 12) + rng.normal(0, 6, level.shape)
    dates = pd.date_range("2010-01-01", periods=LENGTH, freq="MS")
    ids = np.arange(first, first + count).repeat(LENGTH)
    return pd.DataFrame({"unique_id": ids, "ds": np.tile(dates, count), "y": values.ravel()})


def timed(job, count):
    """The seconds that ``job`` takes to give, and count, a forecast for every series and step."""
    start = time.perf_counter()
    rows = job()
    elapsed = time.perf_counter() - start
    if rows != count * STEPS:
        raise SystemExit(f"{rows:,} forecasts came back, not {count * STEPS:,}.")
    return elapsed


def against_statsforecast(count, cores, name):
    from statsforecast import StatsForecast, models

    frame, ours, theirs = simulated(count), getattr(pts, name)(), getattr(models, name)(12)
    jobs = {
        f"`forecast_many`, {cores} cores": lambda f: pts.forecast_many(f, ours, STEPS).forecasts,
        "`forecast_many`, `executor=1`": lambda f: pts.forecast_many(f, ours, STEPS, executor=1).forecasts,
    }
    for n_jobs in [cores] if name == "HoltWinters" else [1, cores]:
        peer = StatsForecast([theirs], "MS", n_jobs)
        jobs[f"`StatsForecast`, `n_jobs={n_jobs}`"] = lambda f, peer=peer: peer.forecast(
            df=f, h=STEPS, level=[95]
        )
    times = {}
    for label, job in jobs.items():
        job(frame[: 4 * LENGTH])
        times[label] = timed(lambda job=job: len(job(frame)), count)
    base = next(iter(times.values()))
    rows = [[name, f"{each:.1f}", f"{each / base:.1f}"] for name, each in times.items()]
    print_table([f"{count:,} series, `{name}`", "seconds", "ratio"], rows)


def on_dask(count, cores, files=20):
    import dask.dataframe as dd
    from distributed import Client, LocalCluster

    options = {"n_workers": cores, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        tempfile.TemporaryDirectory() as name,
        LocalCluster(
            **options, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        ) as cluster,
        Client(cluster) as client,
    ):
        source, target = Path(name, "series"), Path(name, "forecasts")
        source.mkdir()
        for first in range(0, count, size := -(-count // files)):
            part = simulated(min(size, count - first), first)
            for early, half in part.groupby(part["ds"] < "2015"):  # every series spans two files
                half.to_parquet(source / f"{early}-{first}.parquet", index=False)

        def job():
            result = pts.forecast_many(dd.read_parquet(source), pts.HoltWinters(), STEPS, executor=client)
            result.forecasts.to_parquet(target)
            return len(dd.read_parquet(target))

        elapsed = timed(job, count)
        memory = [round(max(client.run(peak_megabytes).values())), round(peak_megabytes())]
    header = ["series", "workers", "seconds", "peak MB, a worker", "peak MB, client and scheduler"]
    print_table(header, [[f"{count:,}", cores, f"{elapsed:.0f}", *memory]])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dask", action="store_true")
    parser.add_argument("--series", type=int)
    parser.add_argument("--model", choices=["HoltWinters", "SeasonalNaive"], default="HoltWinters")
    arguments = parser.parse_args()
    if arguments.dask:
        on_dask(arguments.series or 100_000, loky.cpu_count())
    else:
        against_statsforecast(arguments.series or 10_000, loky.cpu_count(), arguments.model)


if __name__ == "__main__":
    main()
