import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal, stats

import pypartsm as pts
from r_reference import answer
from r_reference.cases.classical import CASES, named, series
from tests.support import dataset, sources


@sources("forecast")
@pytest.mark.parametrize("case", named("decompose"))
def test_components_and_the_textbook_interval_are_those_of_r(case, source):
    _, name, kind, steps = CASES[case]
    expected, y = answer("classical", case, source), series(name)
    parts = pts.decompose(y, kind)
    assert_allclose(parts.seasonal, expected["seasonal"], rtol=1e-9)
    assert_allclose(parts.moving_average, expected["average"], rtol=1e-12)
    assert_allclose(parts.irregular, expected["random"], atol=1e-10)
    assert_allclose([parts.intercept, parts.slope], expected["line"], rtol=1e-9)

    join, remove = (np.multiply, np.divide) if kind == "multiplicative" else (np.add, np.subtract)
    last = np.flatnonzero(~np.isnan(expected["average"]))[-1]
    cycle = remove(expected["average"][last], np.dot(expected["line"], [1, last + 1]))
    seasonal = np.resize(expected["seasonal"][-len(parts.indices) :], steps)
    forecast = pts.Decomposition(kind, interval="trend").fit(y).forecast(steps, level=0.9).to_frame()
    assert_allclose(
        forecast[["mean", "lower", "upper"]], join(join(expected["ahead"], cycle), seasonal[:, None])
    )


@given(st.integers(2, 13), st.integers(0, 30), st.booleans(), st.integers(0, 99))
def test_the_four_parts_make_up_the_series(period, extra, multiplicative, seed):
    y = np.random.default_rng(seed).uniform(5, 10, 2 * period + extra)
    parts = pts.decompose(y, "multiplicative" if multiplicative else "additive", period=period)
    frame = parts.to_frame()[["seasonal", "trend", "cycle", "irregular"]].dropna()
    assert len(frame) == len(y) - period // 2 * 2
    assert_allclose(frame.prod(axis=1) if multiplicative else frame.sum(axis=1), y[frame.index])
    assert parts.indices.mean() == pytest.approx(float(multiplicative), abs=1e-12)


def test_indices_follow_the_calendar():
    parts = pts.decompose(series("midyear"))
    assert parts.indices.idxmin() == 11
    assert parts.indices[4] == parts.seasonal.iloc[0]


@pytest.mark.parametrize("kind", ["additive", "multiplicative"])
def test_the_default_interval_covers_the_irregular_part_and_the_textbook_one_does_not(kind):
    rng, hits = np.random.default_rng(1), {"full": [], "trend": []}
    for _ in range(300):
        y = (100 + np.arange(72.0)) * np.tile(np.linspace(0.97, 1.03, 12), 6) * rng.normal(1, 0.05, 72)
        y = y if kind == "multiplicative" else 100 + np.arange(72.0) + rng.normal(0, 5, 72)
        for interval, found in hits.items():
            forecast = pts.Decomposition(kind, interval=interval).fit(y[:60], period=12).forecast(12)
            found.append(np.mean((forecast.lower <= y[60:]) & (y[60:] <= forecast.upper)))
    assert 0.93 < np.mean(hits["full"]) < 0.97
    assert np.mean(hits["trend"]) < 0.5


def test_a_cycle_over_a_negative_trend_line_is_undefined_and_says_so():
    y = dataset("johnson_johnson")
    with pytest.warns(pts.InputWarning, match="not positive at 1960Q3"):
        parts = pts.decompose(y)
    assert parts.cycle[parts.trend <= 0].isna().all()
    assert parts.irregular.notna().sum() == len(y) - 4
    with pytest.raises(pts.InputError, match="fallen to zero"):
        pts.Decomposition().fit(y.to_numpy()[::-1], period=4)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1, 2, 3, 0, 1, 2, 3, 4], "index 3.*additive"),
        ([1, 2, 3, 4, 5, 6, 7], "at least 8 observations, and 7"),
        ([1, 2, 3, np.nan] * 4 + [1], "gaps at index 3, 7"),
    ],
)
def test_refusals(y, message):
    with pytest.raises(pts.InputError, match=message):
        pts.decompose(y, period=4)


def test_the_plot_draws_each_part():
    parts = pts.decompose(dataset("uk_gas"))
    whole, cycle, irregular, seasons = parts.plot().axes
    assert_allclose(whole.lines[2].get_ydata(), parts.trend)
    assert_allclose(cycle.lines[0].get_ydata(), parts.cycle)
    assert_allclose(irregular.lines[0].get_ydata(), parts.irregular)
    assert_allclose([1 + bar.get_height() for bar in seasons.patches], parts.indices)


def test_the_full_interval_follows_its_equation():
    y = dataset("uk_gas").iloc[:40]
    fit = pts.Decomposition("additive").fit(y)
    weights = np.array([1, 2, 2, 2, 1]) / 8
    left = (y - fit.components.seasonal).to_numpy()[2:-2] - np.convolve(y, weights, "valid")
    assert fit.sigma2 == pytest.approx(left @ left / (36 - 3))

    noise = fit.sigma2 / np.sum((np.eye(5)[2] - weights) ** 2)
    textbook, full = pts.Decomposition("additive", interval="trend").fit(y).forecast(4), fit.forecast(4)
    assert_allclose(full.se**2 - textbook.se**2, noise * (1 + weights @ weights + 3 / 36))
    assert_allclose((full.upper - full.mean) / full.se, stats.t.ppf(0.975, 33))


def test_resampled_series_depart_from_the_line_as_the_sample_does():
    rng = np.random.default_rng(0)
    y = np.resize([2.0, -1, 0, -1], 2000) + signal.lfilter([1], [1, -0.8], rng.normal(size=2000))
    fit = pts.Decomposition("additive").fit(y, 4)
    spread = np.mean([each.std() for each in fit.resample(20, rng)])
    assert spread == pytest.approx(y.std(), rel=0.05)
