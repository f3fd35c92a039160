"""Every function and slot, against R.

Least squares must match to 1e-8, and nonlinear fits to 1e-6 in their sum of squares. R's nls stops once the
remaining step is 1e-5 of the residuals' length, which leaves its coefficients about 1e-4 standard errors from
the minimum, and up to 1e-3 where it converges slowly. That sets the tolerance for all that depends on them.
"""

import dataclasses
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pypartsm as pts
from pypartsm import partsm
from pypartsm.partsm.printing import calendar
from r_reference import answer, recorded
from r_reference.cases.partsm import CASES, alphas, detcomp, digest
from r_reference.series import FRANSES, series
from tests.support import dataset, sources

EXACT = 1e-8
NLS_RSS = 1e-6
NLS = 1e-3

# Series, deterministic terms and order at which R stops in a local minimum.
LOCAL_MINIMA = {("gergnp", "constant", 2), ("gergnp", "trend", 2)}


def call(case):
    """Our answer, and the warnings about differences from R that came with it."""
    y, name = series(case["series"], dataset), case["function"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = _call(case, y, name)
    return result, [str(w.message) for w in caught if w.category is partsm.RDifferenceWarning]


def _call(case, y, name):
    period = y.attrs.get("period") or (4 if y.index.freqstr.startswith("Q") else 12)
    if name == "acf.ext1":
        return partsm.acf_ext1(y, case["transf_type"], alphas(period), case["type"], 8, False, False)
    if name in ("predictpiar", "plotpredpiar"):
        return partsm.predictpiar(wts=y, p=case["p"], hpred=case["hpred"])
    shared = {"wts": y, "detcomp": detcomp(case, y), "p": case["p"]}
    if name == "Fsh.test":
        return partsm.Fsh_test(res=partsm.fit_ar_par(type="PAR", **shared).lm_par.resid.to_numpy(), s=period)
    if name == "PAR.MVrepr":
        return partsm.PAR_MVrepr(
            partsm.fit_ar_par(type="PAR", **shared) if case["of"] == "PAR" else partsm.fit_piar(**shared)
        )
    function = getattr(partsm, "fit_piar" if name == "plotpdiff" else name.replace(".", "_"))
    return function(**shared, **{key: case[key] for key in ("type", "initvalues") if key in case})


def close(ours, theirs, tolerance=EXACT):
    """Relative to the largest entry, since an entry near zero has no relative accuracy."""
    theirs = np.asarray(theirs, float)
    assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance * np.nanmax(np.abs(theirs)) * 1e-2)


def same_vector(ours, theirs, tolerance):
    mine = digest(ours)
    assert (mine["length"], mine["missing"]) == (theirs["length"], theirs["missing"])
    assert_allclose(mine["sums"], theirs["sums"], rtol=0, atol=tolerance * theirs["sums"][0])


def same_lm(fit, lm):
    order = np.arange(len(fit.params))
    if isinstance(fit.model, pts.PARI):  # R puts these lags last
        order = np.roll(order, -fit.period * (fit.model.order - 1))
    close(fit.params.iloc[order], lm["coef"])
    close(fit.bse.iloc[order], lm["se"])
    assert_allclose(
        [fit.ssr, fit.df_resid, fit.aic, fit.bic], [lm[k][0] for k in ("ssr", "df", "aic", "bic")], EXACT
    )
    same_vector(fit.resid, lm["resid"], EXACT)


def same_nls_table(table, theirs):
    estimate, error, t, pvalue = np.transpose(theirs)
    assert list(table.index) == [f"coef{i + 1}" for i in range(len(theirs))]
    assert_allclose((table["Estimate"] - estimate) / error, 0, atol=NLS)
    assert_allclose(table["Std. Error"], error, rtol=NLS)
    assert_allclose(table["t value"], t, rtol=NLS, atol=NLS)
    assert_allclose(table["Pr(>|t|)"], pvalue, atol=NLS)


def check_fit(case, ours, r):
    assert (ours.type, ours.p) == (r["type"][0], r["p"][0])
    for slot in ("lm.ar", "lm.par", "ar.coeffs", "par.coeffs"):
        mine = getattr(ours, slot.replace(".", "_"))
        if r[slot] is None:
            assert mine is None
        else:
            (same_lm if slot.startswith("lm") else close)(mine, r[slot])


def check_piar(case, ours, r):
    assert ours.p == r["p"][0]
    assert_allclose(ours.nls_res @ ours.nls_res, r["nls.res"]["sums"][0] ** 2, rtol=NLS_RSS)
    same_vector(ours.nls_res, r["nls.res"], NLS)
    same_nls_table(ours.nls_parameters, r["nls.parameters"])
    assert_allclose(ours.par_coeffs, r["par.coeffs"], rtol=NLS, atol=NLS)
    assert list(calendar(ours.pdiff_data)[0]) == r["pdiff.data"]["start"]
    if not part_years(case):  # there R is wrong; test_differences.py checks ours
        same_vector(ours.pdiff_data, r["pdiff.data"]["values"], NLS)


def check_f_test(case, ours, r):
    assert (ours.test_label, ours.test_name, ours.pvl) == (r["test.label"][0], r["test.name"][0], r["pvl"][0])
    assert ([] if ours.p is None else [ours.p], list(ours.df)) == (r["p"], r["df"])
    same_lm(ours.h0md, r["h0md"])
    if case["function"] == "Fpari.piar.test":
        same_nls_table(ours.hamd, r["hamd"])
        scale = (ours.df[1] - ours.df[0]) / ours.df[0]  # F / scale + 1 is the ratio of the sums of squares
        assert_allclose(ours.Fstat / scale + 1, r["Fstat"][0] / scale + 1, rtol=NLS_RSS)
        assert_allclose(ours.pval, r["pval"][0], rtol=NLS, atol=1e-15)
    else:
        same_lm(ours.hamd, r["hamd"])
        assert_allclose([ours.Fstat, ours.pval], r["Fstat"] + r["pval"], rtol=EXACT, atol=1e-15)


def check_lr(case, ours, r):
    assert (ours.test_label, ours.test_name, ours.p) == (r["test.label"][0], r["test.name"][0], r["p"][0])
    assert_allclose([ours.LR, ours.LRtau**2], r["LR"] * 2, rtol=0, atol=ours.halm.nobs * NLS_RSS)
    assert np.sign(ours.LRtau) == np.sign(r["LRtau"][0])
    same_nls_table(ours.h0nls, r["h0nls"])
    same_lm(ours.halm, r["halm"])


def check_vector_form(case, ours, r):
    tolerance = EXACT if case["of"] == "PAR" else NLS
    for slot in sorted(set(r) - {"show"}):
        mine = getattr(ours, slot.replace(".", "_"))
        if r[slot] is None:
            assert mine is None
        elif slot.startswith(("Omega", "Pi")) and len(ours.Phi0) != 4:
            continue  # R assumes four seasons; test_differences.py checks ours
        else:
            assert_allclose(mine, r[slot], rtol=tolerance, atol=tolerance * np.abs(r[slot]).max())


def check_prediction(case, ours, r):
    assert (ours.p, ours.hpred) == (r["p"][0], r["hpred"][0])
    pd.testing.assert_series_equal(ours.wts, series(case["series"], dataset))
    for slot in ("fcast", "fse", "ucb", "lcb"):
        assert list(calendar(getattr(ours, slot))[0]) == r[slot]["start"]
        assert_allclose((getattr(ours, slot) - r[slot]["values"]) / ours.fse, 0, atol=NLS)


def check_acf(case, ours, r):
    assert (ours.acf["Lag"] - (case["type"] == "partial")).tolist() == r["Lag"]
    close(ours.acf["acf"], r["acf"])
    assert_allclose([ours.se, *ours.acf["pvalue"]], r["se"] + r["pvalue"], rtol=EXACT, atol=1e-15)
    assert ours["acf"]["pvl"].tolist() == r["pvl"]


def check_plot(case, ours, r):
    assert r["drawn"] == [1]
    assert all(ax.lines for ax in getattr(partsm, case["function"])(ours).axes)


CHECKS = {
    "fit.ar.par": check_fit,
    "fit.piar": check_piar,
    "LRurpar.test": check_lr,
    "PAR.MVrepr": check_vector_form,
    "predictpiar": check_prediction,
    "acf.ext1": check_acf,
    "plotpdiff": check_plot,
    "plotpredpiar": check_plot,
} | dict.fromkeys(["Fpar.test", "Fnextp.test", "Fsh.test", "Fpari.piar.test"], check_f_test)


def part_years(case):
    name = case["series"]
    return (
        name.endswith(":short")
        or name == "auto_sales"
        or (name.startswith("sim") and not name.endswith("-1"))
    )


def r_is_wrong(case):
    """A phrase of our warning, where R is silently wrong."""
    name, p = case["series"], case.get("p")
    quarterly = not name.startswith(("sim-12", "sim-2", "sim-7", "air", "nottem", "auto"))
    if case.get("detcomp") == "late_dummies":
        return "R reads their positions"
    if case["function"] == "PAR.MVrepr" and quarterly and p > 4:
        return "only the last yearly lag"
    if case["function"] == "predictpiar" and (name.endswith(":short") or name == "auto_sales"):
        return "ends in mid-year"
    if case["function"] == "predictpiar" and p == 2 and not quarterly:
        return "four seasons"
    if case["function"] == "acf.ext1" and name.endswith(":gap"):
        return "closes the gaps"
    if case.get("transf_type", "").startswith("perdiff") and part_years(case):
        return "wrong seasons"
    return None


def uses_piar(case):
    return case.get("of") == "PIAR" or case["function"] in (
        "fit.piar",
        "LRurpar.test",
        "Fpari.piar.test",
        "predictpiar",
    )


def in_local_minimum(case):
    return uses_piar(case) and (case["series"], case.get("detcomp", "seasonal"), case["p"]) in LOCAL_MINIMA


FAILS = [name for name, r in recorded("partsm").items() if "error" in r]
WRONG = [name for name, case in CASES.items() if r_is_wrong(case)]
AGREES = [name for name, case in CASES.items() if name not in {*FAILS, *WRONG} and not in_local_minimum(case)]


def test_every_case_is_recorded():
    assert list(recorded("partsm")) == list(CASES)
    assert {CASES[name]["function"] for name in AGREES} == set(CHECKS)
    assert len(CHECKS) == 12


@sources("partsm")
@pytest.mark.parametrize(
    "group", sorted({(CASES[n]["series"], CASES[n]["function"]) for n in AGREES}), ids=" ".join
)
def test_slots_match(group, source):
    for name in AGREES:
        case = CASES[name]
        if (case["series"], case["function"]) == group:
            ours = call(case)[0]
            try:
                CHECKS[case["function"]](case, ours, answer("partsm", name, source))
            except AssertionError as error:
                error.add_note(f"in the case: {name}")
                raise


@pytest.mark.parametrize("name", FAILS)
def test_we_answer_where_r_stops(name):
    ours = call(CASES[name])[0]
    numbers = [value for value in vars(ours).values() if isinstance(value, float | np.ndarray)]
    numbers += [ours.fcast, ours.fse] if CASES[name]["function"] == "predictpiar" else []
    numbers += [ours._fit.params] if CASES[name]["function"] == "fit.ar.par" else []
    assert numbers
    assert all(np.isfinite(value).all() for value in numbers)
    assert str(ours).startswith("----")


@pytest.mark.r("partsm")
def test_r_still_stops_there():
    own = [name for name in FAILS if CASES[name]["series"].partition(":")[0] not in FRANSES]
    assert [name for name in own if "error" not in answer("partsm", name, "live")] == []


@pytest.mark.parametrize("name", WRONG)
def test_we_warn_where_r_is_wrong(name):
    assert any(r_is_wrong(CASES[name]) in message for message in call(CASES[name])[1])


@sources("partsm")
@pytest.mark.parametrize("key", sorted(LOCAL_MINIMA), ids=str)
def test_our_minimum_is_lower_where_r_stops_early(key, source):
    name = "fit.piar {} {} {}".format(*key)
    ours = call(CASES[name])[0]
    assert ours.nls_res @ ours.nls_res < answer("partsm", name, source)["nls.res"]["sums"][0] ** 2 * (
        1 - NLS_RSS
    )


@pytest.mark.parametrize("name", [name for name in AGREES if "show" in recorded("partsm")[name]])
def test_print_shows_what_r_shows(name):
    case, r = CASES[name], recorded("partsm")[name]
    ours = call(case)[0]
    if case["function"] == "predictpiar":  # seven digits show where nls stopped, so print R's own numbers
        slots = {k: pd.Series(r[k]["values"], ours.fcast.index) for k in ("fcast", "fse", "ucb", "lcb")}
        for column in slots.values():
            column.attrs = ours.fcast.attrs
        ours = dataclasses.replace(ours, **slots)
    elif case["function"] == "Fpari.piar.test":
        ours = dataclasses.replace(ours, pval=r["pval"][0])
    elif case.get("type") == "partial":
        ours.acf["Lag"] -= 1
    assert f"{ours}\n".splitlines() == r["show"]
