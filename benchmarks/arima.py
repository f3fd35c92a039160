"""Seasonal ARIMA on the monthly M3 series against R's ``arima``, long periods, and PARMA.

R must be installed for the first table. The exit status is 1 if an airline fit fails or is worse than R's.
"""

import time
import warnings

import numpy as np
import pandas as pd

import pypartsm as pts
from pypartsm.arima.estimate import Arima
from pypartsm.arima.orders import Orders
from r_reference.session import function, missing, plain, vector

from .common import DATA, m3, print_table, seconds

FRASER = DATA / "fraser.csv"
MATERIAL = 0.01  # of the log-likelihood
OTHER_ORDERS = [
    ((1, 1, 1), (0, 1, 1)),
    ((2, 1, 2), (0, 1, 1)),
    ((2, 0, 0), (1, 0, 0)),
    ((1, 0, 1), (1, 1, 1)),
]
_R_FITS = """function(series, order, seasonal) {
    one <- function(y) tryCatch(unname(coef(arima(ts(y, frequency = 12), order, seasonal))), error = function(e) NULL)
    time <- system.time(coef <- suppressWarnings(lapply(series, one)), gcFirst = FALSE)
    list(coef = coef, seconds = time[["user.self"]])
}"""


def our_fit(model, values):
    try:
        return model.fit(values, 12)
    except pts.InputError:
        return None


def likelihood_at(model, values, coef):
    """The exact likelihood at R's estimates. R's own figure depends on how it starts the differences."""
    orders = Orders(*model.order, *model.seasonal_order, 12)
    coef, mean = np.split(coef, [orders.size])
    try:
        return Arima(orders, coef, mean, values - mean.sum()).llf
    except pts.InputError:
        return -np.inf


def against_r(model, series):
    """Each side fits 50 series in turn, so that both meet the same load."""
    model.fit(series[0], 12)
    ours, theirs, our_time, their_time = [], [], 0.0, 0.0
    for first in range(0, len(series), 50):
        batch, start = series[first : first + 50], time.process_time()
        ours += [our_fit(model, values) for values in batch]
        our_time += time.process_time() - start
        given = function("list")(*map(vector, batch))
        answer = plain(function(_R_FITS)(given, vector(model.order), vector(model.seasonal_order)))
        theirs += answer["coef"]
        their_time += answer["seconds"][0]
    both = [(fit, coef) for fit, coef in zip(ours, theirs, strict=True) if fit and coef]
    gains = np.array([fit.llf - likelihood_at(model, fit.sample.values, coef) for fit, coef in both])
    counts = [ours.count(None), theirs.count(None), int(sum(gains < -MATERIAL)), int(sum(gains > MATERIAL))]
    times = [f"{1000 * total / len(series):.1f}" for total in (our_time, their_time)]
    return [
        f"{model.order}{model.seasonal_order}",
        len(series),
        *counts,
        *times,
        f"{their_time / our_time:.0f}",
    ]


def long_periods():
    rng = np.random.default_rng(0)
    for period, length in [(24, 2_000), (52, 2_000), (168, 2_000), (168, 20_000), (168, 200_000)]:
        seasons = 0.3 * rng.normal(size=(length // period + 1, period)).cumsum(axis=0).ravel()[:length]
        values = seasons + 0.5 * rng.normal(size=length).cumsum() + rng.normal(size=length)
        gapped = values.copy()
        gapped[rng.choice(length, 10)] = np.nan
        jobs = [lambda y=y, s=period: pts.SeasonalARIMA().fit(y, s).forecast(s) for y in (values, gapped)]
        yield [period, f"{length:,}", *(f"{seconds(job, 2):.2f}" for job in jobs)]


def fraser():
    flows = pts.as_series(pd.read_csv(FRASER).iloc[:, -1].to_numpy(), 12, "1912-03")
    for variance in ("common", "seasonal"):
        model = pts.PARMA(1, 1, variance=variance, transform="log")
        yield [variance, f"{seconds(lambda model=model: model.fit(flows), 3):.2f}"]


def parma_coverage(samples=200):
    process = pts.PeriodicProcess([0.9, 0.5, 1.1, 0.6], 0, [1, 2, 0.5, 1], theta=[0.5, 0.7, -0.2, 0.4])
    truth, model = np.r_[process.phi.loc[1], process.theta.loc[1]], pts.PARMA(1, 1, variance="seasonal")
    for years in (30, 100):
        covered, inside = [], []
        for _, y in process.simulate(4 * years + 4, samples, seed=years).items():
            fit = model.fit(y.iloc[:-4])
            forecast = fit.forecast(4)
            inside.append(y.iloc[-4:].between(forecast.lower, forecast.upper))
            if fit.estimates["covariance"] is not None:
                bounds = fit.conf_int().iloc[:8]
                covered.append((bounds["lower"] <= truth) & (truth <= bounds["upper"]))
        yield [years, samples - len(covered), f"{np.mean(covered):.1%}", f"{np.mean(inside):.1%}"]


def main():
    warnings.simplefilter("ignore", pts.InputWarning)
    faults = 0
    if reason := missing("stats"):
        print(f"No comparison with R: {reason}.")
    else:
        series = [item.train for item in m3("monthly")]
        rows = [against_r(pts.SeasonalARIMA(), series)]
        rows += [against_r(pts.SeasonalARIMA(*orders), series[5::14]) for orders in OTHER_ORDERS]
        header = [
            "orders",
            "series",
            "we fail",
            "R fails",
            "worse",
            "better",
            "our ms",
            "R's ms",
            "times faster",
        ]
        print_table(header, rows)
        faults = rows[0][2] + rows[0][4]
    print_table(["period", "values", "seconds", "with 10 gaps"], long_periods())
    if FRASER.exists():
        print_table(["PARMA(1, 1) on the Fraser, variance", "seconds"], fraser())
    else:
        print("The Fraser flows are not in the data folder.")
    print_table(["years", "no standard errors", "coefficients covered", "values covered"], parma_coverage())
    return bool(faults)


if __name__ == "__main__":
    raise SystemExit(main())
