"""``AutoForecast`` on daily and weekly series: Victoria's demand by the day, and simulated weekly sales."""

import sys
import warnings

import numpy as np
import pandas as pd

import pypartsm as pts

from .common import DATA, print_table
from .hourly_series import victoria, wander


def row(name, cases, steps):
    """Each case is a series that ends with its test set, and None or its regressors."""
    errors, rival, covered = [], [], []
    for y, exog in cases:
        past, outcome = y.iloc[:-steps], y.iloc[-steps:]
        forecast = pts.AutoForecast().fit(past, exog=exog).forecast(steps, exog=exog)
        errors.append((outcome - forecast.mean).abs().mean())
        rival.append((outcome - pts.HoltWinters().fit(past).forecast(steps).mean).abs().mean())
        covered.append(outcome.between(forecast.lower, forecast.upper).mean())
    return [name, steps, f"{sum(errors) / sum(rival):.2f}", f"{np.mean(covered):.1%}"]


def sales(rng, years):
    """A wandering level, a summer high and a Christmas peak."""
    weeks = pd.date_range("2012-01-02", periods=52 * (years + 1) + rng.integers(52), freq="W-MON")
    year = 0.15 * np.sin(2 * np.pi * weeks.day_of_year / 365.25) + 0.5 * (weeks.isocalendar().week == 51)
    noise = wander(rng, len(weeks), 0.97, 0.06) + rng.normal(0, 0.05, len(weeks))
    return 100 * np.exp(year.astype(float) + noise)


def rows():
    if DATA.exists():
        days = victoria().tz_localize(None).resample("D").mean()
        exog = days[["temperature"]].join(pts.calendar_regressors(days, "AU-VIC"))
        for name, first, stop in (("1 to 2 years", 400, 750), ("2 to 3 years", 780, len(days))):
            series = [days["demand"].iloc[:end] for end in range(first, stop, 23)]
            yield row(f"Victoria daily, {name}", [(y, None) for y in series], 28)
            yield row("with temperature and holidays", [(y, exog) for y in series], 28)
    else:
        print(f"Skipped Victoria: {DATA} is absent.", file=sys.stderr)
    rng = np.random.default_rng(0)
    for years in (2, 6):
        yield row(f"weekly sales, {years} years", [(sales(rng, years), None) for _ in range(20)], 52)


if __name__ == "__main__":
    warnings.simplefilter("ignore", pts.InputWarning)
    print_table(["series", "steps", "error over Holt-Winters'", "95% coverage"], rows())
