"""``acf.ext1``."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..core.checks import MAX_STEPS, one_of, whole_number
from ..core.series.timeseries import prepare
from ..periodic.describe.correlogram import FILTERS, acf, apply_filter
from . import printing
from .fits import warn_of_part_years
from .objects import RObject, differs

_TITLES = {
    "orig": "original series",
    "fdiff": "first differences of the original series",
    "sdiff": "seasonal differences of the original series",
    "fsdiff": "fisrt and seasonal differences of the original series",
    "fdiffsd": "residuals of the first differences on four seasonal dummy variables",
    "perdiff": "periodic differences of the original series",
    "perdiffsd": "residuals of the periodic differences on four seasonal dummy variables",
}


@dataclass(repr=False, eq=False)
class AcfList(RObject):
    """R's list of ``acf`` (columns ``Lag``, ``acf``, ``pvalue``, ``pvl``) and ``se``, by attribute or by key."""

    acf: pd.DataFrame
    se: float
    transf_type: str

    def __getitem__(self, name: str) -> Any:
        return {"acf": self.acf, "se": self.se}[name]

    def _show(self) -> str:
        columns = [printing.numbers(self.acf[name].round(3)) for name in ("Lag", "acf", "pvalue")]
        rows = [str(row + 1) for row in range(len(self.acf))]
        return (
            f"----\n  Estimated autocorrelation function for the\n  {_TITLES[self.transf_type]}.\n\n"
            + printing.table(rows, list(self.acf.columns), [*columns, list(self.acf["pvl"])])
            + f"\n  s.e.= {printing.number(round(self.se, 2))} \n  {printing.SIGNIFICANCE} "
        )


def acf_ext1(
    wts: Any,
    transf_type: str,
    perdiff_coeffs: Any = None,
    type: str = "correlation",
    lag_max: int | None = None,
    showcat: bool = False,
    plot: bool = False,
    *,
    period: int | None = None,
) -> AcfList:
    """The correlogram after a filter, with normal p-values from the standard error ``1 / sqrt(n)``.

    ``transf_type`` and ``type`` are the ``filter`` and ``kind`` of ``acf``. ``perdiff_coeffs`` holds the alphas.
    ``showcat`` prints the table, and ``plot`` draws it.

    Returns
    -------
    AcfList
        R's list of the autocorrelations and their p-values.

    See Also
    --------
    pypartsm.acf : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> result = pts.partsm.acf_ext1(pts.datasets.load("nottem"), "sdiff", type="correlation", lag_max=2)
    >>> result.acf["pvl"].tolist()
    ['***', '**', '.']
    """
    one_of("transf_type", transf_type, FILTERS)
    series = prepare(wts, period)
    alpha = perdiff_coeffs if transf_type.startswith("perdiff") else None
    if lag_max is not None:
        count = np.count_nonzero(~np.isnan(apply_filter(series, transf_type, alpha)))
        lag_max = min(whole_number("lag_max", lag_max, 0, MAX_STEPS), int(count) - 1)
    exact = acf(series, lag_max, transf_type, type, alpha=alpha)
    values, se = exact.values.to_numpy(), 1 / math.sqrt(exact.nobs)
    pvalues = 2 * (1 - ndtr(np.abs(values) / se))
    if transf_type.startswith("perdiff"):
        warn_of_part_years(series)
    if np.isnan(series.values).any():
        differs("R closes the gaps that missing values leave, which mixes the lags. These keep them aligned.")
    if type == "partial":
        differs("Partial autocorrelations start at lag 1, as labelled here. R labels that row as lag 0.")
    elif ((pvalues < 0.05) != (exact.pvalues < 0.05)).any():
        differs(
            "R tests covariances as if they were correlations. The right p-values, from acf, differ at 5%."
        )
    columns = {"Lag": exact.values.index, "acf": values, "pvalue": pvalues}
    result = AcfList(pd.DataFrame(columns | {"pvl": list(map(printing.stars, pvalues))}), se, transf_type)
    if showcat:
        print(result)
    if plot:
        exact.plot()
    return result
