"""The sentences from the verdict to the choice of model. A test that differs from the verdict says so."""

from collections.abc import Iterable
from typing import Any

from ..arima.calendar_effects import CalendarEffects
from ..core.errors import SHOWN, listing
from ..core.summary import p_text
from ..outliers.find import Outliers
from ..periodic.models.autoregressions import PARI, PIAR
from ..periodic.models.fit import PeriodicFit
from ..periodic.solvers.design import DETERMINISTIC
from .candidates import INTEGRATED, PERIODIC, SEASONAL, WITHOUT_UNIT_ROOT
from .conclusions import Conclusion, short_name, statistic
from .identification import SIGNIFICANCE, Identification, rejects
from .verdict import Rival, Verdict

_MEANINGS = {
    "AR": "an autoregression with the same coefficients in every season",
    "PAR": "a stationary autoregression with its own coefficients in each season",
    "PARI": "an autoregression of the ordinary differences, with coefficients for each season",
    "PIAR": "a periodically integrated autoregression, in which trend and seasons move together",
}
_EFFECTS = {
    "weekdays": "the mix of weekdays",
    "leap year": "the leap year",
    "holidays": "the public holidays",
}
# The topic of each test, and what it finds when it does not reject and when it does.
_OUTCOMES = {
    "seasonal_variance": ("Seasonal variance", "one error variance", "a variance for each season"),
    "periodicity": ("Periodicity", "no periodic coefficients", "periodic coefficients"),
    "unit_root": ("Unit root", "a unit root", "no unit root"),
    "pari": (
        "PARI or PIAR",
        "that the first difference is enough",
        "that the first difference is not enough",
    ),
}


def of_verdict(verdict: Verdict) -> list[Conclusion]:
    """The verdict's sentence, with the scores behind it."""
    table = verdict.rivals[~verdict.rivals["near_unit_root"]]
    behind = [f"{name} {gap:.1f} behind" for name, gap in zip(table["model"], table["behind"], strict=True)]
    return [Conclusion("Verdict", verdict.sentence, "; ".join([f"best: {verdict.name}", *behind[1:3]]))]


def changes(cleaned: tuple[Identification, Any], raw: tuple[Identification, Any]) -> dict[str, str]:
    """By topic, what would be found instead with the outliers left in. Each pair is the tests and their model."""
    (found, model), (other, other_model), changed = cleaned, raw, {}
    if other.verdict.label != found.verdict.label:
        changed["Verdict"] = f"the series would look {other.verdict.label}"
    elif other.verdict.settled != found.verdict.settled:
        changed["Verdict"] = f"the verdict would {'look' if other.verdict.settled else 'not be'} settled"
    for key, (topic, *outcomes) in _OUTCOMES.items():
        if key in found.tests and key in other.tests:
            tests = found.tests[key], other.tests[key]
            now, then = (getattr(test, "asymptotic_pvalue", test.pvalue) <= SIGNIFICANCE for test in tests)
            if now != then and then != rejects(tests[0]):
                changed[topic] = f"a test would find {outcomes[then]}"
    if short_name(other_model) != short_name(model):
        changed["Model"] = f"the autoregression would be {short_name(other_model)}"
    return changed


def of_outliers(outliers: Outliers | None, removed: bool, changed: dict[str, str]) -> Conclusion:
    """What the search found, and which findings depend on it."""
    if outliers is None:
        return Conclusion(
            "Outliers", "None were sought, as asked. One large outlier can make a series look periodic."
        )
    if not outliers:
        return Conclusion("Outliers", "None was found.")
    them = "it" if len(outliers) == 1 else "them"
    *earlier, last = phrases = outliers.sentences()
    named = f"{', '.join(earlier)} and {last}" if 1 < len(phrases) <= SHOWN else listing(phrases)
    sentence = f"The series has {named}. "
    if not removed:
        sentence += f"Too little would be left without {them}, so every finding rests on {them}."
    elif changed:
        sentence += f"All findings are for the series without {them}. With {them} left in, "
        sentence += "; ".join(changed.values()) + "."
    else:
        sentence += f"All findings are for the series without {them}, and neither the verdict, the tests' "
        sentence += "outcomes nor the choice of model depends on that."
    if removed and any(event.kind == "unresolved" for event in outliers.found.events):
        sentence += (
            " The last departure has not ended, so the forecast's intervals allow for it to pass or to last."
        )
    return Conclusion("Outliers", sentence)


def calendar_names(calendar: CalendarEffects) -> list[str]:
    """The effects that were kept, in words."""
    return [_EFFECTS.get(test.effect, "Easter") for test in calendar.kept]


def of_calendar(calendar: CalendarEffects) -> list[Conclusion]:
    """The calendar effects that were kept, if any."""
    if not calendar:
        return []
    *earlier, last = calendar_names(calendar)
    sentence = (
        f"The series depends on {', '.join(earlier)}{' and ' * bool(earlier)}{last}. That could pass for "
        "periodicity, so every test and model allows for it, and so does the forecast."
    )
    evidence = (
        f"{test.effect} ({test.form}): F({test.df[0]}, {test.df[1]}) = {test.statistic:.2f}, {p_text(test.pvalue)}"
        for test in calendar.kept
    )
    return [Conclusion("Calendar", sentence, "; ".join(evidence))]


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
    if order != selection.order:
        sentence += f" The tests use {order}, as the best of the rivals does."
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
    return Conclusion("Seasonal variance", sentence, statistic(test))


def _overruled(finding: str, verdict: Verdict, because: str) -> str:
    return f"On its own this test {finding}, but the {verdict.name}, {because}, is the best of the rivals."


def _still_open(rivals: Iterable[Rival], because: str) -> str:
    """A sentence on the first of the rivals that would undo a finding, if there is one."""
    return next((f" But the {rival.name}, {because}, is not ruled out." for rival in rivals), "")


def _periodicity(test: Any, verdict: Verdict, suits_logs: bool) -> Conclusion:
    if rejects(test) and verdict.periodic:
        caveat = _still_open(
            (rival for rival in verdict.close if not rival.periodic), "which is not periodic"
        )
        changes = "seems to change" if caveat else "changes"
        sentence = f"The way the series depends on its past {changes} with the season.{caveat}"
    elif verdict.periodic:
        sentence = _overruled("misses any periodic coefficients", verdict, "which has them")
    elif not rejects(test):
        sentence = "There is no evidence that the way the series depends on its past changes with the season."
    elif verdict.kind == SEASONAL:
        sentence = (
            "An autoregression seems to need periodic coefficients, but a wandering seasonal pattern also "
            "gives that impression."
        )
    else:
        sentence = _overruled("suggests periodic coefficients", verdict, "which has none")
    if suits_logs and (verdict.periodic or rejects(test)):
        sentence += " If the swings grow with the level, that alone can look periodic, so try logarithms too."
    return Conclusion("Periodicity", sentence, statistic(test))


def _unit_root(test: Any, verdict: Verdict) -> Conclusion:
    stationary = verdict.kind in WITHOUT_UNIT_ROOT
    opposed = (rival for rival in verdict.close if (rival.kind in WITHOUT_UNIT_ROOT) != stationary)
    if rejects(test) and stationary:
        caveat = _still_open(opposed, "which has one")
        sentence = f"A unit root is rejected: shocks {'seem to ' * bool(caveat)}fade away.{caveat}"
    elif not rejects(test) and not stationary:
        sentence = "A unit root is not rejected, so shocks are taken to have permanent effects."
        sentence += _still_open(opposed, "in which they fade")
    elif stationary:
        sentence = _overruled("cannot exclude a unit root", verdict, "which has none")
    else:
        sentence = _overruled("speaks against a unit root", verdict, "which has one")
    source = f" from {test.bootstrap} bootstrap draws" if test.bootstrap else ""
    evidence = f"LR = {test.statistic:.2f}, tau = {test.tau:.2f}, {p_text(test.pvalue)}{source}"
    return Conclusion("Unit root", sentence, evidence)


def _passing_root(tests: dict[str, Any]) -> int | None:
    """The root whose difference the tests accept."""
    passing = (
        root for key, root in (("pari", 1), ("pari_minus", -1)) if key in tests and not rejects(tests[key])
    )
    return next(passing, None)


def _difference(tests: dict[str, Any], verdict: Verdict, model: Any) -> Conclusion:
    if "pari" not in tests:
        return Conclusion("PARI or PIAR", "The model has no unit root, so there is no difference to test.")
    evidence, root = statistic(tests["pari"]), _passing_root(tests)
    if "pari_minus" in tests:
        evidence = f"1 - L: {evidence}; 1 + L: {statistic(tests['pari_minus'])}"
    needed = {1: "the first difference", -1: "the filter 1 + L", None: "a periodic difference"}[root]
    agrees = verdict.kind == {1: INTEGRATED, -1: SEASONAL, None: PERIODIC}[root]
    if verdict.kind == INTEGRATED and verdict.differences == 2:
        sentence = (
            f"An autoregression with one unit root would take {needed}. The {verdict.name} finds a second."
        )
    elif agrees and root == getattr(model, "root", None):
        sentence = {
            1: "In an autoregression, the ordinary first difference is enough to remove the unit root.",
            -1: "In an autoregression, the filter 1 + L removes the unit root, and the first difference does not.",
            None: "In an autoregression, the first difference is not enough: it takes a periodic difference.",
        }[root]
    elif verdict.kind == SEASONAL and not isinstance(verdict.model, PARI):
        sentence = (
            f"An autoregression would take {needed}. This test does not consider the seasonal difference."
        )
    else:
        sentence = _overruled(f"points to {needed}", verdict, "which does without it")
    return Conclusion("PARI or PIAR", sentence, evidence)


def _trend(found: Identification, model: Any) -> list[Conclusion]:
    """How a quadratic trend was avoided, if the model could have had one."""
    cause = "Under a unit root a trend term makes the series' trend quadratic"
    if model.deterministic != found.deterministic:
        sentence = f"{cause}, so the model leaves it out. Its intercepts give a linear trend."
        return [Conclusion("Trend", sentence)]
    if (test := found.tests.get("trend")) is None:
        return []
    sentence = f"{cause}, so the seasonal trends are restricted to keep it linear. "
    sentence += (
        "The data reject that: growth has changed over the sample, and the forecast does not carry the change on."
        if rejects(test)
        else "The data agree."
    )
    return [Conclusion("Trend", sentence, statistic(test))]


def _tests_agree(tests: dict[str, Any], model: Any) -> bool:
    if isinstance(model, PARI | PIAR):
        return not rejects(tests["unit_root"]) and _passing_root(tests) == getattr(model, "root", None)
    return rejects(tests["unit_root"]) and rejects(tests["periodicity"]) == (type(model).__name__ == "PAR")


def _meaning(model: Any) -> str:
    if isinstance(model, PARI) and model.root == -1:
        return "an autoregression of y[t] + y[t-1], whose root of -1 is a seasonal unit root"
    if isinstance(model, PARI) and model.order == 1 and model.deterministic == "seasonal":
        return "a random walk with a mean change for each season"
    if model.order == 0 and model.deterministic == "seasonal":
        return "noise about fixed seasonal means"
    terms, meaning = DETERMINISTIC[model.deterministic], _MEANINGS[type(model).__name__]
    if terms.trends:
        return f"{meaning}, with a trend for each season"
    return meaning + ", about a trend" * terms.trend


def _model(found: Identification, fit: PeriodicFit, has_better_rival: bool) -> Conclusion:
    model, verdict = fit.model, found.verdict
    agree = _tests_agree(found.tests, model)
    lead = "tests point to" if agree else "choice is" if has_better_rival else "verdict points to"
    choice = f"{lead} {short_name(model)}"
    if has_better_rival:
        sentence = (
            f"Among AR, PAR, PARI and PIAR the {choice}, but the {verdict.name} describes the series better."
        )
        if verdict.kind == SEASONAL and isinstance(model, PIAR):
            sentence += (
                f" Read {short_name(model)} as an approximation, not as a finding of periodic integration."
            )
    else:
        sentence = f"The {choice}: {_meaning(model)}."
        if isinstance(model, PARI) and model.order > 1 and not verdict.periodic:
            sentence += " The verdict does not ask for coefficients that differ by season."
    if "AR" in found.selections:
        sentence += f" BIC chose the order of AR again, from 0 to {found.selections['AR'].table.index[-1]}."
    return Conclusion("Model", sentence, f"residual standard deviation = {fit.sigma2**0.5:.4g}")


def of_tests(
    found: Identification, fit: PeriodicFit, has_better_rival: bool, suits_logs: bool
) -> list[Conclusion]:
    """From the order to the choice of model.

    ``has_better_rival`` says that a model of another class is better, and ``suits_logs`` that the outlier search
    chose logarithms.
    """
    tests, verdict = found.tests, found.verdict
    return [
        _order(found, found.calls["periodicity"][1]["order"]),
        _variance(found),
        _periodicity(tests["periodicity"], verdict, suits_logs),
        _unit_root(tests["unit_root"], verdict),
        _difference(tests, verdict, fit.model),
        *_trend(found, fit.model),
        _model(found, fit, has_better_rival),
    ]
