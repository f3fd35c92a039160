"""``LRurpar.test``."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..core.model.fit import require_noise
from ..periodic.models.autoregressions import PAR, PIAR
from ..periodic.models.fit import PeriodicFit
from ..periodic.models.regression import Regression
from ..periodic.solvers.floquet import yearly_roots
from . import printing
from .detcomp import RInputs
from .fits import nls_table
from .ftests import show_models
from .objects import RObject, differs


def _statistic(name: str, value: float, intercepts: str, trends: str) -> str:
    return (
        f"\n  {name}-statistic: {printing.number(round(value, 2))} \n  ---\n"
        "  5 and 10 per cent asymptotic critical values:\n"
        f"    when seasonal intercepts are included: {intercepts}. \n"
        f"    when seasonal intercepts and trends are included: {trends}. \n"
    )


@dataclass(repr=False, eq=False)
class LRurPartsm(RObject):
    """R's ``LRur.partsm``. ``h0nls`` is the PIAR coefficient table, and ``halm`` the PAR fit."""

    test_label: str
    test_name: str
    p: int
    LR: float
    LRtau: float
    h0nls: pd.DataFrame
    halm: PeriodicFit

    def _show(self) -> str:
        return (
            f"----\n  {self.test_name} of order {self.p} .\n\n"
            f"  Null hypothesis: PAR( {self.p} ) restricted to a unit root. \n"
            f"  Alternative hypothesis: PAR( {self.p} ). \n"
            + _statistic("LR", self.LR, "9.24, 7.52", "12.96, 10.50")
            + _statistic("LRtau", self.LRtau, "-2.86, -2.57", "-3.41, -3.12")
        )

    def _more(self) -> str:
        return show_models(self.h0nls, self.halm)


def LRurpar_test(wts: Any, detcomp: Any, p: int, *, period: int | None = None) -> LRurPartsm:
    """Test for a single unit root: ``LR = n log(RSS_PIAR / RSS_PAR)``.

    Up to order 2, ``LRtau`` takes its sign from the product of the first-lag coefficients less one, as in R.
    Past order 2, where R has no answer, it takes it from the yearly root, as ``unit_root_test`` always does.

    Returns
    -------
    LRurPartsm
        R's ``LRur.partsm``, with ``LR`` and ``LRtau``.

    See Also
    --------
    pypartsm.unit_root_test : The native form.

    References
    ----------
    Boswijk and Franses (1996).

    Examples
    --------
    >>> import pypartsm as pts
    >>> test = pts.partsm.LRurpar_test(wts=pts.datasets.load("nottem"), detcomp={"seasonal": [1, 0]}, p=1)
    >>> test.LRtau < -2.86
    True
    """
    data = RInputs.read(wts, detcomp, period)
    null, alternative = data.fit(PIAR, p), data.fit(PAR, p)
    require_noise(alternative, "The test")
    ratio, order = (
        max(Regression.of(null).estimate.deviance - Regression.of(alternative).estimate.deviance, 0.0),
        null.model.order,
    )
    root = float(yearly_roots(Regression.of(alternative).phi).real.max())
    tau = math.copysign(
        math.sqrt(ratio), (Regression.of(alternative).phi[:, 0].prod() if order <= 2 else root) - 1
    )
    if tau * (root - 1) < 0:
        differs(
            f"R signs LRtau by the product of the first-lag coefficients, which gives {tau:+.2f}. The yearly root "
            f"is {root:.3f}, so the exact statistic is {-tau:+.2f}."
        )
    name = "Likelihood ratio test for a single unit root in a PAR model"
    return LRurPartsm("LRurpar", name, order, ratio, tau, nls_table(null), alternative)
