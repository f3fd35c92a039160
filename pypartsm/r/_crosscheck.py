"""Run the real partsm and ``stats::HoltWinters`` on a series, and judge our numbers against theirs."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

import pypartsm as pts

from ..core.checks import whole_number
from ..core.errors import InputError, warn
from ..core.model.fit import require_noise
from ..core.series.timeseries import TimeSeries, checked
from . import _questions as ask
from ._comparison import Crosscheck, Row, compare
from ._convert import pull, push, to_r
from ._session import RFailure, call, connect

MAX_ORDER = 24
MAX_DESIGN_CELLS = 20_000_000  # of the dense regression that partsm builds

# A tolerance is relative to the largest element of a quantity.
EXACT = 1e-7  # least squares and recursions
MINIMUM = 1e-6  # a minimised sum of squares
NEAR_MINIMUM = 1e-3  # whatever depends on where R's optimiser stops
_UNIT_SCALE = ("pval", "Fstat", "LR", "LRtau", "alpha, beta, gamma")  # compared absolutely below 1

LOWER_PIAR = "R's fit.piar stopped in a local minimum, or short of one. Our sum of squares is lower."
LOWER_SMOOTHING = "R's optimiser stopped in a local minimum, or short of one. Our sum of squares is lower."
TIE = "Both sets of weights give the same sum of squares, as when alpha is 1 and gamma has no effect."
MULTIPLICATIVE = (
    "R's variance for multiplicative Holt-Winters forecasts does not follow from the model: "
    "even one step ahead it is not that of the residuals."
)
MID_YEAR = "R's predictpiar assumes that the sample ends in the last season, and this one does not."
NOT_QUARTERLY = "At order 2, R's predictpiar and its Omega and Pi matrices assume 4 seasons."
LATE_GAP = "One of the last values is missing, and R's standard errors leave out its uncertainty."
DROPPED = "R's lm took a column for collinear and dropped it, as it does when the level dwarfs the changes."
LONG_ORDER = "R's PAR.MVrepr keeps only the last yearly lag when the order is above the period."

Answer = dict[str, Any] | str  # named arrays, or the message of a failure


class _Examiner:
    """Puts questions to both sides, and keeps the rows."""

    def __init__(self, series: TimeSeries) -> None:
        self.series, self.labelled = series, series.to_series()
        self.ts = to_r(self.labelled)
        self.rows: list[Row] = []

    def answers(self, question: ask.Question, *arguments: Any) -> tuple[Answer, Answer]:
        theirs: Answer
        ours: Answer
        try:
            value = pull(call(question.code, self.ts, *map(push, arguments)))
            parts = (np.empty(0) if part.values is None else part.values for part in value.values)
            theirs = dict(zip(value.get("names"), parts, strict=True))
        except RFailure as error:
            theirs = f"R stopped with: {error}"
        try:
            ours = question.ours(self.labelled, *arguments)
        except InputError as error:
            ours = str(error)
        return theirs, ours

    def record(
        self,
        name: str,
        answers: tuple[Answer, Answer],
        tolerance: float,
        reason: str = "",
        only: Mapping[str, str] = {},
    ) -> None:
        """Compare every quantity. ``reason`` may excuse any of them, and ``only`` those that it names."""
        for quantity in next((side for side in answers if isinstance(side, dict)), ["all"]):
            theirs, ours = (side if isinstance(side, str) else side[quantity] for side in answers)
            allowed = min(tolerance, MINIMUM) if quantity in ("RSS", "SSE", "df") else tolerance
            why = "" if quantity == "df" else only.get(quantity) or reason
            self.rows += compare(name, quantity, theirs, ours, allowed, float(quantity in _UNIT_SCALE), why)

    def check(
        self, name: str, question: ask.Question, *arguments: Any, tolerance: float = EXACT, **reasons: Any
    ) -> None:
        self.record(name, self.answers(question, *arguments), tolerance, **reasons)


def _is_lower(answers: tuple[Answer, Answer], quantity: str, margin: float) -> bool:
    """Whether our sum of squares is below R's by more than this share of it."""
    theirs, ours = answers
    if isinstance(theirs, str) or isinstance(ours, str):
        return False
    return bool(ours[quantity] < theirs[quantity][0] * (1 - margin))


def _drops_a_column(examiner: _Examiner, order: int) -> bool:
    try:
        return bool(call(ask.DROPS_A_COLUMN, examiner.ts, push(order))[0])
    except RFailure:
        return False


def _partsm(examiner: _Examiner, order: int) -> None:
    series = examiner.series
    period = series.period
    dropped, dropped_next = (DROPPED * _drops_a_column(examiner, p) for p in (order, order + 1))
    examiner.check("fit.ar.par AR", ask.AR_FIT, order, reason=dropped)
    examiner.check("fit.ar.par PAR", ask.PAR_FIT, order, reason=dropped)
    examiner.check("Fnextp.test", ask.NEXT_LAG, order, reason=dropped_next)
    examiner.check("Fpar.test", ask.PERIODICITY, order, reason=dropped)
    examiner.check("Fsh.test", ask.SEASONAL_VARIANCE, order, reason=dropped)
    long = dict.fromkeys(["Phi1", "tvias", "moduli"], LONG_ORDER * (order > period))
    examiner.check("PAR.MVrepr PAR", ask.PAR_FORM, order, reason=dropped, only=long)

    fitted = examiner.answers(ask.PIAR_FIT, order)
    lower = LOWER_PIAR * _is_lower(fitted, "RSS", EXACT)
    nonlinear: dict[str, Any] = {"tolerance": NEAR_MINIMUM, "reason": lower}
    examiner.record("fit.piar", fitted, **nonlinear)
    examiner.check("LRurpar.test", ask.UNIT_ROOT, order, **nonlinear)
    examiner.check("Fpari.piar.test", ask.PARI, order, **nonlinear)
    four = NOT_QUARTERLY * (order == 2 and period != 4)
    matrices = dict.fromkeys(["Omega0", "Omega1", "Pi0", "Pi1"], four)
    examiner.check("PAR.MVrepr PIAR", ask.PIAR_FORM, order, only=matrices, **nonlinear)
    mid_year = MID_YEAR * bool((series.first_season + len(series)) % period)
    predicted = examiner.answers(ask.PREDICTION, order, 2 * period)
    late_gap = {"fse": LATE_GAP * bool(np.isnan(series.values[-order:]).any())}
    examiner.record("predictpiar", predicted, NEAR_MINIMUM, mid_year or four or lower, late_gap)
    if isinstance(fitted[1], dict):
        examiner.check("our PIAR, in base R", ask.PIAR_BY_HAND, fitted[1]["par.coeffs"], tolerance=MINIMUM)


def _smoothing(examiner: _Examiner, kind: str) -> None:
    fitted = examiner.answers(ask.SMOOTHING, kind)
    name = f"HoltWinters {kind[:4].rstrip('i')}."
    lower = LOWER_SMOOTHING * _is_lower(fitted, "SSE", EXACT)
    tie = {"alpha, beta, gamma": TIE * (not lower and _is_lower(fitted, "SSE", -EXACT))}
    examiner.record(name, fitted, NEAR_MINIMUM, lower, tie)
    if isinstance(fitted[1], dict):
        # R refuses an alpha of 0, and reads a beta or gamma of 0 as it should.
        weights = np.maximum(fitted[1]["alpha, beta, gamma"], [1e-12, 0, 0]).tolist()
        bounds = {"upper bound": MULTIPLICATIVE * (kind == "multiplicative")}
        examiner.check(f"{name}, our weights", ask.SMOOTHING_AT, kind, weights, only=bounds)


def _version(package: str) -> str | None:
    code = (
        "function(name) if (requireNamespace(name, quietly = TRUE)) packageDescription(name)$Version else ''"
    )
    return call(code, push(package))[0] or None


def crosscheck(y: Any, order: int = 2, *, period: int | None = None) -> Crosscheck:
    """Run R's partsm and ``stats::HoltWinters`` on a series, and compare each number with ours.

    The periodic models have seasonal intercepts. Ours come from ``pypartsm.partsm``, which follows R's
    conventions. Each number agrees, differs for a documented reason that applies to this series, or is one on
    which R failed; anything else is unexplained, and makes the result's ``ok`` false. Without partsm, Holt-Winters
    is still compared. Without R or rpy2, an ``ImportError`` names the remedy.

    Parameters
    ----------
    y, period
        The series, and its period where the dates do not imply it.
    order
        The autoregressive order.

    Examples
    --------
    >>> import numpy as np
    >>> import pypartsm as pts
    >>> pts.r.crosscheck(np.log(pts.datasets.load("uk_gas")), 2).ok  # doctest: +SKIP
    True
    """
    series, order = checked(y, period), whole_number("order", order, 1, MAX_ORDER)
    series.require_period("crosscheck")
    series.require_length(series.period * (order + 3) + order + 1, f"a cross-check at order {order}")
    if len(series) * series.period * (order + 2) > MAX_DESIGN_CELLS:
        raise InputError(
            f"R would build a regression above the limit of {MAX_DESIGN_CELLS:,} cells. Check a shorter stretch."
        )
    require_noise(pts.PAR(order).fit(series), "A cross-check")  # else both sides would report rounding errors
    connect()
    versions = {"R": _version("base"), "partsm": _version("partsm")}
    notes = []
    if versions["partsm"] is None:
        notes.append(
            'R\'s partsm is not installed, so only Holt-Winters is compared. In R, run: install.packages("partsm")'
        )
        warn(notes[0])
    examiner = _Examiner(series)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the verdicts say where R differs
        if versions["partsm"] is not None:
            _partsm(examiner, order)
            notes.append(
                "The tests follow R's conventions here. The native tests use exact degrees of freedom, so their "
                "p-values differ a little."
            )
        _smoothing(examiner, "additive")
        if not (series.values <= 0).any():
            _smoothing(examiner, "multiplicative")
    ends = series.labels()[[0, -1]].astype(str)
    facts: dict[str, Any] = {} if series.name is None else {"Series": str(series.name)}
    facts |= {"Sample": f"{ends[0]} to {ends[1]}", "Order": order}
    facts |= {name: version for name, version in versions.items() if version}
    return Crosscheck(versions, tuple(examiner.rows), facts, tuple(notes))
