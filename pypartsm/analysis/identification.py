"""The tests of ``analyze``, in order, and the model that they point to."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ..core.errors import InputError, collecting
from ..core.model.hypothesis import HypothesisTest
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..periodic.inference.ftests import pari_test, periodicity_test, seasonal_variance_test
from ..periodic.inference.order import SPARE_YEARS, OrderSelection, highest_order, select_order
from ..periodic.inference.trends import trend_test
from ..periodic.inference.unit_root import unit_root_test
from ..periodic.models.autoregressions import AR, PAR, PARI, PIAR
from ..periodic.solvers.design import DETERMINISTIC
from .candidates import INTEGRATED, PERIODIC, TREND, WITHOUT_UNIT_ROOT
from .verdict import Verdict

SIGNIFICANCE = 0.05
_CLOSE = (0.005, 0.15)  # Dickey-Fuller p-values that are worth a bootstrap
_DRAWS = 499
_BOOTSTRAP_WIDTH = 26  # the most period times order for which the draws take about a second
_BOOTSTRAP_LENGTH = 20_000
_WITHOUT_TREND = {"trend": "constant", "seasonal+trend": "seasonal", "seasonal_trends": "seasonal"}


def rejects(test: HypothesisTest) -> bool:
    return test.pvalue <= SIGNIFICANCE


@dataclass
class Identification:
    """Run the tests on a series that is already on the model's scale, and choose an autoregression.

    The choice follows the verdict, which has weighed more models than any one test. The tests decide what the
    verdict leaves open, and everything if the model is to have no seasonal intercepts, as the verdict's all do.

    ``calls`` keeps, for each test and selection, the function and the arguments that it was given, so that
    the report can print lines that repeat it.
    """

    series: TimeSeries
    exog: Exog | None
    deterministic: str
    verdict: Verdict
    bootstrap: bool = True
    variance: str = "common"
    tests: dict[str, Any] = field(default_factory=dict)
    selections: dict[str, OrderSelection] = field(default_factory=dict)
    calls: dict[str, tuple[str, dict[str, Any]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.deterministic == "seasonal":  # the default, to which the verdict adds the trend that it needs
            trend = "seasonal+trend" if self.verdict.kind == TREND else "seasonal"
            self.deterministic = getattr(self.verdict.model, "deterministic", trend)

    @property
    def _follows_verdict(self) -> bool:
        return DETERMINISTIC[self.deterministic].intercepts

    def _run(self, key: str, function: Any, **arguments: Any) -> Any:
        if self.deterministic != "seasonal" and function is not trend_test:
            arguments["deterministic"] = self.deterministic
        if arguments.get("variance") == "common":
            del arguments["variance"]
        with collecting():  # the tests advise robust versions and the bootstrap, which are decided on here
            result = function(self.series, exog=self.exog, **arguments)
        self.calls[key] = function.__name__, arguments
        (self.selections if isinstance(result, OrderSelection) else self.tests)[key] = result
        return result

    def _fit(self, order: int) -> Any:
        return PAR(order, self.deterministic).fit(self.series, exog=self.exog)

    def _variance_differs(self, order: int) -> bool:
        fit = self._fit(order)
        with collecting():  # a false alarm costs little here, since allowing for the variances is safe
            self.tests["seasonal_variance"] = test = seasonal_variance_test(fit)
        self.calls["seasonal_variance"] = "seasonal_variance_test", {"order": order}
        return rejects(test)

    def _supports_seasonal_variance(self, order: int) -> bool:
        try:
            self._run("periodicity", periodicity_test, order=order, robust=True)
        except InputError:  # too few years, or a season without noise
            return False
        return True

    def _unit_root(self, order: int) -> bool:
        options = {"order": order, "variance": self.variance}
        test = self._run("unit_root", unit_root_test, **options)
        affordable = self.series.period * order <= _BOOTSTRAP_WIDTH and len(self.series) <= _BOOTSTRAP_LENGTH
        if _CLOSE[0] < test.pvalue < _CLOSE[1] and affordable and self.bootstrap:
            test = self._run("unit_root", unit_root_test, **options, bootstrap=_DRAWS, seed=0)
        return not rejects(test)

    def _order(self, order: int | None, highest: int) -> int:
        """The order for the tests. On the way it settles the variance."""
        best = self.verdict.model
        settled = order
        if order is None and self._follows_verdict and isinstance(best, PAR | PARI | PIAR):
            settled = min(best.order, highest)

        def select() -> int:
            if order is not None:
                return order
            chosen = self._run(
                "PAR", select_order, max_order=highest, min_order=1, variance=self.variance
            ).order
            return settled or chosen

        first = select()
        if not (self._variance_differs(first) and self._supports_seasonal_variance(first)):
            return first
        self.variance = "seasonal"
        while highest > first and not self._supports_seasonal_variance(highest):
            highest -= 1
        return select()

    def _integrated(self, order: int) -> Any:
        """PARI or PIAR."""
        roots = {"pari": 1, "pari_minus": -1}
        root, best = None, self.verdict.model
        for key in list(roots)[: 2 - self.series.period % 2]:
            if not rejects(self._run(key, pari_test, order=order, root=roots[key], variance=self.variance)):
                root = roots[key]
                break
        if self._follows_verdict and (self.verdict.kind in (INTEGRATED, PERIODIC) or isinstance(best, PARI)):
            root = None if self.verdict.kind == PERIODIC else getattr(best, "root", 1)
        options: dict[str, Any] = {"deterministic": self.deterministic, "variance": self.variance}
        return self._linear(PIAR(order, **options) if root is None else PARI(order, root, **options))

    def _linear(self, model: Any) -> Any:
        """The model without the quadratic trend that a unit root makes of a linear one."""
        root = getattr(model, "root", None)
        if self.deterministic == "seasonal_trends":
            with suppress(InputError):  # the period is too long for the restriction, so the trends go
                options = {} if root is None else {"root": root}
                self._run("trend", trend_test, order=model.order, **options, variance=self.variance)
                return replace(model, trend="linear")
        elif root == -1:
            return model
        return replace(model, deterministic=_WITHOUT_TREND.get(self.deterministic, self.deterministic))

    def _common_order(self, order: int, max_order: int | None, highest: int) -> int:
        """Common coefficients are cheap, so the seasonal lag can be afforded."""
        length, period = len(self.series), self.series.period
        room = length // period - SPARE_YEARS - 3 if self.variance == "seasonal" else length // 8
        longest = max_order or max(highest, min(period + 1, 25, room))
        with suppress(InputError):  # gaps leave too few rows for so many lags: the periodic order stands
            return self._run(
                "AR", select_order, max_order=longest, periodic=False, variance=self.variance
            ).order
        return order

    def choose(self, order: int | None, max_order: int | None) -> Any:
        """The model: PARI or PIAR with a unit root, and otherwise PAR or AR."""
        given = order is not None
        highest = order or max_order or highest_order(self.series, self.deterministic, self.exog)
        order = self._order(order, highest)
        robust = {"robust": True} if self.variance == "seasonal" else {}
        periodic = rejects(self._run("periodicity", periodicity_test, order=order, **robust))
        unit_root = self._unit_root(order)
        if self._follows_verdict:
            periodic, unit_root = self.verdict.periodic, self.verdict.kind not in WITHOUT_UNIT_ROOT

        if unit_root:
            return self._integrated(order)
        if periodic:
            return PAR(order, self.deterministic, self.variance)
        order = order if given else self._common_order(order, max_order, highest)
        return AR(order, self.deterministic, variance=self.variance)
