"""Why Heston's formula, as first published, fails at long terms. For teaching: the pricer does not use it.

Its characteristic function holds log((1 - g e^(dT)) / (1 - g)). That is dT plus the logarithm in the stable form,
which takes the other root, -d. But dT winds round the origin, and a computer's logarithm forgets each whole turn.
So the published integrand is the stable one times exp(2 pi i x turns x 2 kappa theta / xi^2), which is how it is
computed here: e^(dT) itself would overflow.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...contracts.fund_put import FundPut
from ...markets.heston import HestonMarket
from ...pricing.heston import Heston
from ...pricing.heston_integral import Complexes
from .study import value

_POINTS = 3000
# Both forms divide by xi^2.
_LEAST_XI = 1e-4


class Integrands(NamedTuple):
    """`original` and `stable` are (2 x frequencies): the integrands of Heston's probabilities P1 and P2."""

    frequencies: Floats
    original: Floats
    stable: Floats
    jumps: int
    """How often the logarithm in P2 loses a turn."""
    original_price: float
    price: float


def _characteristic(model: Heston, term: float, frequencies: Floats) -> tuple[Complexes, Floats]:
    """Of log(final price / forward) under the share and the cash measure, and the turns that the original loses."""
    half = np.array([[0.5], [-0.5]])
    beta = model.kappa - model.rho * model.xi * (half + 0.5 + 1j * frequencies)
    source = 2j * half * frequencies - frequencies**2
    root = np.sqrt(beta**2 - model.xi**2 * source)
    slope = source / (beta + root)
    ratio, decay = model.xi**2 * slope / (beta + root), np.exp(-root * term)
    logarithm = np.log((1 - ratio * decay) / (1 - ratio))
    constant = model.kappa * model.theta * (slope * term - 2 * logarithm / model.xi**2)
    turns = np.rint((root * term + logarithm).imag / (2 * math.pi))
    return np.exp(constant + model.v0 * slope * (1 - decay) / (1 - ratio * decay)), turns


def integrands(market: HestonMarket, contract: FundPut) -> Integrands | None:
    """Those of the put on the fund, as far as they matter. None if the fund's variance is not random."""
    model, term = market.pricing_model.scaled(contract.fraction), contract.term
    if model.xi < _LEAST_XI:
        return None
    trial = np.geomspace(1e-2, 1e4, 200)
    alive = np.abs(_characteristic(model, term, trial)[0]).max(axis=0) > 1e-4
    edges = trial[alive].max(initial=trial[0]) * np.linspace(0, 1, _POINTS + 1) ** 2
    frequencies = (edges[1:] + edges[:-1]) / 2

    cash = contract.strike * math.exp(-market.rate * term)
    characteristic, turns = _characteristic(model, term, frequencies)
    stable = characteristic * np.exp(1j * frequencies * math.log(market.spot / cash)) / (1j * frequencies)
    original = stable * np.exp(4j * math.pi * turns * model.kappa * model.theta / model.xi**2)
    # Integrating only the difference keeps this plain sum's own error out of the comparison.
    share_gap, cash_gap = (original - stable).real @ np.diff(edges) / math.pi
    price = float(value(market, contract).price)
    wrong = price + float(market.spot * share_gap - cash * cash_gap)
    return Integrands(frequencies, original.real, stable.real, int(np.abs(np.diff(turns[1])).sum()), wrong, price)
