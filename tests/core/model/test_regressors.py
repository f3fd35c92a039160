"""Regressors that never change, that leave their range, or that label their months by another day."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts

RNG = np.random.default_rng(0)
DATES = pd.date_range("2000", periods=88, freq="QS")
X = pd.DataFrame({"step": 0.0, "price": RNG.uniform(1, 1.1, 88), "one": 1.0}, DATES)
Y = (100 + np.resize([3, -1, 0, 2], 88) + RNG.normal(size=88) - 9 * X["price"]).rename("y")
MODELS = [
    pts.SeasonalARIMA(),
    pts.SeasonalARIMA((1, 0, 0), (0, 0, 0)),
    pts.SeasonalRegression(),
    pts.AR(1),
    pts.PAR(1),
    pts.PARI(1),
    pts.PIAR(1),
    pts.PARMA(0, 1),
    pts.WithoutOutliers(pts.PAR(1)),
    pts.Combination([pts.PAR(1), pts.SeasonalNaive()]),
]


@pytest.mark.parametrize("kept", [["price"], []], ids=["one left", "none left"])
@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_constant_regressor_is_dropped(model, kept):
    given, rest = X[["step", *kept, "one"]], X[kept] if kept else None
    with pytest.warns(pts.InputWarning, match="effect of step, one cannot be estimated"):
        fit = model.fit(Y[:80], exog=given)
    plain = model.fit(Y[:80], exog=rest)
    expected = plain.forecast(4, exog=rest).to_numpy()
    for future in (given, given[80:84].to_numpy()):
        assert_allclose(pickle.loads(pickle.dumps(fit)).forecast(4, exog=future).to_numpy(), expected)
    assert_allclose(fit.simulate(4, seed=0, exog=given), plain.simulate(4, seed=0, exog=rest))
    later = plain.update(Y[80:84], rest).forecast(4, exog=rest).mean
    for other in (fit.update(Y[80:84], given), fit.apply(Y[:84], given)):
        assert_allclose(other.forecast(4, exog=given).mean, later)


def test_a_dropped_regressor_may_be_left_out_and_is_named_when_it_moves(tmp_path):
    with pytest.warns(pts.InputWarning):
        pts.PAR(1).fit(Y[:80], exog=X).save(tmp_path / "fit.json")
    fit = pts.load_fit(tmp_path / "fit.json")
    with pytest.warns(pts.InputWarning, match="new values of step are ignored"):
        moved = fit.forecast(4, exog=X.assign(step=1.0))
    assert_allclose(moved.mean, fit.forecast(4, exog=X[["price"]]).mean)


def test_a_constant_that_is_the_only_intercept_stays():
    fit = pts.AR(1, "none").fit(Y, exog=X[["one"]])
    assert fit.ssr == pytest.approx(pts.AR(1, "constant").fit(Y).ssr)


def test_a_step_dummy_fails_no_origin_of_a_backtest():
    step = pd.Series(np.arange(88) >= 75, DATES, name="step")
    with pytest.warns(pts.InputWarning, match="step"):
        result = pts.backtest(Y + 30 * step, [pts.SeasonalARIMA(), pts.SeasonalNaive()], 2, exog=step)
    assert result.failures.empty
    assert result.best == "SeasonalARIMA()"


def test_a_future_regressor_far_outside_its_range_is_named():
    x = X[["price"]].assign(time=np.arange(88.0))
    fit = pts.PAR(1).fit(Y[:48], exog=x)
    with warnings.catch_warnings(action="error"):
        fit.forecast(40, exog=x)
    with pytest.warns(pts.InputWarning, match=r"price reaches 6 \(it lay from 1\.0\d+ to 1\.09\d+\)\. The"):
        fit.forecast(4, exog=x.assign(price=6.0))


@pytest.mark.parametrize(
    ("own", "other"), [("MS", "ME"), ("ME", "MS"), ("BME", "ME"), ("QS", "QE"), ("QE-NOV", "QS-DEC")]
)
def test_any_day_labels_its_month(own, other):
    first = "2000-12-01" if "-" in own else "2001-01-01"
    y, x = (
        each.set_axis(pd.date_range(first, periods=88, freq=freq))
        for each, freq in ((Y, own), (X["price"], other))
    )
    fit, expected = (pts.AR(1).fit(y[:80], exog=each) for each in (x, x.set_axis(y.index)))
    assert_allclose(fit.params, expected.params)
    assert_allclose(fit.forecast(1, exog=x[80:81]).mean, expected.forecast(1, exog=x.to_numpy()[80:81]).mean)


def test_months_do_not_stand_for_quarters():
    months = pd.Series(RNG.normal(size=264), pd.date_range("2000", periods=264, freq="ME"))
    with pytest.raises(pts.InputError, match="none of the dates"):
        pts.AR(1).fit(Y, exog=months)


def test_regressors_in_the_place_of_another_argument_are_pointed_to_exog():
    x = X[["price"]]
    with pytest.raises(pts.InputError, match=r"fit\(y, exog=X\)"):
        pts.PAR(1).fit(Y, x)
    with pytest.raises(pts.InputError, match=r"forecast\(steps, exog=X\)"):
        pts.PAR(1).fit(Y[:80], exog=x).forecast(8, x[80:])
