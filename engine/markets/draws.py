"""The random numbers of one block of paths.

Draws are most of the cost of a simple hedge, and NumPy's generators give one number at a time. So a block runs a
lane of NumPy's SFC64 algorithm per path, side by side in vector registers. The lanes start where NumPy's
`PCG64(SeedSequence(seed, spawn_key=(block, stream)))` would put them, but making those two objects would take a third
as long as a year of daily draws. The tests hold the starts and each lane to NumPy's output, bit for bit.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Rows, inlined, kernel

# A block's arrays of a year of days then fit in the processor's cache. Changing this changes every seeded result.
BLOCK_PATHS = 256
_PAIRS = BLOCK_PATHS // 2
_PINS = 16

Bits = NDArray[np.uint64]
Key = tuple[int, int, int, int]
"""The low and the high 32 bits of a seed, a block's number and a stream."""

_HALF, _LOW_HALF = np.uint64(32), np.uint64(2**32 - 1)
_PCG_HIGH, _PCG_LOW = np.uint64(0x2360ED051FC65DA4), np.uint64(0x4385DF649FCCF645)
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

    def _key(self, stream: int) -> Key:
        """Each source of randomness has its own stream, so that one slider does not disturb another's draws."""
        return self.seed & 0xFFFFFFFF, self.seed >> 32, self.number, stream

    def brownian(self, times: Floats, stream: int) -> Floats:
        """Standard Brownian motion at `times`, which start at 0: (dates x paths).

        It is pinned at sixteen evenly spaced dates first and bridged between them, so a path keeps its shape and its
        end when the hedging dates change.
        """
        return _bridge(self._key(stream), times)

    def normals(self, rows: int, stream: int) -> Floats:
        return _normals(self._key(stream), rows)

    def uniforms(self, rows: int, stream: int) -> Floats:
        return _uniforms(self._key(stream), rows)


@inlined
def _fold(word: np.uint64) -> np.uint64:
    word &= _LOW_HALF
    return word ^ (word >> np.uint64(16))


@inlined
def _hash(word: np.uint64, salt: np.uint64, factor: int) -> tuple[np.uint64, np.uint64]:
    """The hashed word, and the next one's salt."""
    following = salt * np.uint64(factor)
    return _fold((word ^ salt) * following), following


@inlined
def _pcg_step(high: np.uint64, low: np.uint64, add_high: np.uint64, add_low: np.uint64) -> tuple[np.uint64, np.uint64]:
    """A state of 128 bits, times PCG's multiplier, plus an increment."""
    first = (low >> _HALF) * (_PCG_LOW & _LOW_HALF) + (((low & _LOW_HALF) * (_PCG_LOW & _LOW_HALF)) >> _HALF)
    second = (low & _LOW_HALF) * (_PCG_LOW >> _HALF) + (first & _LOW_HALF)
    carried = (low >> _HALF) * (_PCG_LOW >> _HALF) + (first >> _HALF) + (second >> _HALF)
    new_low = low * _PCG_LOW + add_low
    return high * _PCG_LOW + low * _PCG_HIGH + carried + add_high + np.uint64(new_low < add_low), new_low


@kernel
def _lanes(key: Key) -> Bits:
    """`SeedSequence` stirs the key into four words, and those seed PCG64."""
    pool, salt = np.zeros(6, np.uint64), np.uint64(0x43B0D7E5)
    pool[0], pool[1], pool[4], pool[5] = key
    for i in range(4):
        pool[i], salt = _hash(pool[i], salt, 0x931E8875)
    for source in range(6):
        for i in range(4):
            if i != source:
                hashed, salt = _hash(pool[source], salt, 0x931E8875)
                pool[i] = _fold(np.uint64(0xCA01F9DD) * pool[i] - np.uint64(0x4973F715) * hashed)
    words, salt = np.zeros(4, np.uint64), np.uint64(0x8B51F9DD)
    for i in range(8):
        hashed, salt = _hash(pool[i % 4], salt, 0x58F38DED)
        words[i // 2] |= hashed << np.uint64(32 * (i % 2))

    one, top = np.uint64(1), np.uint64(63)
    add_high, add_low = words[2] << one | words[3] >> top, words[3] << one | one
    low = add_low + words[1]
    high, low = _pcg_step(add_high + words[0] + np.uint64(low < add_low), low, add_high, add_low)
    lanes = np.empty((4, BLOCK_PATHS), np.uint64)
    for row in range(4):
        for j in range(BLOCK_PATHS):
            high, low = _pcg_step(high, low, add_high, add_low)
            bits, turn = high ^ low, high >> np.uint64(58)
            lanes[row, j] = bits >> turn | bits << ((np.uint64(64) - turn) & top)
    return lanes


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
def _uniforms(key: Key, rows: int) -> Floats:
    lanes, out, bits = _lanes(key), np.empty((rows, BLOCK_PATHS)), np.empty(BLOCK_PATHS, np.uint64)
    for i in range(rows):
        _next_bits(lanes, bits)
        for j in range(BLOCK_PATHS):
            out[i, j] = _one_to_two(bits[j]) - 1
    return out


@kernel
def _normals(key: Key, rows: int) -> Floats:
    lanes, out, bits = _lanes(key), np.empty((rows, BLOCK_PATHS)), np.empty(BLOCK_PATHS, np.uint64)
    for i in range(rows):
        _next_normals(lanes, bits, out[i])
    return out


@kernel
def _bridge(key: Key, times: Floats) -> Floats:
    lanes, bits, shock = _lanes(key), np.empty(BLOCK_PATHS, np.uint64), np.empty(BLOCK_PATHS)
    gap, pins = times[-1] / _PINS, np.zeros((_PINS + 1, BLOCK_PATHS))
    for k in range(_PINS):
        _next_normals(lanes, bits, shock)
        for j in range(BLOCK_PATHS):
            pins[k + 1, j] = pins[k, j] + math.sqrt(gap) * shock[j]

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
        _next_normals(lanes, bits, shock)
        for j in range(BLOCK_PATHS):
            row[j] = left[j] + weight * (right[j] - left[j]) + spread * shock[j]
    return out
