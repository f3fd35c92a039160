"""Each result of ``analyze`` as a plain sentence, beside its statistic."""

from typing import Any, NamedTuple

from ..core.model.diagnostics import Diagnostics
from ..core.model.forecast import Forecast
from ..core.model.hypothesis import HypothesisTest
from ..core.summary import p_text
from ..evaluation.backtest_result import Backtest
from ..periodic.models.fit import PeriodicFit
from .identification import SIGNIFICANCE, Identification, rejects

_MEANINGS = {
    "AR": "an autoregression with the same coefficients in every season",
    "PAR": "a stationary autoregression with its own coefficients in each season",
    "PARI": "a periodic autoregression of the ordinary differences",
    "PIAR": "a periodically integrated autoregression, in which trend and seasons move together",
}


class Conclusion(NamedTuple):
    """One finding: its subject, the finding in words, and the figures behind it."""

    topic: str
    sentence: str
    evidence: str = ""

    def __str__(self) -> str:
        return f"{self.topic}: {self.sentence}" + (f" [{self.evidence}]" if self.evidence else "")


def _statistic(test: HypothesisTest) -> str:
    df = f"({', '.join(f'{round(each, 1):.10g}' for each in test.df)})" if isinstance(test.df, tuple) else ""
    return f"{test.symbol}{df} = {test.statistic:.2f}, {p_text(test.pvalue)}"


def _lags(order: int) -> str:
    return f"{order} lag{'' if order == 1 else 's'}"


def _order(found: Identification, order: int) -> Conclusion:
    selection = found.selections.get("PAR")
    if selection is None:
        return Conclusion("Order", f"The tests use {_lags(order)}, as asked.")
    highest, bic = selection.table.index[-1], selection.table["bic"].min()
    if highest == 1:
        return Conclusion("Order", "The tests use 1 lag, the only order tried.", f"BIC = {bic:.2f}")
    sentence = f"Among periodic models of orders 1 to {highest}, BIC favours {_lags(selection.order)}."
    return Conclusion("Order", sentence, f"BIC = {bic:.2f}")


def _variance(found: Identification) -> Conclusion:
    test = found.tests["seasonal_variance"]
    sentence = "There is no evidence that the errors are larger in some seasons than in others."
    if rejects(test):
        sentence = "The errors are larger in some seasons than in others" + (
            ", so the other tests and the model allow a variance for each season."
            if found.variance == "seasonal"
            else ". The data cannot support a variance for each season, so read the other p-values with caution."
        )
    return Conclusion("Seasonal variance", sentence, _statistic(test))


def _periodicity(test: HypothesisTest) -> Conclusion:
    sentence = "The way the series depends on its past changes with the season."
    if not rejects(test):
        sentence = "There is no evidence that the way the series depends on its past changes with the season."
    return Conclusion("Periodicity", sentence, _statistic(test))


def _unit_root(test: Any) -> Conclusion:
    sentence = "A unit root is not rejected, so shocks are taken to have permanent effects."
    if rejects(test):
        sentence = "A unit root is rejected: shocks fade away."
    source = f" from {test.bootstrap} bootstrap draws" if test.bootstrap else ""
    return Conclusion(
        "Unit root",
        sentence,
        f"LR = {test.statistic:.2f}, tau = {test.tau:.2f}, {p_text(test.pvalue)}{source}",
    )


def _difference(tests: dict[str, Any]) -> Conclusion:
    plus, minus = tests.get("pari"), tests.get("pari_minus")
    if plus is None:
        return Conclusion(
            "PARI or PIAR", "Without a unit root no difference is needed, so there is nothing to test."
        )
    if not rejects(plus):
        return Conclusion(
            "PARI or PIAR", "The ordinary first difference is enough to remove it.", _statistic(plus)
        )
    evidence = f"1 - L: {_statistic(plus)}" + (f"; 1 + L: {_statistic(minus)}" if minus else "")
    if minus and not rejects(minus):
        return Conclusion(
            "PARI or PIAR", "The filter 1 + L removes it, and the first difference does not.", evidence
        )
    return Conclusion(
        "PARI or PIAR", "No ordinary difference removes it; that takes a periodic one.", evidence
    )


def short_name(model: Any) -> str:
    """Such as ``PIAR(2)``."""
    return f"{type(model).__name__}({model.order})"


def of_tests(found: Identification, fit: PeriodicFit) -> list[Conclusion]:
    """From the order to the choice of model."""
    model, tests = fit.model, found.tests
    sentence = f"The tests point to {short_name(model)}: {_MEANINGS[type(model).__name__]}."
    if "AR" in found.selections:
        sentence += f" BIC chose its order again, from 0 to {found.selections['AR'].table.index[-1]}."
    return [
        _order(found, found.calls["periodicity"][1]["order"]),
        _variance(found),
        _periodicity(tests["periodicity"]),
        _unit_root(tests["unit_root"]),
        _difference(tests),
        Conclusion("Model", sentence, f"residual standard deviation = {fit.sigma2**0.5:.4g}"),
    ]


def of_residuals(checks: Diagnostics, portmanteau: HypothesisTest | None) -> Conclusion:
    """Whether the model left anything behind."""
    tests = {"Ljung-Box": checks.ljung_box, "periodic": portmanteau, "Jarque-Bera": checks.jarque_bera}
    sentence = "No autocorrelation is detected in the residuals."
    if rejects(checks.ljung_box) or (portmanteau and rejects(portmanteau)):
        sentence = "The residuals are still autocorrelated, so the model misses part of the dynamics."
    if rejects(checks.jarque_bera):
        sentence += " They are not normal, so the intervals are only a rough guide."
    else:
        sentence += " They look normal."
    return Conclusion("Residuals", sentence, "; ".join(f"{k} {_statistic(t)}" for k, t in tests.items() if t))


def _amount(value: float, spread: float) -> str:
    """A value with as many decimals as an interval of this width can tell apart."""
    decimals = 2 - int(f"{spread:e}".split("e")[1])
    return f"{value:,.{max(decimals, 0)}f}" if decimals <= 8 and abs(value) < 1e15 else f"{value:.4g}"


def of_forecast(forecast: Forecast) -> Conclusion:
    """The first forecast and its interval."""
    table = forecast.to_frame()
    first, date = table.iloc[0], table.index[:1].astype(str)[0]
    mean, lower, upper = (
        _amount(first[name], first["upper"] - first["lower"]) for name in ("mean", "lower", "upper")
    )
    when = f"observation {date}" if date.isdigit() and table.index.dtype.kind == "i" else date
    return Conclusion(
        "Forecast",
        f"The forecast for {when} is {mean}.",
        f"{100 * forecast.level:g}% interval: {lower} to {upper}",
    )


def of_backtest(backtest: Backtest, ours: str) -> Conclusion:
    """Which model forecast best, and whether that may be chance."""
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
    if best == ours:
        sentence += f" {ours} was chosen on the whole sample, which favours it."
    evidence = "MAE: " + ", ".join(f"{name} {mae:.4g}" for name, mae in table["MAE"].dropna().items())
    return Conclusion(
        "Backtest", sentence, evidence + (f"; Diebold-Mariano {p_text(pvalue)}" if pvalue >= 0 else "")
    )
