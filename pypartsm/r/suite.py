"""Run R on a series, and judge our numbers against theirs."""

import warnings
from typing import Any

import numpy as np

import pypartsm as pts

from ..core.checks import one_of, whole_number
from ..core.errors import InputError, warn
from ..core.model.fit import require_noise
from ..core.series.exog import align_exog
from ..core.series.timeseries import checked
from ..periodic.solvers.design import DETERMINISTIC
from . import cases, other_cases
from .both_sides import EXACT, MINIMUM, NEAR_MINIMUM, Answer, BothSides
from .comparison import Crosscheck
from .convert import push
from .session import RFailure, call, connect

DIFFUSE = 1e-4  # R's stand-in for an unknown start
MAX_ORDER = 24
_LONGEST_ARIMA = 52  # R's start takes the fourth power of the period in time
MAX_DESIGN_CELLS = 20_000_000  # of the dense regression that partsm builds

LOWER_PIAR = "R's fit.piar stopped in a local minimum, or short of one. Our sum of squares is lower."
LOWER_SMOOTHING = "R's optimiser stopped in a local minimum, or short of one. Our sum of squares is lower."
LOWER_ARIMA = "R's optimiser stopped short of the maximum. Our likelihood is no lower."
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


def _is_lower(answers: tuple[Answer, Answer], quantity: str, margin: float) -> bool:
    """Whether our sum of squares is below R's by more than this share of it."""
    theirs, ours = answers
    if isinstance(theirs, str) or isinstance(ours, str):
        return False
    return bool(ours[quantity] < theirs[quantity][0] * (1 - margin))


def _drops_a_column(sides: BothSides, order: int) -> bool:
    try:
        return bool(call(cases.DROPS_A_COLUMN, *sides.in_r, push(order))[0])
    except RFailure:
        return False


def _partsm(sides: BothSides, order: int) -> None:
    series = sides.series
    period = series.period
    dropped, dropped_next = (DROPPED * _drops_a_column(sides, p) for p in (order, order + 1))
    sides.check("fit.ar.par AR", cases.AR_FIT, order, reason=dropped)
    sides.check("fit.ar.par PAR", cases.PAR_FIT, order, reason=dropped)
    sides.check("Fnextp.test", cases.NEXT_LAG, order, reason=dropped_next)
    sides.check("Fpar.test", cases.PERIODICITY, order, reason=dropped)
    sides.check("Fsh.test", cases.SEASONAL_VARIANCE, order, reason=dropped)
    long = dict.fromkeys(["Phi1", "tvias", "moduli"], LONG_ORDER * (order > period))
    sides.check("PAR.MVrepr PAR", cases.PAR_FORM, order, reason=dropped, only=long)

    fitted = sides.answers(cases.PIAR_FIT, order)
    lower = LOWER_PIAR * _is_lower(fitted, "RSS", EXACT)
    nonlinear: dict[str, Any] = {"tolerance": NEAR_MINIMUM, "reason": lower}
    sides.record("fit.piar", fitted, **nonlinear)
    sides.check("LRurpar.test", cases.UNIT_ROOT, order, **nonlinear)
    sides.check("Fpari.piar.test", cases.PARI, order, **nonlinear)
    four = NOT_QUARTERLY * (order == 2 and period != 4)
    matrices = dict.fromkeys(["Omega0", "Omega1", "Pi0", "Pi1"], four)
    sides.check("PAR.MVrepr PIAR", cases.PIAR_FORM, order, only=matrices, **nonlinear)
    if sides.data.deterministic == "seasonal" and sides.data.exog is None:  # predictpiar knows no others
        mid_year = MID_YEAR * bool((series.first_season + len(series)) % period)
        predicted = sides.answers(cases.PREDICTION, order, 2 * period)
        late_gap = {"fse": LATE_GAP * bool(np.isnan(series.values[-order:]).any())}
        sides.record("predictpiar", predicted, NEAR_MINIMUM, mid_year or four or lower, late_gap)
    if isinstance(fitted[1], dict):
        sides.check("our PIAR, in base R", cases.PIAR_BY_HAND, fitted[1]["par.coeffs"], tolerance=MINIMUM)


def _smoothing(sides: BothSides, kind: str) -> None:
    fitted = sides.answers(cases.SMOOTHING, kind)
    name = f"HoltWinters {kind[:4].rstrip('i')}."
    lower = LOWER_SMOOTHING * _is_lower(fitted, "SSE", EXACT)
    tie = {"alpha, beta, gamma": TIE * (not lower and _is_lower(fitted, "SSE", -EXACT))}
    sides.record(name, fitted, NEAR_MINIMUM, lower, tie)
    if isinstance(fitted[1], dict):
        # R refuses an alpha of 0, and reads a beta or gamma of 0 as it should.
        weights = np.maximum(fitted[1]["alpha, beta, gamma"], [1e-12, 0, 0]).tolist()
        bounds = {"upper bound": MULTIPLICATIVE * (kind == "multiplicative")}
        sides.check(f"{name}, our weights", cases.SMOOTHING_AT, kind, weights, only=bounds)


def _arima(sides: BothSides) -> None:
    theirs, ours = fitted = sides.answers(other_cases.AIRLINE)
    # R's own likelihood is right only to about a thousandth, with its default start.
    no_worse = (
        isinstance(theirs, dict)
        and isinstance(ours, dict)
        and ours["deviance"] < theirs["deviance"][0] + 0.02
    )
    sides.record("arima, airline", fitted, NEAR_MINIMUM, LOWER_ARIMA * bool(no_worse))
    if isinstance(ours, dict):
        sides.check(
            "arima, our coefficients", other_cases.AIRLINE_AT, ours["coefficients"], tolerance=DIFFUSE
        )


def _seasonal_roots(sides: BothSides, order: int) -> None:
    data = sides.data
    if data.deterministic in ("constant", "trend", "seasonal", "seasonal+trend") and data.exog is None:
        sides.check("hegy.test", other_cases.HEGY, order, tolerance=MINIMUM)
    sides.check("ch.test", other_cases.CANOVA_HANSEN, tolerance=MINIMUM)


def _double_seasonal(sides: BothSides) -> None:
    """At our weights and R's start, since R takes up to a minute to estimate."""
    y = sides.data.y.to_numpy()
    periods = list(pts.find_periods(sides.data.y)[:2])
    if len(periods) == 2 and not periods[1] % periods[0] and len(y) >= 2 * periods[1]:
        weights = pts.MultiSeasonal(periods, "multiplicative").fit(y).params.tolist()
        start = sides.answers(other_cases.DSHW_START, periods, weights)[0]
        if isinstance(start, dict):
            sides.check("dshw, our weights", other_cases.DSHW, periods, weights, start["start"])
        else:
            sides.record("dshw, our weights", (start, start), EXACT)


def _version(package: str) -> str | None:
    code = (
        "function(name) if (requireNamespace(name, quietly = TRUE)) packageDescription(name)$Version else ''"
    )
    return call(code, push(package))[0] or None


def crosscheck(
    y: Any, order: int = 2, *, period: int | None = None, deterministic: str = "seasonal", exog: Any = None
) -> Crosscheck:
    """Run R's partsm, ``HoltWinters``, ``arima``, uroot and forecast on a series, and compare each number with ours.

    Our periodic models come from ``pypartsm.partsm``, which follows R's
    conventions. Each number agrees, differs for a documented reason that applies to this series, or is one on
    which R failed; anything else is unexplained, and makes the result's ``ok`` false. A package that is not
    installed is passed over, with a note. Without R or rpy2, an ``ImportError`` names the remedy.

    Parameters
    ----------
    y, period
        The series, and its period where the dates do not imply it.
    order
        The autoregressive order.
    deterministic, exog
        As for ``PAR`` and its ``fit``. Forecasts hold the regressors at their last values.

    Returns
    -------
    Crosscheck
        Each number from both sides, and why any differ.

    See Also
    --------
    to_r : For comparisons of your own.

    Examples
    --------
    >>> import numpy as np
    >>> import pypartsm as pts
    >>> pts.r.crosscheck(np.log(pts.datasets.load("uk_gas")), 2).ok  # doctest: +SKIP
    True
    """
    series, order = checked(y, period), whole_number("order", order, 1, MAX_ORDER)
    one_of("deterministic", deterministic, DETERMINISTIC)
    series.require_period("crosscheck")
    regressors = align_exog(exog, series)
    xreg = np.empty((len(series), 0)) if regressors is None else regressors.values
    if np.isnan(xreg).any():
        raise InputError("A cross-check needs the regressors at every date of the series. Fill their gaps.")
    series.require_length(series.period * (order + 3) + order + 1, f"a cross-check at order {order}")
    if len(series) * series.period * (order + 2 + xreg.shape[1]) > MAX_DESIGN_CELLS:
        raise InputError(
            f"R would build a regression above the limit of {MAX_DESIGN_CELLS:,} cells. Check a shorter stretch."
        )
    require_noise(
        pts.PAR(order, deterministic).fit(series, exog=regressors), "A cross-check"
    )  # else both sides would report rounding errors
    connect()
    versions = {"R": _version("base")} | {name: _version(name) for name in ("partsm", "uroot", "forecast")}
    notes = []
    if versions["partsm"] is None:
        notes.append(
            "R's partsm is not installed, so the periodic models are not compared. "
            'In R, run: install.packages("partsm")'
        )
        warn(notes[0])
    notes += [
        f"R's {name} is not installed, so it is left out."
        for name in ("uroot", "forecast")
        if not versions[name]
    ]
    sides = BothSides(series, deterministic, xreg)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the verdicts say where R differs
        if versions["partsm"] is not None:
            _partsm(sides, order)
            notes.append(
                "The tests follow R's conventions here. The native tests use exact degrees of freedom, so their "
                "p-values differ a little."
            )
        _smoothing(sides, "additive")
        if not (series.values <= 0).any():
            _smoothing(sides, "multiplicative")
        if series.period <= _LONGEST_ARIMA:
            _arima(sides)
        complete = not np.isnan(series.values).any()  # these packages close the gaps, or stop at them
        if versions["uroot"] and complete and series.period <= _LONGEST_ARIMA:
            _seasonal_roots(sides, order)
        if versions["forecast"] and complete and (series.values > 0).all():
            sides.check("BoxCox.lambda", other_cases.BOX_COX, tolerance=NEAR_MINIMUM)
            _double_seasonal(sides)
    ends = series.labels()[[0, -1]].astype(str)
    facts: dict[str, Any] = {} if series.name is None else {"Series": str(series.name)}
    facts |= {"Sample": f"{ends[0]} to {ends[1]}", "Order": order, "Deterministic terms": deterministic}
    facts |= {name: version for name, version in versions.items() if version}
    return Crosscheck(versions, tuple(sides.rows), facts, tuple(notes))
