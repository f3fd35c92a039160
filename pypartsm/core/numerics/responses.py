"""The effect of a run of shocks on a linear system."""

import numpy as np

from ..arrays import FloatArray


def respond(responses: FloatArray, shocks: FloatArray) -> FloatArray:
    """``out[t] = responses[0] shocks[t] + responses[1] shocks[t-1] + ...``, for each column of ``shocks``."""
    steps = len(shocks)
    size = 1 << (2 * steps - 1).bit_length()
    gain, out = np.fft.rfft(responses[:steps], size)[:, None], np.empty(shocks.shape)
    width = max(1_000_000 // size, 1)  # columns at a time, which bounds the memory
    for first in range(0, shocks.shape[1], width):
        part = slice(first, first + width)
        out[:, part] = np.fft.irfft(gain * np.fft.rfft(shocks[:, part], size, axis=0), size, axis=0)[:steps]
    return out
