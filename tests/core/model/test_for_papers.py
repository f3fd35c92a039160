"""Wald tests by name, fits side by side, and LaTeX that compiles."""

import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pypartsm as pts
from pypartsm.core import latex
from tests.periodic.dense import design, ols
from tests.support import dataset

GAS = np.log(dataset("uk_gas"))
HOSTILE = r"50% & $x_1$ \input{a} [b] ~^#"


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC3"])
@pytest.mark.parametrize(
    ("text", "rows", "targets"),
    [
        ("phi[1,1] = phi[1,2], phi[2,1] = 0", [[1, -1, 0, 0, 0], [0, 0, 0, 0, 1]], [0, 0]),
        ("2 * (phi[1, 1] - 1) = -phi[1,3] / 4", [[2, 0, 0.25, 0, 0]], [2]),
        (
            ["phi[1,1] = phi[1,2] = 1e-1", "phi[1,2] = phi[1,1]"],
            [[1, 0, 0, 0, 0], [0, 1, 0, 0, 0]],
            [0.1, 0.1],
        ),
        ("phi[1,4]", [[0, 0, 0, 1, 0]], [0]),
    ],
)
def test_wald_is_the_f_test_of_least_squares(text, rows, targets, cov_type):
    expected = ols(GAS, design(GAS, 2), cov_type=cov_type).f_test((np.pad(rows, [(0, 0), (0, 7)]), targets))
    test = pts.PAR(2, cov_type=cov_type).fit(GAS).wald_test(text)
    assert (test.statistic, test.pvalue) == pytest.approx((expected.fvalue, expected.pvalue))
    assert test.df == (expected.df_num, expected.df_denom)


@pytest.mark.parametrize(
    "model",
    [pts.SeasonalARIMA(), pts.SeasonalRegression(), pts.PARMA(1, 1), pts.PIAR(3, unit_roots=2)],
    ids=repr,
)
@pytest.mark.filterwarnings("ignore:.*may not be stationary")
def test_one_restriction_is_the_t_test(model):
    fit = model.fit(GAS)
    name = fit.params.index[1]
    assert fit.wald_test(f"{name} = 0").pvalue == pytest.approx(fit.pvalues[name])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("phi[1,5] = 0", "no parameter 'phi.1,5.'. The nearest"),
        ("phi[1,1] * phi[1,2] = 1", "not linear"),
        ("phi[1,1] > 0", "only linear equalities"),
        ("phi[1,1] = 0, phi[1,1] = 1", "contradict"),
        ("phi[1,1] =", "missing"),
        ("1 = 1", "no parameter"),
        (np.eye(2), "must be text"),
    ],
)
def test_wald_refuses_what_it_cannot_read(text, message):
    with pytest.raises(pts.InputError, match=message):
        pts.PAR(1).fit(GAS).wald_test(text)


def test_alphas_are_tested_against_one():
    fit = pts.PIAR(2).fit(GAS)
    t = (fit.alpha[2] - 1) / fit.bse["alpha[2]"]
    row = next(line for line in str(fit.summary()).splitlines() if line.startswith("alpha[2]"))
    assert list(map(float, row.split()[3:])) == pytest.approx(
        [t, 2 * stats.t.sf(abs(t), fit.df_resid)], abs=1e-4
    )
    assert fit.wald_test("alpha[1] = alpha[2] = alpha[3] = alpha[4] = 1").df[0] == 3


def test_the_table_holds_each_fit_s_figures():
    fits = {"AR": pts.AR(1).fit(GAS), "PIAR": pts.PIAR(2).fit(GAS), "Holt": pts.Holt().fit(GAS)}
    table = pts.coefficient_table(fits, digits=3, drop="intercept")
    frame, fit = table.blocks[0][1].map(str.strip), fits["PIAR"]
    row = list(frame.index).index("beta[1,2]")
    stars = "*" * sum(fit.pvalues["beta[1,2]"] < np.array([0.1, 0.05, 0.01]))
    assert frame.iloc[row].tolist() == ["", f"{fit.params['beta[1,2]']:.3f}{stars}", ""]
    assert frame.iloc[row + 1, 1] == f"({fit.bse['beta[1,2]']:.3f})"
    assert frame.loc["Observations"].tolist() == [str(each.nobs) for each in fits.values()]
    assert frame.loc["BIC", "PIAR"] == f"{fit.bic:.2f}"
    assert "intercept[1]" not in frame.index
    assert "cannot be compared" in " ".join(str(table).split())
    assert "compared" not in str(pts.coefficient_table([pts.PAR(2).fit(GAS), fit]))


@pytest.mark.parametrize(
    ("fits", "options", "message"),
    [
        ([], {}, "got none"),
        ([pts.PAR(1)], {}, "got PAR"),
        (pts.PAR(1).fit(GAS), {"drop": "beta"}, "no fit has"),
    ],
)
def test_the_table_refuses_what_it_cannot_show(fits, options, message):
    with pytest.raises(pts.InputError, match=message):
        pts.coefficient_table(fits, **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("alpha[1]", r"$\alpha_{1}$"),
        ("phi[2,12]", r"$\phi_{2,12}$"),
        ("intercept[3]", "intercept$_{3}$"),
        ("-1.5e-07", r"$-1.5\times 10^{-7}$"),
        ("alphabet", "alphabet"),
    ],
)
def test_names_and_numbers_are_set_as_mathematics(text, expected):
    assert latex.cell(text) == expected


@given(st.text(r"\{}$&%#_^~[]*,1 ").map(lambda text: [text, f"theta[{text}]", f"{text}[1]"]))
def test_any_name_leaves_braces_and_dollars_balanced(names):
    for name in names:
        bare = latex.cell(name).replace(r"\{", "").replace(r"\}", "").replace(r"\$", "")
        assert (bare.count("{"), bare.count("$") % 2) == (bare.count("}"), 0)
        assert all(bare.count(each) == bare.count("\\" + each) for each in "&%#")


def summaries():
    x = {HOSTILE: np.random.default_rng(0).normal(size=len(GAS)).cumsum()}
    fits = [
        pts.PIAR(2).fit(GAS),
        pts.PeriodicECM().fit(GAS.rename(HOSTILE), exog=x),
        pts.SeasonalARIMA().fit(GAS),
    ]
    monthly = pts.PAR(4, variance="seasonal").fit(dataset("nottem"))
    results = [*fits, monthly, monthly.vector_form(), fits[0].diagnostics(), pts.hegy_test(GAS, 1)]
    results += [pts.HoltWinters().fit(GAS), pts.periodic_cointegration_test(GAS, x, 1, 19)]
    return [pts.coefficient_table(fits), *(each.summary() for each in results)]


def document(parts):
    body = "\n".join(part.as_latex() for part in parts)
    return f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}\n"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_and_fits_the_page(tmp_path):
    (tmp_path / "paper.tex").write_text(document(summaries()), "utf-8")
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, errors="replace", check=False
    )
    assert done.returncode == 0, done.stdout[-1000:]
    assert "Overfull" not in done.stdout
