"""The fitted automatic forecast."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import collecting, listing, warn
from ..core.model.base import Estimates, Model
from ..core.model.distribution import Predictive
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.numerics.responses import respond
from ..core.numerics.seasonal import seasonal_means
from ..core.series.public_holidays import Country
from ..core.series.transform import backward
from ..core.summary import Block
from .alternative import Alternative
from .calibration import Calibrated
from .cleaning import from_position
from .closures import is_closed
from .combination import CombinationFit
from .counts import CountModel
from .effects.terms import Rows, design
from .pipeline import Choices, Pipeline, reapply
from .pooling import pooled
from .reasons import periods_used

_SOON = 24  # steps
_CLOSED = "The series has been zero {}, and is forecast to be."
_COUNTS = "The values are small counts or often zero, so their distribution is negative binomial."
_FLOOR = (
    "The series has no negative value, so zero is a floor, which the {what} reaches at step {step:,}. If the series "
    "can turn negative, add a constant first."
)


def country_of(model: Model[Any]) -> Country | None:
    """The calendar that an ``AutoForecast`` names. Any warning about the name was given when the model was made."""
    if (name := vars(model)["country"]) is None:
        return None
    with collecting():
        return Country.named(name)


@dataclass(frozen=True, repr=False, eq=False)
class AutoForecastFit(CombinationFit):
    """A fitted ``AutoForecast``: a pool of models, with the reasons for their weights.

    It has no residual where the series is closed or a value is set aside, nor before the last 4,000 values or 16
    cycles, which are all that its members see.
    """

    @property
    def _pipeline(self) -> Pipeline:
        return self.estimates["pipeline"]

    @property
    def _choices(self) -> Choices:
        return self._pipeline.choices

    @property
    def reasons(self) -> tuple[str, ...]:
        """What got the weight, what was set aside, and why: one sentence for each decision."""
        found = [_CLOSED.format(each.label) for each in self._pipeline.closures]
        found += [_COUNTS] if isinstance(self._pipeline.distribution, CountModel) else []
        return (*self._choices.reasons, *dict.fromkeys(found), *self.repairs, *self._about_floor())

    def _about_floor(self) -> list[str]:
        """A sentence if the floor cuts the forecast, or its interval soon, in a series that has stayed above it."""
        floor = self._pipeline.floor
        if self.sample.exog is None and -math.inf < floor < np.nanmin(self.sample.values) and self.ssr:
            ahead = self.predictive(min(len(self.sample), 10 * _SOON), None)
            reaching = {"forecast": ahead.mean, "lower 95% bound": ahead.bounds(0.95)[0][:_SOON]}
            for what, values in reaching.items():
                if (cut := values <= floor).any():
                    return [_FLOOR.format(what=what, step=cut.argmax() + 1)]
        return []

    @property
    def repairs(self) -> tuple[str, ...]:
        """Those of the ``reasons`` that tell of values set aside, adjusted or filled in."""
        return self._pipeline.repairs

    @property
    def periods(self) -> tuple[float, ...]:
        """The periods that the forecast follows, shortest first."""
        choices = self._choices
        return (*periods_used(choices.cycles, choices.effects, choices.members, choices.weights),)

    @property
    def members(self) -> dict[str, Fit[Any]]:
        """The fits that are pooled, by name. Each forecasts alone too, the series without the ``effects``."""
        fits, transform = {each.name: each.fit for each in self._choices.members}, self.transform
        for name, fit in fits.items() if transform is not None else ():
            original = fit.sample.series.with_values(backward(fit.sample.values, transform))
            with collecting():
                sample = replace(fit.sample, original=original, transform=transform)
                fits[name] = replace(fit.model, transform=transform).build(sample, fit.estimates)
        return fits

    @property
    def weights(self) -> pd.Series:
        """The members' weights, which sum to 1."""
        names = [each.name for each in self._choices.members]
        return pd.Series(self._choices.weights, names, name="weight", copy=True)

    @property
    def candidates(self) -> pd.DataFrame:
        """Every model tried: its mean absolute ``error`` in the backtest, whether it is ``used``, and its ``weight``.

        The parameters of the used ones follow.
        """
        members, weights = {each.name: each.fit for each in self._choices.members}, self.weights
        rows = {
            name: {"error": error, "used": name in members, "weight": weights.get(name, 0.0)}
            | (members[name].params.to_dict() if name in members else {})
            for name, error in self._choices.tried.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

    @property
    def effects(self) -> pd.DataFrame:
        """The ``coefficient`` and ``se`` of each regressor, calendar effect and Fourier term.

        A regressor that shows no effect has zeros. ``reasons`` says whether the terms act on the logarithm.
        """
        effects, given = self._choices.effects, () if self.sample.exog is None else self.sample.exog.names
        names = [name for term in effects.terms for name in term.names]
        columns = {"coefficient": effects.coefficients, "se": np.sqrt(effects.covariance.diagonal())}
        idle = pd.DataFrame(0.0, [name for name in given if name not in names], [*columns])
        return pd.concat([idle, pd.DataFrame(columns, names)]).rename_axis("term")

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        (names, values), effects = super().parameters(), self.effects["coefficient"]
        return [*effects.index, *names], np.concatenate([effects, values])

    def tables(self) -> list[Block]:
        effects: list[Block] = [("Effects", self.effects)] if self._choices.effects.terms else []
        return [*effects, ("Models tried", self.candidates[["error", "weight"]]), *self.reasons]

    @cached_property
    def errors(self) -> FloatArray:
        errors, first, own = np.full(len(self.sample), np.nan), self._pipeline.first, self._pipeline.errors
        errors[first : first + len(own)] = own
        return errors

    def estimates_for(self, sample: Sample) -> Estimates:
        continues = sample.elapsed == self.sample.elapsed and np.array_equal(
            sample.values[:2], self.sample.values[:2], equal_nan=True
        )
        return {"pipeline": reapply(self._choices, sample, self._country, continues)}

    @cached_property
    def _country(self) -> Country | None:
        return country_of(self.model)

    def _rows(self, steps: int = 0, exog: FloatArray | None = None) -> Rows:
        return Rows(from_position(self.sample, self._pipeline.first), steps, exog, self._country)

    def _warn_of_unknown(self, exog: FloatArray | None) -> None:
        if exog is None or self.sample.exog is None:
            return
        past, names = self._rows().regressors, np.array(self.sample.exog.names)
        changed = (np.ptp(past, axis=0) == 0) & (exog != past[0]).any(axis=0)
        if moved := [name for name in names[changed].tolist() if name not in self._choices.effects.labels]:
            warn(
                f"The effect of {listing(moved)} is unknown, since it never varied in the sample, and the forecast "
                "ignores its new values. Fit to a longer history."
            )

    def _effect_se(self, rows: Rows, steps: int) -> FloatArray:
        """The members learn any error in a coefficient as part of the level and the seasons.

        So it counts only as far as a column leaves its own seasonal means and its last values.
        """
        effects, period, end = self._choices.effects, self._choices.cycles.period, len(rows.time) - steps
        period = period if end >= 2 * period else 1
        seasons, news = np.arange(len(rows.time)) % period, design(effects.terms, rows)
        for column in news.T:
            column -= seasonal_means(column[:end], seasons[:end], period)[0][seasons]
            column -= column[:end][-max(period, 8) :].mean()
        return np.sqrt(np.maximum(np.einsum("tj,tj->t", news[end:] @ effects.covariance, news[end:]), 0))

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        self._warn_of_unknown(exog)
        pipeline, choices, rows = self._pipeline, self._choices, self._rows(steps, exog)
        effects, model, alternative = (
            choices.effects,
            pipeline.distribution,
            Alternative(*pipeline.alternative),
        )
        ahead = len(rows.time) - len(pipeline.errors)  # the members also cross any closed end of the sample
        future = {kind: effects.of(rows, kind)[0][-ahead:] for kind in {False, any(effects.cyclic)}}
        closed, se, wanted = is_closed(pipeline.closures, rows)[-steps:], np.zeros(ahead), slice(-steps, None)
        se[wanted] = 0.0 if exog is None else self._effect_se(rows, steps)
        with np.errstate(over="ignore", invalid="ignore"):
            forecasts, growth = choices.forecasts(ahead)
            own = np.array([future[each.acyclic] for each in choices.members])
            forecasts = np.maximum(effects.restored(forecasts, own), pipeline.floor)
            mean = pooled(forecasts, choices.weights)
            scaled = np.asarray if isinstance(model, CountModel) else model.scaled
            disagreement = pooled(np.abs(scaled(forecasts) - scaled(mean)), choices.weights)
            unsure = scaled(effects.restored(mean, se)) - scaled(mean)
            mean = mean[wanted] if alternative.rest is None else np.full(steps, alternative.rest)
            if isinstance(model, CountModel):
                return model.about(mean * ~closed, growth[wanted], np.hypot(disagreement, unsure)[wanted])
            errors = np.hypot(model.mean_errors(growth, disagreement), math.sqrt(2 / math.pi) * unsure)
            low, high = (effects.restored(np.resize(each, ahead), future[False]) for each in alternative[:2])
            alternative = Alternative(
                low[wanted], high[wanted], alternative.recovery, period=len(alternative.low)
            )
            fields = {"model": model, "alternative": alternative, "floor": pipeline.floor, "closed": closed}
            return Calibrated.of(mean, errors[wanted], **fields)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """At each step the paths have the forecast's distribution. Shocks last as the growth of its error implies."""
        predictive = self.predictive(len(errors), exog)
        if not errors.any() or not self.sigma2:
            return np.maximum(predictive.mean[:, None] + errors, self._pipeline.floor)
        variances = np.maximum.accumulate(self._choices.forecasts(len(errors))[1] ** 2)
        responses = np.sqrt(np.diff(variances, prepend=0.0))
        scores = respond(responses, errors) / np.sqrt(self.sigma2 * variances[:, None])
        parts = np.array_split(scores, min(scores.size // 1_000_000 + 1, scores.shape[1]), axis=1)
        return np.hstack([predictive.at(part) for part in parts])

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        """Series from the member with most weight, with the sample's effects and closures."""
        pipeline, effects, rows = self._pipeline, self._choices.effects, self._rows()
        guide, length = self._choices.members[int(self._choices.weights.argmax())], len(pipeline.errors)
        effect = effects.of(rows, guide.acyclic)[0][:length]
        opened = ~is_closed(pipeline.closures, rows)[:length]
        for drawn in guide.fit.resample(count, rng):
            values, own = self.sample.values.copy(), backward(drawn, guide.fit.transform)
            own = np.maximum(effects.restored(own, effect), pipeline.floor)
            np.copyto(values[pipeline.first :][:length], own, where=opened & ~np.isnan(own))
            yield values
