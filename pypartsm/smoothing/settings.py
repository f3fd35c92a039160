"""The arguments that the five smoothers share, and what follows from them."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ..core import checks
from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.model.base import FitT, Model
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import scale_name
from . import starts
from .recursions import ALPHA, NAMES, brown_as_holt
from .search import Fixed
from .simulation import Recursion
from .starts import Form, Start
from .state import SmoothingState, pack

RULES = ("decompose", "regression", "two_cycles", "first_values", "estimated")
_LONGEST = 10**12
_ABSENT = (0.0, 0.0, 0.0, 1.0)  # the weights that switch a component off


@dataclass(frozen=True, repr=False)
class Settings(Model[FitT]):
    """An exponential smoother. Subclasses have ``initial`` and the parameters in ``_names`` as fields."""

    initial_window: int | None = field(default=None, kw_only=True)
    holdout: int | None = field(default=None, kw_only=True)
    error_variance: str | None = field(default=None, kw_only=True)

    _names: ClassVar[tuple[str, ...]]
    _trended: ClassVar[bool] = True
    _brown: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self._names:
            if (value := getattr(self, name)) is not None:
                value = checks.real_number(name, value, 0, np.inf if name == "phi" else 1)
                object.__setattr__(self, name, value)
        for name in ("initial_window", "holdout"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.whole_number(name, value, 1, _LONGEST))
        checks.one_of("error_variance", self.error_variance, (None, "centred", "mean_square", "adjusted"))
        if isinstance(self._initial, SmoothingState):
            self._check_state(self._initial)
        elif not isinstance(self._initial, str) or self._initial not in RULES:
            raise InputError(
                f"initial must be a SmoothingState or one of {', '.join(map(repr, RULES))}; got {self._initial!r}."
            )
        if self.initial_window is not None and self._initial != "regression":
            raise InputError("initial_window is for initial='regression'. Pass both, or leave it out.")

    @property
    def _initial(self) -> Any:
        return vars(self)["initial"]

    @property
    def _seasonal(self) -> bool:
        return "gamma" in self._names

    @property
    def follows_calendar(self) -> bool:
        return self._seasonal

    @property
    def _multiplicative(self) -> bool:
        return vars(self).get("seasonal") == "multiplicative"

    @property
    def _stable(self) -> bool:
        return vars(self).get("stable", False)

    @property
    def _fixed(self) -> Fixed:
        return tuple(map(vars(self).get, NAMES, _ABSENT))

    @property
    def _rule(self) -> Any:
        """The start. Without seasons there is nothing to decompose, and R takes the first values."""
        return "first_values" if self._initial == "decompose" and not self._seasonal else self._initial

    @property
    def _variance_rule(self) -> str:
        if self.error_variance is not None:
            return self.error_variance
        if not self._brown and self._rule == ("decompose" if self._seasonal else "first_values"):
            return "centred"
        return "adjusted" if self._initial == "estimated" else "mean_square"

    def _estimated_count(self, period: int) -> int:
        return self._fixed.count(None) + (period + self._trended if self._initial == "estimated" else 0)

    def _check_state(self, state: SmoothingState) -> None:
        who = type(self).__name__
        for part, wanted in (("trend", self._trended), ("season", self._seasonal)):
            if (getattr(state, part) is not None) != wanted:
                remedy = f"Give the state a {part}" if wanted else "Leave it out of the state"
                raise InputError(
                    f"{who} has {'a' if wanted else 'no'} {part}. {remedy}, or use another smoother."
                )
        if self._multiplicative and min(state.level, *state.season) <= 0:
            raise InputError(
                "A multiplicative state needs a positive level and positive indices, which average about 1. "
                "Correct them, or use the additive model."
            )

    def _check_values(self, series: TimeSeries) -> None:
        if self._multiplicative:
            scale = f", on the {scale_name(self.transform)} scale," if self.transform is not None else ""
            series.require_positive(f"The multiplicative model{scale}")

    def _recursion(self, weights: FloatArray) -> Recursion:
        if not self._brown:
            return Recursion(weights, self._trended, self._multiplicative)
        alpha, beta, lag = brown_as_holt(weights[ALPHA])
        return Recursion(np.array([alpha, beta, 0.0, 1.0]), True, False, lag)

    def _needed(self, form: Form, cycle: int) -> int:
        """The fewest observations from which the start can be taken, with a residual left."""
        rule, period = self._rule, form.period
        if isinstance(rule, SmoothingState):
            return 1
        if rule == "regression":
            least = period + form.trended
            if self.initial_window is not None and self.initial_window < least:
                raise InputError(
                    f"initial_window must be at least {least:,} here; got {self.initial_window:,}."
                )
            return least + 1
        if rule == "first_values":
            return 2 + form.trended + (period if period > 1 else 0)
        return self._estimated_count(period) + 1 if rule == "estimated" else 2 * cycle

    def _start(self, values: FloatArray, form: Form, cycle: int) -> Start:
        rule = self._rule
        if isinstance(rule, SmoothingState):
            return Start(pack(rule))
        if rule == "regression":
            window = self.initial_window or (2 * form.period if form.period > 1 else 10)
            stop = np.flatnonzero(~np.isnan(values))[:window][-1] + 1
            return starts.regression(values[:stop], form)
        if rule == "two_cycles":
            return starts.two_cycles(values, form, cycle)
        return (starts.decompose if rule == "decompose" else starts.first_values)(values, form)
