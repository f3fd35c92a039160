"""Where R stops or is wrong, our answer against an independent calculation; and the layer's own inputs."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm import partsm
from pypartsm.partsm import RDifferenceWarning
from r_reference import answer, session
from r_reference.series import simulated
from tests.support import dataset

INTERCEPTS = {"regular": [0, 0, 0], "seasonal": [1, 0], "regvar": 0}


def test_a_convention_that_changes_the_conclusion_warns():
    y = np.log(dataset("gergnp"))
    with pytest.warns(RDifferenceWarning, match=r"F = 2.258 on \(4, 95\)"):
        test = partsm.Fnextp_test(y, INTERCEPTS, 4, "PAR")
    assert (round(test.Fstat, 3), round(test.pval, 3)) == (2.907, 0.026)
    with pytest.warns(RDifferenceWarning, match="yearly root is 0.938"):
        assert round(partsm.LRurpar_test(np.log(dataset("usaipi")), INTERCEPTS, 2).LRtau, 2) == 1.83


@pytest.mark.filterwarnings("error")
def test_a_convention_that_changes_nothing_is_silent():
    y = np.log(dataset("uk_gas"))
    assert partsm.Fpar_test(y, INTERCEPTS, 2).pval < 0.05
    assert len(partsm.predictpiar(y, 2, 8).fcast) == 8


def test_forecasts_after_a_mid_year_end():
    y = np.log(dataset("gergnp")).iloc[:-2]
    with pytest.warns(RDifferenceWarning, match="mid-year"):
        result = partsm.predictpiar(y, 1, 8)
    assert result.fcast.iloc[:2].round(4).tolist() == [6.1269, 6.1801]
    assert np.round(answer("partsm", "predictpiar gergnp:short 1 24")["fcast"]["values"][:2], 4).tolist() == [
        6.0578,
        6.0797,
    ]


def test_monthly_forecasts_at_order_two():
    with pytest.warns(RDifferenceWarning, match="four seasons"):
        assert round(partsm.predictpiar(np.log(dataset("air_passengers")), 2, 24).fcast.iloc[0], 4) == 6.1168


@pytest.mark.parametrize("p", [1, 2, 3])
def test_any_horizon_is_the_start_of_a_longer_one(p):
    y = np.log(dataset("uk_gas"))
    long = partsm.predictpiar(y, p, 24)
    for hpred in (1, 4, 10):
        short = partsm.predictpiar(y, p, hpred)
        assert_allclose([short.fcast, short.fse], [long.fcast[:hpred], long.fse[:hpred]], rtol=1e-13)


@pytest.mark.parametrize("season", [2, 3, 4])
def test_periodic_differences_follow_the_calendar(season):
    y = simulated(4, season)
    with pytest.warns(RDifferenceWarning, match="wrong seasons"):
        fit = partsm.fit_piar(y, INTERCEPTS, 1)
    assert_allclose(fit.pdiff_data, y - fit.par_coeffs[0][y.index.quarter - 1] * y.shift())


@pytest.mark.filterwarnings("ignore::pypartsm.partsm.RDifferenceWarning")
@pytest.mark.parametrize(("period", "p"), [(12, 2), (2, 2), (4, 3)])
def test_omega_and_pi_are_responses_to_shocks(period, p):
    fit = partsm.fit_piar(simulated(period, 1), INTERCEPTS, p)
    form, alpha, beta = partsm.PAR_MVrepr(fit), fit.par_coeffs[0], fit.par_coeffs[1:]
    change, level = np.zeros((2, 2 * period + p, period))  # the last p rows stay zero, and stand for the past
    for t in range(2 * period):
        change[t] = sum(beta[j, t % period] * change[t - 1 - j] for j in range(p - 1)) + (
            np.arange(period) == t
        )
        level[t] = alpha[t % period] * level[t - 1] * (t != period) + change[t]
    assert_allclose(form.Omega0, change[:period], atol=1e-13)
    assert_allclose(form.Omega1, np.triu(change[period:-p], 1), atol=1e-13)
    assert_allclose(np.vstack([form.Pi0, form.Pi1]), level[:-p], atol=1e-13)


def test_complex_eigenvalues_and_several_yearly_lags():
    y = np.log(dataset("usaipi"))
    form = partsm.PAR_MVrepr(partsm.fit_ar_par(y, "PAR", INTERCEPTS, 3))
    assert np.iscomplexobj(form.Gamma_eigenvalues)
    assert_allclose(
        np.sort(form.Gamma_eigenvalues),
        np.sort(np.linalg.eigvals(np.linalg.solve(form.Phi0, form.Phi1))),
        atol=1e-9,
    )
    with pytest.warns(RDifferenceWarning, match="last yearly lag"):
        form = partsm.PAR_MVrepr(partsm.fit_ar_par(y, "PAR", INTERCEPTS, 5))
    for root in form.Gamma_eigenvalues[:5]:
        assert abs(np.linalg.det(form.Phi0 * root**2 - form.Phi[0] * root - form.Phi[1])) < 1e-12
    assert "Phi2:" in str(form)


def test_dummies_are_season_numbers_or_flags():
    y = np.log(dataset("uk_gas"))
    with pytest.warns(RDifferenceWarning, match="positions"):
        numbers = partsm.fit_ar_par(y, "AR", {"regular": [1, 0, [2, 4]]}, 1).lm_ar
    flags = partsm.fit_ar_par(y, "AR", {"regular": [1, 0, 0, 1, 0, 1]}, 1).lm_ar
    design = np.column_stack([y.shift(), np.ones(len(y)), y.index.quarter == 2, y.index.quarter == 4])[1:]
    assert_allclose([numbers.params, flags.params], [np.linalg.lstsq(design, y[1:], rcond=None)[0]] * 2)


def test_collinear_terms_are_nan_in_a_piar_model_too():
    y = np.log(dataset("uk_gas"))
    fit = partsm.fit_piar(y, {"regular": [1, 0, 0], "seasonal": [1, 0]}, 2)
    assert fit.nls_parameters["Estimate"].isna().tolist() == [False] * 11 + [True]
    assert_allclose(fit.par_coeffs, partsm.fit_piar(y, INTERCEPTS, 2).par_coeffs, rtol=1e-6)


def test_residuals_with_gaps_keep_their_seasons():
    y = np.log(dataset("uk_gas"))
    y.iloc[30] = np.nan
    with pytest.warns(pts.InputWarning, match="1967Q3"):
        fit = partsm.fit_ar_par(y, "PAR", INTERCEPTS, 2).lm_par
    with pytest.warns(RDifferenceWarning, match="keep their seasons"):
        assert partsm.Fsh_test(fit.resid, 4).Fstat == pytest.approx(pts.seasonal_variance_test(fit).statistic)


def test_summaries_add_the_fitted_models(capsys):
    y = np.log(dataset("uk_gas"))
    assert "phi[2,4]" in partsm.summary(partsm.fit_ar_par(y, "PAR", INTERCEPTS, 2))
    text = partsm.fit_piar(y, INTERCEPTS, 2).summary()
    assert "coef11" in text
    assert text.splitlines()[-1].split()[0] == "1986"
    for test in (partsm.Fpari_piar_test(y, INTERCEPTS, 2, "PARI1"), partsm.LRurpar_test(y, INTERCEPTS, 1)):
        assert test.summary().startswith(str(test))
        assert test.summary().count("## Fitted model") == 2
    partsm.show(test)
    partsm.acf_ext1(y, "sdiff", lag_max=2, showcat=True)
    assert capsys.readouterr().out.count("----") == 2


@pytest.mark.parametrize(
    ("detcomp", "message"),
    [
        ("seasonal", "detcomp must be like"),
        ({"seasonals": [1, 0]}, "seasonals"),
        ({"seasonal": [1]}, "be two"),
        ({"regular": [1, 0, 5]}, "seasons from 1 to 4"),
        ({"regular": "abc"}, "list of numbers"),
        ({"regvar": [1, 2, 3]}, "3 rows"),
    ],
)
def test_bad_detcomp(detcomp, message):
    with pytest.raises(pts.InputError, match=message):
        partsm.fit_ar_par(dataset("uk_gas"), "PAR", detcomp, 1)


def test_wrong_objects_are_named():
    fit = partsm.fit_ar_par(dataset("uk_gas"), "AR", INTERCEPTS, 1)
    with pytest.raises(pts.InputError, match="this is an AR model"):
        partsm.PAR_MVrepr(fit)
    with pytest.raises(pts.InputError, match="result of fit_piar"):
        partsm.plotpdiff(fit)


@pytest.mark.r
@pytest.mark.parametrize("with_pandas", [False, True])
def test_r_objects_go_in_as_they_are(with_pandas):
    from rpy2 import robjects
    from rpy2.robjects import pandas2ri

    y = simulated(4, 3)
    extra = np.cos(np.arange(len(y)))
    make = session.function(
        "function(x) list(regular = c(0, 1, 0), seasonal = c(1L, 0L), regvar = cbind(x, x^2))"
    )
    wts, detcomp = session.ts(y), make(session.vector(extra))
    converter = (
        robjects.default_converter + pandas2ri.converter if with_pandas else robjects.default_converter
    )
    with converter.context(), warnings.catch_warnings(action="error"):
        fit = partsm.fit_ar_par(wts=wts, type="PAR", detcomp=detcomp, p=2.0).lm_par
    expected = pts.PAR(2, "seasonal+trend").fit(y, exog=np.column_stack([extra, extra**2]))
    pd.testing.assert_series_equal(fit.params, expected.params)
    assert fit.resid.index.equals(expected.resid.index)
