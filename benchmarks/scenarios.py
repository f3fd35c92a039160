"""The fidelity and speed of flow scenarios, beside the generators of synhydro (pip install synhydro).

python -m benchmarks.scenarios [real] [basins] [storage] [daily] [invented] [speed] [large] [bands]

The statistics are computed here from the paths, and not by ``Scenarios.check``.
"""

import logging
import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd

import pypartsm as pts

from .basins import CLIMATES, KINDS, basin, daily_basin, irregular_records, river
from .common import DATA, in_new_process, print_table, seconds

YEARS, PATHS = 50, 2000
FIGURES = ["least flow", "mean, %", "deviation, %", "site correlation", "yearly lag-1", "monthly lag-1"]
OWN_LAGS = pts.PeriodicVAR(2, cross_lags=False, annual=True)


def read(name):
    """A record of the data folder, or None if it is not there."""
    if not (DATA / name).exists():
        print(f"{name} is skipped: it is not in {DATA}.")
        return None
    frame = pd.read_csv(DATA / name, index_col=0, parse_dates=True)
    return frame if name.startswith("susquehanna") else frame.to_period("M")


def real_records():
    records = {"Delaware": pts.datasets.load("delaware"), "Fraser": read("fraser.csv")}
    return {name: record for name, record in records.items() if record is not None}


def colorado():
    """The whole years of the natural flows at 29 sites."""
    total, intervening = read("colorado_total.csv.gz"), read("colorado_intervening.csv.gz")
    if total is None or intervening is None:
        return {}
    return {
        "Colorado, negative values set to 0": total["1906":].clip(lower=0),
        "Colorado, as published": total["1906":],
        "Colorado, intervening flows": intervening["1906":],
    }


def worst_misses(record, values):
    """The largest distances between a monthly record's moments and those of paths that begin in January.

    Those of the mean and the deviation are shares of the record's.
    """
    steps, sites = values.shape[1:]
    made = pd.DataFrame(values.reshape(-1, sites), columns=record.columns)
    row = np.arange(len(made))

    def moments(flows, month, year, before):
        by_month = flows.groupby(month)
        anomalies = (flows - by_month.transform("mean")).interpolate(limit=3, limit_area="inside")
        by_year = anomalies.groupby(year)
        yearly = by_year.mean().where(by_year.count() == 12)
        return {
            "mean": by_month.mean(),
            "deviation": by_month.std(),
            "sites": by_month.corr(),
            "lag-1": pd.DataFrame([part.corrwith(before.loc[part.index]) for _, part in by_month]),
            "yearly lag-1": yearly.corrwith(yearly.reindex(yearly.index - 1).set_axis(yearly.index)),
        }

    with np.errstate(invalid="ignore", divide="ignore"):  # a month may be dry in every year
        observed = moments(record, record.index.month, record.index.year, record.shift())
        # A year is left out between paths, so that none follows the last of another path.
        drawn = moments(made, row % 12 + 1, row // 12 + row // steps, made.groupby(row // steps).shift())
    misses = {}
    for name, figures in observed.items():
        unit = figures.where(figures > 0).to_numpy() if name in ("mean", "deviation") else 1
        misses[name] = np.nanmax(np.abs(drawn[name].to_numpy() - figures.to_numpy()) / unit)
    return {name: miss for name, miss in misses.items() if name != "sites" or sites > 1}


def _persistence(paths):
    """The yearly deviation and the months' lag-1 correlations of each site and the total, and those between sites."""
    flows = np.concatenate([paths, paths.sum(axis=2, keepdims=True)], axis=2)
    table = flows.reshape(len(flows), -1, 12, flows.shape[2])
    with np.errstate(invalid="ignore", divide="ignore"):  # a month may be dry in every year
        scores = (table - table.mean(axis=(0, 1))) / table.std(axis=(0, 1))
    within = (scores[:, :, 1:] * scores[:, :, :-1]).mean(axis=(0, 1))
    lagged = np.vstack([(scores[:, 1:, 0] * scores[:, :-1, -1]).mean(axis=(0, 1)), within])
    by_month = scores[..., :-1].reshape(-1, 12, paths.shape[2]).transpose(1, 2, 0)
    first, second = np.triu_indices(paths.shape[2], 1)
    between = (by_month @ by_month.swapaxes(1, 2))[:, first, second] / by_month.shape[2]
    return table.sum(axis=2).std(axis=(0, 1), ddof=1), lagged, between


def basin_figures(record, values):
    """What paths keep of a monthly record of whole years. A site's lag-1 correlation is the mean over its months."""
    observed, made = _persistence(record.to_numpy()[None]), _persistence(values)
    deviation, lagged = made[0] / observed[0] - 1, made[1] - observed[1]
    return {
        "sites with the yearly deviation within 7%, %": 100 * np.mean(np.abs(deviation[:-1]) <= 0.07),
        "sites with lag-1 within 0.05, %": 100 * np.mean(np.abs(np.nanmean(lagged, axis=0)[:-1]) <= 0.05),
        "their single months, %": 100 - 100 * np.mean(np.abs(lagged[:, :-1]) > 0.05),
        "total's yearly deviation, % off": 100 * deviation[-1],
        "total's lag-1, worst month": np.nanmax(np.abs(lagged[:, -1])),
        "correlations between sites off by 0.1, %": 100 * np.mean(np.abs(made[2] - observed[2]) > 0.1),
    }


def sequent_peak(flows, release):
    """The storage that a constant release needs. Time is on the last axis."""
    drawn = np.cumsum(release - flows, axis=-1)
    return (drawn - np.minimum(np.minimum.accumulate(drawn, axis=-1), 0)).max(axis=-1)


def daily_figures(values, index, mean):
    """Each site's figures, from paths by days by sites over whole calendar years."""
    firsts = np.flatnonzero(index.day_of_year == 1)
    yearly = np.add.reduceat(values, firsts, axis=1) / np.diff([*firsts, len(index)])[:, None]
    weeks = np.lib.stride_tricks.sliding_window_view(values, 7, axis=1).mean(axis=-1)
    changes, turns = np.abs(np.diff(np.log(values + 1e-3 * mean), axis=1)), index.day[1:] == 1
    return {
        "storage": np.median(sequent_peak((values / mean).swapaxes(1, 2), 0.7), axis=0) / 365.25,
        "yearly deviation": yearly.std(axis=(0, 1), ddof=1),
        "low flow": np.quantile(np.minimum.reduceat(weeks, firsts, axis=1), 0.1, axis=(0, 1)),
        "jump": changes[:, turns].mean(axis=(0, 1)) / changes[:, ~turns].mean(axis=(0, 1)),
    }


def peer(name, record):
    """A generator of synhydro with its default settings, fitted to whole years."""
    import synhydro

    logging.disable(logging.WARNING)
    generator = getattr(synhydro, name)()
    if isinstance(record.index, pd.PeriodIndex):
        generator.fit(record[record.index.month.argmin() :].to_timestamp())
    else:
        generator.preprocessing(record)
        generator.fit()
    return generator


def peer_paths(generator, record, years, paths):
    made = generator.generate(n_years=years, n_realizations=paths, seed=1).data_by_realization
    return np.array([path[record.columns] for path in made.values()]), made[0].index


def figures(record, values):
    misses = worst_misses(record, values)
    percent = [f"{100 * misses[name]:.1f}" for name in ("mean", "deviation")]
    rest = [misses.get(name) for name in ("sites", "yearly lag-1", "lag-1")]
    return [f"{values.min():.2g}", *percent, *("" if each is None else f"{each:.2f}" for each in rest)]


def real():
    """The worst miss over months and sites."""
    rows = []
    for name, record in real_records().items():
        for marginal in ("positive", "log", "bootstrap", "empirical"):
            made = pts.scenarios(record, YEARS, PATHS, marginal=marginal, seed=1)
            rows.append([name, marginal, *figures(record, made.values)])
        values = peer_paths(peer("MatalasGenerator", record), record, YEARS, PATHS)[0]
        rows.append([name, "Matalas", *figures(record, values)])
    print_table(["record", "generator", *FIGURES], rows)


def basins():
    """Persistence in whole basins, from 30,000 years of paths, beside each site on its own lags."""
    records = colorado()
    for climate in CLIMATES:
        records[f"{climate}, 30 sites"], records[f"{climate}, intervening"] = basin(climate, 30, 80)
    records["tropical, 50 sites"] = basin("tropical", 50, 90, seed=1)[0]
    records["tropical, 60 sites of 40 years"] = basin("tropical", 60, 40, seed=2)[0]
    rows = []
    for name, record in records.items():
        for label, model in {"default": None, "own lags": OWN_LAGS}.items():
            found = basin_figures(record, pts.scenarios(record, 100, 300, model, seed=1).values)
            digits = (0, 0, 0, 1, 2, 1)
            rows.append([name, label, *(f"{x:.{n}f}" for x, n in zip(found.values(), digits, strict=True))])
    print_table(["record", "model", *found], rows)


def storage():
    """The median storage at Lees Ferry for a 90% draft, over 2,000 paths as long as the record."""
    rows = []
    for name, record in list(colorado().items())[:2]:
        flows, site = record["LeesFerry"].to_numpy(), record.columns.get_loc("LeesFerry")
        release = 0.9 * flows.mean()
        rows.append([name, f"{sequent_peak(flows, release) / 1e6:.1f}"])
        for model in (None, OWN_LAGS):
            made = pts.scenarios(record, len(record) // 12, PATHS, model, seed=1, lazy=True)
            needed = np.concatenate([sequent_peak(paths[..., site], release) for _, paths in made.batches()])
            rows[-1].append(f"{np.median(needed) / 1e6:.1f}")
    print_table(["record", "its own storage, million acre-feet", "default", "own lags"], rows)


def daily():
    """Daily paths as long as the record. Our time includes fitting, and the peer's does not."""
    records = {"Susquehanna": read("susquehanna.csv.gz")}
    records |= {name: daily_basin(name, 2, 70, seed) for seed, name in enumerate(("temperate", "tropical"))}
    rows = []
    for name, record in records.items():
        if record is None:
            continue
        mean, made = record.mean().to_numpy(), pts.scenarios(record, 70, 300, seed=1)
        observed = daily_figures(record.to_numpy()[None], record.index, mean)
        found = {"record": observed, "ours": daily_figures(made.values, made.index, mean)}
        if name == "Susquehanna":
            kirsch, theirs = peer("KirschNowakPipeline", record), []
            taken = seconds(lambda: theirs.extend(peer_paths(kirsch, record, 70, 50)))  # noqa: B023
            ours = seconds(partial(pts.scenarios, record, 70, 50, seed=1), 3)
            print(
                f"50 paths of 70 years: {ours:.2f} s, and Kirsch-Nowak {taken:.1f} s, or {taken / ours:.0f} times."
            )
            found["Kirsch-Nowak"] = daily_figures(*theirs, mean)
        for k, site in enumerate(record):
            for who, each in found.items():
                ratios = (each[key][k] / observed[key][k] for key in ("yearly deviation", "low flow"))
                rows.append(
                    [
                        f"{name}, {site}",
                        who,
                        *(f"{x:.2f}" for x in (each["storage"][k], *ratios, each["jump"][k])),
                    ]
                )
    header = ["storage, years", "yearly deviation", "10-year 7-day low flow", "change at the turn of a month"]
    print_table(["record", "paths", *header], rows)


def invented():
    """The worst misses of the default on other kinds of record, and whether ``check`` names each miss of a target."""
    targets = {
        "mean": ("mean", 0.03),
        "deviation": ("deviation", 0.1),
        "sites": ("correlation between sites", 0.1),
        "yearly lag-1": ("yearly lag-1 correlation", 0.1),
    }
    rows = []
    for name, record in ({kind: river(kind) for kind in KINDS} | irregular_records()).items():
        made = pts.scenarios(record, YEARS, PATHS, seed=1)
        misses, named = worst_misses(record, made.values), made.check().not_preserved
        missed = [statistic for key, (statistic, most) in targets.items() if misses.get(key, 0) > most]
        said = ", ".join(each + " (not named)" * (each not in named) for each in missed)
        rows.append([name, *figures(record, made.values), said])
    print_table(["record", *FIGURES, "targets missed"], rows)


def speed():
    """Our time includes fitting, and the peer's does not."""
    rows = []
    for name, record in (real_records() | dict(list(colorado().items())[:1])).items():
        matalas = peer("MatalasGenerator", record)
        for years, paths in ((10, 2000), (50, 1000)):
            ours = seconds(partial(pts.scenarios, record, years, paths, seed=1), 3)
            theirs = seconds(partial(matalas.generate, n_years=years, n_realizations=paths, seed=1))
            rows.append(
                [name, f"{paths:,} x {years}", f"{ours:.3f}", f"{theirs:.2f}", f"{theirs / ours:.0f}"]
            )
    print_table(["record", "paths x years", "ours, s", "Matalas, s", "times as fast"], rows)


def large_job(model):
    record = river("skewed", years=80, sites=150)
    return seconds(partial(pts.scenarios, record, 10, 2000, model, seed=1))


def large():
    """Many sites, and the check of lazy paths as they grow longer."""
    rows = []
    for name, model in {"default": None, "own lags": OWN_LAGS}.items():
        taken, megabytes = in_new_process(partial(large_job, model))
        rows.append([f"150 sites, 2,000 paths of 10 years, {name}", f"{taken:.1f}", round(megabytes)])
    for years in (1000, 4000, 16000):
        made = pts.scenarios(pts.datasets.load("delaware"), years, 32, seed=1, lazy=True)
        rows.append([f"check of 32 lazy Delaware paths of {years:,} years", f"{seconds(made.check):.2f}", ""])
    print_table(["job", "seconds", "peak MB"], rows)


def bands(draws=40):
    """How often the 95% bands of a PeriodicVAR's responses, 1 to 4 steps on, hold the true ones, at two sites."""
    rng, rows = np.random.default_rng(0), []
    for period, years in ((4, 25), (4, 50), (12, 25), (12, 50)):
        phi = np.array([[0.6, 0.2], [0.1, 0.5]]) + rng.uniform(-0.2, 0.2, (period, 2, 2))
        true = np.zeros((period, 5, 2, 2))
        true[:, 0] = np.eye(2)
        for step in range(1, 5):
            true[:, step] = np.roll(phi, -step, axis=0) @ true[:, step - 1]
        covered = []
        for _ in range(draws):
            y = rng.normal(size=(period * (years + 5), 2)) @ [[1, 0.5], [0, 1]]
            for t in range(1, len(y)):
                y[t] += phi[t % period] @ y[t - 1]
            fit = pts.PeriodicVAR(1).fit(y[5 * period :], period)
            result = fit.impulse_responses(4, level=0.95, bootstrap=199, seed=rng)
            lower, upper = (each.to_numpy().reshape(true.shape) for each in (result.lower, result.upper))
            covered.append(((lower <= true) & (true <= upper))[:, 1:].mean())
        rows.append([period, years, f"{100 * np.mean(covered):.1f}"])
    print_table(["period", "years", "coverage, %"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (real, basins, storage, daily, invented, speed, large, bands)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
