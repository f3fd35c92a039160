"""Scenarios keep the record's moments, as pandas computes them, and depend on nothing but the seed."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pypartsm as pts
from benchmarks.basins import KINDS, basin, irregular_records, persistent, river
from benchmarks.common import DATA
from benchmarks.scenarios import basin_figures, colorado, sequent_peak, worst_misses
from pypartsm.multisite.synthetic import batches, calibration

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")

DELAWARE = pts.datasets.load("delaware")
FLOWS = river("steady", 30)
IRREGULAR = irregular_records()
TARGETS = {"mean": 0.03, "deviation": 0.1, "sites": 0.1, "yearly lag-1": 0.1}
MARGINALS = ["positive", "log", "bootstrap", "empirical"]


def missed(record, **choices):
    values = pts.scenarios(record, 25, 1200, seed=1, **choices).values
    assert values.min() > 0
    return {name: miss for name, miss in worst_misses(record, values).items() if miss > TARGETS.get(name, 1)}


@pytest.mark.parametrize(
    "choices", [{}, {"marginal": "bootstrap"}, {"model": pts.PeriodicVAR(1, annual=True)}], ids=str
)
def test_the_moments_of_the_delaware_are_kept(choices):
    assert missed(DELAWARE, **choices) == {}


def test_the_moments_of_the_fraser_are_kept():
    path = DATA / "fraser.csv"
    if not path.exists():
        pytest.skip(f"There is no {path}.")
    assert missed(pts.read_series(path).to_frame()) == {}


@pytest.mark.parametrize("name", ["June to August", "3% missing", "a late gauge", "long memory", "one site"])
def test_the_moments_of_irregular_records_are_kept(name):
    assert missed(IRREGULAR[name]) == {}


def test_the_moments_of_a_skewed_river_are_kept():
    assert missed(river("skewed", seed=1)) == {}


def test_an_intermittent_river_keeps_its_persistence_first():
    record = river("intermittent", seed=1)
    assert set(missed(record)) <= {"sites"}
    table = pts.scenarios(record, 25, 1200, seed=1).check().table
    assert table.loc["correlation between sites", "misses"] <= 0.03 * 36
    assert table.loc["yearly deviation", "preserved"]


def assert_persistent(record, values):
    sites, lag, _, total, total_lag, between = basin_figures(record, values).values()
    assert min(sites, lag) >= 90
    assert abs(total) <= 7
    assert total_lag <= 0.05
    assert between <= 3


@pytest.mark.parametrize("intervening", [False, True])
def test_a_nested_basin_keeps_its_persistence(intervening):
    record = basin("temperate", 12, 60)[intervening]
    assert_persistent(record, pts.scenarios(record, 60, 200, seed=1).values)


def test_the_colorado_keeps_its_persistence_and_its_storage():
    if not (records := colorado()):
        pytest.skip(f"The Colorado flows are not in {DATA}.")
    for name, record in list(records.items())[1:]:
        values = pts.scenarios(record, 115, 150, seed=1).values
        assert_persistent(record, values)
        assert ((values.min(axis=(0, 1)) > 0) | (record.min() < 0)).all()
        if "published" in name:
            flows, made = record["LeesFerry"].to_numpy(), values[..., list(record).index("LeesFerry")]
            needed = [sequent_peak(each, 0.9 * flows.mean()) for each in (flows, made)]
            assert np.quantile(needed[1], 0.25) < needed[0] < np.quantile(needed[1], 0.75)


@pytest.mark.parametrize("marginal", ["positive", "bootstrap", "empirical"])
def test_only_a_site_with_negative_flows_goes_below_zero(marginal):
    record = FLOWS.copy()
    record["site 0"] -= record["site 0"].quantile(0.2)
    record["site 1"] -= 1.2 * record["site 1"].mean()
    with pytest.warns(pts.InputWarning, match="site 0, site 1 has negative flows"):
        made = pts.scenarios(record, 30, 200, marginal=marginal, conditional=marginal == "bootstrap", seed=1)
    assert_allclose((made.values < 0).mean(axis=(0, 1)), (record < 0).mean(), atol=0.03)
    assert made.values[..., 2].min() > 0
    check = made.check()
    assert not {"mean", "deviation"} & set(check.not_preserved)
    assert "mean flow of site 1 is not positive" in " ".join(check.notes)
    assert made.droughts()["storage"].isna().groupby("site").mean().tolist() == [0, 1, 0]


def test_normal_scores_keep_each_months_distribution():
    record = river("intermittent", seed=1)
    made = pts.scenarios(record, 50, 200, marginal="empirical", seed=1).values.reshape(-1, 12, 3)
    table = record.to_numpy().reshape(-1, 12, 3)
    assert_allclose((made < 1e-7 * table.mean()).mean(axis=0), (table == 0).mean(axis=0), atol=0.03)
    assert_allclose(made.sum(axis=1).std(axis=0), table.sum(axis=1).std(axis=0, ddof=1), rtol=0.07)
    assert_allclose(np.median(made[:, 0], axis=0), np.median(table[:, 0], axis=0), rtol=0.05)


@pytest.mark.parametrize(
    ("stress", "on_mean", "on_deviation"),
    [
        ({"mean": 0.8, "deviation": 1.2}, 0.8, 1.2),
        (0.7, 0.7, 0.7),
        ({"mean": {7: 0.6, "Aug": 0.7}}, [1] * 6 + [0.6, 0.7] + [1] * 4, 1),
        ({"deviation": np.linspace(0.7, 1.3, 12)}, 1, np.linspace(0.7, 1.3, 12)),
    ],
)
def test_a_stress_scales_the_moments_and_the_check_follows(stress, on_mean, on_deviation):
    record = FLOWS[4:].assign(signed=(FLOWS["site 0"] - FLOWS["site 1"] / FLOWS["site 1"].mean()))
    record["signed"] -= record["signed"].quantile(0.02)
    made = pts.scenarios(record, 30, 400, seed=1, stress=stress)
    months, table, rows = (
        record.groupby(record.index.month),
        made.values.reshape(-1, 12, 4),
        made.check().to_frame(),
    )
    for name, found, wanted in (
        ("mean", table.mean(axis=0), months.mean().mul(on_mean, axis=0)),
        ("deviation", table.std(axis=0), months.std().mul(on_deviation, axis=0)),
    ):
        assert_allclose(found, wanted, rtol=0.06)
        assert_allclose(rows.loc[rows["statistic"] == name, "record"], wanted.to_numpy().ravel(), rtol=1e-6)
    assert table[..., :3].min() > 0


def test_a_stress_changes_the_river_and_neither_the_demand_nor_the_last_flows():
    record = persistent(0.97, 40, 1)
    plain, dry = (
        pts.scenarios(record, 20, 200, conditional=True, seed=1, stress=each) for each in (None, 0.7)
    )
    assert dry.droughts()["storage"].median() > 1.5 * plain.droughts()["storage"].median()
    shares = dry.values.mean(axis=0) / plain.values.mean(axis=0)
    assert shares[0] > 0.95
    assert shares[-1] == pytest.approx(0.7, abs=0.01)


def test_a_stress_that_dry_months_cannot_take_is_named():
    with pytest.warns(pts.InputWarning, match="cannot give"):
        pts.scenarios(river("seasonal stream"), 1, 1, stress={"deviation": 0.3})


@pytest.mark.parametrize("marginal", ["positive", "log"])
def test_the_error_correlations_are_those_of_the_paths_under_their_coefficients(marginal):
    made = pts.scenarios(DELAWARE, 20, 1000, marginal=marginal, seed=1)
    flows = (np.log(made.values) if marginal == "log" else made.values).reshape(1000, 20, 12, 4)
    year = np.concatenate([flows[:, :-1, 4:], flows[:, 1:, :4]], axis=2).reshape(-1, 12, 4)
    terms = np.column_stack([np.ones(len(year)), year[:, -1], year[:, -2], year.mean(axis=1)])
    may = made.coefficients.loc[5]
    errors = flows[:, 1:, 4].reshape(-1, 4) - terms @ may.iloc[:, :13].to_numpy().T
    assert_allclose(errors.std(axis=0), may["error deviation"], rtol=0.03)
    assert_allclose(np.corrcoef(errors.T), made.error_correlations.loc[5], atol=0.01)


def test_sites_that_cancel_stay_together():
    record = pd.DataFrame({"out": FLOWS["site 0"], "in": -FLOWS["site 0"]})
    made = pts.scenarios(record, 10, 50, seed=1).to_frame()
    assert made["out"].corr(made["in"]) < -0.9


def test_repeated_gauges_stay_together():
    made = pts.scenarios(IRREGULAR["repeated gauges"], 10, 100, seed=1).to_frame()
    assert_allclose(made["twice"], 2 * made["site 0"], rtol=0.05)
    assert made["nearly"].corr(made["site 0"]) > 0.99


def test_gauges_with_no_years_in_common_are_linked_through_a_third():
    record = DELAWARE.assign(trenton=DELAWARE["trenton"][500:], montague=DELAWARE["montague"][:480])
    made = pts.scenarios(record, 10, 300, seed=1).to_frame()
    assert made["trenton"].corr(made["montague"]) > DELAWARE["trenton"].corr(DELAWARE["montague"]) - 0.1


def test_the_log_scale_keeps_the_means_and_the_moments_of_the_logs():
    values = pts.scenarios(DELAWARE, 25, 800, marginal="log", seed=1).values
    assert worst_misses(DELAWARE, values)["mean"] < 0.03
    of_logs = worst_misses(np.log(DELAWARE), np.log(values))
    assert max(of_logs["deviation"], of_logs["sites"], of_logs["yearly lag-1"]) < 0.05


def test_resampling_keeps_dry_months_and_their_deviations():
    record = river("seasonal stream", seed=1)
    values = pts.scenarios(record, 25, 1200, marginal="bootstrap", seed=1).values
    dry = (values < 1e-7 * record.mean().to_numpy()).reshape(-1, 12, 3).mean(axis=0)
    assert_allclose(dry, (record == 0).groupby(record.index.month).mean(), atol=0.03)
    assert values.min() > 0
    assert worst_misses(record, values)["deviation"] < 0.1


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    kind=st.sampled_from(list(KINDS)),
    years=st.integers(9, 25),
    sites=st.integers(1, 4),
    skip=st.integers(0, 11),
    marginal=st.sampled_from(["positive", "bootstrap", "empirical"]),
    conditional=st.booleans(),
)
def test_flows_are_always_positive_and_finite(kind, years, sites, skip, marginal, conditional):
    record = river(kind, years, sites, seed=skip)[skip:]
    values = pts.scenarios(record, 5, 50, marginal=marginal, conditional=conditional, seed=0).values
    assert 0 < values.min() <= values.max() < np.inf


def test_the_first_year_is_already_stationary():
    values = pts.scenarios(persistent(0.97), 8, 3000, seed=1).values
    assert_allclose(values[:, :12].std(axis=0), values[:, -12:].std(axis=0), rtol=0.12)


def test_conditional_paths_have_the_mean_that_the_coefficients_give():
    record, model = FLOWS[:-5], pts.PeriodicVAR(2, cross_lags=False, annual=True)
    made = pts.scenarios(record, 1, 8000, model, conditional=True, seed=1)
    august = made.coefficients.loc[8]
    terms = {
        "intercept": 1,
        "lag 1": record.iloc[-1],
        "lag 2": record.iloc[-2],
        "annual": record[-12:].mean(),
    }
    assert str(made.index[0]) == "1979-08"
    assert_allclose(made.values[:, 0].mean(axis=0), sum(august[k] * x for k, x in terms.items()), rtol=0.005)


@pytest.mark.parametrize("marginal", MARGINALS)
def test_a_dry_start_lowers_the_first_year_only(marginal):
    record = DELAWARE[:"1964-11"]
    made = pts.scenarios(record, 8, 1000, marginal=marginal, conditional=True, seed=1)
    share = made.values[:, ::12].mean(axis=0) / record[record.index.month == 12].mean().to_numpy()
    # November 1964 had a fifth of the usual flow. A regression of December on November gives 0.79 to 0.88.
    assert 0.5 < share[0].min() <= share[0].max() < 0.9
    assert_allclose(share[-1], 1, atol=0.08)


def test_last_flows_that_are_missing_widen_the_paths():
    record = persistent(0.97, 40, 1)
    late = record.assign(other=np.random.default_rng(0).lognormal(size=len(record)))
    late.iloc[-24:, 0] = np.nan
    first = pts.scenarios(late, 1, 2000, conditional=True, seed=1).values[:, 0, 0]
    assert first.std() > 0.6 * record[record.index.month == 1].std().iloc[0]


@pytest.mark.parametrize(
    ("marginal", "conditional"), [("positive", True), ("log", False), ("bootstrap", False)]
)
def test_a_path_depends_only_on_the_seed_and_its_number(marginal, conditional, monkeypatch):
    record = DELAWARE[-360:].copy()
    record.iloc[-2:, 1] = np.nan

    def make(paths, **more):
        return pts.scenarios(record, 3, paths, None, marginal, conditional, 7, **more)

    whole = make(40)
    assert_array_equal(make(3, first_path=20).values, whole.values[20:23])
    assert_array_equal(whole.path(39), whole.values[39])
    assert len(np.unique(whole.values[:, 0, 0].round(6))) > 10
    monkeypatch.setattr(batches, "_VALUES", 2000)
    assert_array_equal(make(40, executor=2).values, whole.values)
    assert_array_equal(pickle.loads(pickle.dumps(make(40, lazy=True))).values, whole.values)


def test_the_seed_that_was_drawn_makes_the_paths_again():
    first, second = (pts.scenarios(FLOWS, 2, 3) for _ in range(2))
    assert_array_equal(pts.scenarios(FLOWS, 2, 3, seed=first.seed).values, first.values)
    assert (first.values != second.values).all()


def test_executors_give_the_same_paths(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(batches, "_VALUES", 2000)
    expected = pts.scenarios(FLOWS, 2, 120, seed=1).values
    with ThreadPoolExecutor(2) as pool, distributed.Client(processes=False, dashboard_address=None) as client:
        for executor in (pool, client):
            assert_array_equal(pts.scenarios(FLOWS, 2, 120, seed=1, executor=executor).values, expected)


def test_other_kinds_of_record_give_the_same_paths():
    polars = pytest.importorskip("polars")
    expected = pts.scenarios(FLOWS, 2, 3, seed=1).values
    dated = FLOWS.to_timestamp().rename_axis("ds").reset_index()
    long = dated.melt("ds", var_name="unique_id", value_name="y")
    frame = polars.from_pandas(dated).with_columns(polars.col("ds").cast(polars.Date))
    for record in (dated, long, frame, frame.lazy(), pyarrow.table(dated), polars.from_pandas(long)):
        made = pts.scenarios(record, 2, 3, seed=1)
        assert_array_equal(made.values, expected)
        assert (list(made.sites), made.index[0]) == (list(FLOWS), pd.Timestamp("1980-01-01"))
    assert_array_equal(pts.scenarios(FLOWS.to_numpy(), 2, 3, seed=1, period=12).values, expected)
    assert pts.PeriodicVAR(1).fit(frame[:-2].lazy()).update(frame[-2:]).nobs == len(FLOWS) - 1


def test_one_series_is_one_site():
    made = pts.scenarios(FLOWS["site 1"], 2, 3, seed=1)
    assert_array_equal(made.values, pts.scenarios(FLOWS[["site 1"]], 2, 3, seed=1).values)
    assert list(made.to_frame()) == ["site 1"]


def test_weeks_keep_their_place_in_the_year():
    dates = pd.date_range("1990-03-04", periods=1300, freq="W")
    usual = np.exp(np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365.25))
    record = pd.Series(usual * np.random.default_rng(0).lognormal(0, 0.1, len(dates)), dates)
    made = pts.scenarios(record, 30, 20, seed=1)
    expected = np.exp(np.cos(2 * np.pi * made.index.day_of_year.to_numpy() / 365.25))
    assert made.shape == (20, 30 * 52, 1)
    assert_allclose(made.values.mean(axis=0)[:, 0], expected, rtol=0.2)


def test_more_sites_than_years():
    record = river("steady", 10, 14)
    misses = worst_misses(record, pts.scenarios(record, 10, 500, seed=1).values)
    assert misses["mean"] < 0.03
    assert misses["deviation"] < 0.1


def test_a_model_that_is_not_stationary_is_replaced_or_refused(monkeypatch):
    monkeypatch.setattr(calibration, "_LONGEST_WARM_UP", 2)
    assert pts.scenarios(persistent(0.97), 1, 1).model.order == 0
    with pytest.raises(pts.InputError, match="no stationary distribution"):
        pts.scenarios(persistent(0.97), 1, 1, pts.PeriodicVAR(1))


@pytest.mark.parametrize(
    ("record", "message"),
    [(FLOWS[:120], "as few as 10 years"), (FLOWS * np.linspace(1, 30, 360)[:, None], "hardly returns")],
)
def test_a_short_or_trending_record_gets_a_warning(record, message):
    with pytest.warns(pts.InputWarning, match=message):
        pts.scenarios(record, 1, 1)


@pytest.mark.parametrize(
    ("record", "choices", "message"),
    [
        (FLOWS.replace(FLOWS.iloc[7, 1], -999), {}, "'site 1'.*negative at 1950-08"),
        (FLOWS.assign(dry=0.0), {}, "'dry'.*always zero"),
        (FLOWS.set_axis(FLOWS.index.astype(str)).reset_index(), {}, r"set_index\('index'\)"),
        (FLOWS[:36], {}, "too short"),
        (FLOWS.to_numpy(), {}, "period=12"),
        (FLOWS.set_axis(pd.date_range("2000", periods=360, freq="h")), {}, "not a year"),
        (FLOWS.set_axis(pd.date_range("2000", periods=360)), {}, "daily record is too short"),
        (river("intermittent"), {"marginal": "log"}, "takes dry months"),
        (FLOWS[:60], {"marginal": "bootstrap"}, "needs 5 years"),
        (FLOWS, {"marginal": "gamma"}, "marginal"),
        (FLOWS, {"model": pts.PAR(1)}, "must be a PeriodicVAR"),
        (FLOWS, {"model": pts.PeriodicVAR(1, transform="sqrt")}, "flows or their logs"),
        (FLOWS[:96], {"model": pts.PeriodicVAR(9, cross_lags=False)}, "too short for"),
        (FLOWS, {"model": pts.PeriodicVAR(1, transform="log"), "marginal": "empirical"}, "no transform"),
        (FLOWS - FLOWS.mean(), {"marginal": "log"}, "negative flows"),
        (FLOWS.assign(new=np.nan), {}, "no observations of new"),
        (FLOWS, {"stress": {"sd": 1.1}}, "'mean' and 'deviation'"),
        (FLOWS, {"stress": {"mean": [0.9, 1]}}, "each of the 12 seasons"),
        (FLOWS, {"stress": {"mean": {13: 0.9}}}, "season 13"),
        (FLOWS, {"stress": -0.1}, "10% less"),
        (FLOWS, {"stress": "dry"}, "10% less"),
        (FLOWS, {"executor": "dask"}, "executor must be"),
        (FLOWS, {"paths": 0}, "paths"),
        (FLOWS, {"years": 1000, "paths": 100_000}, "lazy=True"),
    ],
)
def test_bad_input_is_named(record, choices, message):
    with pytest.raises(pts.InputError, match=message):
        pts.scenarios(record, **{"years": 2, "paths": 2} | choices)
