"""The exponential smoothers."""

from dataclasses import dataclass, field

from ..core.checks import flag, one_of
from ..core.errors import InputError
from .base import Smoother
from .state import SmoothingState


@dataclass(frozen=True, repr=False)
class SimpleSmoothing(Smoother):
    """Single exponential smoothing, for a series without trend or seasons.

    ::

        forecast(t+h) = level(t)
        level(t) = alpha y(t) + (1 - alpha) level(t-1)

    Parameters
    ----------
    alpha
        The weight of the newest observation, from 0 to 1. None estimates it.
    initial
        The start. The default takes the first value as the level, as R does. See ``HoltWinters`` for the
        others, and for ``initial_window``, ``holdout``, ``error_variance`` and ``transform``.

    Returns
    -------
    SmoothingFit
        From ``fit``.

    See Also
    --------
    Holt : With a trend.
    MovingAverage : Equal weights in place of falling ones.

    References
    ----------
    Brown (1963).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.SimpleSmoothing(alpha=0.5).fit([10, 12, 15]).forecast(2).mean.tolist()
    [13.0, 13.0]
    """

    alpha: float | None = None
    initial: str | SmoothingState = "first_values"

    _names = ("alpha",)
    _trended = False


@dataclass(frozen=True, repr=False)
class BrownSmoothing(Smoother):
    """Brown's double exponential smoothing: a local line with one parameter.

    ::

        forecast(t+h) = level(t) + (h - 1 + 1 / alpha) trend(t)
        level(t) = alpha y(t) + (1 - alpha) level(t-1)
        trend(t) = alpha (level(t) - level(t-1)) + (1 - alpha) trend(t-1)

    The level runs ``1 / alpha - 1`` trends behind the series, and the start rules allow for that.

    Parameters
    ----------
    alpha
        The weight of the newest observation, above 0 and at most 1. None estimates it.
    initial
        The start. The default is the line through the first two values. See ``HoltWinters`` for the others,
        and for ``initial_window``, ``holdout``, ``error_variance`` and ``transform``.

    Returns
    -------
    SmoothingFit
        From ``fit``.

    See Also
    --------
    Holt : A weight each for the level and the trend.

    References
    ----------
    Brown (1963).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.BrownSmoothing(alpha=0.5).fit([10, 12, 14, 16]).forecast(2).mean.tolist()
    [18.0, 20.0]
    """

    alpha: float | None = None
    initial: str | SmoothingState = "first_values"

    _names = ("alpha",)
    _brown = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha is not None and self.alpha < 1e-8:
            raise InputError(
                f"Brown's forecast divides by alpha, so alpha must be from 1e-08 to 1; got {self.alpha!r}. For a "
                "fixed line, use Holt(alpha=0, beta=0)."
            )


@dataclass(frozen=True, repr=False)
class Holt(Smoother):
    """Holt's linear method, with optional damping.

    ::

        forecast(t+h) = level(t) + (phi + ... + phi^h) trend(t)
        level(t) = alpha y(t) + (1 - alpha) (level(t-1) + phi trend(t-1))
        trend(t) = beta (level(t) - level(t-1)) + (1 - beta) phi trend(t-1)

    Parameters
    ----------
    alpha, beta
        The weights for the level and the trend, from 0 to 1. None estimates them.
    phi
        The damping, from 0 up; 1 is none. None estimates it, from 0.01 to 1.
    initial
        The start. The default is the second value and the first change, as in R. See ``HoltWinters`` for the
        others, and for ``initial_window``, ``holdout``, ``error_variance`` and ``transform``.

    Returns
    -------
    SmoothingFit
        From ``fit``.

    See Also
    --------
    HoltWinters : With seasons.
    BrownSmoothing : One weight for both.

    References
    ----------
    Holt (2004); Gardner and McKenzie (1985) for the damping.

    Examples
    --------
    >>> import pypartsm as pts
    >>> y = pts.datasets.load("earth_rotation")
    >>> fit = pts.Holt(alpha=0.01, beta=1, initial="regression", initial_window=11).fit(y)
    >>> fit.forecast(2).mean.round(3).tolist()
    [213.854, 217.685]
    """

    alpha: float | None = None
    beta: float | None = None
    phi: float | None = 1.0
    initial: str | SmoothingState = "first_values"

    _names = ("alpha", "beta", "phi")


@dataclass(frozen=True, repr=False)
class HoltWinters(Smoother):
    """Holt-Winters smoothing of a level, a trend and seasons, with optional damping.

    With period ``p`` and ``base = level(t-1) + phi trend(t-1)``, the additive model is::

        forecast(t+h) = level(t) + (phi + ... + phi^h) trend(t) + the latest index of that season
        level(t) = alpha (y(t) - season(t-p)) + (1 - alpha) base
        trend(t) = beta (level(t) - level(t-1)) + (1 - beta) phi trend(t-1)
        season(t) = gamma (y(t) - level(t)) + (1 - gamma) season(t-p)

    The multiplicative model multiplies by the index, and divides ``y(t)`` by the index and by the level.

    Parameters
    ----------
    seasonal
        ``"additive"`` or ``"multiplicative"``.
    alpha, beta, gamma
        The weights for the level, the trend and the season, from 0 to 1. None estimates them.
    phi
        The damping, from 0 up; 1 is none. None estimates it, from 0.01 to 1.
    initial
        The start values: ``"decompose"`` (R's, from the first two cycles), ``"regression"``,
        ``"two_cycles"``, ``"first_values"``, ``"estimated"`` (with the parameters), or a ``SmoothingState``
        that holds just before the first observation.
    initial_window
        How many observations ``"regression"`` uses. The default is two cycles, or 10 without seasons.
    holdout
        Estimate by the squared error in forecasts of this many last values, and not by the one-step errors.
        The fit then smooths the whole series.
    error_variance
        The estimate behind intervals: the residuals' variance about their mean (``"centred"``), their
        ``"mean_square"``, or their sum of squares over their number less that of the estimates
        (``"adjusted"``). None takes the first with R's start, the last with ``"estimated"``, and otherwise
        the second.
    stable
        Search only the forecastable region: the parameters with which old errors fade. R searches them all.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    SmoothingFit
        From ``fit``.

    See Also
    --------
    MultiSeasonal : Several periods.
    AutoForecast : Pools it with other methods.

    References
    ----------
    Winters (1960); Hyndman, Akram and Archibald (2008) for the forecastable region.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.HoltWinters("multiplicative").fit(pts.datasets.load("air_passengers"))
    >>> fit.params.round(2).to_dict()
    {'alpha': 0.28, 'beta': 0.03, 'gamma': 0.87, 'phi': 1.0}
    >>> fit.forecast(2).mean.round().tolist()
    [447.0, 420.0]
    """

    seasonal: str = "additive"
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    phi: float | None = 1.0
    initial: str | SmoothingState = "decompose"
    stable: bool = field(default=False, kw_only=True)

    _names = ("alpha", "beta", "gamma", "phi")

    def __post_init__(self) -> None:
        one_of("seasonal", self.seasonal, ("additive", "multiplicative"))
        object.__setattr__(self, "stable", flag("stable", self.stable))
        super().__post_init__()
