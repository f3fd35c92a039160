"""The automatic forecast."""

from dataclasses import dataclass

from ..core.model.base import Estimates, Model
from ..core.model.sample import Sample
from .chosen import AutoForecastFit
from .cycles.fit import CyclesFit, choose_for_cycles
from .cycles.plan import Plan, plan_for
from .effects.fit import AdjustedFit, choose_adjusted, on_real_dates
from .smoothers import SmoothersFit, choose_smoothers


@dataclass(frozen=True, repr=False)
class AutoForecast(Model[AutoForecastFit]):
    """Combine up to six exponential smoothers: three views of the trend, each on two scales.

    The trend goes on at half of its long-run slope (the Theta method), at all of it, or at its local slope,
    damped. Each model is fitted to the series and to its logarithm, and has seasons if an F test finds them.
    One whose error is far above the smallest is left out. At each step,

    ``forecast = mean(member forecasts, without the highest and the lowest)``,

    and for a seasonal series the last cycle, moved on by the trend, has a quarter of the weight. The members see
    the series from its launch, and without the strong outliers that ``find_outliers`` reports.

    The intervals average the members' widths, and add the uncertainty of their estimates and their
    disagreement. A series with no negative value gets no negative forecast or bound. The fit's
    ``summary()``, ``reasons``, ``candidates`` and ``members`` show what was chosen.

    Hourly, daily and weekly series are searched for longer ``periods``. One with many values a day gets models of
    its day and its week, weighted by their forecasts of its last days. A yearly cycle and any regressors are
    estimated by regression, and the models forecast the rest; the fit's ``effects`` lists their terms.

    Parameters
    ----------
    transform
        Any transform but None fits every member on that scale alone.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.AutoForecast().fit(pts.datasets.load("air_passengers"))
    >>> fit.reasons[0]
    'The seasonal means differ (F test, p < 0.001), so the models are Holt-Winters smoothers.'
    >>> fit.forecast(1).mean.round(-1).tolist()
    [450.0]
    """

    takes_exog = True
    several_periods = True

    def estimate(self, sample: Sample) -> Estimates:
        plan = plan_for(sample.series)
        if sample.exog is None and not plan.slow and plan.period == sample.period:
            return self._without_effects(sample, plan)
        bare = plan._replace(slow=(), reasons=())
        return choose_adjusted(sample, plan, lambda rest: self.build(rest, self._without_effects(rest, bare)))

    def _without_effects(self, sample: Sample, plan: Plan) -> Estimates:
        return choose_for_cycles(self, sample, plan) if plan.day else choose_smoothers(sample)

    def build(self, sample: Sample, estimates: Estimates) -> AutoForecastFit:
        match estimates.get("path"):
            case "adjusted":
                return AdjustedFit(self, on_real_dates(sample, estimates["period"]), estimates)
            case "cycles":
                return CyclesFit(self, sample, estimates)
        return SmoothersFit(self, sample, estimates)
