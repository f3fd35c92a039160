"""The exact recursion for the covariances of a linear model's last values."""

import numpy as np

from ...core.arrays import FloatArray
from ..dynamics import Dynamics, weighted


class StateCovariance:
    """The covariances of the last values. A value's slot is its time modulo their number.

    ``blocks[i]`` is sites by slots by sites: the covariances of slot i with every value in the state. One more slot
    holds the total of the previous cycle. ``total`` is the sum of the blocks.
    """

    def __init__(self, dynamics: Dynamics, covariance: FloatArray) -> None:
        """Start from uncorrelated seasons with these covariances."""
        self.order, self.annual, self.reach = dynamics.order, dynamics.annual, dynamics.reach
        self.time, sites = 0, dynamics.sites
        self.blocks = np.zeros((self.reach, sites, self.reach + 1, sites))
        for slot in range(self.reach):
            self.blocks[slot, :, slot] = covariance[(slot - self.reach) % len(covariance)]
        self.total = self.blocks.sum(axis=0)

    def start_from(self, anomalies: FloatArray) -> None:
        """Take the covariances of a table of cycles by seasons by sites, where the state is one cycle."""
        rows = anomalies.reshape(len(anomalies), -1)
        self.blocks[:, :, :-1] = (rows.T @ rows / len(rows)).reshape(anomalies.shape[1:] * 2)
        self.total = self.blocks.sum(axis=0)
        self.close_cycle()

    def _terms(self, slots: FloatArray, total: FloatArray) -> list[FloatArray]:
        lags = [slots[(self.time - lag) % self.reach] for lag in range(1, self.order + 1)]
        return [*lags, total / self.reach] if self.annual else lags

    def of_mean(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The covariances of the conditional mean: with the state, and with itself."""
        terms = [term.reshape(len(term), -1) for term in self._terms(self.blocks, self.total)]
        with_state = weighted(weights, terms).reshape(self.total.shape)
        slots = with_state[:, :-1].transpose(1, 2, 0)
        return with_state, weighted(weights, self._terms(slots, slots.sum(axis=0)))

    def of_terms(self) -> tuple[FloatArray, FloatArray]:
        """The covariances of the next step's terms, with the state and with one another.

        The rows are terms by sites, as one axis.
        """
        with_state = np.concatenate(self._terms(self.blocks, self.total))
        slots = with_state[:, :-1].swapaxes(0, 1)
        return with_state.reshape(len(with_state), -1), np.hstack(self._terms(slots, slots.sum(axis=0)))

    def advance(self, with_state: FloatArray, covariance: FloatArray) -> None:
        """Put a new value, with these covariances, in the slot of the oldest."""
        slot, with_state = self.time % self.reach, with_state.reshape(self.total.shape)
        with_state[:, slot] = covariance
        self.total += with_state - self.blocks[slot]
        self.blocks[slot], self.blocks[:, :, slot] = with_state, with_state[:, :-1].transpose(1, 2, 0)
        self.total[:, slot] = self.blocks[:, :, slot].sum(axis=0)
        self.time += 1

    def close_cycle(self) -> tuple[FloatArray, FloatArray]:
        """The covariances of this cycle's totals with themselves and with the last's, where the state is one cycle."""
        lagged = self.total[:, -1].copy()
        self.blocks[:, :, -1] = self.blocks[:, :, :-1].sum(axis=2)
        self.total[:, -1] = self.total[:, :-1].sum(axis=1)
        return self.total[:, -1].copy(), lagged
