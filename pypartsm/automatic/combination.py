"""One forecast from those of several models."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.checks import real_number
from ..core.errors import InputError, listing
from ..core.model.base import Estimates, Model
from ..core.model.distribution import Predictive
from ..core.model.external import as_model, name_of, named_models
from ..core.model.fit import Fit
from ..core.model.sample import Sample
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, backward, backward_moments
from ..core.summary import Block


@dataclass(frozen=True, eq=False, kw_only=True)
class Averaged(Predictive):
    """The weighted mean of the members' quantiles. ``transforms`` leads from each one's scale to the common one."""

    members: Sequence[Predictive]
    transforms: Sequence[Transform]
    weights: FloatArray

    @classmethod
    def of(
        cls, members: Sequence[Predictive], transforms: Sequence[Transform], weights: FloatArray
    ) -> "Averaged":
        moments = [backward_moments(m.mean, m.se, t, False) for m, t in zip(members, transforms, strict=True)]
        mean, se = np.tensordot(weights, moments, 1)
        return cls(mean, se, members=members, transforms=transforms, weights=weights)

    def _mean_of(self, parts: Sequence[FloatArray]) -> FloatArray:
        return np.tensordot(self.weights, [*map(backward, parts, self.transforms)], 1)

    def at(self, scores: FloatArray) -> FloatArray:
        return self._mean_of([member.at(scores) for member in self.members])

    def quantiles(self, probabilities: Sequence[float]) -> FloatArray:
        return self._mean_of([member.quantiles(probabilities) for member in self.members])


@dataclass(frozen=True, repr=False, eq=False)
class CombinationFit(Fit[Model[Any]]):
    """A fitted ``Combination``. It has residuals where every member has."""

    @property
    def members(self) -> dict[str, Fit[Any]]:
        """The fits that are combined, by name. Each forecasts alone too."""
        return dict(self.estimates["members"])

    @property
    def weights(self) -> pd.Series:
        """The members' weights, which sum to 1."""
        return pd.Series(self.estimates["weights"], list(self.members), name="weight", copy=True)

    def _member_transform(self, member: Fit[Any]) -> Transform:
        """The transform that leads from a member's scale to that of the combination."""
        return member.transform

    def _pooled(self, rows: FloatArray) -> FloatArray:
        """One value from those of the members, which lie down the first axis."""
        return self.estimates["weights"] @ rows

    def _member_series(self, sample: Sample) -> TimeSeries:
        return sample.series

    def parameters(self) -> tuple[Sequence[str], FloatArray]:
        parts = {name: member.parameters() for name, member in self.members.items()}
        names = [f"{name}: {label}" for name, (labels, _) in parts.items() for label in labels]
        return names, np.concatenate([values for _, values in parts.values()])

    def tables(self) -> list[Block]:
        table = self.weights.to_frame().rename_axis("model")
        table["RMSE"] = [self._error(member) for member in self.members.values()]
        return [("Members", table), *super().tables()]

    def _fitted(self, member: Fit[Any]) -> FloatArray:
        return backward(member.sample.values - member.errors, self._member_transform(member))

    def _error(self, member: Fit[Any]) -> float:
        """A member's root mean squared error, in the units of the combination."""
        return math.sqrt(np.nanmean((self.sample.values - self._fitted(member)) ** 2))

    @cached_property
    def errors(self) -> FloatArray:
        errors = self.sample.values - self._pooled(np.array([*map(self._fitted, self.members.values())]))
        if np.isnan(errors).all():
            raise InputError("There is no date at which every member has a residual. Use more data.")
        return errors

    def estimates_for(self, sample: Sample) -> Estimates:
        series = self._member_series(sample)
        members = {name: fit.apply(series, _own(fit, sample.exog)) for name, fit in self.members.items()}
        return self.estimates | {"members": members}

    def predictive(self, steps: int, exog: FloatArray | None) -> Predictive:
        members = self.members.values()
        parts = [member.predictive(steps, member.sample.own_columns(exog)) for member in members]
        return Averaged.of(parts, [*map(self._member_transform, members)], self.estimates["weights"])

    @cached_property
    def _closest(self) -> Fit[Any]:
        """The member closest to the series."""
        return min(self.members.values(), key=self._error)

    def propagate(self, errors: FloatArray, exog: FloatArray | None, rng: np.random.Generator) -> FloatArray:
        """The paths have the dynamics of the closest member, and at each step the spread of the combination."""
        combined, guide, own = (
            self.predictive(len(errors), exog),
            self._closest,
            self._closest.sample.own_columns(exog),
        )
        if not errors.any():
            return combined.mean[:, None] + errors
        alone = guide.predictive(len(errors), own)
        if not self.sigma2 or not guide.sigma2:
            return combined.mean[:, None] + guide.propagate(errors, own, rng) - alone.mean[:, None]
        paths = guide.propagate(errors * math.sqrt(guide.sigma2 / self.sigma2), own, rng)
        scores = (paths - alone.mean[:, None]) / alone.se[:, None]
        parts = np.array_split(scores, min(scores.size // 1_000_000 + 1, scores.shape[1]), axis=1)
        return np.hstack([combined.at(part) for part in parts])

    def resample(self, count: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        transform = self._member_transform(self._closest)
        return (backward(values, transform) for values in self._closest.resample(count, rng))


def _own(member: Fit[Any], exog: Any) -> Any:
    """The regressors, for a member that has any."""
    return None if member.sample.exog is None else exog


@dataclass(frozen=True, repr=False)
class Combination(Model[CombinationFit]):
    """The weighted mean of any models' forecasts: ``y[T+h] = w[1] forecast[1] + ... + w[k] forecast[k]``.

    Each bound and quantile is the same mean of the members' own. That assumes that their errors move together,
    as those of forecasts of one series mostly do, and otherwise errs on the wide side. A member that gives no
    intervals gets them from its errors at the last 24 origins.

    Parameters
    ----------
    models
        A list of models, or a dict from names to models. Any object will do whose ``fit(series)`` returns
        something with ``forecast(steps)``; ``apply`` and ``update`` fit such a member again. Regressors go to the
        members that take them.
    weights
        A number of at least 0 for each model, as a list or a dict by name. They are scaled to sum to 1. The
        default is equal weights.
    names
        The members' names, where ``models`` is a list.
    transform
        The members are fitted to the series on this scale, and combined there.

    Returns
    -------
    CombinationFit
        From ``fit``, with the ``members`` and their ``weights``.

    See Also
    --------
    AutoForecast : Chooses the members and their weights itself.
    backtest : Compares the combination with its members.

    References
    ----------
    Bates and Granger (1969).

    Examples
    --------
    >>> import pypartsm as pts
    >>> model = pts.Combination([pts.Naive(), pts.Mean()], weights=[3, 1])
    >>> model.fit([2, 4, 6, 8]).forecast(1).mean.tolist()
    [7.25]
    """

    models: Any
    weights: Any = None
    names: Any = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        named = named_models(self.models if self.names is None else self._by_given_names())
        if self.names is not None or isinstance(self.models, Mapping):
            object.__setattr__(self, "names", tuple(named))
        object.__setattr__(self, "models", tuple(named.values()))
        if self.weights is not None:
            object.__setattr__(self, "weights", _checked_weights(self.weights, list(named)))

    def _by_given_names(self) -> dict[str, Any]:
        listed = all(isinstance(each, list | tuple) for each in (self.names, self.models))
        if not listed or not len(self.names) == len(set(map(str, self.names))) == len(self.models):
            raise InputError(
                "names must be a list with a different name for each model in the list of models."
            )
        return dict(zip(self.names, self.models, strict=True))

    def _named(self) -> dict[str, Model[Any]]:
        named = named_models(self.models if self.names is None else self._by_given_names())
        return {name: as_model(model, measured=True) for name, model in named.items()}

    @property
    def takes_exog(self) -> bool:
        return any(model.takes_exog for model in self._named().values())

    @property
    def several_periods(self) -> bool:
        return any(model.several_periods for model in self._named().values())

    def estimate(self, sample: Sample) -> Estimates:
        members, weights = {}, np.array(self.weights or [1.0] * len(self.models))
        for (name, model), weight in zip(self._named().items(), weights, strict=True):
            try:
                if weight:
                    members[name] = model.fit(sample.series, exog=sample.exog if model.takes_exog else None)
            except InputError as error:
                raise InputError(f"The member {name} cannot be fitted. {error}") from error
        return {"members": members, "weights": weights[weights > 0] / weights.sum()}

    def build(self, sample: Sample, estimates: Estimates) -> CombinationFit:
        return CombinationFit(self, sample, estimates)

    def __repr__(self) -> str:
        text = super().__repr__()
        return text.replace(repr(self.models), f"[{', '.join(map(name_of, self.models))}]", 1)


def _checked_weights(weights: Any, names: list[str]) -> tuple[float, ...]:
    if isinstance(weights, Mapping) or (
        isinstance(weights, pd.Series) and weights.index.inferred_type == "string"
    ):
        if set(weights.keys()) != set(names):
            raise InputError(f"weights must have the models' names as its keys: {listing(names)}.")
        weights = [weights[name] for name in names]
    if isinstance(weights, str) or not np.iterable(weights) or len(weights := list(weights)) != len(names):
        raise InputError(
            f"weights must hold one number for each of the {len(names)} models; got {weights!r}."
        )
    checked = tuple(real_number("A weight", weight, 0) for weight in weights)
    if not any(checked):
        raise InputError("Every weight is zero. Give at least one model some weight.")
    return checked
