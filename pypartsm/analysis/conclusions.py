"""Each result of ``analyze`` as a plain sentence, beside its statistic."""

from typing import Any, NamedTuple

from ..core.model.diagnostics import Diagnostics
from ..core.model.forecast import Forecast
from ..core.model.hypothesis import HypothesisTest
from ..core.summary import p_text
from ..evaluation.backtest_result import Backtest
from .identification import SIGNIFICANCE, rejects


class Conclusion(NamedTuple):
    """One finding: its subject, the finding in words, and the figures behind it."""

    topic: str
    sentence: str
    evidence: str = ""

    def __str__(self) -> str:
        return f"{self.topic}: {self.sentence}" + (f" [{self.evidence}]" if self.evidence else "")


def statistic(test: HypothesisTest) -> str:
    """Such as ``F(3, 118) = 2.77, p = 0.045``."""
    df = f"({', '.join(f'{round(each, 1):.10g}' for each in test.df)})" if isinstance(test.df, tuple) else ""
    return f"{test.symbol}{df} = {test.statistic:.2f}, {p_text(test.pvalue)}"


def short_name(model: Any) -> str:
    """Such as ``PIAR(2)``."""
    return f"{type(model).__name__}({model.order})"


def of_residuals(checks: Diagnostics, portmanteau: HypothesisTest | None, name: str) -> Conclusion:
    """Whether the model left anything behind."""
    tests = {"Ljung-Box": checks.ljung_box, "periodic": portmanteau, "Jarque-Bera": checks.jarque_bera}
    sentence = f"No autocorrelation is detected in the residuals of {name}."
    if rejects(checks.ljung_box) or (portmanteau and rejects(portmanteau)):
        sentence = f"The residuals of {name} are still autocorrelated, so it misses part of the dynamics."
    if rejects(checks.jarque_bera):
        sentence += " They are not normal, so the intervals are only a rough guide."
    else:
        sentence += " They look normal."
    return Conclusion("Residuals", sentence, "; ".join(f"{k} {statistic(t)}" for k, t in tests.items() if t))


def _amount(value: float, width: float) -> str:
    """A value with as many decimals as an interval of this width can tell apart."""
    decimals = 2 - int(f"{width:e}".split("e")[1])
    return f"{value:,.{max(decimals, 0)}f}" if decimals <= 8 and abs(value) < 1e15 else f"{value:.4g}"


def _figure(value: float) -> str:
    """Four digits, and no exponent for an everyday amount."""
    return f"{value:,.0f}" if 1e3 <= value < 1e15 else f"{value:.4g}"


def _first(forecast: Forecast) -> tuple[str, str]:
    """The first forecast and its interval, as text."""
    first = forecast.to_frame().iloc[0]
    mean, lower, upper = (
        _amount(first[name], first["upper"] - first["lower"]) for name in ("mean", "lower", "upper")
    )
    return mean, f"{lower} to {upper}"


def of_forecast(forecast: Forecast, name: str, article: bool) -> Conclusion:
    """The first forecast of the best model, and its interval."""
    dates = forecast.mean.index
    date, (mean, bounds) = dates[:1].astype(str)[0], _first(forecast)
    when = f"observation {date}" if date.isdigit() and dates.dtype.kind == "i" else date
    sentence = f"The forecast for {when} is {mean}, from {'the ' * article}{name}."
    return Conclusion("Forecast", sentence, f"{100 * forecast.level:g}% interval: {bounds}")


def of_backtest(backtest: Backtest, ours: str, chosen: list[str], adjusted: bool) -> Conclusion:
    """Which model forecast best, and whether that may be chance. Those in ``chosen`` have seen the outcomes."""
    table, best = backtest.table, backtest.best
    rival = table.index[1] if best == ours else ours
    count = len(backtest.origins)
    sentence = f"From {count} past origin{'s' * (count > 1)}, up to {backtest.steps} steps ahead, "
    pvalue, failures = table.loc[rival, "pvalue"], table.loc[rival, "failures"]
    sentence += f"{best} {'ranks first' if failures else 'forecast best'}"
    sentence += "." if best == ours else f", ahead of {ours}."
    if failures:
        sentence += f" {rival} could not be fitted at {failures} of them, so the errors are not comparable."
    elif pvalue <= SIGNIFICANCE:
        sentence += f" Its lead over {rival} is significant."
    elif pvalue > SIGNIFICANCE:
        sentence += f" Its lead over {rival} may be chance."
    else:
        sentence += " The origins are too few to tell whether that is chance."
    if best in chosen:
        sentence += " Having been chosen on the whole sample, it has an advantage."
    if adjusted:
        sentence += " All were fitted without the outliers, and tried only on observed values clear of them."
    evidence = "MAE: " + ", ".join(f"{name} {_figure(mae)}" for name, mae in table["MAE"].dropna().items())
    return Conclusion(
        "Backtest", sentence, evidence + (f"; Diebold-Mariano {p_text(pvalue)}" if pvalue >= 0 else "")
    )
