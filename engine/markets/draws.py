"""The random numbers of one block of paths.

Draws are most of the cost of a simple hedge, and NumPy's generators give one number at a time. So a block runs a
lane of NumPy's SFC64 algorithm per path, side by side in vector registers. The tests hold each lane to NumPy's
output, bit for bit.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Rows, kernel

# A block's arrays of a year of days then fit in the processor's cache. Changing this changes every seeded result.
BLOCK_PATHS = 256
_PAIRS = BLOCK_PATHS // 2
_PINS = 16

Bits = NDArray[np.uint64]

_MANTISSA = np.uint64(2**52 - 1)
_ONE, _ROOT_HALF = np.array([1, math.sqrt(0.5)]).view(np.uint64)
_SINE = np.array([(-1) ** n / math.factorial(2 * n + 1) for n in range(8, -1, -1)])
_COSINE = np.array([(-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1)])


@dataclass(frozen=True)
class Block:
    """Paths that are simulated together. Their draws depend on the seed and the block's number alone."""

    seed: int
    number: int
    paths: Rows
    """Which of the run's paths these are. A simulated block always draws `BLOCK_PATHS`; the runner drops the rest."""

    def _lanes(self, stream: int) -> Bits:
        """Each source of randomness has its own stream, so that one slider does not disturb another's draws."""
        seeder = np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=(self.number, stream)))
        return seeder.random_raw((4, BLOCK_PATHS))

    def brownian(self, times: Floats, stream: int) -> Floats:
        """Standard Brownian motion at `times`, which start at 0: (dates x paths).

        It is pinned at sixteen evenly spaced dates first and bridged between them, so a path keeps its shape and its
        end when the hedging dates change.
        """
        return _bridge(self._lanes(stream), times)

    def normals(self, rows: int, stream: int) -> Floats:
        return _normals(self._lanes(stream), rows)

    def uniforms(self, rows: int, stream: int) -> Floats:
        return _uniforms(self._lanes(stream), rows)


@kernel
def _next_bits(lanes: Bits, out: Bits) -> None:
    """One step of every lane's SFC64. Its state is a column of `lanes`: a, b, c and a counter."""
    a, b, c, counter = lanes[0], lanes[1], lanes[2], lanes[3]
    for j in range(len(out)):
        bits, old = a[j] + b[j] + counter[j], c[j]
        counter[j] += np.uint64(1)
        a[j] = b[j] ^ (b[j] >> np.uint64(11))
        b[j] = old + (old << np.uint64(3))
        c[j] = ((old << np.uint64(24)) | (old >> np.uint64(40))) + bits
        out[j] = bits


@kernel
def _one_to_two(bits: np.uint64) -> float:
    """The low 52 bits as the mantissa of a number in [1, 2)."""
    return float(np.uint64(bits & _MANTISSA | _ONE).view(np.float64))


@kernel
def _log(x: float) -> float:
    """To about 1e-13 for positive, normal x. The library's logarithm would not vectorise."""
    shifted = np.float64(x).view(np.uint64) + (_ONE - _ROOT_HALF)
    mantissa = np.uint64((shifted & _MANTISSA) + _ROOT_HALF).view(np.float64)
    exponent = _one_to_two(shifted >> np.uint64(52)) * 2.0**52 - (2.0**52 + 1023)
    s, series = (mantissa - 1) / (mantissa + 1), 0.0
    for n in range(15, 0, -2):
        series = series * (s * s) + 2 / n
    return float(exponent * math.log(2) + s * series)


@kernel
def _next_normals(lanes: Bits, bits: Bits, out: Floats) -> None:
    """Box and Muller's transform: lane j and its partner in the other half give a radius and an angle."""
    _next_bits(lanes, bits)
    for j in range(_PAIRS):
        radius = math.sqrt(-2 * _log(2 - _one_to_two(bits[j])))
        angle, sine, cosine = math.pi * (_one_to_two(bits[j + _PAIRS]) - 1.5), 0.0, 0.0
        for n in range(len(_SINE)):
            sine = sine * (angle * angle) + _SINE[n]
            cosine = cosine * (angle * angle) + _COSINE[n]
        # The angle covers half the circle, and a spare bit picks the half.
        out[j] = cosine * (radius if bits[j] >> np.uint64(63) else -radius)
        out[j + _PAIRS] = sine * angle * radius


@kernel
def _uniforms(lanes: Bits, rows: int) -> Floats:
    out, bits = np.empty((rows, BLOCK_PATHS)), np.empty(BLOCK_PATHS, np.uint64)
    for i in range(rows):
        _next_bits(lanes, bits)
        for j in range(BLOCK_PATHS):
            out[i, j] = _one_to_two(bits[j]) - 1
    return out


@kernel
def _normals(lanes: Bits, rows: int) -> Floats:
    out, bits = np.empty((rows, BLOCK_PATHS)), np.empty(BLOCK_PATHS, np.uint64)
    for i in range(rows):
        _next_normals(lanes, bits, out[i])
    return out


@kernel
def _bridge(lanes: Bits, times: Floats) -> Floats:
    gap = times[-1] / _PINS
    pins, shocks = np.zeros((_PINS + 1, BLOCK_PATHS)), _normals(lanes, _PINS)
    for k in range(_PINS):
        for j in range(BLOCK_PATHS):
            pins[k + 1, j] = pins[k, j] + math.sqrt(gap) * shocks[k, j]

    out, bits, shock = np.empty((len(times), BLOCK_PATHS)), np.empty(BLOCK_PATHS, np.uint64), np.empty(BLOCK_PATHS)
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
        _next_normals(lanes, bits, shock)
        for j in range(BLOCK_PATHS):
            row[j] = left[j] + weight * (right[j] - left[j]) + spread * shock[j]
    return out


@kernel
def lognormal_in_place(brownian: Floats, trend: Floats, volatility: float) -> None:
    """Turn Brownian motion into log prices: one `trend` per date, plus volatility x the motion."""
    for i in range(brownian.shape[0]):
        level = trend[i]
        for j in range(brownian.shape[1]):
            brownian[i, j] = level + volatility * brownian[i, j]
