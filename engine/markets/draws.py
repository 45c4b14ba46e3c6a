"""The random numbers of one block of paths."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Rows, kernel

# A block's arrays of a year of days then fit in the processor's cache. Changing this changes every seeded result.
BLOCK_PATHS = 256
_PINS = 16


@dataclass(frozen=True)
class Block:
    """Paths that are simulated together. Their draws depend on the seed and the block's number alone."""

    seed: int
    number: int
    paths: Rows
    """Which of the run's paths these are. A simulated block always draws `BLOCK_PATHS`; the runner drops the rest."""

    def generator(self, stream: int) -> np.random.Generator:
        """Each source of randomness has its own stream, so that one slider does not disturb another's draws."""
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(self.number, stream))))

    def brownian(self, times: Floats, stream: int) -> Floats:
        """Standard Brownian motion at `times`, which start at 0: (dates x paths).

        It is pinned at sixteen evenly spaced dates first and bridged between them, so a path keeps its shape and its
        end when the hedging dates change.
        """
        return _bridge(self.generator(stream), times)

    def normals(self, rows: int, stream: int) -> Floats:
        return _normals(self.generator(stream), rows)


@kernel
def _normals(generator: np.random.Generator, rows: int) -> Floats:
    # NumPy's own method gives the same numbers, three times slower.
    out = np.empty((rows, BLOCK_PATHS))
    for i in range(rows):
        for j in range(BLOCK_PATHS):
            out[i, j] = generator.standard_normal()
    return out


@kernel
def _bridge(generator: np.random.Generator, times: Floats) -> Floats:
    gap = times[-1] / _PINS
    pins = np.zeros((_PINS + 1, BLOCK_PATHS))
    for k in range(_PINS):
        for j in range(BLOCK_PATHS):
            pins[k + 1, j] = pins[k, j] + math.sqrt(gap) * generator.standard_normal()

    out = np.empty((len(times), BLOCK_PATHS))
    for i in range(len(times)):
        k, row = int(times[i] / gap + 1e-9), out[i]
        left, since = pins[k], k * gap
        if times[i] - since < 2e-9 * gap:
            for j in range(BLOCK_PATHS):
                row[j] = left[j]
            continue
        if times[i - 1] > since:
            left, since = out[i - 1], times[i - 1]
        right = pins[k + 1]
        weight = (times[i] - since) / ((k + 1) * gap - since)
        spread = math.sqrt((times[i] - since) * (1 - weight))
        for j in range(BLOCK_PATHS):
            row[j] = left[j] + weight * (right[j] - left[j]) + spread * generator.standard_normal()
    return out


@kernel
def lognormal_in_place(brownian: Floats, trend: Floats, volatility: float) -> None:
    """Turn Brownian motion into log prices: one `trend` per date, plus volatility x the motion."""
    for i in range(brownian.shape[0]):
        level = trend[i]
        for j in range(brownian.shape[1]):
            brownian[i, j] = level + volatility * brownian[i, j]
