from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from tests.support import dataset, sources

BASELINES = {"naive": pts.Naive(), "snaive": pts.SeasonalNaive(), "meanf": pts.Mean()}
EVERY_MODEL = [
    *BASELINES.values(),
    pts.MovingAverage(4),
    pts.Decomposition(),
    pts.SeasonalRegression(1, transform="log"),
    pts.SimpleSmoothing(),
    pts.BrownSmoothing(),
    pts.Holt(),
    pts.HoltWinters("multiplicative"),
    pts.AR(2),
    pts.PAR(1),
    pts.PARI(2),
    pts.PIAR(2, transform="log"),
    pts.AutoForecast(),
]


def text(result):
    return " ".join(str(result).split())


@sources("forecast")
@pytest.mark.parametrize("case", named("tsCV"))
def test_errors_are_those_of_tscv(case, source):
    _, name, method, steps, window = CASES[case]
    expected, y = np.array(answer("classical", case, source)), series(name)
    result = pts.backtest(y, BASELINES[method], steps, origins=y.index[19:-steps], window=window or None)
    assert_allclose(result.errors(), expected[19:-steps], atol=1e-10)


@pytest.mark.parametrize("window", [None, 60])
def test_no_model_sees_the_future(window):
    y, x = dataset("uk_gas"), np.cos(np.arange(108.0))
    changed = y.where(y.index <= "1984Q2", 10 * y[::-1].to_numpy())
    before, after = (
        pts.backtest(data, EVERY_MODEL, 4, exog=x, origins=["1983Q4", "1984Q2", "1984Q3"], window=window)
        for data in (y, changed)
    )
    assert before.failures.empty
    before, after = (each.to_frame().set_index(["origin", "model"]) for each in (before, after))
    columns, early = ["mean", "lower", "upper"], before.index.get_level_values("origin") <= "1984Q2"
    assert_array_equal(before[columns][early], after[columns][early])
    moved = (before["mean"] != after["mean"])[~early]
    assert moved.groupby("model").any().all()


@pytest.mark.parametrize("window", [None, 50])
def test_each_forecast_is_that_of_a_fit_to_the_past(window):
    y = dataset("uk_gas")
    x = pd.Series(np.cos(np.arange(108.0)), y.index, name="x")
    model = pts.SeasonalRegression(1)
    result = pts.backtest(y, {"it": model}, 3, exog=x, origins=4, stride=5, window=window, level=0.8)
    assert result.origins.equals(y.index[[89, 94, 99, 104]])
    absolute, inside = [], []
    for origin, rows in result.to_frame().groupby("origin"):
        train = y[:origin].iloc[-(window or len(y)) :]
        forecast = model.fit(train, exog=x).forecast(3, 0.8, x)
        assert_allclose(rows[["mean", "lower", "upper"]], forecast.to_frame().drop(columns="se"))
        assert rows["time"].tolist() == forecast.mean.index.tolist()
        absolute.append(pts.accuracy(y, forecast).mase)
        inside.append(y[forecast.mean.index].between(forecast.lower, forecast.upper))
    assert result.table.loc["it", "MASE"] == pytest.approx(np.mean(absolute))
    assert_allclose(result.by_horizon("coverage").loc["it"], np.mean(inside, axis=0))


def test_the_table_ranks_and_tests():
    result = pts.backtest(dataset("uk_gas"), BASELINES, 4, rank_by="rmse")
    table = result.table
    assert table.index.tolist() == list(result.models) == ["snaive", "naive", "meanf"]
    assert (result.best, result.best_model, len(result.origins)) == ("snaive", pts.SeasonalNaive(), 20)
    assert_allclose(result.by_horizon().loc["naive"], np.sqrt((result.errors("naive") ** 2).mean()))
    assert table.loc["naive", "pvalue"] == result.compare("naive", "snaive").pvalue < 0.001
    assert "the lead is significant" in text(result)


def test_the_verdict_is_no_stronger_than_the_evidence():
    noise, models = np.random.default_rng(0).normal(size=80), [pts.Mean(), pts.MovingAverage(30)]
    assert "may be chance" in text(pts.backtest(noise, models, 1))
    assert "needs at least 12 origins" in text(pts.backtest(noise, models, 6, origins=8))
    assert "needs at least 12 origins" in text(pts.backtest(noise, models, 6, origins=2))
    assert "tie" in text(pts.backtest(noise, [pts.Naive(), pts.MovingAverage(1)], 2))


@dataclass(frozen=True, repr=False)
class Fragile(pts.SeasonalNaive):
    def estimate(self, sample):
        if len(sample) == 100:
            raise ZeroDivisionError("at one hundred")
        return super().estimate(sample)


def test_a_failure_is_reported_and_cannot_win():
    models = {"fragile": Fragile(), "mean": pts.Mean(), "never": pts.MovingAverage(500)}
    result = pts.backtest(dataset("uk_gas"), models, 2)
    assert result.table["failures"].to_dict() == {"mean": 0, "fragile": 1, "never": 20}
    assert result.table.loc["fragile", "MAE"] < result.table.loc["mean", "MAE"]
    failure = result.failures.query("model == 'fragile'").squeeze()
    assert (str(failure["origin"]), failure["reason"]) == ("1984Q4", "ZeroDivisionError: at one hundred")
    assert result.errors("fragile").isna().sum().tolist() == [1, 1]
    assert "fragile failed at 1 of 20 origins (1984Q4)" in text(result)
    assert "Where fragile did forecast, its MAE is lower" in text(result)
    assert len(result.plot().axes[1].lines) == 3


def test_gaps_keep_the_horizons_aligned():
    with pytest.warns(pts.InputWarning) as caught:
        result = pts.backtest([1, 2, 4, np.nan, 16, 32, 64], pts.Naive(), 2, origins=3)
    assert len(caught) == 1
    assert_array_equal(result.errors(), [[np.nan, 12], [12, 28], [16, 48]])
    assert result.table["MAE"].item() == pytest.approx(116 / 5)


def test_undefined_measures_are_explained():
    y = np.r_[np.arange(1.0, 20), 0]
    assert "MAPE is undefined: an actual value is zero" in text(pts.backtest(y, pts.Naive(), 1))
    with pytest.raises(pts.InputError, match="cannot be ranked by MAPE"):
        pts.backtest(y, pts.Naive(), 1, rank_by="MAPE")


def test_exact_forecasts_are_covered():
    assert pts.backtest(np.full(30, 0.1), [pts.Mean(), pts.AutoForecast()], 2).table["coverage"].eq(1).all()


@pytest.mark.parametrize("progress", [True, False])
def test_the_progress_bar(progress, capsys):
    pts.backtest(dataset("uk_gas"), BASELINES, 1, origins=4, progress=progress)
    assert ("12/12" in capsys.readouterr().err) == progress


def test_names_stay_text():
    result = pts.backtest(dataset("uk_gas"), {r"<b>$\x$": pts.Naive(), "_a": pts.Mean()}, 1)
    assert "<b>$" not in result.summary().as_html()
    figure = result.plot()
    figure.canvas.draw()
    assert len(figure.axes[3].get_legend().get_texts()) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": []}, "models is empty"),
        ({"models": pts.Naive}, "the class Naive"),
        ({"models": [pts.Naive(), pts.Naive()]}, "twice"),
        ({"models": pts.MovingAverage(500)}, "Every model failed.*501"),
        ({"steps": 107}, "at least 109 observations, and 108"),
        ({"window": 105}, "shorter window"),
        ({"origins": 200}, "at most 103"),
        ({"origins": ["1999Q1"]}, "1960Q1 to 1986Q4"),
        ({"origins": ["1980"]}, "not one of"),
        ({"origins": ["1986Q1"]}, "from 1960Q2 to 1985Q4"),
        ({"exog": np.ones(108)}, "None of the models"),
        ({"rank_by": "ME"}, "rank_by must be one of"),
        ({"level": 95}, "pass 0.95"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.backtest(dataset("uk_gas"), **{"models": pts.Naive(), "steps": 4, **options})


class Last:
    """A stranger's model, without intervals."""

    def fit(self, y):
        self.value = y.iloc[-1]
        return self

    def forecast(self, steps):
        return np.full(steps, self.value)


def test_a_model_without_intervals_has_no_coverage():
    table = pts.backtest(dataset("uk_gas"), [Last(), Last(), pts.Naive()], 2, origins=8).table
    assert table["coverage"].isna().to_dict() == {"Last": True, "Last (2)": True, "Naive()": False}
    assert table["MAE"].nunique() == 1


def test_swapped_bounds_are_refused():
    class Swapped(Last):
        def forecast(self, steps):
            return {"mean": np.zeros(steps), "lower": np.ones(steps), "upper": -np.ones(steps)}

    failures = pts.backtest(dataset("uk_gas"), [Swapped(), pts.Naive()], 2, origins=2).failures
    assert failures["reason"].str.contains("lie above").tolist() == [True, True]


def test_a_missing_period_is_named_once():
    hours = pd.date_range("2024-01-01", periods=24 * 42, freq="h")
    noise = np.random.default_rng(0).normal(size=len(hours))
    y = pd.Series(100 + 10 * np.sin(hours.hour / 4) - 20 * (hours.day_of_week > 4) + noise, hours)
    with pytest.warns(pts.InputWarning, match="weekly cycle") as caught:
        pts.backtest(y, [pts.SeasonalNaive()], 24, origins=3)
    assert len(caught) == 1
