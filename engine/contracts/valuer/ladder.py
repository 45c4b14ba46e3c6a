"""A rule's value where the hedger's volatility differs by path and date: cubics through grids on a ladder of them."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...pricing.option import Greeks
from ...pricing.pricer import Pricer, State
from .grid import NODES_IN_TABLES, Standpoint, World, shared_grid
from .rule import Rule

# Rungs are even in log(1 + volatility / _LOW): about this share apart, and closer in volatility the lower it is.
_LOW = 0.02
_RUNG = 0.1
# The grids of a whole ladder must fit in memory together.
_NODES_A_RUNG = NODES_IN_TABLES // 12


def rungs(heights: Floats, lowest: float = -np.inf) -> Iterator[tuple[int, Floats]]:
    """Each whole number, from `lowest` up, that some of `heights` are interpolated from, and its weight in each."""
    first = np.maximum(np.floor(heights) - 1, lowest)
    t = heights - first
    cubic = (
        -(t - 1) * (t - 2) * (t - 3) / 6,
        t * (t - 2) * (t - 3) / 2,
        -t * (t - 1) * (t - 3) / 2,
        t * (t - 1) * (t - 2) / 6,
    )
    for rung in np.unique(np.unique(first)[:, None] + np.arange(4)).tolist():
        yield int(rung), np.select([first == rung - place for place in range(4)], cubic)


def value_at(rule: Rule, at: Standpoint, pricer: Pricer, state: State, delta_only: bool = False) -> Floats:
    """What `Grid.greeks` gives, for a Black-Scholes `pricer` at the variance that it goes by in `state`."""
    variance = pricer.variance(state)
    if variance.min() == variance.max():
        grid = shared_grid(rule, World(float(variance.min()), pricer.rate, pricer.dividend))
        return grid.greeks(at, delta_only, min(NODES_IN_TABLES, 2 * NODES_IN_TABLES // pricer.among))
    total = np.zeros((1 if delta_only else 4, *at.moved.shape))
    for rung, weights in rungs(np.log1p(np.sqrt(variance) / _LOW) / _RUNG, lowest=0):
        grid = shared_grid(rule, World((_LOW * math.expm1(rung * _RUNG)) ** 2, pricer.rate, pricer.dividend))
        needed = at._replace(running=np.where(weights == 0, np.nan, at.running))
        total += weights * grid.greeks(needed, delta_only, _NODES_A_RUNG)
    return total


def per_price(found: Floats, spot: Floats) -> Greeks:
    """What a grid gives, as Greeks."""
    if len(found) == 1:
        return Greeks(np.zeros(()), found[0] / spot, np.zeros(()), np.zeros(()))
    return Greeks(found[0], found[1] / spot, found[2] / spot / spot, found[3])
