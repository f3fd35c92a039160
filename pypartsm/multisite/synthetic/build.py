"""Make scenarios from a record."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core import checks
from ...core.arrays import Seed
from ...core.errors import InputError, warn
from ..sites import Sites, read_sites
from ..var.model import PeriodicVAR
from .choice import (
    ScenarioChoices,
    checked_model,
    make_generator,
    on_scale,
    require_flows,
    require_yearly_cycle,
)
from .daily import DailyRecord, is_daily
from .daily_ensemble import DailyScenarios
from .disaggregation import disaggregation
from .ensemble import Scenarios
from .stress import read_stress, stressed

MARGINALS = ("positive", "log", "bootstrap", "empirical")
_MOST_IN_A_PATH = 50_000_000


def _entropy(seed: Seed) -> int:
    """The seed as one whole number. A generator gives one, and moves on."""
    rng = checks.generator(seed)
    return int(seed) if isinstance(seed, int | np.integer) else int(rng.integers(2**53))


def _read(frame: Any, period: int | None) -> tuple[Sites, DailyRecord | None]:
    """The record that the model is fitted to, and the days behind it if it is made of their monthly means."""
    sites = read_sites(frame, period)
    implied = period is None and "period" not in getattr(frame, "attrs", {})
    require_flows(sites)
    if is_daily(sites):
        if implied or sites.dated.period == 12:
            days = DailyRecord(sites)
            return days.monthly(), days
        warn(
            f"With period={sites.dated.period} each day follows the last few, and droughts come out far too mild. "
            "Leave period out, and the days are made from generated months."
        )
    elif implied:
        require_yearly_cycle(sites)
    return sites, None


def scenarios(
    frame: Any,
    years: int,
    paths: int,
    model: PeriodicVAR | None = None,
    marginal: str = "positive",
    conditional: bool = False,
    seed: Seed = None,
    *,
    period: int | None = None,
    executor: Any = None,
    lazy: bool = False,
    first_path: int = 0,
    stress: Any = None,
) -> Scenarios:
    """Synthetic flows at one or many sites, with the record's moments and persistence.

    ``y[t] = bound[s] + (m[t] - bound[s]) * factor[t]``, where the conditional mean ``m[t]`` is linear in past flows,
    and the factors have mean 1 and are independent from one step to the next. The weights and the factors' covariances
    are solved for, so that the paths have the record's seasonal means and deviations, its persistence, and as nearly
    as these allow its correlations between sites. The bound is above zero, except at a site with negative flows.

    Parameters
    ----------
    frame
        The record: a column for each site, a long frame from ``read_panel``, or one series. It may have zeros, negative
        values and gaps. A daily record gives daily paths: months are generated, and take their days from the record.
    years, paths
        The length and the number of the paths.
    model
        A ``PeriodicVAR``, not yet fitted. The default has two lags and the mean of the last year, or fewer terms for a
        short record. It keeps the lag-1 correlations and yearly deviation of each site, and of the sites' total.
    marginal
        ``"positive"`` for lognormal factors above a lower bound; ``"log"`` for a normal model of the logs, which
        keeps the flows' means and the logs' other moments; ``"bootstrap"`` to resample the record's factors, a whole
        vector of sites at a time; ``"empirical"`` for a normal model of the flows' normal scores, which keeps each
        season's whole distribution and the persistence of low flows, but Pearson's correlations only roughly. A daily
        record with the default model gets ``"empirical"`` in place of ``"positive"``.
    conditional
        False starts from the stationary distribution, in the first season of the next year. True goes on from the
        last flows.
    seed
        An int or a NumPy generator. A path depends only on the seed and its number.
    period
        Observations in a year, where the dates do not imply it.
    executor
        A number of cores, a ``concurrent.futures`` executor or a Dask client, to share the work.
    lazy
        Hold no paths. They are made batch by batch whenever they are written or checked.
    first_path
        The number of the first path, for adding to a set or sharing one among machines.
    stress
        Factors on the record's seasonal means and standard deviations, as ``{"mean": 0.9, "deviation": 1.1}``. Each
        is a number, a list with one for each season, or a dict such as ``{7: 0.8, 8: 0.8}``. What is left out stays
        as it is. A bare number or list scales both.

    Returns
    -------
    Scenarios
        With the paths in ``values``, and ``check()``, which sets them against the record.

    See Also
    --------
    PeriodicVAR : Forecasts and inference for several sites.

    References
    ----------
    Dempster (1972), for the default's weights; Stedinger (1980), for the lower bound; Nowak, Prairie, Rajagopalan and
    Lall (2010), for the days.

    Examples
    --------
    >>> import pypartsm as pts
    >>> flows = pts.datasets.load("delaware")
    >>> made = pts.scenarios(flows, years=10, paths=200, seed=1)
    >>> made.values.shape, bool(made.values.min() > 0)
    ((200, 120, 4), True)
    >>> drier = pts.scenarios(flows, years=10, paths=200, seed=1, stress=0.9)
    >>> round(float(drier.values.mean() / made.values.mean()), 2)
    0.9
    """
    years = checks.whole_number("years", years, 1, checks.MAX_STEPS)
    first = checks.whole_number("first_path", first_path, 0, 2**61)
    numbers = range(first, first + checks.whole_number("paths", paths, 1, checks.MAX_PATHS))
    checks.one_of("marginal", marginal, MARGINALS)
    conditional, lazy = checks.flag("conditional", conditional), checks.flag("lazy", lazy)
    choices, executor = ScenarioChoices(checked_model(model), marginal), checks.executor(executor)
    if marginal == "empirical" and model is not None and model.transform is not None:
        raise InputError(
            "marginal='empirical' models normal scores, and not logs. Give the model no transform."
        )
    sites, days = _read(frame, period)
    if days and choices == (None, "positive"):
        choices = ScenarioChoices(None, marginal := "empirical")
    if years * (366 if days else sites.clock.period) * len(sites.names) > _MOST_IN_A_PATH:
        raise InputError(
            f"One path would have over {_MOST_IN_A_PATH:,} values. Ask for more paths of fewer years."
        )
    factors = None if stress is None else read_stress(stress, sites.clock.season_names())
    target = sites.values if factors is None else stressed(sites, factors)
    used, record, stationary = make_generator(sites, target, choices)
    generator = stationary
    if conditional:
        observed = days.means_to_date() if days else sites.values
        generator = stationary.after(record, on_scale(observed, target, sites.clock, choices.scale))
    fields: dict[str, Any] = {
        "model": used,
        "marginal": "log" if choices.scale == "logs" and marginal == "positive" else marginal,
        "conditional": conditional,
        "years": years,
        "numbers": numbers,
        "seed": _entropy(seed),
        "stress": factors,
        "_record": sites,
        "_stressed": None if factors is None else target,
        "_choices": choices,
        "_stationary": stationary,
        "_generator": generator,
        "_executor": executor,
    }
    if days:
        windows = disaggregation(days, days.with_means(fields["_stressed"]), stationary)
        made: Scenarios = DailyScenarios(**fields, _days=days, _disaggregation=windows)
    else:
        made = Scenarios(**fields)
    return made if lazy else replace(made, _executor=None, _values=made.values)
