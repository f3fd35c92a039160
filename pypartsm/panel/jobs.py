"""The work done on each series of a panel, and the frames that it gives."""

import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError, collecting
from ..core.model.forecast import COLUMNS
from ..core.model.hypothesis import HypothesisTest
from ..core.series.exog import Exog
from ..core.series.timeseries import TimeSeries
from .frames import Calendar, Columns, Panel

_STATISTICS = ("statistic", "pvalue", "df_num", "df_denom")


class Outcome(NamedTuple):
    """The frames for some series: the results, the failures and the warnings."""

    results: pd.DataFrame
    failures: pd.DataFrame
    warnings: pd.DataFrame


@dataclass(frozen=True)
class Job(ABC):
    """What to do with each series. Calling it on a panel never raises for a bad series."""

    columns: Columns
    period: int | None
    exog: tuple[Any, ...]  # the columns of regressors

    labels: ClassVar[tuple[str, ...]] = ()  # any columns of text in the results

    @property
    @abstractmethod
    def names(self) -> Sequence[str]:
        """The columns of numbers in the results."""

    @abstractmethod
    def one(
        self, series: TimeSeries, exog: Exog | None, calendar: Calendar
    ) -> tuple[FloatArray, pd.Index | None]:
        """One row of numbers for each of ``names``, and the dates of its entries if they have any."""

    def _row_labels(self, dates: list[Any], panel: Panel) -> dict[Any, pd.Index]:
        """The column that tells a series' results apart, if there is one."""
        return {}

    def __call__(self, panel: Panel) -> Outcome:
        codes = pd.factorize(panel.times.to_numpy() if panel.times.dtype == object else panel.times)[0]
        calendars: dict[bytes, Calendar] = {}
        done, tables, dates = [], [], []
        failures: list[tuple[int, str]] = []
        notes: list[tuple[int, str]] = []
        unnamed = panel.ids.isna()
        for i, (name, start, raw) in enumerate(zip(panel.ids, panel.starts, panel.values, strict=True)):
            try:
                if unnamed[i]:
                    raise InputError(f"The id is missing in {len(raw):,} rows. Drop them, or fill it in.")
                rows = slice(start, start + len(raw))
                with collecting() as said:
                    if (key := codes[rows].tobytes()) not in calendars:
                        calendars[key] = Calendar(panel.times[rows], self.period)
                    calendar = calendars[key]
                    series = calendar.series(raw, name)
                    exog = calendar.regressors(panel.exog[i], self.exog, series) if panel.exog else None
                    table, labels = self.one(series, exog, calendar)
            except Exception as error:
                plain = isinstance(error, InputError)
                failures.append((i, str(error) if plain else f"{type(error).__name__}: {error}"))
            else:
                done.append(i)
                tables.append(table)
                dates.append(labels)
                notes += [(i, message) for message in dict.fromkeys(said)]

        def messages(pairs: list[tuple[int, str]], heading: str) -> pd.DataFrame:
            texts = pd.Series([text for _, text in pairs], dtype=str)
            return pd.DataFrame({self.columns.id: panel.ids.take([i for i, _ in pairs]), heading: texts})

        numbers = np.hstack(tables) if tables else np.empty((len(self.names), 0))
        ids = panel.ids.take(done).repeat(tables[0].shape[1] if tables else 0)
        results = (
            {self.columns.id: ids}
            | self._row_labels(dates, panel)
            | dict(zip(self.names, numbers, strict=True))
        )
        return Outcome(pd.DataFrame(results), messages(failures, "reason"), messages(notes, "warning"))


@dataclass(frozen=True)
class ForecastJob(Job):
    """Fit one model to each series, and forecast."""

    model: Any
    steps: int
    level: float

    @property
    def names(self) -> Sequence[str]:
        return COLUMNS

    def one(
        self, series: TimeSeries, exog: Exog | None, calendar: Calendar
    ) -> tuple[FloatArray, pd.Index | None]:
        if exog is None:
            fit = self.model.fit(series)
            forecast = fit.forecast(self.steps, self.level)
        else:
            n, known = len(series), len(exog.values) - len(series)
            if known < self.steps:
                raise InputError(
                    f"The regressors run {known:,} dates past the last value, and {self.steps:,} steps were asked "
                    "for. Give their future values on further rows, in which the series' own value is missing."
                )
            fit = self.model.fit(series, exog=exog.window(0, n))
            forecast = fit.forecast(self.steps, self.level, exog.window(n, n + self.steps))
        return forecast.to_numpy().T, calendar.future(series, self.steps)

    def _row_labels(self, dates: list[Any], panel: Panel) -> dict[Any, pd.Index]:
        return {self.columns.time: dates[0].append(dates[1:]) if dates else panel.times[:0]}


@dataclass(frozen=True)
class StatisticsJob(Job):
    """Run tests on each series. ``tests`` is keyed by the prefix of each one's columns."""

    tests: dict[str, Callable[..., Any]]

    @property
    def names(self) -> Sequence[str]:
        return [prefix + name for prefix in self.tests for name in _STATISTICS]

    def one(
        self, series: TimeSeries, exog: Exog | None, calendar: Calendar
    ) -> tuple[FloatArray, pd.Index | None]:
        row: list[Any] = []
        for prefix, test in self.tests.items():
            # The package's own tests take the checked series as it is. Any other function gets pandas.
            ours = getattr(_unwrap(test), "__module__", "").startswith("pypartsm.")
            try:
                result = test(series if ours else series.to_series())
            except InputError as error:
                raise InputError(f"{prefix[:-1]}: {error}" if prefix else str(error)) from None
            if not isinstance(result, HypothesisTest):
                raise InputError(f"The test must return a HypothesisTest; got {type(result).__name__}.")
            row += [
                result.statistic,
                result.pvalue,
                *(result.df if isinstance(result.df, tuple) else (result.df, None)),
            ]
        return np.array(row, float)[:, None], None


def _unwrap(test: Any) -> Any:
    return _unwrap(test.func) if isinstance(test, functools.partial) else test


def bind_tests(tests: Any, options: dict[str, Any]) -> dict[str, Callable[..., Any]]:
    """The tests with their options, by the prefix of their columns. Faults common to all series stop here."""
    if isinstance(tests, Mapping):
        named = [(f"{name}_", test) for name, test in tests.items()]
    elif isinstance(tests, list | tuple):
        named = [(getattr(_unwrap(test), "__name__", "").removesuffix("_test") + "_", test) for test in tests]
    else:
        named = [("", tests)]
    if not named or not all(callable(test) for _, test in named):
        raise InputError(
            f"test must be a function such as periodicity_test, or a list or dict of them; got {tests!r}."
        )
    bound: dict[str, Any] = {prefix: functools.partial(test, **options) for prefix, test in named}
    if len(bound) < len(named):
        raise InputError("Two of the tests have the same name. Pass a dict from names to tests.")
    for test in bound.values():
        try:
            inspect.signature(test.func).bind(*test.args, None, **test.keywords)
        except TypeError as error:
            name = getattr(test.func, "__name__", "The test")
            raise InputError(
                f"{name} cannot be called on a series: {error}. Pass its arguments by name."
            ) from None
        if any(isinstance(value, np.random.Generator) for value in test.keywords.values()):
            raise InputError(
                "A shared Generator makes results depend on how the work is split. Pass an int seed."
            )
    return bound


def join(outcomes: Sequence[Outcome]) -> Outcome:
    """The outcomes of consecutive parts as one. Empty parts have no say in the types."""
    return Outcome(
        *(
            pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
            for frames in zip(*outcomes, strict=True)
        )
    )
