"""Read ``wts`` and ``detcomp``, and fit the native model that they describe."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError, listing
from ..core.series.exog import Exog, align_exog
from ..core.series.timeseries import TimeSeries, read_values, warn_of_gaps
from ..core.series.values import is_r_object, r_array, r_attribute
from ..periodic.models.base import fit_as_given
from ..periodic.models.fit import PeriodicFit, PIARFit
from ..periodic.solvers.design import DETERMINISTIC, Design, Terms
from .objects import differs

_ALIASED = 1e-7  # the tolerance of R's lm
_NATIVE = {terms: name for name, terms in DETERMINISTIC.items()}


def read_wts(wts: Any, period: int | None) -> TimeSeries:
    """The series, with missing values at its ends kept: R counts them in its trend and degrees of freedom."""
    series = read_values(wts, period)
    warn_of_gaps(series.window(0, len(series)))
    series.require_period("partsm")
    return series


def _flat(value: Any, name: str) -> FloatArray:
    if is_r_object(value):
        return np.array(list(value), float)
    try:
        return np.hstack([np.asarray(part, float).ravel() for part in value])
    except (TypeError, ValueError):
        raise InputError(f"detcomp[{name!r}] must be a list of numbers; got {value!r}.") from None


def _parts(detcomp: Any) -> dict[str, Any]:
    if is_r_object(detcomp):
        detcomp = dict(zip(r_attribute(detcomp, "names") or (), detcomp, strict=False)) or None
    if not isinstance(detcomp, Mapping) or not set(detcomp) <= {"regular", "seasonal", "regvar"}:
        got = f"the keys {listing(list(detcomp))}" if isinstance(detcomp, Mapping) else type(detcomp).__name__
        raise InputError(
            f'detcomp must be like {{"regular": [0, 0, 0], "seasonal": [1, 0], "regvar": 0}}; got {got}.'
        )
    return {"regular": [0, 0, 0], "seasonal": [0, 0], "regvar": 0, **detcomp}


def _dummy_seasons(entries: FloatArray, period: int) -> list[int]:
    by_position = (np.flatnonzero(entries) + 1).tolist()
    seasons = by_position if np.isin(entries, (0, 1)).all() else entries[entries != 0].tolist()
    if not set(seasons) <= set(range(1, period + 1)):
        raise InputError(f"The dummies in detcomp['regular'] must be flags, or seasons from 1 to {period}.")
    seasons = sorted({int(season) for season in seasons})
    if seasons != by_position:
        differs(
            f"The dummies of seasons {seasons} are used. R reads their positions, and takes seasons {by_position}."
        )
    return seasons


@dataclass(frozen=True, repr=False, eq=False)
class AliasedFit(PeriodicFit):
    """A fit that lists its redundant terms with NaN, as R's ``lm`` does."""

    _names: tuple[str, ...]

    def __reduce__(self) -> Any:
        return type(self), (self.model, self.sample, self.estimates, self._names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        vars(self)["_names"] = state["_names"]

    @property
    def params(self) -> pd.Series:
        """The parameters, by name."""
        return super().params.reindex(list(self._names))

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return super().bse.reindex(list(self._names))


@dataclass(frozen=True, repr=False, eq=False)
class AliasedPIARFit(AliasedFit, PIARFit):
    """The same for a PIAR model."""


@dataclass(frozen=True, eq=False)
class RInputs:
    """A series with its deterministic terms and regressors."""

    series: TimeSeries
    terms: Terms
    dummies: list[int]
    regvar: Exog | None

    @classmethod
    def read(cls, wts: Any, detcomp: Any, period: int | None) -> "RInputs":
        series, parts = read_wts(wts, period), _parts(detcomp)
        regular, seasonal = _flat(parts["regular"], "regular"), _flat(parts["seasonal"], "seasonal")
        flags = [*regular[:2], *seasonal]
        if len(regular) < 2 or len(seasonal) != 2 or not set(flags) <= {0, 1}:
            raise InputError(
                "detcomp['regular'] must start with two flags, 0 or 1, and detcomp['seasonal'] be two."
            )
        regvar = r_array(parts["regvar"]) if is_r_object(parts["regvar"]) else parts["regvar"]
        if (
            regvar is not None
            and not isinstance(regvar, dict)
            and np.size(regvar) == 1
            and np.ravel(regvar)[0] == 0
        ):
            regvar = None
        dummies = _dummy_seasons(regular[2:], series.period)
        return cls(series, Terms(*map(bool, flags)), dummies, align_exog(regvar, series))

    def _columns(self) -> dict[str, FloatArray]:
        """Every term, in R's order."""
        terms, trend = self.terms, np.arange(1.0, len(self.series) + 1)
        seasons, every = self.series.seasons() + 1, range(1, self.series.period + 1)
        columns: dict[str, FloatArray] = {"const": np.ones(len(trend))} if terms.constant else {}
        columns |= {"trend": trend} if terms.trend else {}
        columns |= {f"dummy[{s}]": 1.0 * (seasons == s) for s in self.dummies}
        columns |= {f"intercept[{s}]": 1.0 * (seasons == s) for s in every if terms.intercepts}
        columns |= {f"trend[{s}]": trend * (seasons == s) for s in every if terms.trends}
        if self.regvar is not None:
            for name, column in zip(self.regvar.names, self.regvar.values.T, strict=True):
                columns[f"exog.{name}" if name in columns else name] = column
        return columns

    def fit(self, kind: Any, order: Any, reach: int | None = None, **options: Any) -> Any:
        """The native fit. Terms that no native ``deterministic`` describes become its regressors."""
        series, native = self.series, None if self.dummies else _NATIVE.get(self.terms)
        model = kind(order, deterministic=native or "none", **options)
        if native and self.regvar is None:
            return fit_as_given(model, series, None, reach)
        columns = self._columns()
        table = np.column_stack(list(columns.values()))
        rows = Design.of(series, Terms(), self.regvar, 0, reach or model.order).used(series.values)
        kept = _independent(table[rows])
        if native and all(kept):
            return fit_as_given(model, series, self.regvar, reach)
        names = tuple(name for name, keep in zip(columns, kept, strict=True) if keep)
        exog = Exog(np.ascontiguousarray(table[:, kept]), names)
        fit = fit_as_given(kind(order, deterministic="none", **options), series, exog, reach)
        if all(kept):
            return fit
        lags = [name for name in fit.params.index if name not in columns]
        aliased = AliasedPIARFit if isinstance(fit, PIARFit) else AliasedFit
        return aliased(fit.model, fit.sample, fit.estimates, (*lags, *columns))

    @staticmethod
    def columns_of(fit: PeriodicFit) -> int:
        """The number of columns that R counts, redundant ones included."""
        return len(fit._names) if isinstance(fit, AliasedFit) else fit.df_model


def _independent(table: FloatArray) -> list[bool]:
    """Which columns the ones before them do not explain."""
    basis, kept = table[:, :0], []
    for column in table.T:
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        kept.append(bool(np.linalg.norm(rest) > _ALIASED * np.linalg.norm(column)))
        if kept[-1]:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return kept
