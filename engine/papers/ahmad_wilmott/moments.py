"""The profit of a continuously hedged option in closed form: Ahmad and Wilmott's Results 1 to 4.

An option is bought at its implied volatility and hedged at h while the price moves at sigma. In present value,

    profit = V(h) - V(implied) + (sigma^2 - h^2) / 2 x the integral of exp(-r t) S^2 gamma(h) over its life.

That integrand is strike x exp(-r T) times a normal density in log S. Log S is normal too, so the integrand's mean is a
normal density, and the mean of a product of two is a bivariate one. Only the integrals over time are left.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats
from ...files.option_table import QuotedOption
from ...markets.black_scholes import BlackScholesMarket
from ...pricing.black_scholes import BlackScholes
from ...pricing.option import Greeks

_FEWEST_NODES, _MOST_NODES = 40, 160


class Purchases(NamedTuple):
    """Options, one of each bought. The fields broadcast, so `_replace(strike=array)` is a sweep."""

    spot: Any
    rate: Any
    dividend: Any
    drift: Any
    actual: Any
    kind: Any
    strike: Any
    term: Any
    implied: Any
    hedge: Any

    @classmethod
    def of(cls, market: BlackScholesMarket, options: Sequence[QuotedOption]) -> "Purchases":
        """Each hedged at its own implied volatility."""
        kind, strike, term, implied = (
            np.array([getattr(option, name) for option in options])
            for name in ("kind", "strike", "term", "implied_volatility")
        )
        world = market.spot, market.rate, market.dividend, market.drift, market.volatility
        return cls(*world, kind, strike, term, implied, implied)

    def reshaped(self, change: Callable[[Any], Any]) -> "Purchases":
        """With every field broadcast to one shape and then changed alike."""
        return Purchases(*map(change, np.broadcast_arrays(*self)))

    def _greeks(self, volatility: Any) -> Greeks:
        # In discounted terms only the total variance matters, which lets the volatility be an array.
        spot, strike = self.spot * np.exp(-self.dividend * self.term), self.strike * np.exp(-self.rate * self.term)
        return BlackScholes(volatility=1).greeks(spot, strike, volatility**2 * self.term, kind=self.kind)

    def value(self, volatility: Any) -> Floats:
        return self._greeks(volatility).price

    def delta(self, volatility: Any) -> Floats:
        return self._greeks(volatility).delta * np.exp(-self.dividend * self.term)

    @property
    def price(self) -> Floats:
        return self.value(self.implied)

    @property
    def certain(self) -> Floats:
        """The part of the profit that no path changes."""
        return self.value(self.hedge) - self.price

    @property
    def weight(self) -> Floats:
        """The rest accrues at this multiple of the density that `bell` describes."""
        return (self.actual**2 - self.hedge**2) / 2 * self.strike * np.exp(-self.rate * self.term)

    def bell(self, time: Any) -> tuple[Floats, Floats]:
        """How far the median log price lies from the peak of cash gamma at `time`, and that peak's variance."""
        left = self.term - time
        growth = (self.drift - self.actual**2 / 2) * time + (self.rate - self.dividend - self.hedge**2 / 2) * left
        return np.log(self.spot / self.strike) + growth, self.hedge**2 * left

    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most: on a path that shuns the peak of cash gamma, or one that follows it."""
        extreme = self.weight * np.sqrt(2 * self.term / np.pi) / self.hedge
        return self.certain + np.minimum(extreme, 0), self.certain + np.maximum(extreme, 0)

    def mean(self) -> Floats:
        shares, weights = _rule(_nodes(self))
        each = self.reshaped(lambda field: field[..., None])
        return self.certain + self.weight * self.term * (_density(*_blurred(each, each.term * shares)) @ weights)

    def sd(self) -> Floats:
        return np.sqrt(np.maximum(2 * _ordered_covariance(self, self, 1.0), 0))

    def covariance(self, correlation: Floats | float = 1.0) -> Floats:
        """(options x options), for a list of options. `correlation` is between their underlyings' returns."""
        half = _ordered_covariance(self.reshaped(lambda field: field[:, None]), self, correlation)
        return half + half.T


def total_sd(covariance: Floats, quantities: Floats) -> float:
    return float(np.sqrt(np.maximum(quantities @ covariance @ quantities, 0)))


def _density(gap: Floats, variance: Floats) -> Floats:
    return np.exp(-gap * gap / (2 * variance)) / np.sqrt(2 * np.pi * variance)


def _blurred(options: Purchases, time: Floats) -> tuple[Floats, Floats]:
    """The bell as seen from today, widened by the price's own variance."""
    gap, variance = options.bell(time)
    return gap, variance + options.actual**2 * time


def _nodes(options: Purchases) -> int:
    """More where a strong drift carries a quiet price through the bell in a small part of the term."""
    travel = np.abs(options.bell(options.term)[0] - options.bell(0)[0])
    sharpness = np.max(travel / (np.minimum(options.actual, options.hedge) * np.sqrt(options.term)))
    return int(np.clip(4 * sharpness, _FEWEST_NODES, _MOST_NODES))


@cache
def _rule(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre on (0, 1) after the substitution sin^2, which absorbs an inverse root at either end."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    angles = np.pi / 4 * (nodes + 1)
    return np.sin(angles) ** 2, np.pi / 4 * weights * np.sin(2 * angles)


def _ordered_covariance(first: Purchases, second: Purchases, correlation: Floats | float) -> Floats:
    """Between what `first` earns at one time and `second` at any later one."""
    shares, weights = _rule(max(_nodes(first), _nodes(second)))
    one, other = (each.reshaped(lambda field: field[..., None, None]) for each in (first, second))
    overlap = np.minimum(one.term, other.term)
    early = overlap * shares[:, None]
    late = early + (other.term - early) * shares
    (gap, variance), (late_gap, late_variance) = _blurred(one, early), _blurred(other, late)
    shared = np.asarray(correlation)[..., None, None] * one.actual * other.actual * early
    given = _density(late_gap - shared / variance * gap, late_variance - shared**2 / variance)
    # Taking off the product of the means inside the integral keeps a small covariance accurate.
    excess = _density(gap, variance) * (given - _density(late_gap, late_variance))
    return first.weight * second.weight * ((excess * overlap * (other.term - early)) @ weights @ weights)
