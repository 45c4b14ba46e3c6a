"""Values when rates move, of what can be valued only at a constant rate: a flat curve at the day's yield to the term.

That yield differs by path and date, and a pricing grid is built for one rate. So the contract is valued at a few rates
that span the yields, and each path reads the polynomial through them. Its slope gives rho.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import exprel

from ..arrays import Floats, Rows, kernel
from ..pricing.hull_white import Rates
from .view import View

# The rates reach this many of the short rate's standard deviations each way. Beyond them values go straight on.
_REACH = 3.0
_NARROWEST, _WIDEST = 0.001, 0.4
# Of rate x term. Further out, discount factors differ by more than a polynomial can follow.
_MOST_GROWTH = 6.0
# Of a bound on the polynomial's error that is some fifty times too careful, since yields are seldom far out for long.
_TOLERANCE = 0.1
# An option's value bends as fast with the rate as a bond's does that is this many times the root of its term.
_OPTION_YEARS = 8.0


@lru_cache(maxsize=64)
def shifts(rates: Rates, maturity: float) -> Floats:
    """From today's rate to those at which a contract is valued: Chebyshev's nodes, with 0 in the middle."""
    reach = float(np.hypot(_REACH * rates.spread(maturity), rates.convexity(maturity)))
    reach = max(min(reach, _WIDEST, _MOST_GROWTH / maturity), _NARROWEST)
    bend = reach * max(maturity, _OPTION_YEARS * math.sqrt(maturity))
    count = next((n for n in range(5, 15, 2) if 2 * (bend / 2) ** n / math.factorial(n) < _TOLERANCE), 15)
    return reach * chebyshev.chebpts1(count)


def on_flat_curve(value: Callable[[View], Sequence[Floats]], view: View, rows: Rows, maturity: float) -> list[Floats]:
    """Each of the figures on (rows x paths) that `value` gives at a constant rate."""
    if view.pricer.rates is None:
        return list(value(view))
    if view.paths.short_rate is None or not view.terms(rows, maturity).any():
        # Today the curve is flat, and at the end it no longer matters.
        return list(value(_at(view, 0.0)))
    return _blend(value, view, rows, maturity, slope=False)


def flat_curve_rho(price: Callable[[View], Floats], view: View, rows: Rows, maturity: float) -> Floats:
    """The slope of that value by the short rate, which moves the yield by less than itself."""
    assert view.pricer.rates is not None
    (by_yield,) = _blend(lambda flat: [price(flat)], view, rows, maturity, slope=True)
    return np.asarray(by_yield * exprel(-view.pricer.rates.mean_reversion * view.terms(rows, maturity))[:, None])


def _at(view: View, shift: float, among: int = 1) -> View:
    return replace(view, pricer=replace(view.pricer, rate=view.pricer.rate + shift, rates=None, among=among))


def _blend(
    value: Callable[[View], Sequence[Floats]], view: View, rows: Rows, maturity: float, slope: bool
) -> list[Floats]:
    assert view.pricer.rates is not None
    nodes = shifts(view.pricer.rates, maturity)
    places = view.pricer.extra_yield(view.state(rows), view.terms(rows, maturity)) / nodes[-1]
    # Column k holds the coefficients of the polynomial that is 1 on node k and 0 on the others.
    basis = np.linalg.inv(np.vander(nodes / nodes[-1]))
    totals: list[Floats] = []
    for shift, coefficients in zip(nodes.tolist(), basis.T, strict=True):
        weights = _weights(coefficients.copy(), places, slope)
        if slope:
            weights /= nodes[-1]
        # A Greek that was not asked for is a scalar zero, and stays one.
        parts = [weights * each if each.ndim else each for each in value(_at(view, shift, len(nodes)))]
        totals = list(map(np.add, totals, parts)) if totals else parts
    return totals


@kernel
def _weights(coefficients: Floats, places: Floats, slope: bool) -> Floats:
    """A polynomial that goes straight on beyond -1 and 1, or its slope."""
    out, count = np.empty(places.shape), places.shape[1]
    inside, level, rise = np.empty(count), np.empty(count), np.empty(count)
    for i in range(len(places)):
        for j in range(count):
            inside[j], level[j], rise[j] = min(max(places[i, j], -1.0), 1.0), 0.0, 0.0
        for coefficient in coefficients:
            for j in range(count):
                rise[j] = rise[j] * inside[j] + level[j]
                level[j] = level[j] * inside[j] + coefficient
        for j in range(count):
            out[i, j] = rise[j] if slope else level[j] + rise[j] * (places[i, j] - inside[j])
    return out
