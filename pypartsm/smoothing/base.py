"""What the five smoothers share: estimating, and simulating without data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Seed
from ..core.errors import InputError, listing
from ..core.model.base import Estimates
from ..core.model.sample import Sample
from ..core.series.timeseries import TimeSeries, read_values
from .estimate import estimate_jointly, estimate_weights
from .plausibility import warn_if_implausible
from .results import SmoothingFit, run
from .settings import Settings
from .simulation import Simulator
from .squared_errors import ADDITIVE, BROWN, BROWN_LAGGED, MULTIPLICATIVE
from .stability import MAX_STABLE_PERIOD, is_stable
from .starts import Form, Start
from .state import SmoothingState, pack

MAX_ESTIMATED_PERIOD = 400


@dataclass(frozen=True, repr=False)
class Smoother(Settings[SmoothingFit]):
    """An exponential smoother."""

    def _with_period(self, sample: Sample) -> Sample:
        """A given state lends its period to a series that shows none."""
        if self._seasonal and sample.period == 1 and isinstance(self._rule, SmoothingState):
            return replace(sample, original=replace(sample.original, period=len(self._rule.season)))
        return sample

    def _check_period(self, series: TimeSeries) -> None:
        rule = self._rule
        series.require_period(type(self).__name__)
        if isinstance(rule, SmoothingState) and len(rule.season) != series.period:
            raise InputError(
                f"The state has {len(rule.season):,} seasonal indices and the series has period "
                f"{series.period:,}. Give one index for each season, or pass period={len(rule.season)}."
            )
        if self._stable and series.period > MAX_STABLE_PERIOD:
            raise InputError(
                f"stable=True takes periods up to the limit of {MAX_STABLE_PERIOD}, and this one is "
                f"{series.period:,}. Fix beta=0, with which every model is stable."
            )
        if rule == "estimated" and series.period > MAX_ESTIMATED_PERIOD:
            raise InputError(
                f"initial='estimated' takes periods up to the limit of {MAX_ESTIMATED_PERIOD}, and this one "
                f"is {series.period:,}. Use initial='decompose' or 'regression'."
            )

    def estimate(self, sample: Sample) -> Estimates:
        series, who, rule, fixed = (
            self._with_period(sample).series,
            type(self).__name__,
            self._rule,
            self._fixed,
        )
        if self._seasonal:
            self._check_period(series)
        form = Form(self._trended, series.period if self._seasonal else 1, self._multiplicative)
        held = self.holdout or 0
        needed = max(self._needed(form, series.period), self.initial_window or 0)
        series.require_length(needed + held, f"{who} with holdout={held}" if held else who)
        self._check_values(series)
        if self._seasonal and not isinstance(rule, SmoothingState):
            series.require_every_season(who)

        values, split = series.values, len(series) - held
        kind = MULTIPLICATIVE if form.multiplicative else ADDITIVE
        if self._brown:
            kind = BROWN_LAGGED if isinstance(rule, SmoothingState) else BROWN
        if rule == "estimated":
            weights, start = estimate_jointly(values[:split], form, kind, fixed)
        else:
            start = self._start(values[:split], form, series.period)
        if rule != "estimated" or held:
            weights = estimate_weights(values, start, kind, fixed, split, self._stable)
        elif self._stable and not is_stable(weights, form.period):
            weights = estimate_weights(values, start, kind, fixed, split, True)
            start = estimate_jointly(values, form, kind, tuple(weights.tolist()))[1]
        if kind == BROWN_LAGGED:
            start = Start(pack(rule, self._recursion(weights).lag))
        return {"weights": weights, "split": split if held else None} | start._asdict()

    def build(self, sample: Sample, estimates: Estimates) -> SmoothingFit:
        sample = self._with_period(sample)
        start = Start(estimates["state"], estimates["first"], estimates["warmup"])
        if sample.applied:
            self._check_values(sample.series)
            sample.series.require_length(start.first + 1, type(self).__name__)
        if estimates["weights"].shape != (4,) or len(start.state) != 2 + (
            sample.period if self._seasonal else 1
        ):
            raise InputError(f"These estimates are not those of {self!r} with period {sample.period:,}.")
        recursion = self._recursion(estimates["weights"])
        table, last = run(sample.series, start, recursion)
        if self._seasonal:
            warn_if_implausible(sample.values, last, recursion.weights, recursion.multiplicative)
        return SmoothingFit(self, sample, estimates, recursion, start, table, last)

    def simulator(
        self,
        paths: int = 1,
        errors: Any = "normal",
        seed: Seed = None,
        *,
        sigma2: float | None = None,
        start: Any = None,
    ) -> Simulator:
        """Paths without data that can be continued. The arguments are those of ``simulate``."""
        unknown = [f"{name}=" for name in self._names if getattr(self, name) is None]
        if not isinstance(self._initial, SmoothingState):
            unknown.append("initial=SmoothingState(...)")
        if unknown:
            raise InputError(
                f"To simulate without data, {type(self).__name__} needs {listing(unknown)}. Give them, or "
                "simulate from a fit."
            )
        if self.transform == "boxcox":
            raise InputError(
                "Without data there is no Box-Cox power to estimate. Pass the power as transform=."
            )
        recursion = self._recursion(np.array(self._fixed, float))
        state = pack(self._initial, recursion.lag)
        calendar = read_values([0.0], len(state) - 2 if self._seasonal else None, start)
        origin = (recursion, state, calendar.with_values(np.empty(0)), self.transform, None)
        return Simulator(*origin, paths=paths, errors=errors, seed=seed, sigma2=sigma2)

    def simulate(
        self,
        steps: int,
        paths: int = 1,
        errors: Any = "normal",
        seed: Seed = None,
        *,
        sigma2: float | None = None,
        start: Any = None,
    ) -> pd.DataFrame:
        """Simulate without data, from fixed parameters and the state in ``initial``. One column is one path.

        Parameters
        ----------
        steps, paths
            The length and the number of the paths.
        errors
            ``"normal"``, ``"none"``, or a vector of errors to draw from.
        seed
            An int or a NumPy generator.
        sigma2
            The variance of normal errors.
        start
            The date of the first value, as in ``as_series``.
        """
        return self.simulator(paths, errors, seed, sigma2=sigma2, start=start).simulate(steps)
