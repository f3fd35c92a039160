import itertools
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import pypartsm as pts
from tests.smoothing.cases import FIXED, FREE, RULES, each, quarters, textbook


@each(FIXED)
def test_recursions_are_the_textbook_ones_across_gaps(model):
    y = quarters()
    y.iloc[[20, 21, 33]] = np.nan
    with pytest.warns(pts.InputWarning):
        fit = replace(model, initial="regression").fit(y)
    forecasts, levels = textbook(model, fit.initial_state, np.r_[y, np.full(9, np.nan)])
    assert_allclose(fit.fittedvalues, forecasts[:48][y.notna()], rtol=1e-12)
    assert_allclose(fit.level, levels[:48], rtol=1e-12)
    assert_allclose(fit.forecast(9).mean, forecasts[48:], rtol=1e-12)


def test_smoothed_values():
    y = quarters()
    fit = FIXED["multiplicative"].fit(y)
    assert fit.smoothed.iloc[-1] == pytest.approx(fit.state.level * fit.state.season[-1])
    assert_allclose(replace(FIXED["additive"], gamma=1).fit(y).smoothed[1:], y[4:])
    assert_allclose(FIXED["brown"].fit([1, 3, 5, 7]).smoothed, [3, 5, 7])
    logged = pts.SimpleSmoothing(0.5, transform="log").fit([1, 100])
    assert logged.smoothed.iloc[-1] == pytest.approx(10)
    assert (logged.trend, logged.season, logged.holdout_ssr) == (None, None, None)


def test_two_cycles_start():
    y = [10, 20, 30, 16, 26, 48, 20, 30]
    state = pts.HoltWinters("multiplicative", initial="two_cycles").fit(y, 3).initial_state
    assert (state.level, state.trend) == pytest.approx((10, (6 + 6 + 18) / 9))
    assert state.season == pytest.approx([(1 + 26 / 30) / 2, (1.5 + 1.6) / 2, (0.5 + 16 / 30) / 2])
    state = pts.HoltWinters(initial="two_cycles").fit(y, 3).initial_state
    assert state.season == pytest.approx([-2, 14, -12])


def test_regression_start_is_least_squares():
    y = quarters().to_numpy()
    state = pts.HoltWinters(initial="regression", initial_window=14).fit(y, 4).initial_state
    design = np.column_stack([np.arange(1, 15), np.eye(4)[np.arange(14) % 4]])
    slope, *intercepts = np.linalg.lstsq(design, y[:14], rcond=None)[0]
    assert_allclose([state.trend, *(state.level + np.array(state.season))], [slope, *intercepts])
    assert sum(state.season) == pytest.approx(0, abs=1e-9)
    assert pts.SimpleSmoothing(initial="regression").fit(y).initial_state.level == pytest.approx(
        y[:10].mean()
    )


@each(FIXED)
def test_a_state_from_an_earlier_fit_continues_it(model):
    y = quarters()
    later = replace(model, initial=model.fit(y[:30]).state).fit(y[30:])
    assert_allclose(later.resid, model.fit(y).resid[-18:], atol=1e-9)


@each(FREE)
@pytest.mark.parametrize("initial", [*RULES[:-1], "state"])
@pytest.mark.parametrize("holdout", [None, 6])
def test_no_point_of_a_grid_beats_the_estimate(model, initial, holdout):
    y = quarters(seed=3).to_numpy(copy=True)
    y[[17, 44]] = np.nan
    if initial == "state":
        initial = replace(model, alpha=0.5, initial="regression").fit(y[:16], 4).initial_state
    model = replace(model, initial=initial, holdout=holdout)

    def score(candidate):
        with pytest.warns(pts.InputWarning):
            fit = candidate.fit(y, 4)
        return fit.holdout_ssr if holdout else fit.ssr

    names = [name for name in ("alpha", "beta", "gamma") if hasattr(model, name)]
    axis = np.linspace(0.03, 0.97, {1: 60, 2: 10, 3: 5}[len(names)])
    grid = (dict(zip(names, point, strict=True)) for point in itertools.product(axis, repeat=len(names)))
    assert score(model) <= min(score(replace(model, **point)) for point in grid) * (1 + 1e-9)


@each(FREE | {"damped": pts.HoltWinters("multiplicative", phi=None), "given alpha": pts.Holt(alpha=0.2)})
def test_scipy_cannot_improve_on_an_estimated_start(model):
    y = quarters(32, seed=5).to_numpy()
    fit = replace(model, initial="estimated").fit(y, 4)
    names, state = [name for name in fit.params.index if getattr(model, name) is None], fit.initial_state
    k = len(names)

    def ssr(x):
        start = pts.SmoothingState(
            x[k], None if state.trend is None else x[k + 1], state.season and x[k + 2 :]
        )
        forecasts, _ = textbook(replace(model, **dict(zip(names, x, strict=False))), start, y)
        return np.sum((y - forecasts) ** 2)

    x = np.r_[fit.params[names], state.level, state.trend or 0, state.season or []]
    assert ssr(x) == pytest.approx(fit.ssr)
    bounds = [(0.001 if isinstance(model, pts.BrownSmoothing) else 0, 1)] * k + [(None, None)] * (len(x) - k)
    assert minimize(ssr, x, bounds=bounds).fun >= fit.ssr * (1 - 1e-6)
    assert fit.ssr <= replace(model, initial="regression").fit(y, 4).ssr
    if state.season:
        assert np.mean(state.season) == pytest.approx(float(model.seasonal == "multiplicative"), abs=1e-9)


def test_estimates_recover_the_parameters_of_a_simulation():
    truth = pts.HoltWinters("additive", 0.4, 0.3, 0.25, 0.85, pts.SmoothingState(0, 1, [3, -1, -4, 2]))
    y = truth.simulate(20_000, sigma2=4, seed=2)[0]
    for initial in ("decompose", "estimated"):
        fit = pts.HoltWinters(phi=None, initial=initial).fit(y)
        assert_allclose(fit.params, [0.4, 0.3, 0.25, 0.85], atol=0.03)
        assert fit.sigma2 == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("initial", ["decompose", "estimated"])
def test_damping_never_fits_worse(seed, initial):
    y = quarters(24, seed)
    for model in (pts.Holt(initial=initial), pts.HoltWinters(initial=initial)):
        damped = replace(model, phi=None).fit(y)
        assert 0 < damped.params["phi"] <= 1
        assert damped.ssr <= model.fit(y).ssr * (1 + 1e-7)


def test_start_values_do_not_see_the_holdout():
    y = quarters(20)
    other = y.copy()
    other.iloc[-6:] += 50
    model = pts.HoltWinters(initial="estimated", holdout=6)
    assert model.fit(y).initial_state == model.fit(other).initial_state


def test_error_variance():
    y, model = quarters(), pts.Holt(alpha=0.3)
    fit = model.fit(y)
    assert fit.sigma2 == pytest.approx(fit.resid.var())
    assert replace(model, error_variance="mean_square").fit(y).sigma2 == pytest.approx(fit.ssr / 46)
    assert replace(model, error_variance="adjusted").fit(y).sigma2 == pytest.approx(fit.ssr / 45)
    estimated = pts.HoltWinters(initial="estimated").fit(y)
    assert estimated.sigma2 == pytest.approx(estimated.ssr / (48 - 8))


def test_summary_names_the_seasons_by_the_calendar():
    fit = FIXED["multiplicative"].fit(quarters(46, start="2000Q3"))  # its third value is the peak
    rows = {line[7:9]: line.split()[2:] for line in str(fit).splitlines() if line.startswith("season Q")}
    assert_allclose(np.array(rows["Q1"], float), 1.4, atol=0.05)
    assert_allclose(np.array(rows["Q3"], float), 0.7, atol=0.05)


@pytest.mark.parametrize(("name", "panels"), [("simple", 2), ("brown", 3), ("multiplicative", 4)])
def test_component_plot(name, panels):
    fit = FIXED[name].fit(quarters())
    axes = fit.plot_components().axes
    assert len(axes) == panels
    assert_allclose(axes[0].lines[1].get_ydata(), fit.level)
