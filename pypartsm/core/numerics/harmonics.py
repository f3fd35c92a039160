"""The evidence for a cycle of a given length, on arrays.

A cycle of period m puts its power at the frequencies 1/m, 2/m, ... and nowhere else, while noise spreads its own
smoothly, however strongly it is autocorrelated. So each harmonic of the periodogram is compared with its neighbours.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from .lines import drift, interpolated
from .seasonal import seasonal_means

_NEIGHBOURS = 6  # on each side
_MARGIN = 1.15  # neighbouring harmonics share neighbours, and no spectrum is quite flat
_SMOOTH_HARMONICS = 12


def fourier_terms(phase: FloatArray, harmonics: int) -> FloatArray:
    """The columns sin, cos, sin, cos, ... of 1, 2, ... turns for each unit of ``phase``."""
    angles = 2 * np.pi * (phase % 1)[:, None] * np.arange(1, harmonics + 1)
    return np.stack([np.sin(angles), np.cos(angles)], axis=2).reshape(len(phase), 2 * harmonics)


def without_cycle(values: FloatArray, period: float) -> FloatArray:
    """The values less a line and the cycle. One of no whole length loses its first harmonics."""
    time = np.arange(len(values))
    if period % 1 == 0:
        rest, seasons = values - drift(values, int(period)) * time, time % int(period)
        return rest - seasonal_means(rest, seasons, int(period))[0][seasons]
    terms = fourier_terms(time / period, min(int(period / 2), _SMOOTH_HARMONICS))
    design, seen = np.column_stack([np.ones(len(time)), time / len(time), terms]), ~np.isnan(values)
    used = design[seen]
    return values - design @ np.linalg.lstsq(used.T @ used, used.T @ values[seen], rcond=1e-12)[0]


def periodogram(values: FloatArray, period: float) -> tuple[FloatArray, int]:
    """The power of the last whole cycles, and their number, whose multiples are the places of the harmonics."""
    cycles = int((len(values) + 0.5) / period)
    last = interpolated(values)[-round(cycles * period) :]
    last = last - drift(last, round(period)) * np.arange(len(last))
    power = np.abs(np.fft.rfft(last - last.mean())) ** 2
    power[1] *= 2  # the line took half of it
    return power + 1e-24 * power.sum(), cycles


def _flattened(power: FloatArray, between: IntArray) -> FloatArray:
    """The power over that of noise plus a random walk, in the mix that best fits the lowest frequencies."""
    low = between[:40]
    corners = np.array([0, 1, 2, 4, 8, 16, 32, 128.0])[:, None]
    shapes = 1 + (corners / low) ** 2
    deviance = np.log((power[low] / shapes).mean(axis=1)) + np.log(shapes).mean(axis=1)
    # The few lowest frequencies say little, so of the mixes that they allow, the most wandering is taken.
    corner = corners[np.flatnonzero(deviance <= deviance.min() + 2 / len(low))[-1], 0]
    return power / (1 + (corner / np.maximum(np.arange(len(power)), 1)) ** 2)


def off_harmonic(frequency: Any, period: float, sharp: bool = False) -> Any:
    """The distance to the nearest harmonic. A period that is not whole has the smooth ones alone, unless ``sharp``."""
    nearest = np.clip(
        np.round(frequency * period), 1, _SMOOTH_HARMONICS if period % 1 and not sharp else None
    )
    return np.abs(frequency - nearest / period)


def _scores(values: FloatArray, period: float, known: Sequence[float]) -> FloatArray:
    """Minus the log p-value of each harmonic that no ``known`` period has."""
    power, cycles = periodogram(values, period)
    places = np.arange(1, len(power))
    off = np.min([off_harmonic(places / (cycles * period), other) for other in known], axis=0, initial=1.0)
    off = off * cycles * period  # a known cycle that changes slowly spills into the places beside its own
    own, between = places[(places % cycles == 0) & (off > 1.5)], places[(places % cycles != 0) & (off > 0.5)]
    if not len(own) or len(between) < 3 or not power.any():
        return np.empty(0)
    power = _flattened(power, between)
    if cycles * period == 2 * own[-1]:  # the highest frequency has one degree of freedom, and the others two
        power[-1] /= 2
    around = np.searchsorted(between, own)[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    inside = (around >= 0) & (around < len(between))
    total = (power[between[np.clip(around, 0, len(between) - 1)]] * inside).sum(axis=1)
    return inside.sum(axis=1) * np.log1p(power[own] / total)


def _combined(scores: FloatArray) -> float:
    """The best of three tests: the strongest harmonic, with the first ones favoured, the first four, and all."""
    from scipy.special import gammaincc

    rank = np.arange(1, len(scores) + 1)
    found = [float((scores - np.log(rank * (1 / rank).sum())).max())]
    for count in {min(4, len(scores)), len(scores)} - {1}:
        total = scores[:count].sum() / _MARGIN
        tail = gammaincc(count, total)
        found.append(-math.log(tail) if tail > 1e-300 else total - count * (1 + math.log(total / count)))
    return max(found) - math.log(len(found)) / 2  # the tests overlap


def evidence(values: FloatArray, period: float, known: Sequence[float] = ()) -> float:
    """Minus the log p-value of there being no cycle of this period, beyond the ``known`` ones.

    ``values`` should be without those. With under two cycles there is no evidence. Spikes can hide a cycle or be
    one, so a series that has some is tested with and without them.
    """
    if len(values) + 0.5 < 2 * period:
        return 0.0
    centred = values - np.nanmedian(values)
    limit = 3 * np.nanquantile(np.abs(centred), 0.9)
    versions = [centred]
    if 0 < 2 * limit < np.nanmax(np.abs(centred)):
        versions.append(np.clip(centred, -limit, limit))
    scores = [_scores(each, period, known) for each in versions]
    return max((_combined(each) for each in scores if len(each)), default=0.0) - math.log(len(versions))
