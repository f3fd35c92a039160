"""Saved fits, regressors, outliers and panels on the command line give what the Python calls give."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

AIR = pts.datasets.load("air_passengers")


def means(captured):
    return [row["mean"] for row in json.loads(captured.out)["forecasts"]]


def daily():
    dates, rng = pd.date_range("2023-01-01", "2023-12-31", name="day"), np.random.default_rng(0)
    x = pts.calendar_regressors(dates, "DE").assign(heat=rng.normal(size=365).round(2))
    sales = (100 + 3 * dates.day_of_week + 6 * x["heat"] - 40 * x["holiday"] + rng.normal(size=365)).round(2)
    return sales[:-10].rename("sales"), x[["heat", "holiday"]]


@pytest.mark.parametrize(
    "dates",
    [
        lambda y: y,
        lambda y: y.to_timestamp(),
        lambda y: y.to_timestamp(how="end").pipe(lambda z: z.set_axis(z.index.normalize())),
    ],
)
@pytest.mark.parametrize("rows", [slice(140, 141), slice(140, 142), slice(140, None), slice(None)], ids=str)
def test_a_saved_fit_is_updated_from_a_file(run, rows, dates):
    dates(AIR)[:140].to_csv("old.csv")
    dates(AIR)[rows].to_csv("new.csv")
    first = run("forecast old.csv -m holt-winters --boxcox auto --save fit.json --json")
    assert means(run("forecast --load fit.json --json")) == means(first)
    made = run("forecast new.csv --load fit.json --save fit.json --steps 5 --json")
    expected = (
        pts.HoltWinters(transform="boxcox").fit(AIR[:140]).update(AIR[140 : rows.stop]).forecast(5).mean
    )
    assert means(made) == expected.tolist() == pts.load_fit("fit.json").forecast(5).mean.tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("forecast revised.csv --load fit.json --save fit.json", "revises the saved values at 1960Q1"),
        ("forecast --load fit.json -m piar", "has its model"),
        ("forecast --load fit.json -o fit.json", "is the saved fit"),
        ("forecast gas.csv --save gas.csv", "is the input"),
        ("forecast --load gas.csv", "not a saved fit"),
        ("forecast gas.csv --id x --save other.json", "for one series"),
        ("forecast gas.csv --boxcox much", "takes auto"),
        ("forecast gas.csv -m 'PAR(1)' --exog revised.csv", "future values"),
        ("forecast gas.csv -m 'PAR(1)' --exog revised.csv -o revised.csv", "is the input"),
        ("forecast gas.csv -m naive --holidays GB", "takes no regressors"),
        ("forecast gas.csv --exog price", "price"),
        ("forecast gas.csv --known soon", "soon"),
    ],
)
def test_refusals_lose_nothing(run, line, message):
    run("forecast gas.csv -m holt --save fit.json")
    Path("revised.csv").write_text(Path("gas.csv").read_text().replace("160.1", "161"))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in run(line, 1).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_regressors_come_from_a_column_or_a_file_and_holidays_from_the_calendar(run):
    y, x = daily()
    pd.concat([y, x["heat"]], axis=1).to_csv("both.csv")
    y.to_csv("sales.csv")
    x["heat"].to_csv("heat.csv")
    fit = pts.PAR(0).fit(y, exog=x)
    expected = fit.forecast(10, exog=x).mean
    assert expected["2023-12-25"] < 80
    for source in ("both.csv --exog heat", "sales.csv --exog heat.csv"):
        assert_allclose(means(run(f"forecast {source} --holidays DE -m 'PAR(0)' --json")), expected)
    paths = json.loads(
        run("simulate both.csv --exog heat --holidays DE -m 'PAR(0)' --errors none --json").out
    )
    assert_allclose(paths["paths"][0], expected)
    ranked = json.loads(run("compare both.csv --exog heat -m 'PAR(0)' --steps 2 --json").out)
    assert ranked["models"][0]["MAE"] == pytest.approx(
        pts.backtest(y, pts.PAR(0), 2, exog=x["heat"]).table["MAE"].iloc[0]
    )
    analysed = json.loads(run("analyze both.csv --exog heat --holidays DE --json").out)
    assert {"heat", "holiday"} <= {row["name"] for row in analysed["coefficients"]}
    assert len(analysed["forecasts"]) == 10

    pd.concat([y[:-9], x["heat"]], axis=1).to_csv("earlier.csv")
    run("forecast earlier.csv --exog heat --holidays DE -m 'PAR(0)' --save fit.json")
    updated = pts.PAR(0).fit(y[:-9], exog=x).update(y[-9:], x).forecast(10, exog=x).mean
    assert_allclose(means(run("forecast both.csv --exog heat --holidays DE --load fit.json --json")), updated)


@pytest.mark.parametrize(
    ("step", "period", "first"),  # the first is Martin Luther King Day, or the end of its week
    [("D", 7, "2019-01-21"), ("D", 365, "2019-01-21"), ("W", 52, "2019-01-27")],
)
def test_a_saved_fit_names_the_dates_on_which_another_country_differs(run, step, period, first):
    dates = pd.date_range("2019-01-01", "2022-12-10", freq=step, name="day")  # with a leap day and a week 53
    sales = pd.Series(np.random.default_rng(0).normal(100, 3, len(dates)), dates, name="sales")
    sales.drop(dates[40]).to_csv("sales.csv")
    run(f"forecast sales.csv --holidays DE -m 'AR(1)' --period {period} --save fit.json")
    assert "other holidays" not in run("forecast --load fit.json --holidays DE").err
    said = " ".join(run("forecast --load fit.json --holidays US").err.split())
    assert f"other holidays than --holidays US gives, at {first}" in said


def test_many_series_take_regressors_and_are_compared(run):
    y, x = daily()
    frame = pd.concat(
        {name: pd.concat([y * size, x["heat"]], axis=1) for name, size in (("a", 1), ("b", 2))},
        names=["shop"],
    )
    frame.to_csv("shops.csv")
    made = run("forecast shops.csv --id shop --exog heat --holidays DE -m 'PAR(0)' --steps 6 --json")
    expected = pts.PAR(0).fit(y, exog=x).forecast(6, exog=x).mean
    assert_allclose(means(made), [*expected, *(2 * expected)])
    ranked = json.loads(
        run("compare shops.csv --id shop --exog heat -m naive -m 'PAR(0)' --steps 2 --json").out
    )
    assert (ranked["best"], ranked["rank_by"], len(ranked["scores"])) == ("PAR(order=0)", "MASE", 4)


def test_outliers_are_set_aside_on_request(run):
    y = AIR.mask(AIR.index == "1960-07", 60)
    y.to_csv("air.csv")
    model = pts.HoltWinters(transform="log")
    for option, known in (("--without-outliers", None), ("--known 1958-01:1958-06", "1958-01:1958-06")):
        made = run(f"forecast air.csv -m holt-winters --log --steps 3 --json {option}")
        assert_allclose(means(made), pts.WithoutOutliers(model, known).fit(y).forecast(3).mean)
        assert "1960-07" in made.err
    assert "1960-07" in run("forecast air.csv").err


def test_a_model_may_hold_models(run):
    made = run("forecast gas.csv -m 'combination([seasonal-naive, PAR(1, trend)], [1, 3])' --json")
    assert json.loads(made.out)["model"] == repr(
        pts.Combination([pts.SeasonalNaive(), pts.PAR(1, "trend")], [1, 3])
    )
    assert "holt-winters " in run("models").out


def test_the_automatic_forecast_takes_a_country_and_can_do_without_the_calendar(run):
    y = pts.datasets.load("air_passengers")
    for options, model in (
        ("--country US", pts.AutoForecast(country="US")),
        ("--no-calendar", pts.AutoForecast(calendar=False)),
    ):
        found = json.loads(run(f"forecast --example air_passengers --steps 2 --json {options}").out)
        assert found["model"] == repr(model)
        assert [row["mean"] for row in found["forecasts"]] == model.fit(y).forecast(2).mean.tolist()
    assert "--holidays" in run("forecast gas.csv -m holt-winters --country US", 1).err
    assert "No holidays are known" in run("forecast gas.csv --country Atlantis", 1).err
