"""``fit.ar.par``, ``fit.piar`` and ``plotpdiff``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.checks import one_of
from ..core.series.timeseries import TimeSeries, read_values
from ..core.series.values import as_floats
from ..periodic.models.autoregressions import AR, PAR, PIAR
from ..periodic.models.fit import PeriodicFit, PIARFit
from ..periodic.models.regression import Regression
from . import printing
from .detcomp import RInputs
from .objects import RObject, differs, expect

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MODELS = {"AR": AR, "PAR": PAR}


def _season_header(period: int) -> list[str]:
    return [f"s={season + 1}" for season in range(period)]


@dataclass(repr=False, eq=False)
class FitPartsm(RObject):
    """R's ``fit.partsm``. The slots of the other type are None."""

    type: str
    p: int
    lm_ar: PeriodicFit | None
    lm_par: PeriodicFit | None
    ar_coeffs: FloatArray | None
    par_coeffs: FloatArray | None

    @property
    def _fit(self) -> Any:
        return self.lm_ar or self.lm_par

    def _show(self) -> str:
        period, lags = self._fit.period, range(1, self.p + 1)
        if self.type == "AR":
            equation = "phi_1*y_{t-1} + phi_2*y_{t-2} + ... + phi_p*y_{t-p} + coeffs*detcomp + epsilon_t "
            coef, rows, header = self.ar_coeffs, ["phi_p"], [f"p={lag}" for lag in lags]
        else:
            equation = (
                "alpha_{1,s}*y_{t-1} + alpha_{2,s}*y_{t-2} + ... + alpha_{p,s}*y_{t-p} + coeffs*detcomp + "
                f"epsilon_t,  for s=1,2,...,{period}"
            )
            coef, rows, header = self.par_coeffs, [f"alpha_{lag}s" for lag in lags], _season_header(period)
        return (
            f"----\n  {self.type} model of order {self.p} .\n\n  y_t = {equation}\n----\n"
            "  Autoregressive coefficients. \n\n"
        ) + ("  None.\n" if coef is None else printing.matrix(coef.round(2), rows, header))

    def _more(self) -> str:
        return f"\n{self._fit.summary()}\n"


def fit_ar_par(wts: Any, type: str, detcomp: Any, p: int, *, period: int | None = None) -> FitPartsm:
    """Fit ``y[t] = phi[1,s] y[t-1] + ... + phi[p,s] y[t-p] + detcomp + e[t]`` by least squares.

    ``type`` is ``"PAR"``, or ``"AR"`` for coefficients that do not vary with the season s.

    Returns
    -------
    FitPartsm
        R's ``fit.partsm``.

    See Also
    --------
    pypartsm.PAR : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> y = np.log(pts.datasets.load("uk_gas"))
    >>> detcomp = {"regular": [0, 0, 0], "seasonal": [1, 0], "regvar": 0}
    >>> pts.partsm.fit_ar_par(wts=y, type="PAR", detcomp=detcomp, p=2).par_coeffs.shape
    (2, 4)
    """
    one_of("type", type, MODELS)
    fit = RInputs.read(wts, detcomp, period).fit(MODELS[type], p)
    order = fit.model.order
    if type == "AR":
        return FitPartsm(type, order, fit, None, Regression.of(fit).phi[:1].copy() if order else None, None)
    return FitPartsm(type, order, None, fit, None, Regression.of(fit).phi.T.copy() if order else None)


def nls_table(fit: PIARFit) -> pd.DataFrame:
    """The coefficient table of R's ``nls``, which leaves out the last alpha."""
    table = pd.concat([fit.params, fit.bse, fit.tvalues, fit.pvalues], axis=1).drop(f"alpha[{fit.period}]")
    names = [f"coef{i + 1}" for i in range(len(table))]
    return pd.DataFrame(table.to_numpy(), names, ["Estimate", "Std. Error", "t value", "Pr(>|t|)"])


def show_nls_table(table: pd.DataFrame) -> str:
    return printing.matrix(table, list(table.index), list(table.columns))


@dataclass(repr=False, eq=False)
class FitPiartsm(RObject):
    """R's ``fit.piartsm``. ``par_coeffs`` has the alphas in its first row and the betas below."""

    p: int
    nls_parameters: pd.DataFrame
    nls_res: FloatArray
    par_coeffs: FloatArray
    pdiff_data: pd.Series

    def _show(self) -> str:
        period = self.par_coeffs.shape[1]
        rows = ["  alpha_s", *(f"  beta_{lag if self.p > 2 else ''}s" for lag in range(1, self.p))]
        return (
            f"----\n  PIAR model of order {self.p} .\n\n"
            "  y_t - alpha_s*y_{t-1} = beta_s*(y_{t-1} - alpha_{s-1}*y_{t-2}) + \n"
            f"{' ' * 26}coeffs*detcomp + epsilon_t,  with prod(alpha_s=1) for s=1,2,...,{period}.\n\n"
            "  Periodic autoregressive coefficients: \n\n"
        ) + printing.matrix(self.par_coeffs.round(3), rows, _season_header(period))

    def _more(self) -> str:
        return (
            f"\n----\n  Estimates of the non-linear model.\n{show_nls_table(self.nls_parameters)}"
            f"\n----\n  Periodically differenced data.\n{printing.time_series(self.pdiff_data.round(4))}"
        )


def warn_of_part_years(series: TimeSeries) -> None:
    """R takes periodic differences rightly only over whole years."""
    if series.first_season or len(series) % series.period:
        differs(
            "The sample starts or ends in mid-year, where R's periodic differences pair the alphas with the wrong "
            "seasons. These use the right ones."
        )


def fit_piar(
    wts: Any, detcomp: Any, p: int, initvalues: Any = None, *, period: int | None = None
) -> FitPiartsm:
    """Fit ``y[t] - alpha[s] y[t-1] = beta[s] (y[t-1] - alpha[s-1] y[t-2]) + ... + detcomp + e[t]``.

    The alphas multiply to one. Any order works. ``initvalues`` is accepted and has no effect, since the
    search finds its own starts.

    Returns
    -------
    FitPiartsm
        R's ``fit.piartsm``.

    See Also
    --------
    pypartsm.PIAR : The native form.

    References
    ----------
    Franses (1996).

    Examples
    --------
    >>> import numpy as np, pypartsm as pts
    >>> y = np.log(pts.datasets.load("uk_gas"))
    >>> fit = pts.partsm.fit_piar(wts=y, detcomp={"seasonal": [1, 0]}, p=3)
    >>> round(float(fit.par_coeffs[0].prod()), 9)
    1.0
    """
    if initvalues is not None:
        as_floats(initvalues, "initvalues")
    fit: PIARFit = RInputs.read(wts, detcomp, period).fit(PIAR, p)
    warn_of_part_years(fit.sample.series)
    differences = fit.sample.series.label(np.r_[np.nan, fit.periodic_differences])
    coeffs = np.vstack([fit.alpha, fit.beta])
    return FitPiartsm(fit.model.order, nls_table(fit), fit.errors[~np.isnan(fit.errors)], coeffs, differences)


def plotpdiff(x: FitPiartsm, ax: Any = None) -> "Figure":
    """Draw the periodic differences of a ``fit_piar`` result, their seasonal paths and their subseries.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    See Also
    --------
    fit_piar : Makes the argument.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.partsm.fit_piar(pts.datasets.load("uk_gas"), {"seasonal": [1, 0]}, 1)
    >>> len(pts.partsm.plotpdiff(fit).axes)
    3
    """
    from ..plots.seasonal import plot_seasonal_views

    data = expect(x, FitPiartsm, "fit_piar").pdiff_data
    series = read_values(data)
    return plot_seasonal_views(
        data, series.seasons(), series.season_names(), "Periodically differenced data", ax
    )
