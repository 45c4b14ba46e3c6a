"""Black-Scholes Greeks on (dates x paths) arrays, in one pass and at one exponential per cell.

The C library's `exp` and `erfc` would keep the loops from vectorising, so both are polynomials here.
"""

import math

import numpy as np

from ..arrays import Floats, kernel
from .option import AT_STRIKE, Greeks

# Stands in for a spread of zero, so that expiry and zero volatility need no branch.
_LEAST_SPREAD = 1e-13
# Keeps products of the exponential clear of subnormal numbers, which are slow.
_LEAST_EXPONENT = -300.0
_EXP_SERIES = np.array([1 / math.factorial(n) for n in range(12, 0, -1)])


@kernel
def _exp(x: float) -> float:
    """2^k e^r with |r| <= log(2) / 2, to a few units in the last place. It saturates instead of overflowing."""
    x = min(max(x, -700.0), 700.0)
    k = np.rint(x / math.log(2))
    r = (x - k * 0.6931471803691238) - k * 1.9082149292705877e-10
    # Two short chains of multiplications run side by side, where one long one would keep the processor waiting.
    even, odd = _EXP_SERIES[0], _EXP_SERIES[1]
    for n in range(2, len(_EXP_SERIES), 2):
        even, odd = even * (r * r) + _EXP_SERIES[n], odd * (r * r) + _EXP_SERIES[n + 1]
    # Adding 2^52 leaves k + 1023 in the low bits, from where it is shifted into the exponent.
    power = np.uint64(np.float64(k + (2.0**52 + 1023)).view(np.uint64) << np.uint64(52))
    return float((1 + r * (odd + r * even)) * power.view(np.float64))


@kernel
def exponentials(logs: Floats) -> Floats:
    """`np.exp` of a (dates x paths) array, in half the time."""
    out = np.empty_like(logs)
    for i in range(logs.shape[0]):
        for j in range(logs.shape[1]):
            out[i, j] = _exp(logs[i, j])
    return out


@kernel
def lognormal_in_place(brownian: Floats, times: Floats, spot: float, trend: float, volatility: float) -> Floats:
    """Turn Brownian motion into log prices that start at `spot` and gain `trend` a year, and return the prices."""
    prices, start = np.empty_like(brownian), math.log(spot)
    for i in range(brownian.shape[0]):
        level = start + trend * times[i]
        for j in range(brownian.shape[1]):
            brownian[i, j] = level + volatility * brownian[i, j]
        for j in range(brownian.shape[1]):
            prices[i, j] = _exp(brownian[i, j])
    return prices


@kernel
def _tail_ratio(d: float) -> float:
    """N(-|d|) exp(d^2 / 2), by Hart's rational approximation (1968): N to 1e-14."""
    z = min(abs(d), 40.0)
    top = 0.0352624965998911 * z + 0.700383064443688
    top = ((top * z + 6.37396220353165) * z + 33.912866078383) * z + 112.079291497871
    top = (top * z + 221.213596169931) * z + 220.206867912376
    bottom = (0.0883883476483184 * z + 1.75566716318264) * z + 16.064177579207
    bottom = ((bottom * z + 86.7807322029461) * z + 296.564248779674) * z + 637.333633378831
    bottom = (bottom * z + 793.826512519948) * z + 440.413735824752
    return top / bottom


@kernel
def _greeks(
    spot: Floats,
    log_spot: Floats,
    volatility: Floats,
    strike: float,
    terms: Floats,
    rate: float,
    dividend: float,
    sign: float,
    delta_only: bool,
) -> tuple[Floats, Floats]:
    """Delta, and (3 x dates x paths) of price, gamma and vega, which has no dates if only delta is wanted."""
    dates, count = log_spot.shape
    delta, others = np.empty((dates, count)), np.empty((3, 0 if delta_only else dates, count))
    spreads, per_sigma, d1, bell = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for i in range(dates):
        term, sigma = terms[i], volatility[min(i, len(volatility) - 1)]
        root, carry, owed = math.sqrt(term), math.exp(-dividend * term), strike * math.exp(-rate * term)
        shift = (rate - dividend) * term - math.log(strike)
        if i < len(volatility):
            for j in range(count):
                per_sigma[j] = 1 / max(sigma[j], 1e-100)
        per_root = 1 / max(root, 1e-100)
        for j in range(count):
            spreads[j] = max(sigma[j] * root, _LEAST_SPREAD)
            d1[j] = (log_spot[i, j] + shift) * min(per_sigma[j] * per_root, 1 / _LEAST_SPREAD) + spreads[j] / 2
        for j in range(count):
            bell[j] = _exp(max(-d1[j] * d1[j] / 2, _LEAST_EXPONENT))
            tail = bell[j] * _tail_ratio(d1[j])
            delta[i, j] = sign * carry * (1 - tail if sign * d1[j] > 0 else tail)
        if delta_only:
            continue
        price, gamma, vega = others[0, i], others[1, i], others[2, i]
        for j in range(count):
            # share x exp(-d1^2 / 2) equals owed x exp(-d2^2 / 2), so one exponential serves both tails.
            d2 = d1[j] - spreads[j]
            tail = spot[i, j] * carry * bell[j] * _tail_ratio(d2)
            price[j] = spot[i, j] * delta[i, j] - sign * (owed - tail if sign * d2 > 0 else tail)
        for j in range(count):
            density = carry * bell[j] / math.sqrt(2 * math.pi) if spreads[j] > _LEAST_SPREAD else 0.0
            gamma[j] = density / (spreads[j] * spot[i, j])
            vega[j] = gamma[j] * spot[i, j] * spot[i, j] * term / 2
    return delta, others


@kernel
def _digital_greeks(
    spot: Floats,
    log_spot: Floats,
    volatility: Floats,
    strike: float,
    terms: Floats,
    rate: float,
    dividend: float,
    sign: float,
) -> Floats:
    """(4 x dates x paths)"""
    dates, count = log_spot.shape
    out = np.empty((4, dates, count))
    spreads, d2, bell = np.empty(count), np.empty(count), np.empty(count)
    for i in range(dates):
        term, sigma = terms[i], volatility[min(i, len(volatility) - 1)]
        root, discount = math.sqrt(term), math.exp(-rate * term)
        shift = (rate - dividend) * term - math.log(strike)
        for j in range(count):
            spreads[j] = max(sigma[j] * root, _LEAST_SPREAD)
            x = log_spot[i, j] + shift
            settled = -40.0 if x < -AT_STRIKE else 40.0
            d2[j] = x / spreads[j] - spreads[j] / 2 if spreads[j] > _LEAST_SPREAD else settled
        for j in range(count):
            bell[j] = _exp(max(-d2[j] * d2[j] / 2, _LEAST_EXPONENT))
        price, delta, gamma, vega = out[0, i], out[1, i], out[2, i], out[3, i]
        for j in range(count):
            tail = bell[j] * _tail_ratio(d2[j])
            price[j] = discount * (1 - tail if sign * d2[j] > 0 else tail)
        for j in range(count):
            per_move = 1 / (spreads[j] * spot[i, j])
            delta[j] = sign * discount * bell[j] * per_move / math.sqrt(2 * math.pi)
            gamma[j] = -delta[j] * (d2[j] + spreads[j]) * per_move
        for j in range(count):
            vega[j] = gamma[j] * spot[i, j] * spot[i, j] * term / 2
    return out


def greeks_on_paths(
    spot: Floats,
    log_spot: Floats,
    volatility: Floats,
    strike: float,
    terms: Floats,
    rate: float,
    dividend: float,
    sign: float,
    delta_only: bool,
    digital: bool = False,
) -> Greeks:
    """`terms` has one entry per date. `volatility` is (dates x paths), or one row for all dates."""
    if digital:
        return Greeks(*_digital_greeks(spot, log_spot, volatility, strike, terms, rate, dividend, sign))
    delta, others = _greeks(spot, log_spot, volatility, strike, terms, rate, dividend, sign, delta_only)
    price, gamma, vega = [np.zeros(())] * 3 if delta_only else others
    return Greeks(price, delta, gamma, vega)
