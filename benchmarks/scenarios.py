"""The fidelity and speed of flow scenarios, beside synhydro's Matalas generator (pip install synhydro).

python -m benchmarks.scenarios [real] [invented] [speed] [large]

The statistics are computed here from the paths, and not by ``Scenarios.check``.
"""

import logging
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import pypartsm as pts
from tests.multisite.rivers import KINDS, awkward_records, river, worst_misses

from .common import in_new_process, print_table, seconds

FRASER = Path(__file__).parents[2] / "shared/data/fraser.csv"
YEARS, PATHS = 50, 2000
FIGURES = ["least flow", "mean, %", "deviation, %", "site correlation", "yearly lag-1", "monthly lag-1"]


def real_records():
    records = {"Delaware": pts.datasets.load("delaware")}
    if FRASER.exists():
        records["Fraser"] = pts.read_series(FRASER).to_frame()
    else:
        print(f"Fraser is skipped: there is no {FRASER}.")
    return records


def matalas(record):
    """The peer with its default settings, fitted to whole years: a first year in part costs it a correlation."""
    from synhydro import MatalasGenerator

    logging.disable(logging.WARNING)
    generator = MatalasGenerator()
    generator.fit(record[record.index.month.argmin() :].to_timestamp())
    return generator


def figures(record, values):
    misses = worst_misses(record, values)
    percent = [f"{100 * misses[name]:.1f}" for name in ("mean", "deviation")]
    rest = [misses.get(name) for name in ("sites", "yearly lag-1", "lag-1")]
    return [f"{values.min():.2g}", *percent, *("" if each is None else f"{each:.2f}" for each in rest)]


def real():
    """The worst miss over months and sites."""
    rows = []
    for name, record in real_records().items():
        for marginal in ("positive", "log", "bootstrap"):
            made = pts.scenarios(record, YEARS, PATHS, marginal=marginal, seed=1)
            rows.append([name, marginal, *figures(record, made.values)])
        made = matalas(record).generate(n_years=YEARS, n_realizations=PATHS, seed=1)
        values = np.array([path[record.columns] for path in made.data_by_realization.values()])
        rows.append([name, "Matalas", *figures(record, values)])
    print_table(["record", "generator", *FIGURES], rows)


def invented():
    """The same for the default on other kinds of record, and whether ``check`` names each miss of a target."""
    targets = {
        "mean": ("mean", 0.03),
        "deviation": ("deviation", 0.1),
        "sites": ("correlation between sites", 0.1),
        "yearly lag-1": ("yearly lag-1 correlation", 0.1),
    }
    rows = []
    for name, record in ({kind: river(kind) for kind in KINDS} | awkward_records()).items():
        made = pts.scenarios(record, YEARS, PATHS, seed=1)
        misses, named = worst_misses(record, made.values), made.check().not_preserved
        missed = [statistic for key, (statistic, most) in targets.items() if misses.get(key, 0) > most]
        said = ", ".join(each + " (not named)" * (each not in named) for each in missed)
        rows.append([name, *figures(record, made.values), said])
    print_table(["record", *FIGURES, "targets missed"], rows)


def speed():
    """Our time includes fitting, and the peer's does not."""
    rows = []
    for name, record in real_records().items():
        peer = matalas(record)
        for years, paths in ((10, 2000), (50, 1000)):
            ours = seconds(partial(pts.scenarios, record, years, paths, seed=1), 3)
            theirs = seconds(partial(peer.generate, n_years=years, n_realizations=paths, seed=1))
            rows.append(
                [name, f"{paths:,} x {years}", f"{ours:.3f}", f"{theirs:.2f}", f"{theirs / ours:.0f}"]
            )
    print_table(["record", "paths x years", "ours, s", "Matalas, s", "times as fast"], rows)


def large_job():
    record = river("skewed", years=80, sites=150)
    return seconds(partial(pts.scenarios, record, 10, 2000, seed=1))


def large():
    taken, megabytes = in_new_process(large_job)
    print_table(
        ["job", "seconds", "peak MB"],
        [["150 sites, 2,000 paths, 10 years", f"{taken:.1f}", round(megabytes)]],
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (real, invented, speed, large)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
