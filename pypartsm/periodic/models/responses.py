"""Impulse responses by the season of the shock, with bootstrap bands. One series and several sites share this."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
import pandas as pd

from ...core import checks
from ...core.arrays import FloatArray, Seed
from ...core.errors import InputError, collecting, listing, warn
from ...core.model.fit import Fit, require_noise
from ...core.model.hypothesis import draws_text
from ...core.progress import progress_bar
from ...core.summary import Summarised, Summary
from .vector import season_index

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")
_PANELS = 12


@dataclass(frozen=True, repr=False, eq=False)
class ImpulseResponses(Summarised):
    """The effects of a shock on the model's scale, by its season, with a band for each effect on its own.

    For one series the frames are steps by seasons. For several sites the rows are seasons, steps and the sites
    affected, and the columns are the sites of the shock.

    Attributes
    ----------
    model
        The model that was fitted.
    level, bootstrap
        The coverage of the bands, and the number of draws that they rest on.
    seed
        The seed of the bootstrap, also where it was drawn. None if a generator was given.
    """

    model: Any
    level: float
    bootstrap: int
    seed: int | None
    _responses: pd.DataFrame
    _bounds: FloatArray
    _season_names: tuple[str, ...]
    _season: int | None  # that of the shock, where the frames hold only one

    def _frame(self, values: FloatArray) -> pd.DataFrame:
        return pd.DataFrame(values, self._responses.index, self._responses.columns, copy=True)

    @property
    def responses(self) -> pd.DataFrame:
        """The estimated effects."""
        return self._responses.copy()

    @property
    def lower(self) -> pd.DataFrame:
        """The lower bounds."""
        return self._frame(self._bounds[0])

    @property
    def upper(self) -> pd.DataFrame:
        """The upper bounds."""
        return self._frame(self._bounds[1])

    @property
    def _has_sites(self) -> bool:
        return "site" in self._responses.index.names

    def to_frame(self) -> pd.DataFrame:
        """``response``, ``lower`` and ``upper`` by ``season`` and ``step``, and for sites by ``shock`` and ``site``."""
        rows, columns = self._responses.index, self._responses.columns
        keys = rows.to_frame(index=False).iloc[np.tile(np.arange(len(rows)), len(columns))]
        keys["shock" if self._has_sites else "season"] = columns.repeat(len(rows))
        if "season" not in keys:
            keys["season"] = self._season
        levels = ["season", "shock", "site", "step"] if self._has_sites else ["season", "step"]
        values = np.stack([self._responses.to_numpy(), *self._bounds]).T.reshape(-1, 3)
        table = pd.DataFrame(values, pd.MultiIndex.from_frame(keys[levels]), ["response", "lower", "upper"])
        return table.iloc[np.lexsort([pd.factorize(keys[level])[0] for level in levels[::-1]])]

    def _heading(self) -> str:
        return f"Impulse responses of {self.model!r}, with {100 * self.level:g}% bands"

    def _by_season(self, seasons: Any, shock: Any, site: Any) -> dict[str, pd.DataFrame]:
        """The tables of some seasons, by default up to twelve that are evenly spread, for one pair of sites."""
        table, pair = self.to_frame(), ""
        if self._has_sites:
            sites = list(self._responses.columns)
            shock = sites[0] if shock is None else shock
            site = shock if site is None else site
            if shock not in sites or site not in sites:
                raise InputError(f"The sites are {listing(sites)}; got shock={shock!r} and site={site!r}.")
            chosen = table.index.isin([shock], "shock") & table.index.isin([site], "site")
            table, pair = table[chosen].droplevel(["shock", "site"]), f"{shock} on {site}"
        elif shock is not None or site is not None:
            raise InputError(
                "shock and site choose among several sites, and this fit has one series. Omit them."
            )
        held = table.index.unique("season").tolist()
        if seasons is None:
            seasons = held[:: -(-len(held) // _PANELS)]
        seasons = np.atleast_1d(seasons).tolist()
        if not seasons or any(season not in held for season in seasons):
            raise InputError(f"seasons must be among {listing(held)}; got {seasons!r}.")
        start = f"{pair}, " if pair else "Shock in "
        return {start + self._season_name(int(season)): table.xs(season) for season in seasons}

    def _season_name(self, season: int) -> str:
        name = self._season_names[season - 1]
        return f"season {name}" if name.isdigit() else name

    def summary(self) -> Summary:
        """A table for each season, up to twelve. Of several sites, the first one's response to its own shock."""
        tables = self._by_season(None, None, None)
        note = f"The bands come from {draws_text(self.bootstrap, self.seed)}."
        if sum(map(len, tables.values())) < self._responses.size:
            note += " to_frame() has the responses that are not shown."
        return Summary(self._heading(), (*tables.items(), note))

    def plot(self, ax: Any = None, *, seasons: Any = None, shock: Any = None, site: Any = None) -> "Figure":
        """Draw the responses and their bands, in a panel for each season of the shock.

        Parameters
        ----------
        ax
            One axes to share out, or one for each panel.
        seasons
            The seasons to draw, counted from 1. The default is all, or twelve that are evenly spread.
        shock, site
            Of several sites, the one with the shock (by default the first) and the one affected (the same).
        """
        from ...plots.responses import plot_responses

        return plot_responses(self._by_season(seasons, shock, site), self._heading(), ax)


def response_frame(responses: FloatArray) -> pd.DataFrame:
    """One series' responses, steps from 0 by seasons, labelled."""
    if not np.isfinite(responses).all():
        raise InputError("The responses overflow, because the model is explosive. Ask for fewer steps.")
    return pd.DataFrame(
        responses, pd.RangeIndex(len(responses), name="step"), season_index(responses.shape[1])
    )


def response_steps(steps: Any, period: int) -> int:
    """Return the last step of the responses of one series."""
    return checks.whole_number(
        "steps", steps, 0, min(checks.MAX_STEPS, checks.MAX_SIMULATED_VALUES // period)
    )


def percentile_bounds(
    estimates: FloatArray, draws: FloatArray, level: float, correct_bias: bool = True
) -> FloatArray:
    """Efron's bias-corrected percentile intervals, lower and upper by estimates. ``draws`` is sorted in place.

    With z0 the normal score of the share of draws below the estimate, they are the draws' quantiles at
    ``Phi(2 z0 -+ z)``, where z is the normal point of the level. Without ``correct_bias``, z0 is zero.
    """
    from scipy.special import ndtr, ndtri

    count = len(draws)
    below = (draws < estimates).sum(axis=0) + (draws == estimates).sum(axis=0) / 2
    bias = ndtri((below + 0.5) / (count + 1)) * correct_bias
    shares = ndtr(2 * bias + ndtri((1 + level) / 2) * np.array([[-1.0], [1.0]]))
    draws.sort(axis=0)
    ranks = np.clip(shares * (count + 1) - 1, 0, count - 1)
    first = np.minimum(ranks.astype(np.int64), count - 2)
    left, right = np.take_along_axis(draws, first, 0), np.take_along_axis(draws, first + 1, 0)
    lower, upper = left + (ranks - first) * (right - left)
    return np.array([np.minimum(lower, estimates), np.maximum(upper, estimates)])


def with_bands(
    model: Any,
    responses: pd.DataFrame,
    resample: Callable[[int, np.random.Generator], Iterable[T]],
    respond: Callable[[T], FloatArray],
    season_names: Sequence[str],
    level: float,
    bootstrap: int,
    seed: Seed,
    season: int | None = None,
    correct_bias: bool = True,
) -> ImpulseResponses:
    """Add bootstrap bands to a frame of responses.

    ``resample(count, rng)`` yields samples from the fitted model. ``respond(sample)`` estimates the model on one, and
    returns its responses in the order of the frame's values; it may raise ``InputError``. ``season``, from 1, is that
    of the shock in a frame of sites that has no level for it. ``correct_bias`` is False where ``respond`` does that.
    """
    level = checks.probability("level", level)
    bootstrap = checks.draws(bootstrap)
    checks.enough_draws(bootstrap, (1 - level) / 2, f"bands of {100 * level:g}%")
    if responses.size * bootstrap > checks.MAX_SIMULATED_VALUES:
        raise InputError(
            f"{responses.size:,} responses times {bootstrap:,} draws is above the limit of "
            f"{checks.MAX_SIMULATED_VALUES:,} values. Ask for fewer steps or draws, or for level=None."
        )
    seed, rng = checks.seeded(seed)
    draws, count, failure = np.empty((bootstrap, responses.size)), 0, "The responses overflow."
    with progress_bar(bootstrap, "bootstrap", None) as bar, collecting():
        for sample in resample(bootstrap, rng):
            try:
                draws[count] = respond(sample).ravel()
            except InputError as error:
                failure = str(error)
            else:
                count += bool(np.isfinite(draws[count]).all())
            bar.update()
    failed = f"The model could not be fitted to {bootstrap - count:,} of {bootstrap:,} resampled series"
    if 2 * count < bootstrap:
        raise InputError(f"{failed}, so there are no bands. Use level=None. The last failure: {failure}")
    if count < 0.95 * bootstrap:
        warn(f"{failed}. The bands rest on the others, and may be too narrow.")
    bounds = percentile_bounds(responses.to_numpy().ravel(), draws[:count], level, correct_bias)
    return ImpulseResponses(
        model, level, count, seed, responses, bounds.reshape(2, *responses.shape), tuple(season_names), season
    )


class WithResponses:
    """Gives a periodic fit of one series its ``impulse_responses``."""

    @abstractmethod
    def _responses(self, steps: int, values: FloatArray | None = None) -> FloatArray:
        """The responses, steps by seasons, of this fit or of the same model estimated on other values."""

    def _corrected_responses(self, steps: int) -> Callable[[FloatArray], FloatArray] | None:
        """The responses for a resampled series from coefficients without their bias, if the model allows for that."""
        return None

    def impulse_responses(
        self, steps: int, level: float | None = 0.95, *, bootstrap: int = 999, seed: Seed = 0
    ) -> Any:
        """The effect of a unit shock in each season, on the model's scale, with bootstrap bands.

        The effect j steps after a shock in season s is ``psi[j] = phi[1,s+j] psi[j-1] + ... + phi[p,s+j] psi[j-p]``,
        from ``psi[0] = 1``, plus ``theta[j,s+j]`` in a model with moving-average terms. Regressors are held fixed.

        Parameters
        ----------
        steps
            The horizon. The responses run from 0 to this many observations after the shock.
        level
            The coverage of each band, or None for a plain frame of the responses, steps by seasons.
        bootstrap, seed
            The number of resampled series that the model is estimated on, and an int or a NumPy generator.

        Returns
        -------
        ImpulseResponses
            With ``responses``, ``lower``, ``upper``, ``to_frame()`` and ``plot()``.

        References
        ----------
        The bands are percentile intervals with a correction for bias: that of Kilian (1998) to the coefficients, or
        for PIAR and PARMA that of Efron (1987) to the percentiles.

        Examples
        --------
        >>> import pypartsm as pts
        >>> fit = pts.PAR(order=1).fit(pts.datasets.load("nottem"))
        >>> result = fit.impulse_responses(6)
        >>> result.lower.shape, bool(result.responses.loc[1, 1] == fit.phi.loc[1, 2])
        ((7, 12), True)
        """
        fit = cast(Fit[Any], self)
        steps = response_steps(steps, fit.period)
        responses = response_frame(self._responses(steps))
        if level is None:
            return responses
        require_noise(fit, "A bootstrap")
        if fit.nobs != fit.estimates["nobs"]:
            warn(
                f"The parameters rest on {fit.estimates['nobs']:,} observations, and the bands are those of this "
                f"sample's {fit.nobs:,}. For the right ones, ask the fit that estimated them."
            )
        names, corrected = fit.sample.series.season_names(), self._corrected_responses(steps)
        respond = corrected or partial(self._responses, steps)
        return with_bands(
            fit.model,
            responses,
            fit.resample,
            respond,
            names,
            level,
            bootstrap,
            seed,
            correct_bias=not corrected,
        )
