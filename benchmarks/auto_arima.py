"""``AutoARIMA`` on the monthly M3 series against ``forecast::auto.arima``, both with their defaults.

R takes a second or more for each series, so one in four is taken, and ``--cache FILE`` keeps its answers.
"""

import argparse
import json
import time
import warnings
from pathlib import Path

import numpy as np

import pypartsm as pts
from r_reference.session import function, missing, plain, vector

from .common import m3, print_table

STEPS = 18
_R_FORECAST = """function(y, h) {
    time <- system.time({
        fit <- forecast::auto.arima(ts(y, frequency = 12))
        ahead <- forecast::forecast(fit, h, level = 95)
    }, gcFirst = FALSE)
    list(mean = c(ahead$mean), lower = c(ahead$lower), upper = c(ahead$upper), orders = fit$arma,
         seconds = time[["user.self"]])
}"""


def theirs(series, cache):
    lines = cache.read_text().splitlines() if cache and cache.exists() else []
    answers = dict(map(json.loads, lines))
    for item in series:
        if item.name not in answers:
            answers[item.name] = plain(function(_R_FORECAST)(vector(item.train), STEPS))
            if cache:
                with cache.open("a") as file:
                    print(json.dumps([item.name, answers[item.name]]), file=file)
    return [answers[item.name] for item in series]


def ours(series, model):
    model.fit(series[0].train, 12)
    for item in series:
        start = time.process_time()
        ahead = model.fit(item.train, 12).forecast(STEPS)
        seconds = [time.process_time() - start]
        yield {"mean": ahead.mean, "lower": ahead.lower, "upper": ahead.upper, "seconds": seconds}


def scores(series, answers):
    """For each series the sMAPE, the MASE, the coverage of the 95% interval and the seconds."""
    rows = []
    for item, answer in zip(series, answers, strict=True):
        mean, lower, upper = (np.asarray(answer[name]) for name in ("mean", "lower", "upper"))
        errors = np.abs(item.test - mean)
        smape = np.mean(200 * errors / (np.abs(item.test) + np.abs(mean)))
        mase = errors.mean() / np.abs(item.train[12:] - item.train[:-12]).mean()
        rows.append([smape, mase, np.mean((lower <= item.test) & (item.test <= upper)), answer["seconds"][0]])
    return np.array(rows)


def row(name, found):
    smape, mase, coverage, seconds = found.mean(axis=0)
    return [name, len(found), f"{smape:.2f}", f"{mase:.3f}", f"{coverage:.1%}", f"{1000 * seconds:.0f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path)
    parser.add_argument("--every", type=int, default=4, help="take one series in this many")
    options = parser.parse_args()
    warnings.simplefilter("ignore", pts.InputWarning)
    series = m3("monthly")[:: options.every]
    own = scores(series, ours(series, pts.AutoARIMA()))
    logs = scores(series, ours(series, pts.AutoARIMA(transform="auto")))
    rows = [row("`AutoARIMA()`", own), row('`AutoARIMA(transform="auto")`', logs)]
    if reason := missing("forecast"):
        remark = f"No comparison with R: {reason}."
    else:
        peer = scores(series, theirs(series, options.cache))
        rows.append(row("`auto.arima`", peer))
        gaps = own[:, 1] - peer[:, 1]
        remark = (
            f"Our MASE less R's: {gaps.mean():.3f}, with a standard error of {gaps.std() / len(gaps) ** 0.5:.3f}. "
            f"R takes {peer[:, 3].sum() / own[:, 3].sum():.0f} times as long."
        )
    print_table(["method", "series", "sMAPE", "MASE", "95% coverage", "ms a series"], rows)
    print(f"\n{remark}")


if __name__ == "__main__":
    main()
