"""Regressors in panels, backtests over them, and frames of Polars and Arrow."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.stats import ttest_rel

import pypartsm as pts

MODELS = {"regression": pts.SeasonalRegression(), "naive": pts.SeasonalNaive(), "mean": pts.Mean()}


def shop(number, future=4):
    rng, dates = (
        np.random.default_rng(number),
        pd.date_range(f"{2010 + number}", periods=50 + number, freq="MS"),
    )
    price, sale = rng.normal(size=len(dates)), rng.random(len(dates)) < 0.3
    y = 100 * (1 + number) - 9 * price + 5 * sale + dates.month.to_numpy() + rng.normal(size=len(dates))
    y[len(dates) - future :] = np.nan
    return pd.DataFrame({"unique_id": f"s{number}", "ds": dates, "y": y, "price": price, "sale": sale})


FRAME = pd.concat([shop(number) for number in range(5)], ignore_index=True)


def alone(number):
    rows = shop(number).set_index("ds")
    return rows["y"], rows[["price", "sale"]]


def test_each_series_gets_its_own_regressors_past_and_future():
    frame = pd.concat([FRAME, shop(7, future=2)]).sample(frac=1, random_state=0)
    result = pts.forecast_many(frame, pts.PAR(0), 3, exog=["price", "sale"])
    for number in range(5):
        y, x = alone(number)
        ours = result.forecasts.query(f"unique_id == 's{number}'")
        assert_allclose(ours.iloc[:, 2:], pts.PAR(0).fit(y, exog=x).forecast(3, exog=x).to_frame())
    assert result.failures["reason"].tolist() == [
        "The regressors run 2 dates past the last value, and 3 steps were asked for. "
        "Give their future values on further rows, in which the series' own value is missing."
    ]


def test_columns_that_look_like_regressors_are_not_ignored_in_silence():
    with pytest.warns(pts.InputWarning, match=r"pass exog=\['price', 'sale'\]"):
        pts.forecast_many(FRAME, pts.PAR(0), 3)


@pytest.mark.parametrize(
    ("frame", "model", "exog", "message"),
    [
        (FRAME, pts.Naive(), ["price"], "takes no regressors"),
        (FRAME, pts.PAR(0), ["cost"], "no column 'cost'"),
        (FRAME, pts.PAR(0), ["y"], "other columns"),
        (FRAME, pts.PAR(0), FRAME[["price"]], "column names"),
        (FRAME[["y", "price"]], pts.PAR(0), "price", "needs a long frame"),
    ],
)
def test_refusals(frame, model, exog, message):
    with pytest.raises(pts.InputError, match=message):
        pts.forecast_many(frame, model, 3, exog=exog)


def test_a_panel_backtest_is_the_mean_of_the_single_ones():
    with ThreadPoolExecutor(2) as pool:
        result = pts.backtest_many(FRAME, MODELS, 2, executor=pool, exog=["price", "sale"])
    singles = [pts.backtest(y, MODELS, 2, exog=x, origins=5).table for y, x in map(alone, range(5))]
    mase = pd.DataFrame([table["MASE"] for table in singles])
    assert_allclose(result.table["MASE"], mase.mean().sort_values())
    assert (result.best, result.best_model, result.table["wins"].iloc[0]) == (
        "regression",
        MODELS["regression"],
        1,
    )
    assert result.table.loc["mean", "pvalue"] == pytest.approx(
        ttest_rel(mase["mean"], mase["regression"]).pvalue
    )
    assert result.scores.query("model == 'naive'")["MAE"].tolist() == [
        each.loc["naive", "MAE"] for each in singles
    ]
    assert "Ranked by MASE" in str(result)


def test_a_model_gains_nothing_by_failing():
    models = {"some": pts.MovingAverage(40), "most": pts.MovingAverage(43), "naive": pts.Naive()}
    with pytest.warns(pts.InputWarning, match="failed at"):
        table = pts.backtest_many(FRAME, models, 2, rank_by="MAE").table
    assert table["failures"].to_dict() == {"some": 1, "naive": 0, "most": 4}
    assert table.index[-1] == "most"
    assert table.loc[["some", "naive"], "series"].tolist() == [4, 4]


def test_dask_gives_the_same():
    frame = pytest.importorskip("dask.dataframe").from_pandas(FRAME, npartitions=3)
    options = {"exog": ["price", "sale"]}
    ours, theirs = (pts.forecast_many(each, pts.PAR(0), 3, **options).forecasts for each in (frame, FRAME))
    assert_allclose(ours.compute().sort_values(["unique_id", "ds"])["mean"], theirs["mean"])
    assert_allclose(*(pts.backtest_many(each, MODELS, 2, **options).table for each in (frame, FRAME)))


KINDS = {
    "polars": pl.from_pandas,
    "polars dates": lambda frame: pl.from_pandas(frame).with_columns(pl.col("ds").cast(pl.Date)),
    "lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "arrow": lambda frame: pa.Table.from_pandas(frame, preserve_index=False),
}


def to_polars(frame):
    return frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)


@pytest.mark.parametrize("kind", KINDS)
def test_a_panel_comes_back_in_the_kind_of_frame_that_went_in(kind):
    frame = KINDS[kind](FRAME)
    result, expected = (pts.forecast_many(each, pts.PAR(0), 3, exog=["price"]) for each in (frame, FRAME))
    assert {type(each) for each in (result.forecasts, result.failures, result.warnings)} == {type(frame)}
    assert to_polars(result.forecasts).schema["ds"] == to_polars(frame).schema["ds"]
    assert_frame_equal(to_polars(result.forecasts).to_pandas(), expected.forecasts, check_dtype=False)
    assert str(result) == str(expected)
    assert type(pts.test_many(frame, pts.periodicity_test, order=1).statistics) is type(frame)
    ranked = pts.backtest_many(frame, MODELS, 2)
    assert type(ranked.scores) is type(frame)
    assert_frame_equal(ranked.table, pts.backtest_many(FRAME, MODELS, 2).table)


@pytest.mark.parametrize("kind", KINDS)
def test_one_series_and_its_regressors_may_come_in_any_kind_of_frame(kind):
    rows, (y, x) = shop(1), alone(1)
    first, later, exog = (
        KINDS[kind](part)
        for part in (rows[:40][["ds", "y"]], rows[40:47][["ds", "y"]], rows[["ds", "price"]])
    )
    made = pts.PAR(0).fit(first, exog=exog).update(later, exog).forecast(3, exog=exog)
    expected = (
        pts.PAR(0).fit(y[:40], exog=x["price"]).update(y[40:47], x["price"]).forecast(3, exog=x["price"])
    )
    assert made.mean.to_dict() == expected.mean.to_dict()
    assert pts.accuracy(later, y + 2).mae == pytest.approx(2)


@pytest.mark.parametrize(
    "make", [pl.Series, pa.array, lambda values: pa.chunked_array([values[:2], values[2:]])]
)
def test_a_bare_series_of_another_library(make):
    assert pts.as_series(make([None, 3, 1, 4])).to_dict() == {1: 3, 2: 1, 3: 4}
    with pytest.raises(pts.InputError, match="not numbers"):
        pts.as_series(make(["a", "b", "c"]))


def test_months_written_as_text_come_back_as_text():
    frame = pl.DataFrame({"unique_id": "a", "ds": ["2020-10", "2020-11", "2020-12"], "y": [1, 2, 3]})
    assert pts.forecast_many(frame, pts.Naive(), 2).forecasts["ds"].to_list() == ["2021-01", "2021-02"]
