"""The search for a series' periods, on arrays."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import FloatArray
from .harmonics import evidence, off_harmonic, periodogram, without_cycle
from .lines import interpolated
from .lstsq import is_exact_fit

YEAR = 365.25  # days
EXPECTED = -math.log(0.004)  # the evidence that a period of the calendar needs
_MULTIPLE = -math.log(0.0002)  # and a small multiple of one that is found
_UNEXPECTED = -math.log(0.0005)  # and any other, plus the log of its number of cycles
_LEAST_SHARE = 1e-4  # of the variance about a line, for a cycle that nothing led us to expect
_MOST_FOUND = 6
_MOST_SEASONS = 12
_MOST_VALUES = 300_000  # the last ones are searched: nearly three years of five minutes
_PADDING = 8


class Search:
    """The periods ``found`` so far, and the ``rest`` of the series without their cycles."""

    def __init__(self, values: FloatArray) -> None:
        values = values[np.flatnonzero(~np.isnan(values))[-_MOST_VALUES:][0] :]
        self.values = values / (np.nanmax(np.abs(values)) or 1.0)
        self.rest = without_cycle(self.values, 1)
        self.variance = float(np.nanvar(self.rest))
        self.found: list[float] = []

    @property
    def exhausted(self) -> bool:
        return len(self.found) >= _MOST_FOUND or is_exact_fit(
            1e-6 * float(np.nansum(self.rest**2)), self.values
        )

    def evidence(self, period: float) -> float:
        return 0.0 if self.exhausted or period < 2 else evidence(self.rest, period, self.found)

    def take(self, period: float, needed: float) -> bool:
        """Add the period if it has this much evidence."""
        if period in self.found or self.evidence(period) <= needed:
            return False
        self.found.append(period)
        self.rest = without_cycle(self.rest, period)
        return True

    def take_others(self) -> None:
        """Follow the peaks of the periodogram, and then try small multiples, until neither gives a period."""
        while not self.exhausted and (self._take_peak() or self._take_multiple()):
            pass

    def _multiples(self) -> list[float]:
        """The strongest harmonic of a day may be that of 12 or 8 hours, and days make weeks."""
        multiples = {
            times * period
            for period in self.found
            for times in range(2, 8)
            if period % 1 == 0 and (times == 7 or 3 * times * period <= len(self.rest))
        }
        return sorted(multiples - set(self.found))

    def _take_multiple(self) -> bool:
        return self.take(max(self._multiples(), key=self.evidence, default=0), _MULTIPLE)

    def _take_peak(self) -> bool:
        return any(
            self.take(
                self._period_at(frequency, uncertainty), _UNEXPECTED + math.log(frequency * len(self.rest))
            )
            for frequency, uncertainty in _peaks(self.rest, _LEAST_SHARE * self.variance)
            if not self._explained(frequency)
        )

    def _explained(self, frequency: float) -> bool:
        """Whether it is a harmonic of a period that is found, or what a slow change in that cycle's size makes."""
        length = len(self.rest)
        # Holidays give a year of days or weeks harmonics of every order. But a week is not one of them.
        weekly = min(abs(frequency - 1 / days) for days in (5, 6, 7)) * length < 0.5
        for period in self.found:
            off = off_harmonic(frequency, period, sharp=period <= YEAR and not weekly) * length
            near = min(3.5 + 0.02 * frequency * length, length / period / 10 + 0.6)
            swings = [times * length / other for other in self.found if other > period for times in (1, 2, 3)]
            if off < near or any(abs(off - swing) < 1 for swing in swings):
                return True
        return False

    def _period_at(self, frequency: float, uncertainty: float) -> float:
        """The period that has a harmonic within ``uncertainty`` of this frequency. A longer one needs others too."""
        if abs(frequency - 1 / YEAR) < uncertainty:
            return YEAR
        whole, loose = round(1 / frequency), uncertainty + 0.1 / len(self.rest)
        # A seasonal pattern that changes over the years moves its peak by up to half a turn in the sample.
        leeway = max(uncertainty, 0.5 / len(self.rest)) if whole <= _MOST_SEASONS else uncertainty
        own = whole if abs(frequency - 1 / whole) < leeway else float(1 / frequency)
        if abs(frequency - 7 / YEAR) < min(uncertainty, abs(frequency - 1 / 52)):
            own = YEAR / 7
        most = 1 if own % 1 == 0 else min(int(frequency * len(self.rest) / 6), 12)
        longer = [round(turns / frequency) for turns in range(2, most + 1)]
        for period in [*self._multiples(), *longer]:
            if period < own / 1.5 or off_harmonic(frequency, period) > loose:
                continue
            if period < 1.5 * own or evidence(self.rest, period, [*self.found, own]) > _MULTIPLE:
                return period
        return own

    def distinct(self, expected: Sequence[float]) -> list[float]:
        """The periods found, shortest first, without those that are only a harmonic of a longer one."""
        return [
            period
            for period in sorted(self.found)
            if period in expected or not any(self._is_harmonic(period, other) for other in self.found)
        ]

    def _is_harmonic(self, period: float, longer: float) -> bool:
        times = round(longer / period)
        if times < 2 or abs(times / longer - 1 / period) * len(self.values) > 0.5:
            return False
        if times < 4 or period < 4:
            return True
        power, cycles = periodogram(self.values, longer)
        beside = power[(times - 1) * cycles] + power[(times + 1) * cycles]
        return bool(power[times * cycles] < (1 if times == 7 else 5) * beside)


def _peaks(values: FloatArray, least_variance: float) -> Iterator[tuple[float, float]]:
    """The frequencies that stand far above those on both sides, the strongest first, and how far each may be off."""
    from scipy.fft import next_fast_len
    from scipy.ndimage import maximum_filter1d, median_filter

    length, width = next_fast_len(len(values)), 21
    if len(values) < 12:
        return
    filled = interpolated(values)
    power = np.abs(np.fft.rfft(filled - filled.mean(), _PADDING * length)) ** 2
    usual = median_filter(power[::_PADDING], width, mode="mirror") / math.log(2)
    tops = np.flatnonzero(power == maximum_filter1d(power, 2 * _PADDING + 1))
    tops = tops[(tops >= 2.5 * _PADDING) & (2 * power[tops] > least_variance * length**2)]
    tops = tops[power[tops] > 7 * usual[tops // _PADDING]]
    mirrored = np.r_[power, power[-2]]
    for top in tops[np.argsort(-power[tops])][:30]:
        before, here, after = mirrored[top - 1 : top + 2]
        place = (top + (before - after) / (2 * (before - 2 * here + after))) / _PADDING
        uncertainty = 1.3 * math.sqrt(usual[top // _PADDING] / here) + 0.02 + 0.3 / place
        yield min(place / length, 0.5), uncertainty / length
