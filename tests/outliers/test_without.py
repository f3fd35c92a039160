import numpy as np
import pandas as pd
import pytest

import pypartsm as pts


def sales(seed=3, n=120):
    t = np.arange(n)
    values = (
        (200 + t) * (1 + 0.2 * np.sin(np.pi * t / 6)) * np.exp(np.random.default_rng(seed).normal(0, 0.02, n))
    )
    return pts.as_series(values, start="2014-01")


def collapsed(y):
    y = y.copy()
    y["2020-03":"2021-06"] *= 0.3 + 0.2 * np.sin(np.arange(16))
    return y


class LastYear:
    def fit(self, y):
        self.year = y.iloc[-12:].to_numpy()

    def forecast(self, steps):
        return np.resize(self.year, steps)


@pytest.mark.parametrize(
    "model",
    [
        pts.WithoutOutliers(pts.SeasonalRegression(), known="2016-04"),
        pts.WithoutOutliers(pts.HoltWinters(transform="log")),
        pts.WithoutOutliers(pts.SeasonalARIMA(), transform="sqrt"),
    ],
    ids=repr,
)
def test_the_contract_holds_on_a_series_with_outliers(model):
    pts.testing.check_model(model, collapsed(sales()))


@pytest.mark.parametrize("model", [pts.HoltWinters(), pts.PAR(1, transform="boxcox")], ids=repr)
def test_a_clean_series_gets_the_model_s_own_forecast(model):
    ours, own = pts.WithoutOutliers(model).fit(sales()), model.fit(sales())
    assert ours.forecast(6, bias_adjust=True).to_frame().equals(own.forecast(6, bias_adjust=True).to_frame())
    assert ours.params.equals(own.params)


@pytest.mark.parametrize(
    "model", [pts.HoltWinters("multiplicative"), LastYear()], ids=["built in", "outside"]
)
def test_the_forecast_after_a_collapse_is_as_if_there_had_been_none(model):
    y = sales()
    fit = pts.WithoutOutliers(model).fit(collapsed(y)[:"2021-12"])
    assert fit.forecast(12).mean.to_numpy() == pytest.approx(y["2022"].to_numpy(), rel=0.1)
    assert fit.resid.index.intersection(y["2020-03":"2021-06"].index).empty
    assert "episode" in str(fit)


def test_stand_ins_do_not_narrow_the_intervals():
    ratios = []
    for seed in range(60):
        y = pd.Series(np.random.default_rng(seed).normal(50, 1, 84))
        y[20:36] -= 30
        forecast = pts.WithoutOutliers(pts.Naive()).fit(y[:48]).forecast(1, 0.8)
        ratios.append(forecast.se.item() / np.sqrt(2))
    assert 1 < np.mean(ratios) < 1.5


def test_a_last_value_far_out_widens_the_interval_and_leaves_the_forecast():
    y = np.random.default_rng(41).normal(20, 3, 36)
    y[-1] *= 20
    fit = pts.WithoutOutliers(pts.SimpleSmoothing()).fit(y, 12)
    forecast = fit.forecast(3)
    assert forecast.mean.between(17, 24).all()
    assert (forecast.lower > 5).all()
    assert (forecast.upper > 0.8 * y[-1]).all()
    assert (fit.simulate(1, 2000, seed=1).to_numpy() > 100).mean() == pytest.approx(0.25, abs=0.04)


def test_update_searches_again_and_later_values_settle_the_kind():
    y = sales()
    fit = pts.WithoutOutliers(pts.HoltWinters("multiplicative")).fit(y[:-8]).update(2 * y.iloc[-8])
    assert fit.outliers.table["kind"].tolist() == ["unresolved"]
    assert fit.update(y[-7:]).outliers.table["kind"].tolist() == ["spike"]
    assert fit.update(2 * y[-7:]).outliers.table["kind"].tolist() == ["level shift"]


def test_known_dates_after_the_training_sample_change_nothing():
    y, models = sales(), {"known": pts.WithoutOutliers(pts.Naive(), "2023-12:2025"), "plain": pts.Naive()}
    assert (
        models["known"]
        .fit(y[:-1])
        .forecast(2)
        .to_frame()
        .equals(pts.Naive().fit(y[:-1]).forecast(2).to_frame())
    )
    assert pts.backtest(y, models, 1, origins=3, progress=False).failures.empty


def test_known_values_have_no_say():
    y, model = sales(), pts.WithoutOutliers(pts.HoltWinters(), known=("2023-03", "2023-12"))
    spoilt = y.where(y.index < "2023-03", 0.97 * y)
    assert model.fit(spoilt).forecast(3).mean.to_numpy() == pytest.approx(
        model.fit(y).forecast(3).mean.to_numpy()
    )


def test_the_regressor_s_coefficient_survives_a_spike():
    rng = np.random.default_rng(0)
    price = rng.normal(size=120)
    y = 50 + 3 * price + rng.normal(0, 0.2, 120)
    y[price.argmax()] -= 200
    fit = pts.WithoutOutliers(pts.SeasonalRegression()).fit(y, 12, pd.DataFrame({"price": price}))
    assert fit.params["price"] == pytest.approx(3, abs=0.1)


def test_the_specification_is_checked_and_shown():
    model = pts.WithoutOutliers(pts.Naive(transform="log"), [("2020-03", "2022-06"), "2010-04"])
    assert repr(model) == "WithoutOutliers(Naive(transform='log'), known='2020-03:2022-06,2010-04')"
    assert model == eval(repr(model), {"WithoutOutliers": pts.WithoutOutliers, "Naive": pts.Naive})
    with pytest.raises(pts.InputError, match="one of them"):
        pts.WithoutOutliers(pts.Naive(transform="log"), transform="sqrt")
    with pytest.raises(pts.InputError, match="with its brackets"):
        pts.WithoutOutliers(pts.Naive)
