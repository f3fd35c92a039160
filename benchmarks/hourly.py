"""``AutoForecast`` 48 hours ahead: on M4, on Victoria's demand, and on simulated series of four kinds.

Name the tables to make, or none for all: ``python -m benchmarks.hourly m4 victoria simulated taylor``.
Add ``dshw`` to time R too, which takes most of a minute, or ``long`` for up to a million hours.
"""

import signal
import sys
import time
import warnings
from functools import partial

import numpy as np

import pypartsm as pts

from .common import DATA, peak_megabytes, print_table, seconds
from .hourly_series import STEPS, calls, m4, prices, simulated, solar, traffic, victoria_windows


def scores(cases, model=None):
    """For each (history, outcome, past regressors, future regressors): errors, coverage and processor time."""
    model, rows = model or pts.AutoForecast(), []
    for history, outcome, past, future in [cases[0], *cases]:  # the first call loads the kernels
        start = time.process_time()
        mean, _, lower, upper = model.fit(history, 24, past).forecast(STEPS, exog=future).to_numpy().T
        took, history, outcome = time.process_time() - start, np.asarray(history), np.asarray(outcome)
        lag = 168 if len(history) >= 168 else 24
        rows.append(
            [
                np.abs(outcome - mean).mean(),
                np.nanmean(np.abs(history[24:] - history[:-24])),
                np.nanmean(np.abs(outcome - np.resize(history[-lag:], STEPS))),
                np.mean((lower <= outcome) & (outcome <= upper)),
                took,
            ]
        )
    error, scale, copied, covered, took = np.array(rows[1:]).T
    return [
        f"{np.mean(error / scale):.3f}",
        f"{error.sum() / copied.sum():.3f}",
        f"{covered.mean():.1%}",
        round(1000 * took.mean()),
    ]


def bare(series):
    return [(y[:-STEPS], y[-STEPS:], None, None) for y in series]


def victoria_rows():
    windows = victoria_windows()
    yield ["Victoria", *scores(bare([each["demand"] for each in windows]))]
    for columns in (["holiday"], ["temperature"], ["temperature", "holiday"]):
        cases = []
        for each in windows:
            exog = each.join(pts.calendar_regressors(each, "AU-VIC"))[columns]
            cases.append((each["demand"][:-STEPS], each["demand"][-STEPS:], exog[:-STEPS], exog[-STEPS:]))
        yield [f"Victoria with {' and '.join(columns)}", *scores(cases)]


def rows(wanted):
    if not DATA.exists():
        print(f"Skipped M4 and Victoria: {DATA} is absent.", file=sys.stderr)
    if "m4" in wanted and DATA.exists():
        yield ["M4", *scores(bare(m4()))]
    if "victoria" in wanted and DATA.exists():
        yield from victoria_rows()
    if "simulated" in wanted:
        for kind in (calls, traffic, solar, prices):
            for days in (5, 10, 42):
                yield [f"{kind.__name__}, {days} days", *scores(bare(simulated(kind, days)))]


def taylor(with_r):
    y, model = pts.datasets.load("taylor"), pts.MultiSeasonal((48, 336), "multiplicative")
    table = [["MultiSeasonal", seconds(lambda: model.fit(y), 3), model.fit(y).rmse]]
    if with_r:
        from r_reference.session import function, plain, vector

        ask = "function(y) c(system.time(fit <- forecast::dshw(y, 48, 336))[[1]], sqrt(fit$model$mse))"
        table.append(["forecast::dshw", *plain(function(ask)(vector(y)))])
    print_table(["on taylor", "seconds", "RMSE"], table)


def timed(job):
    """The processor time of a job, and the longest stretch of it in which Python could not have answered Ctrl-C."""
    ticks = [time.process_time()]
    signal.signal(signal.SIGPROF, lambda *_: ticks.append(time.process_time()))
    signal.setitimer(signal.ITIMER_PROF, 0.02, 0.02)
    job()
    signal.setitimer(signal.ITIMER_PROF, 0)
    ticks.append(time.process_time())
    return f"{ticks[-1] - ticks[0]:.2f}", f"{np.diff(ticks).max():.2f}"


def long_rows():
    for length in (10_000, 100_000, 1_000_000):
        y = calls(np.random.default_rng(0), length // 24)[:length]
        for model in (pts.MultiSeasonal((24, 168)), pts.AutoForecast()):
            model.fit(y[:1000], 24)
            yield [
                type(model).__name__,
                f"{length:,}",
                *timed(partial(model.fit, y, 24)),
                round(peak_megabytes()),
            ]


def main(wanted):
    warnings.simplefilter("ignore", pts.InputWarning)
    print_table(["series", "MASE", "error over last week's", "95% coverage", "ms"], rows(wanted))
    if "taylor" in wanted or "dshw" in wanted:
        taylor("dshw" in wanted)
    if "long" in wanted:
        print_table(["model", "hours", "seconds", "longest without Ctrl-C", "peak MB"], long_rows())


if __name__ == "__main__":
    main(sys.argv[1:] or ["m4", "victoria", "simulated", "taylor"])
