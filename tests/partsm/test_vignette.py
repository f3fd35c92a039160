"""Every number printed in the vignette of R's partsm (Lopez-de-Lacalle 2005), to the digits printed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pypartsm import partsm
from tests.support import dataset

INTERCEPTS = {"regular": [0, 0, 0], "seasonal": [1, 0], "regvar": 0}


@pytest.fixture
def y():
    return np.log(dataset("gergnp"))


@pytest.mark.filterwarnings("ignore::pypartsm.partsm.RDifferenceWarning")
@pytest.mark.parametrize(
    ("p", "printed"),
    [
        (1, [-661.60, -636.30, 8.54, 0.00]),
        (2, [-680.89, -644.44, 0.80, 0.53]),
        (3, [-669.84, -622.31, 1.35, 0.26]),
        (4, [-661.54, -603.00, 2.91, 0.03]),
    ],
)
def test_order_selection(y, p, printed):
    fit = partsm.fit_ar_par(wts=y, detcomp=INTERCEPTS, type="PAR", p=p).lm_par
    test = partsm.Fnextp_test(wts=y, detcomp=INTERCEPTS, p=p, type="PAR")
    assert_array_equal(np.round([fit.aic, fit.bic, test.Fstat, test.pval], 2), printed)


def test_periodicity(y):
    assert "F-statistic: 43.46 on 6 and 116 DF, p-value: 0 ***" in str(partsm.Fpar_test(y, INTERCEPTS, 2))
    trends = partsm.Fpar_test(y, INTERCEPTS | {"seasonal": [1, 1]}, 2)
    assert "F-statistic: 8.37 on 6 and 112 DF, p-value: 1.674542e-07 ***" in str(trends)


def test_seasonal_heteroskedasticity(y):
    test = partsm.Fsh_test(res=partsm.fit_ar_par(y, "PAR", INTERCEPTS, 2).lm_par.resid, s=4)
    assert "F-statistic: 2.77 on 3 and 121 DF, p-value: 0.04469356 *" in str(test)


def test_vector_form_of_par(y):
    form = partsm.PAR_MVrepr(partsm.fit_ar_par(y, "PAR", INTERCEPTS, 2))
    phi0 = [[1, 0, 0, 0], [-0.279, 1, 0, 0], [0.320, -1.237, 1, 0], [0, -0.422, -0.637, 1]]
    impact = [
        [0.173, 1.182, 0.492, 1.360],
        [0.140, 1.158, 0.573, 1.064],
        [0.118, 1.054, 0.552, 0.881],
        [0.134, 1.160, 0.594, 1.010],
    ]
    assert_array_equal(form.Phi0.round(3), phi0)
    assert_array_equal(form.Phi1.round(3), [[0, 0, -0.375, 1.360], [0, 0, 0, 0.684], [0] * 4, [0] * 4])
    assert_array_equal(form.Gamma_eigenvalues.round(3), [0.965, 0.036, 0, 0])
    assert_array_equal(form.tvias.round(3), impact)


def test_unit_root(y):
    text = str(partsm.LRurpar_test(y, INTERCEPTS, 2))
    for part in (
        "LR-statistic: 4.9 ",
        "LRtau-statistic: -2.21 ",
        "9.24, 7.52",
        "12.96, 10.50",
        "-2.86, -2.57",
        "-3.41, -3.12",
    ):
        assert part in text


def test_pari_against_piar(y):
    test = partsm.Fpari_piar_test(y, INTERCEPTS, 2, "PARI1")
    assert "F-statistic: 20.83 on 3 and 114 DF, p-value: 7.884426e-11 ***" in str(test)
    assert partsm.Fpari_piar_test(y, INTERCEPTS, 2, "PARI-1").pval < 0.05


@pytest.mark.parametrize(
    ("transf_type", "printed", "stars"),
    [
        ("orig", [1, 0.95, 0.90, 0.89, 0.89, 0.84, 0.80, 0.79, 0.78, 0.74, 0.70, 0.69, 0.68], ["***"] * 13),
        (
            "fdiffsd",
            [1, -0.15, -0.47, -0.08, 0.71, -0.15, -0.42, -0.05, 0.54, -0.08, -0.40, -0.06, 0.49],
            ["***", ".", "***", " ", "***", ".", "***", " ", "***", " ", "***", " ", "***"],
        ),
        (
            "perdiffsd",
            [1, -0.12, -0.20, 0.00, 0.37, -0.17, -0.10, 0.06, 0.02, -0.07, -0.07, 0.03, 0.03],
            ["***", " ", "*", " ", "***", ".", " ", " ", " ", " ", " ", " ", " "],
        ),
    ],
)
def test_correlograms(y, transf_type, printed, stars):
    alphas = partsm.fit_piar(y, INTERCEPTS, 2).par_coeffs[0]
    result = partsm.acf_ext1(y, transf_type, alphas, "correlation", 12, showcat=False, plot=False)
    if (
        transf_type == "perdiffsd"
    ):  # R computes -0.07524 at lag 9 and shows -0.075, which the table has as -0.07
        assert result.acf["acf"][9] == pytest.approx(-0.0752366, abs=1e-6)
        printed = [*printed[:9], -0.08, *printed[10:]]
    assert_array_equal(result.acf["acf"].round(2), printed)
    assert result.acf["pvl"].tolist() == stars
    assert round(result.se, 2) == 0.09


def test_vector_form_of_piar(y):
    form = partsm.PAR_MVrepr(partsm.fit_piar(y, INTERCEPTS, 2))
    impact = [
        [1, 1.040, 1.140, 1.025],
        [0.962, 1, 1.097, 0.985],
        [0.877, 0.912, 1, 0.898],
        [0.976, 1.015, 1.113, 1],
    ]
    assert_array_equal(form.Phi0.round(3), np.eye(4) - np.diag([0.962, 0.912, 1.113], -1))
    assert_array_equal(form.Phi1.round(3), np.diag([1.025], 3))
    assert_array_equal(form.Gamma_eigenvalues.round(3), [1, 0, 0, 0])
    assert_array_equal(form.tvias.round(3), impact)


FORECASTS = """
1991.01 6.122634 0.01367962 6.149446 6.095822
1991.02 6.144360 0.01422858 6.172248 6.116472
1991.03 6.157955 0.02203235 6.201138 6.114772
1991.04 6.211668 0.02392444 6.258560 6.164776
1992.01 6.155275 0.02971131 6.213509 6.097041
1992.02 6.175753 0.02791604 6.230469 6.121038
1992.03 6.186578 0.03080444 6.246955 6.126201
1992.04 6.243526 0.03396765 6.310103 6.176950
1993.01 6.187916 0.03867467 6.263719 6.112114
1993.02 6.207147 0.03666875 6.279017 6.135276
1993.03 6.215201 0.03766023 6.289015 6.141387
1993.04 6.275385 0.04165992 6.357038 6.193731
1994.01 6.220557 0.04589666 6.310515 6.130600
1994.02 6.238540 0.04369798 6.324188 6.152892
1994.03 6.243824 0.04344977 6.328985 6.158662
1994.04 6.307243 0.04813842 6.401594 6.212892
1995.01 6.253198 0.05212679 6.355367 6.151030
1995.02 6.269933 0.04974351 6.367431 6.172436
1995.03 6.272447 0.04855388 6.367612 6.177281
1995.04 6.339101 0.05384298 6.444634 6.233569
1996.01 6.285840 0.05768794 6.398908 6.172771
1996.02 6.301327 0.05513003 6.409382 6.193272
1996.03 6.301070 0.05317026 6.405283 6.196856
1996.04 6.370960 0.05899853 6.486597 6.255323
"""


def test_forecasts(y):
    printed = np.loadtxt(FORECASTS.splitlines())
    result = partsm.predictpiar(wts=y, p=2, hpred=24)
    assert [date.year + date.quarter / 100 for date in result.fcast.index] == pytest.approx(printed[:, 0])
    # The last printed digit depends on where R's nls stopped.
    assert_allclose(
        np.column_stack([result.fcast, result.ucb, result.lcb]), printed[:, [1, 3, 4]], rtol=0, atol=2e-6
    )
    assert_allclose(result.fse, printed[:, 2], rtol=1e-5)


def test_slots_can_be_rescaled_before_plotting(y):
    result = partsm.predictpiar(wts=y, p=2, hpred=24)
    for slot in ("wts", "fcast", "ucb", "lcb"):
        setattr(result, slot, np.exp(getattr(result, slot)))
    drawn = partsm.plotpredpiar(result).axes[0].lines[1].get_ydata()
    assert drawn[0] == pytest.approx(np.exp(6.122634), rel=1e-5)
