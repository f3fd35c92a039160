"""The time and memory of the readers as files grow, and the start-up time of the command line."""

import io
import os
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pypartsm as pts

from .common import print_table, seconds


def megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(peak / 1e6)


def child_seconds(*arguments):
    times = []
    for _ in range(7):
        before = sum(os.times()[2:4])
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        times.append(sum(os.times()[2:4]) - before)
    return f"{min(times):.2f}"


def wide_rows():
    for width in (1000, 4000, 16_000):
        values = np.random.default_rng(0).normal(5000, 500, (120, width)).round(2)
        frame = pd.DataFrame(values, pd.period_range("2000", periods=120, freq="M")).add_prefix("s")
        text = frame.to_csv()
        times = (
            seconds(lambda r=read, t=text: r(io.StringIO(t)), 2) for read in (pts.read_panel, pd.read_csv)
        )
        yield [f"{width:,}", *(f"{each:.2f}" for each in times)]


def main():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hourly.csv")
        for length in (10_000, 100_000, 1_000_000):
            values = np.random.default_rng(0).normal(5000, 2000, length).round(2)
            pd.Series(values, pd.date_range("1900", periods=length, freq="h"), name="y").to_csv(path)
            ours = partial(pts.read_series, path)
            peer = partial(pd.read_csv, path, index_col=0, parse_dates=True)
            assert (ours().to_numpy() == values).all()
            rows.append(
                [f"{length:,}", f"{seconds(ours, 3):.2f}", megabytes(ours), f"{seconds(peer, 3):.2f}"]
            )
    print_table(["rows", "`read_series`, s", "peak MB", "`pandas.read_csv`, s"], rows)
    print()
    print_table(["columns of 120 rows", "`read_panel`, s", "`pandas.read_csv`, s"], wide_rows())
    print()
    start = [
        ["`pypartsm --help`", child_seconds("-m", "pypartsm", "--help")],
        ["`import pandas`", child_seconds("-c", "import pandas")],
    ]
    print_table(["start-up", "s"], start)


if __name__ == "__main__":
    main()
