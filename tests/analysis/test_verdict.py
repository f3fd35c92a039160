"""The verdict, the outliers, and that the rest of the analysis agrees with them."""

import functools
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

import pypartsm as pts
from benchmarks.verdict import franses_row, verdict_of
from benchmarks.verdict_truths import COLLAPSE, TRUTHS, airline, walk
from pypartsm.analysis.candidates import KINDS, Candidates, recursive_residuals
from pypartsm.core.series.timeseries import prepare
from r_reference.series import FRANSES, noise
from tests.support import dataset

pytestmark = pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")


def quarterly(values):
    return pts.as_series(values, 4, "1995Q1")


def draw(truth, seed=0, years=30):
    return quarterly(TRUTHS[truth][0](np.random.default_rng(seed), 4, years))


@functools.cache
def analysis_of(truth):
    return pts.analyze(draw(truth, years=50))


def sentence(analysis, topic):
    return next(each.sentence for each in analysis.conclusions if each.topic == topic)


def test_recursive_residuals_give_the_density_of_the_seasonal_differences():
    errors = noise(19, 0) + np.resize([5, -3, 40], 19)
    learnt, spread = recursive_residuals(errors, 3)
    changes = [np.diff(errors[season::3]) for season in range(3)]
    blocks = [2 * np.eye(len(each)) - np.eye(len(each), k=1) - np.eye(len(each), k=-1) for each in changes]
    expected = multivariate_normal(cov=block_diag(*blocks)).logpdf(np.concatenate(changes))
    assert -np.nansum(np.log(2 * np.pi * spread) + learnt**2 / spread) / 2 == pytest.approx(expected)


def test_regressions_and_arima_models_are_scored_alike():
    """A random walk with seasonal means is the ARIMA model whose seasonal MA term undoes its difference."""
    from pypartsm.arima.estimate import Arima
    from pypartsm.arima.orders import Orders

    series = prepare(draw("random walk"))
    ours = next(each for each in Candidates(series).autoregressions("common") if each.name == "random walk")
    other = Arima(Orders(0, 1, 0, 0, 1, 1, 4), np.array([-1.0]), np.empty(0), series.values[3:])
    assert_allclose([ours.errors[3:], ours.variances[3:]], [other.errors, other.variances], atol=1e-7)


@pytest.mark.parametrize("truth", TRUTHS)
def test_the_truth_is_usually_found(truth):
    verdicts = (verdict_of(draw(truth, [seed, *truth.encode()], 50))[0] for seed in range(3))
    right = (each for each in verdicts if (each.kind, each.periodic) == TRUTHS[truth][1:])
    assert len(list(itertools.islice(right, 2))) == 2


@pytest.mark.parametrize(
    ("truth", "model", "permanent"),
    [
        ("AR", pts.AR, False),
        ("PAR", pts.PAR, False),
        ("AR about a trend", pts.AR, False),
        ("random walk with drift", pts.PARI, True),
        ("PIAR with drift", pts.PIAR, True),
    ],
)
def test_the_model_and_the_sentences_follow_the_verdict(truth, model, permanent):
    analysis = analysis_of(truth)
    verdict = analysis.verdict
    assert (verdict.kind, verdict.periodic, type(analysis.model)) == (*TRUTHS[truth][1:], model)
    assert ("trend" in analysis.model.deterministic) == (verdict.kind == "trend-stationary")
    assert ("permanent effects" in sentence(analysis, "Unit root")) == permanent
    assert sentence(analysis, "Periodicity").startswith("The way") == verdict.periodic
    assert analysis.rival_forecast is None
    assert (verdict.rivals.index[0], set(verdict.rivals.index)) == (verdict.kind, set(KINDS))
    assert verdict.rivals["score"].is_monotonic_increasing


def test_a_better_rival_forecasts_and_joins_the_backtest():
    analysis = analysis_of("airline model")
    expected = pts.SeasonalARIMA().fit(draw("airline model", years=50)).forecast(8)
    pd.testing.assert_frame_equal(analysis.rival_forecast.to_frame(), expected.to_frame())
    assert isinstance(analysis.model, pts.PIAR | pts.PARI)
    assert "airline model" in analysis.backtest.table.index
    assert "airline model describes the series better" in sentence(analysis, "Model")
    assert not sentence(analysis, "Periodicity").startswith("The way")


def test_the_text_opens_with_the_verdict():
    analysis = analysis_of("airline model")
    opening = analysis.verdict.sentence
    assert opening.startswith("The series is seasonally integrated")
    assert " ".join(str(analysis).split("\n\n")[1].split()) == opening


def test_a_root_of_minus_one_is_a_seasonal_root():
    analysis = pts.analyze(pts.PeriodicProcess([-1] * 4, [1, 0, -2, 1]).simulate(200, seed=1)[0])
    assert (analysis.verdict.kind, analysis.model.root) == ("seasonally integrated", -1)
    assert "root of -1 is a seasonal unit root" in sentence(analysis, "Model")
    assert "ordinary" not in " ".join(each.sentence for each in analysis.conclusions)
    assert "ordinary" not in analysis.tests["pari_minus"].name


def test_a_short_sample_settles_nothing():
    verdict, _ = verdict_of(draw("random walk", years=6))
    assert not verdict.settled
    assert not verdict.rivals["ruled_out"].any()
    assert "too short" in verdict.sentence


def test_a_series_that_no_rival_fits_is_not_settled():
    waves = 2 * np.sin(np.outer(np.arange(400), [0.35, 1.0, 2.4])).sum(axis=1)
    verdict, _ = verdict_of(quarterly(noise(400, 0) + waves))
    assert "unexplained" in verdict.doubt


def test_gaps_do_not_favour_the_models_that_can_see_across_them():
    y = draw("random walk").mask(np.random.default_rng(0).random(120) < 0.25)
    analysis = pts.analyze(y)
    assert (analysis.verdict.name, analysis.model, analysis.rival_fit) == ("random walk", pts.PARI(1), None)


def test_a_trend_for_each_season_is_not_periodicity_and_settles_nothing():
    y = draw("AR") + np.arange(120) * np.resize([0.1, 0.3, 0.2, 0.4], 120)
    verdict, _ = verdict_of(y)
    assert (verdict.name, verdict.settled) == ("AR(1) with seasonal trends", False)
    assert not verdict.rivals.loc["seasonally integrated", "ruled_out"]


def test_periodicity_is_not_settled_by_the_penalty_on_seasonal_trends():
    verdict, _ = verdict_of(dataset("air_passengers"), transform="log")
    llf = verdict.rivals["llf"]
    assert llf["periodically integrated"] == pytest.approx(llf["integrated"], abs=2)
    assert verdict.periodic
    assert ("random walk with seasonal trends", "integrated", False) in verdict.close


def test_a_finding_names_the_open_rival_that_would_undo_it():
    analysis = pts.analyze(dataset("gergnp"), transform="log", calendar=False, outliers=False)
    assert analysis.verdict.periodic
    assert analysis.verdict.close[0][1:] == ("seasonally integrated", False)
    doubt = f"But the {analysis.verdict.close[0].name}, which is not periodic, is not ruled out"
    assert doubt in sentence(analysis, "Periodicity")


def test_swings_that_grow_with_the_level_are_named_as_a_cause_of_periodicity():
    logs, levels = (pts.analyze(dataset("air_passengers"), transform=each) for each in ("log", None))
    assert "logarithms" not in sentence(logs, "Periodicity")
    assert "try logarithms" in sentence(levels, "Periodicity")


@pytest.mark.parametrize(
    ("truth", "differences"),
    [("AR about a trend", 0), ("random walk", 1), ("PIAR with drift", 1), ("airline model", 2)],
)
def test_the_unit_roots_at_frequency_zero_are_counted(truth, differences):
    assert verdict_of(draw(truth, years=50))[0].differences == differences


def test_a_drifting_slope_is_integrated_twice_and_is_forecast_along_its_last_slope():
    y = draw("trend with a drifting slope", years=50)
    analysis = analysis_of("trend with a drifting slope")
    assert (analysis.verdict.kind, analysis.to_dict()["verdict"]["differences"]) == ("integrated", 2)
    assert "integrated twice" in analysis.verdict.sentence
    assert "finds a second" in sentence(analysis, "PARI or PIAR")
    growth = analysis.best_forecast.mean.diff(4).iloc[-1]
    assert growth == pytest.approx(y.diff(4).iloc[-1], abs=abs(y.diff(4).iloc[-1] - y.diff(4).mean()) / 2)


def test_a_model_with_a_second_root_near_one_keeps_periodicity_open():
    verdict, _ = verdict_of(dataset("johnson_johnson"), outliers=False)
    assert (verdict.kind, verdict.periodic) == ("seasonally integrated", False)
    assert "seasonally integrated but periodic" in verdict.doubt


def test_slowing_growth_is_not_called_stationary():
    y = 100 * (1 - np.exp(-np.arange(120) / 80)) + np.cumsum(0.3 * noise(120, 3))
    assert pts.unit_root_test(quarterly(y), 1).pvalue < 0.01
    assert verdict_of(quarterly(y))[0].kind != "stationary"


def test_a_regressor_of_the_level_leaves_the_kind_alone():
    y, x = draw("PIAR with drift", years=50), noise(200, 5)
    assert pts.analyze(y + 4 * x, exog=x).verdict.kind == "periodically integrated"


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.integers(0, 100), st.floats(-6, 6), st.floats(-1e3, 1e3))
def test_units_do_not_matter(seed, power, level):
    y = airline(np.random.default_rng(seed), 4, 20)
    first, second = (verdict_of(each, 4, outliers=False)[0] for each in (y, (y + level) * 10**power))
    assert first.sentence == second.sentence
    assert_allclose(first.rivals["behind"], second.rivals["behind"], atol=0.01)


def collapsed(start):
    clean = quarterly(walk(np.random.default_rng(2), 4, 30, 0.2))
    y = clean.copy()
    y.iloc[start : start + 5] += COLLAPSE[: len(y) - start]
    return clean, y


def test_a_collapse_changes_neither_the_verdict_nor_the_forecast():
    clean, y = collapsed(101)
    analysis, raw, expected = pts.analyze(y), pts.analyze(y, outliers=False), pts.analyze(clean)
    start = analysis.outliers.table["start"].iloc[0]
    assert y.index[100] <= start <= y.index[101]
    assert analysis.outliers.table["end"].max() <= y.index[106]
    assert (analysis.verdict.kind, analysis.verdict.periodic) == ("integrated", False)
    assert_allclose(analysis.forecast.mean, expected.forecast.mean, atol=0.5)
    assert_allclose(analysis.forecast.se, expected.forecast.se, rtol=0.2)
    pd.testing.assert_series_equal(analysis.forecast.history, y)

    assert (raw.outliers, raw.depends_on_outliers, raw.to_dict()["outliers"]) == (None, (), None)
    assert raw.tests["periodicity"].pvalue < 0.05 < analysis.tests["periodicity"].pvalue
    assert {"Periodicity", "Verdict"} <= set(analysis.depends_on_outliers)
    assert str(start) in sentence(analysis, "Outliers")
    assert raw.verdict.label in sentence(analysis, "Outliers")

    document = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    assert document["outliers"][0]["start"] == str(start)
    assert document["verdict"]["rivals"][0]["kind"] == document["verdict"]["kind"] == "integrated"


def test_a_collapse_in_the_last_value_is_forecast_from_the_right_date_and_widens_the_interval():
    _, y = collapsed(119)
    analysis = pts.analyze(y)
    assert analysis.forecast.mean.index[0] == y.index[-1] + 1
    assert analysis.forecast.lower.iloc[0] < analysis.forecast.mean.iloc[0] - 15
    assert "has not ended" in sentence(analysis, "Outliers")


def test_a_series_that_is_nothing_but_outliers_keeps_them():
    y = np.resize([3.0, 1, 4, 2], 60)
    y[[13, 30, 43, 20]] += [9, 7, 8, 5]
    assert "Too little would be left" in sentence(pts.analyze(y, 4), "Outliers")


@pytest.mark.parametrize("deterministic", ["seasonal_trends", "seasonal+trend", "trend"])
def test_no_forecast_has_a_quadratic_trend(deterministic):
    y = draw("random walk with drift") + 0.004 * np.arange(120) ** 2
    analysis = pts.analyze(y, deterministic=deterministic, steps=120)
    growth = analysis.forecast.mean.diff(4).to_numpy()
    assert_allclose(growth[-4:], growth[-44:-40], rtol=0.01)
    assert "quadratic" in sentence(analysis, "Trend")


@pytest.mark.parametrize("name", FRANSES)
def test_the_manual_gives_the_verdict_on_each_series_of_franses(name):
    dataset(name)  # skips without the data
    page = (Path(__file__).parents[2] / "docs" / "analysis.md").read_text("utf-8")
    row = re.search(rf"^\| {name} \|.*", page, re.MULTILINE)[0]
    assert [cell.strip() for cell in row.split("|")[1:-1]] == franses_row(name)


def test_us_production_keeps_growing():
    analysis = pts.analyze(dataset("usaipi"), transform="log", deterministic="seasonal_trends", steps=40)
    growth = np.log(analysis.forecast.mean).diff(4)
    assert growth.iloc[-12:].between(0.015, 0.05).all()


@pytest.mark.parametrize(
    "dates",
    [
        pd.date_range("2015-01-04", periods=420, freq="W"),
        pd.date_range("2021-03-10", periods=720, freq="h", tz="Europe/Berlin"),
    ],
    ids=["week 53", "clock change"],
)
def test_calendars_that_slip_keep_their_dates(dates):
    y = pd.Series(50 + np.cumsum(0.3 * noise(len(dates), 1)), dates)
    y.iloc[-100] += 9
    analysis = pts.analyze(y)
    assert analysis.outliers.table["start"].tolist() == [dates[-100]]
    assert analysis.forecast.mean.index[0] == dates[-1] + dates.freq
    if dates.tz is None:  # one report is enough, since both are drawn from a folded calendar
        assert "with its outliers marked" in analysis.to_html()
