"""AR, PAR and PARI against dense least squares."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pypartsm as pts
from r_reference.series import regressors, simulated
from tests.periodic.dense import DETERMINISTIC, design, ols, seasons_of, stationary


def same_as_ols(fit, reference):
    assert list(fit.params.index) == list(reference.params.index)
    for name in ("params", "bse", "tvalues", "pvalues", "resid", "nobs", "df_resid", "ssr", "llf"):
        assert_allclose(getattr(fit, name), getattr(reference, name), rtol=1e-7, atol=1e-10, err_msg=name)
    assert fit.resid.index.equals(reference.resid.index)
    assert_allclose(fit.conf_int(0.1), reference.conf_int(0.1), rtol=1e-7)
    assert_allclose(fit.cov_params(), reference.cov_params(), rtol=1e-6, atol=1e-10)
    assert_allclose(
        [fit.sigma2, fit.aic, fit.bic], [reference.scale, reference.aic + 2, reference.bic + np.log(fit.nobs)]
    )


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@given(
    period=st.sampled_from([2, 3, 4, 7, 12]),
    first=st.integers(0, 11),
    cut=st.integers(0, 5),
    order=st.integers(1, 5),
    deterministic=st.sampled_from(DETERMINISTIC),
    gaps=st.lists(st.integers(8, 50), max_size=2),
    with_exog=st.booleans(),
)
def test_every_kind_of_sample(period, first, cut, order, deterministic, gaps, with_exog):
    y = simulated(period, first % period + 1, years=32)
    y = y.iloc[: len(y) - cut].copy()
    y.iloc[gaps] = np.nan
    exog = regressors(y) if with_exog else None
    for model, periodic in ((pts.AR, False), (pts.PAR, True)):
        fit = model(order, deterministic).fit(y, exog=exog)
        same_as_ols(fit, ols(y, design(y, order, deterministic, periodic, exog)))
        assert_allclose(fit.fittedvalues + fit.resid, y[fit.resid.index])
    for root in (1, -1):
        change = y - root * y.shift()
        change.attrs = y.attrs
        reference = ols(change, design(change, order, deterministic, exog=exog, stem="beta"))
        same_as_ols(pts.PARI(order + 1, root, deterministic).fit(y, exog=exog), reference)


def test_phi_is_lags_by_seasons_and_pari_has_it_in_levels():
    y = simulated(4, 2)
    fit = pts.PAR(2).fit(y)
    assert fit.phi.loc[2, 3] == fit.params["phi[2,3]"]
    assert (pts.AR(2).fit(y).phi.nunique(axis=1) == 1).all()
    pari = pts.PARI(2, root=-1).fit(y)
    beta = pari.params.iloc[:4].to_numpy()
    assert_allclose(pari.phi, [beta - 1, beta])


def test_models_with_nothing_to_estimate():
    y = stationary()
    assert pts.PAR(0, "none").fit(y).ssr == pytest.approx(y @ y)
    walk = pts.PARI(1, deterministic="none").fit(y)
    assert_allclose(walk.forecast(3).mean, y.iloc[-1])
    assert "Sum of squares" in str(walk)
    assert_allclose(pts.AR(0, "constant").fit(y.to_numpy()).params, y.mean())


@pytest.mark.parametrize("deterministic", ["seasonal", "seasonal+trend"])
@pytest.mark.parametrize(
    ("options", "dropped"),
    [
        ({"order": [1, 3, 0, 2]}, ["2,1", "3,1", "1,3", "2,3", "3,3", "3,4"]),
        ({"order": 3, "lags": [3, 1]}, ["2,1", "2,2", "2,3", "2,4"]),
        ({"order": 3, "lags": [[1], [3], [], [1, 2, 3]]}, ["2,1", "3,1", "1,2", "2,2", "1,3", "2,3", "3,3"]),
    ],
)
def test_orders_by_season_and_subsets(options, dropped, deterministic):
    y = stationary(start=(1990, 3))
    fit = pts.PAR(deterministic=deterministic, **options).fit(y)
    same_as_ols(fit, ols(y, design(y, 3, deterministic).drop(columns=[f"phi[{d}]" for d in dropped])))
    assert (fit.phi == 0).sum().sum() == len(dropped)


@pytest.mark.parametrize(("period", "years"), [(12, 20), (52, 3), (365, 2)])
def test_harmonics(period, years):
    y = stationary(period, years)
    angle = 2 * np.pi * seasons_of(y)[0] / period
    waves = {
        "mean": 1 + 0 * angle,
        "cos1": np.cos(angle),
        "sin1": np.sin(angle),
        "cos2": np.cos(2 * angle),
        "sin2": np.sin(2 * angle),
    }
    columns = {f"phi[{lag},{name}]": y.shift(lag) * wave for lag in (1, 2) for name, wave in waves.items()}
    columns |= {f"intercept[{name}]": wave for name, wave in waves.items()}
    same_as_ols(pts.PAR(2, harmonics=2).fit(y), ols(y, pd.DataFrame(columns)))


def test_harmonics_span_from_ar_to_par():
    y = stationary(12)
    assert_allclose(pts.PAR(2, harmonics=6).fit(y).phi, pts.PAR(2).fit(y).phi)
    assert_allclose(pts.PAR(2, harmonics=0).fit(y).phi, pts.AR(2, "constant").fit(y).phi)


@pytest.mark.parametrize("kind", ["HC0", "HC1", "HC2", "HC3"])
@pytest.mark.parametrize("model", [pts.AR, pts.PAR])
def test_robust_covariances(model, kind):
    y = stationary(spread=3, start=(1990, 2))
    exog = regressors(y)
    reference = ols(y, design(y, 2, "seasonal+trend", model is pts.PAR, exog), cov_type=kind)
    assert_allclose(model(2, "seasonal+trend", cov_type=kind).fit(y, exog=exog).bse, reference.bse)
    plain = model(2, "seasonal+trend").fit(y, exog=exog)
    assert_allclose(plain.cov_params(kind), reference.cov_params(), atol=1e-12)


@pytest.mark.parametrize(
    "model",
    [pts.AR(2), pts.PAR(2), pts.PARI(2), pts.PIAR(2), pts.PIAR(2, "seasonal+trend", "seasonal")],
    ids=repr,
)
@pytest.mark.parametrize(("scale", "shift"), [(1e9, 0), (1e-9, 0), (1, 1e8)])
def test_units_do_not_matter(model, scale, shift):
    y = simulated(4, 1)
    plain, moved = model.fit(y), model.fit(y * scale + shift)
    tolerance = 1e-5 if shift else 1e-7
    assert_allclose(moved.phi, plain.phi, rtol=tolerance, atol=tolerance)
    assert_allclose((moved.forecast(8).upper - shift) / scale, plain.forecast(8).upper, rtol=tolerance)
    assert_allclose(moved.bse.iloc[:2], plain.bse.iloc[:2], rtol=10 * tolerance)


def test_models_and_fits_are_immutable_and_pickle():
    y = stationary()
    before = y.copy()
    fit = pts.PIAR(2).fit(y)
    forecast = fit.forecast(4).to_frame()
    for target, name in ((fit, "model"), (fit.model, "order")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(target, name, 1)
    pd.testing.assert_series_equal(y, before)
    for table in (y, fit.phi, fit.alpha, fit.resid, fit.params):
        table.iloc[:] = 0.0
    pd.testing.assert_frame_equal(fit.forecast(4).to_frame(), forecast)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).forecast(4).to_frame(), forecast)
    assert {pts.PAR([1, 2])} == {pts.PAR(np.array([1, 2]))}


Y = stationary()


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: pts.PAR(2).fit(Y.to_numpy()), "Pass period="),
        (lambda: pts.AR(2).fit(Y.to_numpy()), "Pass period="),
        (lambda: pts.PAR(2).fit(Y[:14]), "at least 15 observations, and 14 were given"),
        (lambda: pts.PIAR(2, variance="seasonal").fit(Y[:17]), "at least 18 observations"),
        (lambda: pts.PAR(10**9), "limit of 400"),
        (lambda: pts.PAR(400).fit(Y, period=52), "limit of 6,000"),
        (lambda: pts.PAR(1).fit(Y, period=10**9), "limit of 10,000"),
        (lambda: pts.PIAR(41).fit(stationary(12, 50)), "limit of 20,000"),
        (lambda: pts.PAR(1.5), "whole number"),
        (lambda: pts.PIAR(0), "at least 1"),
        (lambda: pts.PARI(1, root=2), "root must be one of"),
        (lambda: pts.PAR(1, "weekly"), "deterministic must be one of"),
        (lambda: pts.PAR([1, 2]).fit(Y), "describes 2 seasons, and the series has 4"),
        (lambda: pts.PAR(2, lags=[3]), "above the limit of 2"),
        (lambda: pts.PAR([1, 2], harmonics=1), "same lags in every season"),
        (lambda: pts.PAR(1, harmonics=3).fit(Y), "limit of 2"),
        (lambda: pts.PAR(1).fit(Y, exog={"wave": np.resize([1, 0], len(Y))}), "'wave' is redundant"),
        (lambda: pts.PAR(1).fit([5.0] * 40, 4), "'lag 1 in season 1' is redundant"),
        (lambda: pts.PIAR(1).fit([1, 5, 2, 7] * 10, 4), "exact seasonal pattern"),
        (lambda: pts.PAR(1).fit(np.arange(40.0), 4).aic, "fits the series exactly"),
        (lambda: pts.PAR(1, variance="seasonal").fit(np.arange(40.0), 4), "exactly"),
        (lambda: pts.PAR(1, transform="log").fit(Y - 1), "additive model"),
        (lambda: pts.PAR(1).fit(Y.mask(Y.index % 4 == 1)), "Season 2 has 0 complete rows"),
    ],
)
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_refusals_name_their_cause(job, message):
    with pytest.raises(pts.InputError, match=message):
        job()
