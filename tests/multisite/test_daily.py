"""Daily scenarios against pandas and plain loops."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import pypartsm as pts
from benchmarks.basins import daily_basin
from benchmarks.scenarios import daily_figures, read
from pypartsm.multisite.synthetic import batches, kernels

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")

DAYS = daily_basin("temperate", 2, 30)


@pytest.fixture(scope="module")
def made():
    return pts.scenarios(DAYS, 30, 40, seed=1)


def assert_exact_months(made):
    path = made.path(made.numbers[-1])
    means = path.groupby([path.index.year, path.index.month]).mean()
    assert_allclose(means, made.monthly.values[-1], rtol=1e-9, atol=1e-9)


def test_the_days_follow_the_calendar_and_average_to_the_months(made):
    assert made.index.equals(pd.date_range("1961-01-01", "1990-12-31"))
    assert (made.values.shape, made.monthly.shape) == (made.shape, (40, 360, 2))
    assert made.monthly.index[1] == pd.Timestamp("1961-02-01")
    assert_exact_months(made)
    assert_allclose(
        made.monthly.values,
        pts.scenarios(DAYS.resample("MS").mean(), 30, 40, None, "empirical", seed=1).values,
        1e-5,
    )


def test_one_window_of_the_record_serves_all_sites(made):
    """The middle of a month, which the tapers hardly touch, has the record's daily changes."""
    record = np.lib.stride_tricks.sliding_window_view(np.diff(np.log(DAYS), axis=0), 6, axis=0)
    changes = np.diff(np.log(made.path(0)["1965-03-13":"1965-03-19"]), axis=0)
    distances = np.abs(record - changes.T).max(axis=(1, 2))
    assert distances.min() < 0.01
    assert abs(DAYS.index[distances.argmin()].day_of_year - 72) <= 8


def test_the_turn_of_a_month_is_like_any_day(made):
    assert_allclose(daily_figures(made.values, made.index, DAYS.mean().to_numpy())["jump"], 1, atol=0.1)


def test_the_susquehanna_keeps_its_droughts():
    if (record := read("susquehanna.csv.gz")) is None:
        pytest.skip("The Susquehanna flows are not in the data folder.")
    mean, made = record.mean().to_numpy(), pts.scenarios(record, 70, 100, seed=1)
    found, observed = (
        daily_figures(made.values, made.index, mean),
        daily_figures(record.to_numpy()[None], record.index, mean),
    )
    assert found["storage"][0] >= 0.35
    assert_allclose(found["yearly deviation"], observed["yearly deviation"], rtol=0.1)
    assert found["low flow"] == pytest.approx(observed["low flow"], rel=0.1)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    start=st.integers(0, 400),
    end=st.integers(1, 400),
    shift=st.sampled_from([0, 0.3]),
    dry=st.booleans(),
    marginal=st.sampled_from(["positive", "bootstrap"]),
    conditional=st.booleans(),
    periods=st.booleans(),
)
def test_any_record_gives_exact_months(start, end, shift, dry, marginal, conditional, periods):
    record = DAYS[start : 4400 - end].copy()
    record["g0"] -= record["g0"].quantile(0.3) if shift else 0
    record["g1"] = (record["g1"] - dry * record["g1"].median()).clip(lower=0)
    record.iloc[700:703, 0] = record.iloc[900:940, 1] = np.nan
    record = record.to_period() if periods else record.tz_localize("America/New_York")
    made = pts.scenarios(record, 3, 2, None, marginal, conditional, 1)
    assert np.isfinite(made.values).all()
    assert made.values[..., 1 if shift else slice(None)].min() > 0
    assert made.index.dtype == record.index.dtype
    assert made.index[0] > record.index[-1]
    assert made.index[0].day == 1
    assert_exact_months(made)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_conditional_paths_go_on_from_the_last_day(factor):
    record = DAYS[:"1955-08"].copy()
    record.iloc[-1] *= factor
    steps = pts.scenarios(record, 1, 50, conditional=True, seed=1).values[:, 0] / record.iloc[-1].to_numpy()
    low, high = (DAYS / DAYS.shift()).quantile([0.01, 0.9]).to_numpy()
    assert ((low < np.median(steps, axis=0)) & (np.median(steps, axis=0) < high)).all()


def test_an_unfinished_month_counts():
    record = DAYS[:"1955-08-10"].copy()
    with pytest.warns(pts.InputWarning, match="after 10 days"):
        usual = pts.scenarios(record, 1, 50, conditional=True, seed=1)
    record.iloc[-10:] *= 0.3
    dry = pts.scenarios(record, 1, 50, conditional=True, seed=1)
    assert dry.index[0] == pd.Timestamp("1955-09-01")
    assert dry.values[:, :30].mean() < 0.9 * usual.values[:, :30].mean()


def test_a_path_depends_only_on_the_seed_and_its_number(tmp_path, monkeypatch):
    whole = pts.scenarios(DAYS, 2, 9, seed=1)
    assert_array_equal(pts.scenarios(DAYS, 2, 2, seed=1, first_path=5).values, whole.values[5:7])
    monkeypatch.setattr(batches, "_VALUES", 4000)
    with ThreadPoolExecutor(2) as pool:
        pts.scenarios(DAYS, 2, 9, seed=1, lazy=True, executor=pool).to_parquet(tmp_path / "days.parquet")
    assert_array_equal(
        pd.read_parquet(tmp_path / "days.parquet").set_index(["path", "time"]), whole.to_frame()
    )
    assert_array_equal(
        pickle.loads(pickle.dumps(pts.scenarios(DAYS, 2, 9, seed=1, lazy=True))).values, whole.values
    )


def test_the_check_has_the_low_flows_and_flow_duration_of_pandas(made):
    rows = made.check().to_frame().query("site == 'g1'").set_index("statistic")
    wettest = (DAYS.groupby(DAYS.index.month).mean() / DAYS.mean()).sum(axis=1).idxmax()

    def minima(flows):
        weeks = flows.rolling(7).mean().shift(-6)
        return weeks.groupby(flows.index.year - (flows.index.month < wettest)).min()

    paths = [made.path(number)["g1"] for number in made.numbers]
    for column, series in (("record", [DAYS["g1"]]), ("scenarios", paths)):
        lows = pd.concat(
            [minima(each)[each.index[0].year - 1 < minima(each).index].iloc[:29] for each in series]
        )
        assert rows.loc["10-year 7-day low flow", column] == pytest.approx(lows.quantile(0.1), rel=0.01)
        curve = rows.loc["flow duration curve"]
        assert_allclose(curve[column], pd.concat(series).quantile(1 - curve["exceeded"]))
    assert len(made.check().plot().axes) == 11
    pyplot.close("all")


def test_a_stress_reaches_the_days_and_their_check(made):
    dry = pts.scenarios(DAYS, 30, 40, seed=1, stress=0.8)
    assert_allclose(dry.monthly.values, 0.8 * made.monthly.values, rtol=1e-4)
    assert dry.check().to_frame()["record"].iloc[-1] == pytest.approx(
        0.8 * made.check().to_frame()["record"].iloc[-1]
    )


def test_a_period_of_365_is_warned_of_and_sites_need_months_in_common():
    with pytest.warns(pts.InputWarning, match="Leave period out"):
        assert pts.scenarios(DAYS[:1900], 1, 1, pts.PeriodicVAR(0), period=365).shape[1] == 365
    with pytest.raises(pts.InputError, match="too few months in common"):
        pts.scenarios(DAYS.assign(g0=DAYS["g0"][:5000], g1=DAYS["g1"][5000:]), 1, 1)


def test_the_neighbours_are_those_of_a_sort():
    rng = np.random.default_rng(0)
    features, carried = (
        rng.integers(3, size=(3, 30)).astype(float),
        rng.integers(2, size=(2, 30)).astype(float),
    )
    bounds, groups, ranks = np.array([0, 12, 30]), rng.integers(2, size=40), rng.integers(12, size=(1, 40))
    wanted = np.where(rng.random((1, 40, 3)) < 0.1, np.nan, rng.integers(3, size=(1, 40, 3)))
    chosen = np.empty((1, 40), np.int64)
    kernels.choose_neighbours(features, carried, bounds, groups, wanted, ranks, chosen)
    for t, group in enumerate(groups):
        point = wanted[0, t] + (np.r_[carried[:, chosen[0, t - 1]], 0] if t else 0)
        distances = np.nansum((features.T[bounds[group] : bounds[group + 1]] - point) ** 2, axis=1)
        assert chosen[0, t] == bounds[group] + np.argsort(distances, kind="stable")[ranks[0, t]]
    with pytest.raises(ValueError, match="do not fit"):
        kernels.choose_neighbours(features, carried, bounds, groups + 1, wanted, ranks, chosen)
