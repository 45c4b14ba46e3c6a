"""The Black-Scholes volatility that gives a price."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, kernel
from ..inputs import InputError
from .option import Option, check_option, numbers

_ROUNDING = 8 * np.finfo(float).eps


def implied_volatility(
    price: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    term: ArrayLike,
    rate: ArrayLike = 0.0,
    dividend: ArrayLike = 0.0,
    kind: ArrayLike = "call",
) -> Floats:
    """The volatility at which Black-Scholes gives `price`. Broadcasts; an impossible price raises `InputError`.

    >>> round(float(implied_volatility(10.4506, spot=100, strike=100, term=1, rate=0.05)), 4)
    0.2
    """
    prices, option = _broadcast(price, check_option(spot, strike, term, rate, dividend, kind))
    if (option.term == 0).any():
        raise InputError("must be above 0: at expiry every volatility gives the same price.", "term")
    volatility = invert(prices, option)
    if np.isnan(volatility).any():
        at = np.flatnonzero(np.isnan(volatility))[0]
        given, lower, upper = (each.flat[at] for each in map(np.asarray, (prices, *_bounds(option))))
        name, limit = ("call", "share") if option.sign.flat[at] > 0 else ("put", "strike")
        broken = (
            f"below its lower bound of {lower:.6g}, the discounted payoff at the forward"
            if given < lower
            else f"at or above its upper bound of {upper:.6g}, the present value of the {limit}"
        )
        raise InputError(
            f"{given:.6g} for the {name} struck at {option.strike.flat[at]:g} is {broken}, so no volatility gives it. "
            "Dividends that are left out or misjudged may be the cause.",
            "price",
        )
    return volatility[()]


def implied_volatility_or_gap(
    price: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    term: ArrayLike,
    rate: ArrayLike = 0.0,
    dividend: ArrayLike = 0.0,
    kind: ArrayLike = "call",
) -> Floats:
    """As `implied_volatility`, with NaN where a price has none: for curves that mark their gaps."""
    return invert(*_broadcast(price, check_option(spot, strike, term, rate, dividend, kind)))[()]


def _broadcast(price: ArrayLike, option: Option) -> tuple[Floats, Option]:
    try:
        prices, *terms = np.broadcast_arrays(numbers("price", price), *option)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"has shape {np.shape(price)}, but the options have {option.spot.shape}.", "price") from None
    return prices, Option(*terms)


def _bounds(option: Option) -> tuple[Floats, Floats]:
    share, cash = option.spot * option.carry, option.strike * option.discount
    return np.maximum(option.sign * (share - cash), 0), np.where(option.sign > 0, share, cash)


def invert(prices: Floats, option: Option) -> Floats:
    """`implied_volatility_or_gap` of options that have been checked, and prices of their shape."""
    lower, upper = _bounds(option)
    possible = (prices >= lower - _ROUNDING * upper * (lower > 0)) & (prices < upper) & (option.term > 0)
    forward = option.forward
    time_value = np.where(possible, prices - lower, 0) / (option.discount * np.sqrt(forward * option.strike))
    spreads = _spreads(np.ravel(time_value), np.ravel(-np.abs(np.log(forward / option.strike))))
    return spreads.reshape(prices.shape) / np.sqrt(np.where(possible, option.term, np.nan))


@kernel
def _spreads(time_values: Floats, moneyness: Floats) -> Floats:
    """Solve for volatility x sqrt(term) on the out-of-the-money option, whose price keeps its digits.

    Newton's method on the logarithm of the price, which is close to linear in the wings, inside a bracket.
    """
    spreads = np.zeros(len(time_values))
    for i in range(len(time_values)):
        target, x = time_values[i], moneyness[i]
        if target <= 0:
            continue
        root, low, high = math.exp(x / 2), 0.0, 40.0
        spread = max(-x / math.sqrt(1 - 2 * math.log(min(target, 1.0))), 2.5 * target)
        for _ in range(200):
            d1 = x / spread + spread / 2
            value = (root * math.erfc(-d1 / math.sqrt(2)) - math.erfc((spread - d1) / math.sqrt(2)) / root) / 2
            slope = root * math.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)
            if value < target:
                low = spread
            else:
                high = spread
            step = math.log(target / value) * value / slope if value > 0 and slope > 0 else math.inf
            if abs(step) < 1e-9 * spread:
                spread += step
                break
            spread = spread + step if low < spread + step < high else (low + high) / 2
        spreads[i] = spread
    return spreads
