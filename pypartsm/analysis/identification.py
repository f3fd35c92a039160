"""The tests of ``analyze``, in order, and the model that they point to."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import InputError, collecting
from ..core.model.hypothesis import HypothesisTest
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from ..periodic.inference.ftests import pari_test, periodicity_test, seasonal_variance_test
from ..periodic.inference.order import SPARE_YEARS, OrderSelection, highest_order, select_order
from ..periodic.inference.unit_root import unit_root_test
from ..periodic.models.autoregressions import AR, PAR, PARI, PIAR

SIGNIFICANCE = 0.05
_CLOSE = (0.005, 0.15)  # Dickey-Fuller p-values that are worth a bootstrap
_DRAWS = 499
_BOOTSTRAP_WIDTH = 26  # the most period times order for which the draws take about a second
_BOOTSTRAP_LENGTH = 20_000


def rejects(test: HypothesisTest) -> bool:
    return test.pvalue <= SIGNIFICANCE


@dataclass
class Identification:
    """Run the tests on a series that is already on the model's scale.

    ``calls`` keeps, for each test and selection, the function and the arguments that it was given, so that
    the report can print lines that repeat it.
    """

    series: TimeSeries
    exog: Exog | None
    deterministic: str
    variance: str = "common"
    tests: dict[str, Any] = field(default_factory=dict)
    selections: dict[str, OrderSelection] = field(default_factory=dict)
    calls: dict[str, tuple[str, dict[str, Any]]] = field(default_factory=dict)

    def _run(self, key: str, function: Any, **arguments: Any) -> Any:
        if self.deterministic != "seasonal":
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
        if _CLOSE[0] < test.pvalue < _CLOSE[1] and affordable:
            test = self._run("unit_root", unit_root_test, **options, bootstrap=_DRAWS, seed=0)
        return not rejects(test)

    def choose(self, order: int | None, max_order: int | None, transform: str | float | None) -> Any:
        """The model: PARI or PIAR with a unit root, and otherwise PAR or AR."""
        period, given = self.series.period, order is not None
        highest = order or max_order or highest_order(self.series, self.deterministic, self.exog)

        def select() -> int:
            return self._run(
                "PAR", select_order, max_order=highest, min_order=1, variance=self.variance
            ).order

        order = order or select()
        if self._variance_differs(order) and self._supports_seasonal_variance(order):
            self.variance = "seasonal"
            if not given:
                while highest > order and not self._supports_seasonal_variance(highest):
                    highest -= 1
                order = select()
        robust = {"robust": True} if self.variance == "seasonal" else {}
        periodic = rejects(self._run("periodicity", periodicity_test, order=order, **robust))

        shared: dict[str, Any] = {"deterministic": self.deterministic, "variance": self.variance}
        if self._unit_root(order):
            for key, root in (("pari", 1), ("pari_minus", -1))[: 2 - period % 2]:
                if not rejects(self._run(key, pari_test, order=order, root=root, variance=self.variance)):
                    return PARI(order, root, **shared, transform=transform)
            return PIAR(order, **shared, transform=transform)
        if periodic:
            return PAR(order, **shared, transform=transform)
        if not given:  # common coefficients are cheap, so the seasonal lag can be afforded
            room = (
                len(self.series) // period - SPARE_YEARS - 3
                if self.variance == "seasonal"
                else len(self.series) // 8
            )
            longest = max_order or max(highest, min(period + 1, 25, room))
            with suppress(InputError):  # gaps leave too few rows for so many lags: the periodic order stands
                order = self._run(
                    "AR", select_order, max_order=longest, periodic=False, variance=self.variance
                ).order
        return AR(order, **shared, transform=transform)
