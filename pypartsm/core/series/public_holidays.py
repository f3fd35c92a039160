"""The holidays and working days of a country or a market, from the holidays package."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import InputError, warn

# Where the main church dates Easter by the Julian calendar.
_ORTHODOX = frozenset(
    (
        "BA-SRP",
        "BG",
        "BY",
        "CY",
        "EG",
        "ER",
        "ET",
        "GE",
        "GR",
        "KG",
        "KZ",
        "MD",
        "ME",
        "MK",
        "RO",
        "RS",
        "RU",
        "UA",
    )
)
_ORTHODOX_MARKETS = frozenset(("XATH", "ENX-XATH"))

# Fixed years decide which holidays have a column, so that past and future dates get the same columns.
_NAMING_YEARS = range(2000, 2041)
_EARLIEST_YEAR = 1970
_OTHER = "other_holiday"
_QUALIFIER = re.compile(r"\s*\([^()]*(observed|estimated|substitut|in lieu)[^()]*\)", re.IGNORECASE)


def _column_name(holiday: str) -> str:
    """``christmas_day`` for both "Christmas Day" and "Christmas Day (observed)"."""
    plain = re.sub(r"['\u2019]", "", _QUALIFIER.sub("", holiday).lower())
    return re.sub(r"\W+", "_", plain).strip("_")


def _as_days(dates: Any) -> Any:
    return np.array(sorted(dates), "M8[D]")


@dataclass(frozen=True)
class Country:
    """A calendar of the holidays package. ``code`` is its ISO code or market code, and ``part`` a subdivision."""

    code: str
    part: str | None = None

    @classmethod
    def named(cls, country: Any) -> "Country":
        """Read a name such as ``"DE"``, ``"AU-VIC"``, ``"Germany"`` or ``"NYSE"``."""
        import holidays

        if not isinstance(country, str):
            raise InputError(f'country must be a code such as "DE" or "AU-VIC"; got {country!r}.')
        name, _, part = country.strip().partition("-")
        loaders = {
            key.upper(): loader
            for key, loader in vars(holidays).items()
            if isinstance(loader, holidays.registry.EntityLoader)
        }
        if (loader := loaders.get(name.upper().replace(" ", ""))) is None:
            raise InputError(
                f'No holidays are known for {country!r}. Use an ISO code, such as "US", "DE" or "AU-VIC", '
                'or a market such as "NYSE".'
            )
        whole = loader()
        code = getattr(whole, "market", None) or whole.country
        parts = {each.upper(): each for each in whole.subdivisions}
        parts |= {alias.upper(): each for alias, each in whole.subdivisions_aliases.items()}
        if part and part.upper() not in parts:
            choices = ", ".join(whole.subdivisions)
            remedy = f"Choose from {choices}" if choices else f"Use {code!r} alone"
            raise InputError(f"{code} has no part {part!r} with holidays of its own. {remedy}.")
        if code == "GB" and not part:
            warn(
                "GB has only the holidays that all its nations share, so it lacks Easter Monday and the summer "
                "bank holiday. Use GB-ENG, GB-WLS, GB-SCT or GB-NIR."
            )
        return cls(code, parts.get(part.upper()))

    def __str__(self) -> str:
        return self.code if self.part is None else f"{self.code}-{self.part}"

    @property
    def orthodox(self) -> bool:
        """Whether Easter there is the Orthodox one."""
        return bool({self.code, str(self)} & (_ORTHODOX | _ORTHODOX_MARKETS))

    def _calendar(self, years: Any) -> Any:
        import holidays

        return getattr(holidays, self.code)(subdiv=self.part, years=years, language="en_US")

    def warn_of_unknown(self, years: range) -> None:
        """Warn if the holidays package has nothing for some of these years."""
        if unknown := sorted(set(years) - {day.year for day in self._calendar(years)}):
            warn(
                f"No holidays of {self} are known for some years from {unknown[0]} to {unknown[-1]}, "
                "so they have none."
            )

    def holidays(self, years: range) -> Any:
        """The public holidays, rising."""
        return _as_days(self._calendar(years))

    def days_off(self, years: range) -> Any:
        """The holidays that do not fall on the weekend, rising."""
        return _days_off(self, years)

    def working_days(self, years: range) -> Any:
        """The working days, rising. Weekends change over the years, and some weekend days are worked."""
        calendar = self._calendar(range(years[0] - 1, years[-1] + 2))  # a swap of days may cross New Year
        days = np.arange(f"{years[0]:04}", f"{years[-1] + 1:04}", dtype="M8[D]")
        return days[[calendar.is_working_day(day) for day in days.tolist()]]

    def holidays_by_name(self, years: range) -> dict[str, Any]:
        """The days of each holiday that recurs in this century. All the others share one name."""
        calendar = self._calendar({*years, *range(_EARLIEST_YEAR, _NAMING_YEARS.stop)})
        days = defaultdict(set)
        for day in sorted(calendar):
            for holiday in calendar.get_list(day):
                days[_column_name(holiday)].add(day)
        recurring = {
            name: days[name]
            for name in sorted(days)
            if len({day.year for day in days[name]}.intersection(_NAMING_YEARS)) > 1
        }
        if others := set(calendar).difference(*recurring.values()):
            recurring[_OTHER] = others
        return {name: _as_days(each) for name, each in recurring.items()}


@lru_cache(maxsize=64)
def _days_off(country: Country, years: range) -> Any:
    """Cached, since a backtest asks for the same years at every origin."""
    calendar = country._calendar(years)
    days = _as_days(day for day in list(calendar) if not calendar.is_weekend(day))
    days.flags.writeable = False
    return days
