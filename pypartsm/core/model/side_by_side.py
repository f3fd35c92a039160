"""Several fits in one table, as a paper shows them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from .. import checks
from ..errors import InputError, listing
from ..summary import FOOT, Block, Summary
from .capabilities import CovarianceFit, null_notes, t_tests
from .fit import Fit
from .record import Recorded

_STARS = (0.1, 0.05, 0.01)


def _labelled(fits: Any) -> dict[str, Any]:
    if isinstance(fits, Mapping):
        labelled = {str(label): fit for label, fit in fits.items()}
    else:
        listed = fits if isinstance(fits, list | tuple) else [fits]
        labelled = {f"({number})": fit for number, fit in enumerate(listed, 1)}
    others = [type(fit).__name__ for fit in labelled.values() if not isinstance(fit, Recorded)]
    if others or not labelled:
        raise InputError(
            "coefficient_table takes a list or a dict of fitted models, such as [PAR(1).fit(y), PAR(2).fit(y)]; "
            f"got {listing(others) or 'none'}."
        )
    if isinstance(fits, Mapping) and len(labelled) < len(fits):
        raise InputError("Two of the fits have labels that print alike. Give each its own.")
    return labelled


def _estimates(fit: Any) -> pd.DataFrame:
    """``estimate``, ``std. error`` and ``p-value`` by name, with NaN for what the fit lacks."""
    table = fit.params.to_frame("estimate")
    with suppress(InputError):  # an exact fit, or a flat likelihood
        if isinstance(fit, CovarianceFit):
            table = t_tests(fit)
        elif hasattr(fit, "pvalues"):
            table = table.assign(**{"std. error": fit.bse, "p-value": fit.pvalues})
    if isinstance(table.index, pd.MultiIndex):
        table.index = [", ".join(map(str, key)) for key in table.index]
    return table.reindex(columns=["estimate", "std. error", "p-value"])


def _merged(lists: list[list[str]]) -> list[str]:
    """Every name once. A new one follows the last of its kind, or else precedes the next name that is known."""
    names: list[str] = []
    for own in lists:
        known = set(names)
        for position, name in enumerate(own):
            if name not in known:
                stem = name.partition("[")[0] + "["
                alike = next((k for k in range(len(names), 0, -1) if names[k - 1].startswith(stem)), None)
                later = next((other for other in own[position:] if other in known), None)
                names.insert(alike or (len(names) if later is None else names.index(later)), name)
    return names


def _decimal(value: float, digits: int, size: float) -> str:
    """``digits`` decimals, or an exponent where a number of this size would show no digit or too many."""
    if math.isnan(value):
        return ""
    if size and not 10.0**-digits <= abs(size) < 1e9:
        return f"{value:.{max(digits - 2, 1)}e}"
    return f"{round(value, digits) + 0.0:.{digits}f}"


def _foot(fit: Any, digits: int) -> dict[str, str]:
    foot = {"Observations": str(fit.nobs)}
    if not isinstance(fit.sigma2, pd.Series):  # as it is for several sites
        foot["Residual std. error"] = _decimal(math.sqrt(fit.sigma2), digits, math.sqrt(fit.sigma2))
    with suppress(InputError, AttributeError):  # no likelihood
        foot |= {"Log-likelihood": f"{fit.llf:.2f}", "AIC": f"{fit.aic:.2f}", "BIC": f"{fit.bic:.2f}"}
    return foot


def _comparable(fits: list[Any]) -> bool:
    """Whether the likelihoods are of the same values."""

    def explained(fit: Any) -> bytes:
        if isinstance(fit, Fit):
            return fit.sample.values[~pd.isna(fit.errors)].tobytes()
        return fit.sample.values[-fit.nobs :].tobytes()

    return len(set(map(explained, fits))) < 2


def coefficient_table(fits: Any, *, digits: int = 4, stars: bool = True, drop: Any = ()) -> Summary:
    """Set fits side by side, with each estimate above its standard error.

    The foot has the observations, the residual standard error, the log-likelihood, AIC and BIC, for the fits that
    have them. A note says when the criteria cannot be compared, because the fits explain different observations.

    Parameters
    ----------
    fits
        A list of fits of any models, or a dict of them whose keys head the columns.
    digits
        The decimals of the estimates.
    stars
        Whether to mark p-values below 0.1, 0.05 and 0.01. They are those of each fit's summary.
    drop
        The rows to leave out: names such as ``"phi[1,2]"``, or stems such as ``"intercept"``.

    Returns
    -------
    Summary
        It prints as text, and has ``as_html()`` and ``as_latex()``.

    See Also
    --------
    CovarianceFit.wald_test : A test of restrictions on one fit.

    Examples
    --------
    >>> import pypartsm as pts
    >>> y = pts.datasets.load("uk_gas")
    >>> fits = {"PAR": pts.PAR(1, transform="log").fit(y), "PIAR": pts.PIAR(1, transform="log").fit(y)}
    >>> r"$\\alpha_{4}$" in pts.coefficient_table(fits, drop="intercept").as_latex()
    True
    """
    labelled, digits = _labelled(fits), checks.whole_number("digits", digits, 1, 15)
    stars, tables = checks.flag("stars", stars), [_estimates(fit) for fit in labelled.values()]
    names = _merged([list(table.index) for table in tables])
    dropped = list(drop) if isinstance(drop, list | tuple | set) else [drop]
    stems = list(dict.fromkeys(name.partition("[")[0] for name in names))
    if unknown := [each for each in dropped if each not in [*names, *stems]]:
        raise InputError(f"drop names {listing(unknown)}, which no fit has. The fits have {listing(stems)}.")
    names = [name for name in names if name not in dropped and name.partition("[")[0] not in dropped]
    feet = [_foot(fit, digits) for fit in labelled.values()]
    foot = list(dict.fromkeys(name for each in sorted(feet, key=len, reverse=True) for name in each))
    pad = " " * len(_STARS) if stars else " "  # in plain text, the decimal points line up

    def column(table: pd.DataFrame, own_foot: dict[str, str]) -> list[str]:
        cells = []
        for estimate, error, pvalue in table.reindex(names).itertuples(index=False):
            marks = "*" * sum(pvalue < limit for limit in _STARS if stars)
            size = max(abs(estimate), error) if error > 0 else estimate
            cells.append(_decimal(estimate, digits, size) + marks + pad[len(marks) :])
            cells.append("" if math.isnan(error) else f"({_decimal(error, digits, error)}){pad[1:]}")
        return cells + [own_foot.get(name, "") + pad for name in foot]

    columns = {label: column(*each) for label, *each in zip(labelled, tables, feet, strict=True)}
    frame = pd.DataFrame(columns, [label for name in names for label in (name, "")] + foot)
    frame = frame[(frame.index != "") | (frame != "").any(axis=1)]
    frame.attrs[FOOT] = len(foot)

    notes = ["Standard errors are in parentheses." + stars * " * p < 0.1, ** p < 0.05, *** p < 0.01."]
    shown = {name.partition("[")[0] for name in names} if stars else set()
    for fit in labelled.values():
        if isinstance(fit, CovarianceFit) and shown & {name.partition("[")[0] for name in fit.null_values()}:
            notes += null_notes(fit)
    if not _comparable([fit for fit, each in zip(labelled.values(), feet, strict=True) if "AIC" in each]):
        notes.append("The fits differ in their observations or scales, so their criteria cannot be compared.")
    models = "; ".join(f"{label} is {fit.model!r}" for label, fit in labelled.items())
    blocks: tuple[Block, ...] = (("", frame), " ".join(dict.fromkeys(notes)), f"{models}.")
    return Summary("Estimates", blocks)
