"""Heston Greeks on (dates x paths) arrays, from one table per date over moneyness and variance.

With s the root of the expected variance to expiry, a table is laid out in

    moneyness  u = |z| / (2 + |z|), where z = log(forward / strike) / s
    variance   y = sqrt(s at zero variance / s), between zero variance and `_TOP_VARIANCE`

In these coordinates the Greeks change slowly with the term, even near expiry and near zero variance. So the exact
pricer fills two anchor tables for each doubling of the term, and a date's table is a cubic blend of four of them:
thirty years of daily hedging costs no more integrals than thirty of monthly. A table holds the out-of-the-money
option on each side of the forward, so its errors shrink with the tails.
"""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..arrays import Floats, kernel
from .heston import Heston, integrals, mean_variance, memory, rate_variance
from .hull_white import Rates
from .option import AT_STRIKE, Greeks

Singles = NDArray[np.float32]
Four = tuple[np.float32, np.float32, np.float32, np.float32]

_SIDE = 64
_COLUMNS = 2 * _SIDE + 7
_ROW = 4 * _COLUMNS
_LEVELS = 16
_BEND = 2.0
_TOP_VARIANCE = 9.0
_SHORTEST, _LONGEST = -17, 8  # log2 of the first and last anchors' terms
_ANCHORS = 2 * (_LONGEST - _SHORTEST) + 1
_TOLERANCE = 1e-6
# Past this log-moneyness the integral's rounding, magnified by e^(x/2), outweighs the option.
_FURTHEST = 24.0


def _spread_terms(model: Heston, rates: Rates | None, terms: Floats) -> tuple[Floats, Floats]:
    """a and b of s^2 = a + b v. `a` is kept above zero for models whose variance can stay at zero."""
    weight = memory(model, terms)
    return np.maximum(mean_variance(model, terms, 0.0) + rate_variance(rates, terms), 1e-7 * weight) + 1e-30, weight


def _anchor(model: Heston, rates: Rates | None, term: float, digital: bool) -> Singles:
    """(variance levels x columns x 4): value, delta, gamma and vega of a unit strike, freed of their scale."""
    floor, weight = (float(each) for each in _spread_terms(model, rates, np.asarray(term)))
    y = np.linspace(1, (floor / (floor + weight * _TOP_VARIANCE)) ** 0.25, _LEVELS)
    spread = math.sqrt(floor) / y[:, None] ** 2
    least = float(mean_variance(model, term, 0.0) + rate_variance(rates, np.asarray(term)))
    variances = np.maximum((spread[:, 0] ** 2 - least) / weight, 0)

    # Each side starts one node across the forward, and is padded with zeros beyond infinity.
    u = np.arange(-1, _SIDE) / _SIDE
    z = _BEND * u / (1 - u)
    x = spread * np.concatenate([-z[::-1], z])
    starts = np.arange(_LEVELS + 1) * x.shape[1]
    near = np.clip(x, -_FURTHEST, _FURTHEST)
    raw = integrals(model, near.ravel(), starts, np.full(_LEVELS, term), variances, _TOLERANCE, digital, rates)
    value, slope, bend, vega = raw.reshape(4, *x.shape) * np.exp(near / 2)

    call, forward = np.arange(x.shape[1]) < len(z), np.exp(near)
    if digital:
        # Above the forward this is minus the digital put, whose Greeks are then the call's.
        greeks = [value - ~call, slope * spread, -bend * spread**2, vega * spread**2 / weight]
    else:
        price = np.where(call, forward, 1) - value
        greeks = [price / spread, call - slope / forward, bend * spread, -vega * spread / weight]
    inner = np.stack(greeks, axis=-1)
    worth = np.abs(inner[..., 0]) if digital else inner[..., 0]
    # What is left of a worthless option is rounding, which the ratio of two Greeks would magnify.
    inner[(x != near) | (worth < 1e-10 * np.sqrt(forward))] = 0
    return np.pad(inner, ((0, 0), (2, 3), (0, 0))).astype(np.float32)


class _Anchors:
    """One model's anchor tables, each built when a date first needs it."""

    def __init__(self, model: Heston, rates: Rates | None, digital: bool) -> None:
        self._model, self._rates, self._digital = model, rates, digital
        self._tables = np.zeros((_ANCHORS, _LEVELS * _ROW), np.float32)
        self._built = [False] * _ANCHORS
        self._lock = threading.Lock()

    def covering(self, first: int, last: int) -> Singles:
        if not all(self._built[first:last]):
            with self._lock:
                for k in range(first, last):
                    if not self._built[k]:
                        table = _anchor(self._model, self._rates, 2.0 ** (_SHORTEST + k / 2), self._digital)
                        self._tables[k], self._built[k] = table.ravel(), True
        return self._tables


_anchors_lock = threading.Lock()


@lru_cache(maxsize=32)
def _anchors(kappa: float, theta: float, xi: float, rho: float, rates: Rates | None, digital: bool) -> _Anchors:
    return _Anchors(Heston.model_construct(v0=0.0, kappa=kappa, theta=theta, xi=xi, rho=rho), rates, digital)


def _vector_patch(_: Any, table: Any, corner: Any, down: Any, across: Any) -> Any:
    """The four Greeks of the 4 x 4 nodes from `corner` on, summed with the weights `down` and `across`.

    A row of that patch is sixteen numbers side by side, and so one vector, which Numba does not find by itself.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane = ir.IntType(32)

        def pick(vector: Any, lanes: Sequence[int]) -> Any:
            return builder.shuffle_vector(vector, vector, ir.VectorType(lane, len(lanes))(list(lanes)))

        def weigh(vectors: list[Any], weights: Any) -> Any:
            terms = []
            for k, vector in enumerate(vectors):
                weight = builder.insert_element(vector.type(None), builder.extract_value(weights, k), lane(0))
                terms.append(builder.fmul(pick(weight, [0] * vector.type.count), vector, flags=("contract",)))
            return reduce(partial(builder.fadd, flags=("contract",)), terms)

        first = builder.gep(context.make_array(table)(context, builder, arguments[0]).data, [arguments[1]])
        starts = (builder.gep(first, [lane(_ROW * level)]) for level in range(4))
        row = weigh([builder.load(at, typ=ir.VectorType(ir.FloatType(), 16), align=4) for at in starts], arguments[2])
        four = weigh([pick(row, range(4 * k, 4 * k + 4)) for k in range(4)], arguments[3])
        return context.make_tuple(builder, down, [builder.extract_element(four, lane(k)) for k in range(4)])

    return down(table, corner, down, across), generate


_patch: Any = intrinsic(_vector_patch)


@kernel
def _cubic(t: float) -> Four:
    """Lagrange weights at t of nodes 0, 1, 2 and 3."""
    a, b, c = t - 1, t - 2, t - 3
    low, high = t * a / 2, b * c / 2
    return np.float32(-a / 3 * high), np.float32(t * high), np.float32(-c * low), np.float32(b / 3 * low)


@kernel
def _blend(anchors: Singles, at: float, levels: Floats, table: Singles) -> None:
    """Fill the levels of this date's table that its paths will read."""
    low, high = _LEVELS, 0
    for j in range(len(levels)):
        low, high = min(low, int(levels[j])), max(high, int(levels[j]))
    k = min(max(int(at) - 1, 0), _ANCHORS - 4)
    w0, w1, w2, w3 = _cubic(at - k)
    span = slice(_ROW * min(max(low - 1, 0), _LEVELS - 4), _ROW * min(max(high + 3, 4), _LEVELS))
    a, b, c, d, out = anchors[k, span], anchors[k + 1, span], anchors[k + 2, span], anchors[k + 3, span], table[span]
    for m in range(len(out)):
        out[m] = w0 * a[m] + w1 * b[m] + w2 * c[m] + w3 * d[m]


@kernel
def _interpolate(
    table: Singles, levels: Floats, columns: Floats, corners: NDArray[np.int32], weights: Singles, found: Singles
) -> None:
    """Bicubic look-up into `found`, which holds each path's four Greeks in turn."""
    for j in range(len(levels)):
        level, column = min(max(np.floor(levels[j]) - 1, 0), _LEVELS - 4), np.floor(columns[j]) - 1
        corners[j] = np.int32(level * _ROW + 4 * column)
        weights[0, j], weights[1, j], weights[2, j], weights[3, j] = _cubic(levels[j] - level)
        weights[4, j], weights[5, j], weights[6, j], weights[7, j] = _cubic(columns[j] - column)
    for j in range(len(levels)):
        down = weights[0, j], weights[1, j], weights[2, j], weights[3, j]
        across = weights[4, j], weights[5, j], weights[6, j], weights[7, j]
        found[4 * j], found[4 * j + 1], found[4 * j + 2], found[4 * j + 3] = _patch(table, corners[j], down, across)


@kernel
def _look_up(
    anchors: Singles, spot: Floats, log_spot: Floats, variance: Floats, dates: Floats, sign: float, digital: bool
) -> Floats:
    """(4 x dates x paths). Each row of `dates` holds the constants of one date."""
    count = spot.shape[1]
    out = np.empty((4, len(dates), count))
    table = np.empty(_LEVELS * _ROW, np.float32)
    corners, weights = np.empty(count, np.int32), np.empty((8, count), np.float32)
    found = np.empty(4 * count, np.float32)
    spreads, levels, columns = np.empty(count), np.empty(count), np.empty(count)
    for i in range(len(dates)):
        at, floor, weight, shift, carry, cash, discount = dates[i]
        v, log_price, price = variance[min(i, len(variance) - 1)], log_spot[i], spot[i]
        stretch = (_LEVELS - 1) / (1 - (floor / (floor + weight * _TOP_VARIANCE)) ** 0.25 + 1e-300)
        root = math.sqrt(floor)
        for j in range(count):
            spread = math.sqrt(floor + weight * v[j])
            x = log_price[j] + shift
            u = _SIDE * abs(x) / (_BEND * spread + abs(x))
            level = (1 - math.sqrt(root / spread)) * stretch
            # Written so that a NaN from an overflowed path lands inside the table too.
            u = u if u < _SIDE else _SIDE
            spreads[j] = spread
            levels[j] = max(level, 0.0) if level < _LEVELS - 1 else _LEVELS - 1
            columns[j] = _SIDE + 1 - u if x < 0 else _SIDE + 4 + u
        if weight > 0:
            _blend(anchors, at, levels, table)
            _interpolate(table, levels, columns, corners, weights, found)
        else:
            found[:] = 0
        values, deltas, gammas, vegas = out[0, i], out[1, i], out[2, i], out[3, i]
        if digital:
            for j in range(count):
                x, per_move = log_price[j] + shift, 1 / (spreads[j] * price[j])
                chance = found[4 * j] + (x >= (0.0 if weight > 0 else -AT_STRIKE))
                values[j] = discount * min(max(chance if sign > 0 else 1 - chance, 0.0), 1.0)
                deltas[j] = sign * discount * max(found[4 * j + 1], 0) * per_move
                gammas[j] = sign * discount * found[4 * j + 2] * per_move * per_move
                vegas[j] = sign * discount * found[4 * j + 3] * weight / (spreads[j] * spreads[j])
            continue
        for j in range(count):
            # Put-call parity turns the out-of-the-money option into the one asked for.
            forwards = sign if (log_price[j] + shift < 0) != (sign > 0) else 0.0
            values[j] = cash * spreads[j] * found[4 * j] + forwards * (price[j] * carry - cash)
            deltas[j] = carry * (found[4 * j + 1] + forwards)
            scale = cash / spreads[j]
            gammas[j] = scale * max(found[4 * j + 2], 0) / (price[j] * price[j])
            vegas[j] = scale * max(found[4 * j + 3], 0) * weight
    return out


def greeks_from_tables(
    model: Heston,
    spot: Floats,
    log_spot: Floats,
    variance: Floats,
    strike: float,
    terms: Floats,
    rate: float,
    dividend: float,
    sign: float,
    digital: bool = False,
    rates: Rates | None = None,
    units: float = 1.0,
) -> Greeks:
    """`terms` has one entry per date. `variance` is (dates x paths), or one row for all dates.

    Moving `rates` only add their variance here. Discounting is at `rate`.
    """
    first, last, dates = _dates(model, rates, np.asarray(terms, float).tobytes(), strike, rate, dividend, units)
    with _anchors_lock:
        anchors = _anchors(model.kappa, model.theta, model.xi, model.rho, rates, digital)
    return Greeks(*_look_up(anchors.covering(first, last), spot, log_spot, variance, dates, sign, digital))


@lru_cache(maxsize=128)
def _dates(
    model: Heston, rates: Rates | None, packed_terms: bytes, strike: float, rate: float, dividend: float, units: float
) -> tuple[int, int, Floats]:
    """The range of anchors that the dates need, and each date's constants. Every block of a run asks for the same."""
    terms = np.frombuffer(packed_terms)
    at = np.clip(2 * (np.log2(np.maximum(terms, 1e-30)) - _SHORTEST), 0, _ANCHORS - 1)
    first = np.clip(at[terms > 0].astype(int) - 1, 0, _ANCHORS - 4)
    shifts = (rate - dividend) * terms - math.log(strike)
    # Every Greek is a multiple of one of these two, so the units cost no pass over the paths.
    carry, discount = units * np.exp(-dividend * terms), units * np.exp(-rate * terms)
    columns = (at, *_spread_terms(model, rates, terms), shifts, carry, strike * discount, discount)
    return int(first.min(initial=_ANCHORS)), int(first.max(initial=-4)) + 4, np.column_stack(columns)
