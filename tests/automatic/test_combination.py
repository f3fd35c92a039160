"""Combinations, and other people's models in them, in backtests and in panels."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from tests.support import dataset

GAS = dataset("uk_gas")


class Last:
    """The naive forecast, as an object that keeps its fit in itself and answers in any of several forms."""

    def __init__(self, form="array"):
        self.form = form

    def fit(self, y):
        self.last, self.sigma = y.iloc[-1], np.sqrt((y.diff() ** 2).mean())
        return self

    def forecast(self, steps):
        mean, width = (
            np.full(steps, self.last),
            1.959963984540054 * self.sigma * np.sqrt(np.arange(1, steps + 1)),
        )
        parts = {"mean": mean, "lower": mean - width, "upper": mean + width}
        forms = {
            "array": mean,
            "list": list(mean),
            "series": pd.Series(mean),
            "column": pd.DataFrame({"y": mean}),
        }
        forms |= {"dict": parts, "frame": pd.DataFrame(parts), "object": SimpleNamespace(**parts)}
        return (forms | {"short": mean[1:], "nan": mean * np.nan})[self.form]


class Delegate:
    def fit(self, y):
        return pts.Naive(transform="log").fit(y)


WITH, WITHOUT = ["dict", "frame", "object"], ["array", "list", "series", "column"]


def test_a_combination_is_the_weighted_mean_of_forecasts_and_quantiles():
    x = pd.Series(np.random.default_rng(0).normal(size=120), pd.period_range("1960Q1", periods=120, freq="Q"))
    models = [pts.PAR(1, transform="log"), pts.SeasonalNaive(), pts.Mean()]
    fits = [model.fit(GAS, exog=x if model.takes_exog else None) for model in models]
    fit, weights = pts.Combination(models, [5, 3, 2]).fit(GAS, exog=x), np.array([0.5, 0.3, 0.2])
    parts = [each.forecast(6, 0.8, x if each.model.takes_exog else None) for each in fits]
    assert_allclose(
        fit.forecast(6, 0.8, x).to_frame(), sum(w * p.to_frame() for w, p in zip(weights, parts, strict=True))
    )
    assert_allclose(
        fit.fittedvalues, sum(w * f.fittedvalues for w, f in zip(weights, fits, strict=True)).dropna()
    )
    assert fit.weights.to_dict() == pytest.approx(dict(zip(map(repr, models), weights, strict=True)))


def test_the_intervals_of_a_combination_cover():
    rng, model, inside = (
        np.random.default_rng(0),
        pts.Combination([pts.Naive(), pts.SimpleSmoothing(), Last()]),
        [],
    )
    for _ in range(150):
        y = rng.normal(size=64).cumsum() + rng.normal(size=64)
        forecast = model.fit(y[:60]).forecast(4, 0.8)
        inside.append((forecast.lower <= y[60:]) & (y[60:] <= forecast.upper))
    assert 0.76 < np.mean(inside) < 0.9


def test_a_combination_may_hold_others_and_leave_a_member_out():
    inner = pts.Combination({"a": pts.Naive(), "never": pts.MovingAverage(500)}, {"never": 0, "a": 1})
    made = pts.Combination([inner, pts.Naive()]).fit(GAS).forecast(3)
    assert_allclose(made.to_frame(), pts.Naive().fit(GAS).forecast(3).to_frame())
    assert eval(repr(inner), vars(pts)) == inner


@pytest.mark.parametrize("form", WITH + WITHOUT)
def test_any_object_works_in_backtests_and_panels(form):
    own = Last(form)
    pts.testing.check_model(own)
    result = pts.backtest(GAS, [own, pts.Naive()], 3, level=0.6)
    ours, theirs = result.table.loc["Naive()"], result.table.loc["Last"]
    assert theirs["MAE"] == pytest.approx(ours["MAE"])
    assert theirs["coverage"] == pytest.approx(ours["coverage"] if form in WITH else np.nan, nan_ok=True)
    assert result.models["Last"] is own
    assert result.errors(own).equals(result.errors("Last"))
    assert "Last" in str(result)
    assert result.plot().axes
    panels = [
        pts.forecast_many(GAS.to_frame(), model, 3, level=0.6).forecasts for model in (own, pts.Naive())
    ]
    columns = ["mean", "se", "lower", "upper"] if form in WITH else ["mean"]
    assert_allclose(panels[0][columns], panels[1][columns])
    assert panels[0]["lower"].isna().all() == (form in WITHOUT)
    assert not hasattr(own, "last")


def test_a_result_of_our_own_keeps_its_skewed_intervals():
    made = pts.Combination([Delegate()]).fit(GAS).forecast(3, 0.5)
    assert_allclose(made.to_frame(), pts.Naive(transform="log").fit(GAS).forecast(3, 0.5).to_frame())


def test_a_member_without_intervals_gets_them_from_its_past_errors(tmp_path):
    fit = pts.Combination([Last()]).fit(GAS)
    assert_allclose(fit.resid, GAS.diff()[-24:])
    assert fit.forecast(1).se.iloc[0] == pytest.approx(fit.rmse)
    assert fit.update(500.0).forecast(1).mean.iloc[0] == 500
    assert fit.simulate(3, 2, seed=0).shape == (3, 2)
    assert pickle.loads(pickle.dumps(fit)).forecast(30).to_frame().equals(fit.forecast(30).to_frame())
    with pytest.raises(pts.InputError, match=r"holds a Last.*Use pickle"):
        fit.save(tmp_path / "fit.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: pts.Combination([]), "empty"),
        (lambda: pts.Combination([pts.Naive]), "the class Naive"),
        (lambda: pts.Combination([pts.Naive().fit(GAS)]), "unfitted"),
        (lambda: pts.Combination([pts.Naive(), pts.Mean()], [1]), "one number for each of the 2"),
        (lambda: pts.Combination([pts.Naive(), pts.Mean()], [1, -1]), "at least 0"),
        (lambda: pts.Combination([pts.Naive(), pts.Mean()], [0, 0]), "Every weight is zero"),
        (lambda: pts.Combination({"a": pts.Naive()}, {"b": 1}), "names as its keys: a"),
        (
            lambda: pts.Combination([pts.Naive(), pts.PAR(1)]).fit([1, 2, 3]),
            r"member PAR\(order=1\) cannot be fitted",
        ),
        (
            lambda: pts.Combination([Last("short")]).fit(GAS).forecast(3),
            "3 numbers, one for each step; got 2",
        ),
        (
            lambda: pts.backtest(GAS, Last("nan"), 3),
            "3 numbers, one for each step; got 3, of which 3 are missing",
        ),
    ],
)
def test_refusals(job, message):
    with pytest.raises(pts.InputError, match=message):
        job()
