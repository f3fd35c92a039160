"""The four F tests, with R's degrees of freedom."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..core.checks import MAX_PERIOD, one_of, whole_number
from ..core.errors import InputError
from ..core.model.fit import require_noise
from ..core.series.exog import Exog
from ..core.series.timeseries import read_values
from ..core.series.values import as_floats
from ..periodic.inference.ftests import variance_statistic
from ..periodic.inference.nested import f_statistic
from ..periodic.models.autoregressions import AR, PAR, PARI, PIAR
from ..periodic.models.base import fit_as_given
from ..periodic.models.fit import PeriodicFit
from ..periodic.solvers.design import MAX_ORDER
from . import printing
from .detcomp import RInputs
from .fits import MODELS, nls_table, show_nls_table
from .objects import RObject, differs

_ROOTS = {"PARI1": 1, "PARI-1": -1}


def show_models(null: Any, alternative: Any) -> str:
    """The part of a test's summary that follows its result."""
    return "".join(
        f"\n----\n----\n## Fitted model for the {which} hypothesis.\n"
        + (show_nls_table(model) if isinstance(model, pd.DataFrame) else f"\n{model.summary()}\n")
        for which, model in (("null", null), ("alternative", alternative))
    )


@dataclass(repr=False, eq=False)
class FtestPartsm(RObject):
    """R's ``Ftest.partsm``. ``h0md`` and ``hamd`` are the fits under the two hypotheses."""

    test_label: str
    test_name: str
    p: int | None
    Fstat: float
    df: tuple[int, int]
    pval: float
    pvl: str
    h0md: Any
    hamd: Any

    def _show(self) -> str:
        hypotheses = ""
        if self.test_label in ("Fpar", "Fnextp"):
            gap = " " * (self.test_label == "Fnextp")
            for name, fit in (("Null", self.h0md), ("Alternative", self.hamd)):
                model = f"{type(fit.model).__name__}{gap}( {fit.model.order} )"
                hypotheses += f"  {name} hypothesis: {model} with the selected deterministic components.\n"
            hypotheses += "\n"
        return (
            f"----\n  {self.test_name} .\n\n{hypotheses}  F-statistic: {printing.number(round(self.Fstat, 2))} on "
            f"{self.df[0]} and {self.df[1]} DF, p-value: {printing.number(self.pval)} {self.pvl} \n\n"
            f"  {printing.SIGNIFICANCE} \n"
        )

    def _more(self) -> str:
        return show_models(self.h0md, self.hamd)


def _as_r_does(
    label: str,
    name: str,
    p: int | None,
    df: tuple[int, int],
    fits: tuple[PeriodicFit, PeriodicFit],
    exact: tuple[float, tuple[int, int]],
) -> FtestPartsm:
    """R divides the larger model's sum of squares by ``df2 - df1``, yet takes its p-value from ``F(df1, df2)``."""
    null, alternative = fits
    if df[1] <= df[0]:
        raise InputError(f"The series is too short: R's degrees of freedom would be {df}. Use more data.")
    statistic = (null.ssr - alternative.ssr) / df[0] / (alternative.ssr / (df[1] - df[0]))
    pvalue = 1 - (
        0.5 - float(fdtrc(*df, max(statistic, 0.0))) + 0.5
    )  # R's rounding, which makes it 0 far out
    exact_pvalue = float(fdtrc(*exact[1], max(exact[0], 0.0)))
    if (pvalue < 0.05) != (exact_pvalue < 0.05):
        differs(
            f"R's conventions give a p-value of {pvalue:.4f}. The exact test gives F = {exact[0]:.3f} on {exact[1]} "
            f"degrees of freedom and {exact_pvalue:.4f}, on the other side of 5%."
        )
    return FtestPartsm(label, name, p, statistic, df, pvalue, printing.stars(pvalue), null, alternative)


def Fpar_test(wts: Any, detcomp: Any, p: int, *, period: int | None = None) -> FtestPartsm:
    """Test AR(p) against PAR(p), on ``((S - 1) p, N - k_AR - p)`` degrees of freedom.

    The exact version is ``periodicity_test``.

    Returns
    -------
    FtestPartsm
        R's ``Ftest.partsm``, with ``Fstat``, ``df`` and ``pval``.

    See Also
    --------
    pypartsm.periodicity_test : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.partsm.Fpar_test(wts=pts.datasets.load("uk_gas"), detcomp={"seasonal": [1, 0]}, p=2).df
    (6, 100)
    """
    p, data = whole_number("p", p, 1, MAX_ORDER), RInputs.read(wts, detcomp, period)
    alternative, null = data.fit(PAR, p), data.fit(AR, p)
    require_noise(alternative, "The test")
    df = (null.period - 1) * p, len(data.series) - data.columns_of(null) - p
    name = "Test for periodicity in the autoregressive parameters"
    return _as_r_does("Fpar", name, p, df, (null, alternative), f_statistic(null, alternative))


def Fnextp_test(wts: Any, detcomp: Any, p: int, type: str, *, period: int | None = None) -> FtestPartsm:
    """Test order p against p + 1, on ``(S, N - k - p)`` degrees of freedom, for ``type`` "PAR" or "AR".

    As in R, the null model has one more observation. The exact version is ``next_lag_test``.

    Returns
    -------
    FtestPartsm
        R's ``Ftest.partsm``, with ``Fstat``, ``df`` and ``pval``.

    See Also
    --------
    pypartsm.next_lag_test : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.partsm.Fnextp_test(pts.datasets.load("uk_gas"), {"seasonal": [1, 0]}, p=1, type="PAR").df
    (4, 95)
    """
    one_of("type", type, MODELS)
    p, data = whole_number("p", p, 0, MAX_ORDER - 1), RInputs.read(wts, detcomp, period)
    alternative, null = data.fit(MODELS[type], p + 1), data.fit(MODELS[type], p)
    require_noise(alternative, "The test")
    df = null.period, len(data.series) - data.columns_of(alternative) - p
    name = f"Test for the significance of the p+1 {'periodic ' * (type == 'PAR')}autoregressive parameters"
    exact = f_statistic(data.fit(MODELS[type], p, reach=p + 1), alternative)
    return _as_r_does("Fnextp", name, p, df, (null, alternative), exact)


def Fpari_piar_test(wts: Any, detcomp: Any, p: int, type: str, *, period: int | None = None) -> FtestPartsm:
    """Test that every alpha is 1 (``type="PARI1"``) or -1 (``"PARI-1"``), on ``(S - 1, N - k_null - p)``.

    The exact version is ``pari_test``.

    Returns
    -------
    FtestPartsm
        R's ``Ftest.partsm``, with ``Fstat``, ``df`` and ``pval``.

    See Also
    --------
    pypartsm.pari_test : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.partsm.Fpari_piar_test(pts.datasets.load("uk_gas"), {"seasonal": [1, 0]}, p=2, type="PARI1").df
    (3, 98)
    """
    one_of("type", type, _ROOTS)
    p, data = whole_number("p", p, 1, MAX_ORDER), RInputs.read(wts, detcomp, period)
    alternative, null = data.fit(PIAR, p), data.fit(PARI, p, root=_ROOTS[type])
    require_noise(alternative, "The test")
    df = null.period - 1, len(data.series) - data.columns_of(null) - p
    name = "Test for a parameter restriction in a PAR model"
    result = _as_r_does(f"F-{type}", name, p, df, (null, alternative), f_statistic(null, alternative))
    result.hamd = nls_table(alternative)
    return result


def Fsh_test(res: Any, s: int) -> FtestPartsm:
    """Test whether the squares of ``res`` differ by season, on ``(s - 1, len(res) - 1)`` degrees of freedom.

    The exact version is ``seasonal_variance_test``.

    Returns
    -------
    FtestPartsm
        R's ``Ftest.partsm``, with ``Fstat``, ``df`` and ``pval``.

    See Also
    --------
    pypartsm.seasonal_variance_test : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.partsm.fit_ar_par(pts.datasets.load("uk_gas"), "PAR", {"seasonal": [1, 0]}, 2)
    >>> pts.partsm.Fsh_test(res=fit.lm_par.resid, s=4).df
    (3, 105)
    """
    series = read_values(res, whole_number("s", s, 2, MAX_PERIOD))
    period, given = series.period, series.rows if isinstance(series.rows, int) else len(series.rows)
    if given < len(series):
        differs(
            "Some dates have no residual, and the others keep their seasons. R would close the gaps and mix them."
        )
    seasons, used = (
        np.arange(len(series)) % period,
        ~np.isnan(series.values),
    )  # R counts seasons from the first row
    exact = variance_statistic(series.values[used], seasons[used], period)
    squares = series.with_values(as_floats(series.values**2, "The square of res"))
    dummies = Exog(np.eye(period)[seasons, :-1], tuple(f"dummy[{season}]" for season in range(1, period)))
    null, alternative = (fit_as_given(AR(0, "constant"), squares, exog) for exog in (None, dummies))
    name = "Test for seasonal heteroskedasticity"
    return _as_r_does("Fsh", name, None, (period - 1, given - 1), (null, alternative), exact)
