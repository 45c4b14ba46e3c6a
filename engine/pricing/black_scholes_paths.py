"""Black-Scholes Greeks on (dates x paths) arrays, at one exponential per cell.

NumPy's exponential is vectorised and a compiled loop's is not, so the work is two loops with `np.exp` between them.
"""

import math

import numpy as np

from ..arrays import Floats, kernel
from .option import Greeks

# Stands in for a spread of zero, so that expiry and zero volatility need no branch.
_LEAST_SPREAD = 1e-13
# Keeps the exponential clear of subnormal numbers, which are slow.
_LEAST_EXPONENT = -300.0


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
def _exponents(log_spot: Floats, shifts: Floats, volatility: Floats, terms: Floats) -> tuple[Floats, Floats]:
    d1, exponent = np.empty_like(log_spot), np.empty_like(log_spot)
    for i in range(log_spot.shape[0]):
        root, shift, sigma = math.sqrt(terms[i]), shifts[i], volatility[min(i, len(volatility) - 1)]
        for j in range(log_spot.shape[1]):
            spread = max(sigma[j] * root, _LEAST_SPREAD)
            d = (log_spot[i, j] + shift) / spread + spread / 2
            d1[i, j] = d
            exponent[i, j] = max(-d * d / 2, _LEAST_EXPONENT)
    return d1, exponent


@kernel
def _deltas_in_place(d1: Floats, bell: Floats, carries: Floats, sign: float) -> None:
    for i in range(d1.shape[0]):
        scale = sign * carries[i]
        for j in range(d1.shape[1]):
            tail = bell[i, j] * _tail_ratio(d1[i, j])
            d1[i, j] = scale * (1 - tail if sign * d1[i, j] > 0 else tail)


@kernel
def _others(
    d1: Floats,
    bell: Floats,
    spot: Floats,
    volatility: Floats,
    terms: Floats,
    carries: Floats,
    cash: Floats,
    sign: float,
) -> tuple[Floats, Floats, Floats]:
    price, gamma, vega = np.empty_like(d1), np.empty_like(d1), np.empty_like(d1)
    for i in range(d1.shape[0]):
        term, sigma, carry, owed = terms[i], volatility[min(i, len(volatility) - 1)], carries[i], cash[i]
        root = math.sqrt(term)
        for j in range(d1.shape[1]):
            spread = max(sigma[j] * root, _LEAST_SPREAD)
            d, share = d1[i, j], spot[i, j] * carry
            # share x exp(-d1^2 / 2) equals cash x exp(-d2^2 / 2), so one exponential serves both tails.
            weight = share * bell[i, j]
            first, second = weight * _tail_ratio(d), weight * _tail_ratio(d - spread)
            first = share - first if sign * d > 0 else first
            second = owed - second if sign * (d - spread) > 0 else second
            price[i, j] = sign * (first - second)
            cash_gamma = weight / (math.sqrt(2 * math.pi) * spread) if spread > _LEAST_SPREAD else 0.0
            gamma[i, j] = cash_gamma / (spot[i, j] * spot[i, j])
            vega[i, j] = cash_gamma * term / 2
    return price, gamma, vega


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
) -> Greeks:
    """`terms` has one entry per date. `volatility` is (dates x paths), or one row for all dates."""
    d1, bell = _exponents(log_spot, (rate - dividend) * terms - math.log(strike), volatility, terms)
    np.exp(bell, out=bell)
    carries = np.exp(-dividend * terms)
    unused: Floats = np.zeros(())
    price = gamma = vega = unused
    if not delta_only:
        price, gamma, vega = _others(d1, bell, spot, volatility, terms, carries, strike * np.exp(-rate * terms), sign)
    _deltas_in_place(d1, bell, carries, sign)
    return Greeks(price, d1, gamma, vega)
