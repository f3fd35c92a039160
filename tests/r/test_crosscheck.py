"""The cross-check explains every difference on real series, and catches one that has no explanation."""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts
from pypartsm.cli import main
from pypartsm.r import suite
from pypartsm.r.comparison import compare
from tests.support import dataset

needs_partsm = pytest.mark.r("partsm")
GAS = np.log(pts.datasets.load("uk_gas"))


def verdicts(check, function):
    return set(check.table.query("function == @function")["verdict"])


@pytest.mark.parametrize(
    ("theirs", "ours", "reason", "expected"),
    [
        ([100, 1], [100, 1.05], "", ["agrees", "agrees"]),
        ([100, 1], [100, 1.2], "", ["agrees", "unexplained"]),
        ([100, 1], [100, 1.2], "known", ["agrees", "documented"]),
        ([100, 1], [100, np.nan], "known", ["agrees", "unexplained"]),
        ([100, 1], [100], "", ["agrees", "unexplained"]),
        ([100, np.nan], [100, 1], "", ["agrees", "unexplained"]),
        ([1], "too short", "known", ["unexplained"]),
        ("singular gradient", [1, 2], "", ["R failed", "R failed"]),
        ([np.nan], [1], "", ["R failed"]),
    ],
)
def test_verdicts(theirs, ours, reason, expected):
    assert [row[-2] for row in compare("f", "q", theirs, ours, 1e-3, 0, reason)] == expected


@needs_partsm
@pytest.mark.parametrize(
    "name",
    [
        name
        for name in pts.datasets.available()
        if name not in ("earth_rotation", "auto_sales_holdout", "taylor", "delaware")
    ],
)
def test_nothing_is_unexplained_on_the_example_series(name):
    y, turn = dataset(name), pts.datasets.available().index(name)
    y = np.log(y) if turn % 2 and (y > 0).all() else y
    table = pts.r.crosscheck(y.iloc[turn % 4 : len(y) - turn % 5], 1 + turn % 3).table
    assert table.query("verdict == 'unexplained'").to_dict("records") == []
    assert table.query("verdict == 'agrees'")["function"].nunique() >= 8


@needs_partsm
@pytest.mark.parametrize("with_exog", [False, True])
@pytest.mark.parametrize(
    "terms", ["none", "constant", "trend", "seasonal", "seasonal+trend", "seasonal_trends"]
)
def test_every_deterministic_term_and_regressors_are_covered(terms, with_exog):
    exog = np.column_stack([np.cos(np.arange(107)), np.arange(107) > 40]) if with_exog else None
    check = pts.r.crosscheck(GAS[1:], 2, deterministic=terms, exog=exog)
    assert check.table.query("verdict == 'unexplained'").to_dict("records") == []
    assert verdicts(check, "our PIAR, in base R") == verdicts(check, "arima, our coefficients") == {"agrees"}
    rss = check.table.query("function == 'fit.ar.par PAR' and quantity == 'RSS'").squeeze()
    assert rss["pypartsm"] == pytest.approx(pts.PAR(2, terms).fit(GAS[1:], exog=exog).ssr)
    assert rss["verdict"] == ("R failed" if terms == "none" and not with_exog else "agrees")


@pytest.mark.r("uroot", "forecast")
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_the_other_packages_are_compared(monkeypatch):
    hours = np.arange(4 * 7 * 8)
    y = (
        50
        + 9 * np.sin(hours * np.pi / 2)
        - 12 * (hours % 28 > 19)
        + np.random.default_rng(0).normal(size=len(hours))
    )
    y = pd.Series(y, pd.date_range("2024-01-01", periods=len(y), freq="6h"))
    check = pts.r.crosscheck(y, 1)
    for name in ("hegy.test", "ch.test", "BoxCox.lambda", "dshw, our weights", "arima, our coefficients"):
        assert verdicts(check, name) == {"agrees"}
    right = pts.SeasonalARIMA
    monkeypatch.setattr(pts, "SeasonalARIMA", lambda: right((1, 1, 0)))
    assert "unexplained" in verdicts(pts.r.crosscheck(y, 1), "arima, our coefficients")


@needs_partsm
def test_the_values_are_those_of_r():
    row = (
        pts.r.crosscheck(np.log(dataset("gergnp")), 2).table.set_index(["function", "quantity"]).sort_index()
    )
    assert row.loc[("Fpar.test", "Fstat"), ["r", "pypartsm"]].to_numpy(float).ravel().round(2).tolist() == [
        43.46,
        43.46,
    ]


@needs_partsm
def test_a_reason_is_given_only_where_it_applies():
    assert verdicts(pts.r.crosscheck(GAS, 1), "predictpiar") == {"agrees"}
    check = pts.r.crosscheck(GAS.iloc[:-2], 1)
    assert "documented" in verdicts(check, "predictpiar")
    assert verdicts(check, "our PIAR, in base R") == {"agrees"}
    assert "last season" in str(check)


@needs_partsm
@pytest.mark.parametrize(
    ("y", "order", "reason"),
    [
        (GAS + 1e6, 5, suite.DROPPED),
        (GAS, 5, suite.LONG_ORDER),
        (GAS.mask(GAS.index == "1986Q3"), 2, suite.LATE_GAP),
        (np.log(pts.datasets.load("air_passengers")), 2, suite.NOT_QUARTERLY),
    ],
    ids=["level", "long", "gap", "months"],
)
@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
def test_where_r_is_wrong_the_reason_is_named(y, order, reason):
    check = pts.r.crosscheck(y, order)
    assert reason in set(check.table["reason"])
    assert check.ok


@needs_partsm
def test_a_failure_in_r_is_reported_beside_our_answer(capfd):
    check = pts.r.crosscheck(np.log(pts.datasets.load("nottem")), 2)
    rows = check.table.query("function == 'fit.piar'")
    assert set(rows["verdict"]) == {"R failed"}
    assert rows["pypartsm"].notna().all()
    assert verdicts(check, "our PIAR, in base R") == {"agrees"}
    assert check.ok
    assert capfd.readouterr() == ("", "")


@needs_partsm
def test_a_wrong_statistic_is_caught(monkeypatch, capsys):
    line = ["crosscheck", "--example", "uk_gas", "--log", "--order", "1", "--json"]
    assert main(line) == 0
    assert json.loads(capsys.readouterr().out)["format_version"] == 1
    right = pts.partsm.Fpar_test
    monkeypatch.setattr(
        pts.partsm,
        "Fpar_test",
        lambda *given: dataclasses.replace(right(*given), Fstat=right(*given).Fstat * 1.00001),
    )
    assert main(line) == 3
    wrong = [
        row for row in json.loads(capsys.readouterr().out)["quantities"] if row["verdict"] == "unexplained"
    ]
    assert [(row["function"], row["quantity"]) for row in wrong] == [("Fpar.test", "Fstat")]


@needs_partsm
def test_a_lower_sum_of_squares_does_not_excuse_a_fit_without_a_unit_root(monkeypatch):
    def unrestricted(wts, detcomp, p):
        fit = pts.partsm.fit_ar_par(wts, "PAR", detcomp, p)
        return dataclasses.replace(
            right(wts, detcomp, p), par_coeffs=fit.par_coeffs, nls_res=fit.lm_par.resid
        )

    right = pts.partsm.fit_piar
    monkeypatch.setattr(pts.partsm, "fit_piar", unrestricted)
    check = pts.r.crosscheck(GAS, 1)
    assert "product of alphas" in set(check.table.query("verdict == 'unexplained'")["quantity"])
    assert "UNEXPLAINED" in str(check)


@pytest.mark.r
def test_without_partsm_holt_winters_is_still_checked(monkeypatch):
    version = suite._version
    monkeypatch.setattr(suite, "_version", lambda name: version(name.replace("partsm", "no.such.package")))
    with pytest.warns(pts.InputWarning, match="install.packages"):
        check = pts.r.crosscheck(GAS.rename('"); stop("'), 1)
    assert check.ok
    assert {"HoltWinters add.", "arima, airline"} <= set(check.table["function"])
    assert not check.table["function"].str.contains("PAR").any()

    right = pts.HoltWinters
    monkeypatch.setattr(pts, "HoltWinters", lambda *given: right(*given, phi=0.999))
    with pytest.warns(pts.InputWarning):
        assert not pts.r.crosscheck(GAS, 1).ok


@needs_partsm
def test_the_users_session_is_neither_used_nor_changed():
    import rpy2.robjects as ro
    from rpy2.robjects import pandas2ri

    expected = pts.r.crosscheck(GAS, 1).table
    ro.r("HoltWinters <- frequency <- deviance <- function(...) stop('masked')")
    try:
        before = list(ro.globalenv)
        with ro.conversion.localconverter(ro.default_converter + pandas2ri.converter):
            assert pts.r.crosscheck(GAS, 1).table.equals(expected)
        assert list(ro.globalenv) == before
    finally:
        ro.r("rm(HoltWinters, frequency, deviance)")


@pytest.mark.parametrize(
    ("y", "order", "message"),
    [
        (GAS.to_numpy(), 1, "period="),
        (GAS[:12], 2, "too short"),
        (GAS, 500, "limit"),
        (GAS * 0 + np.arange(len(GAS)), 1, "undefined"),
    ],
)
def test_bad_input(y, order, message):
    with pytest.raises(pts.InputError, match=message):
        pts.r.crosscheck(y, order)
