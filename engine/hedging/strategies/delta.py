"""Strategies that hold shares by a formula of today's state."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from ...arrays import Floats
from ...contracts.base import Contract
from ...inputs import InputError
from ...markets.base import Market
from ...pricing.heston import Heston
from ..desk import Desk, Position
from ..hedge import Hedge


class Delta(Hedge):
    label = "Delta"

    strategy: Literal["delta"] = "delta"

    def positions(self, desk: Desk) -> list[Position]:
        return [desk.shares(desk.greeks(delta_only=True).delta, self.cost)]


class MinimumVariance(Hedge):
    """Also hedges the part of a move in variance that comes with a move in price."""

    label = "Minimum variance"
    needs_model = "heston"

    strategy: Literal["minimum-variance"] = "minimum-variance"

    def positions(self, desk: Desk) -> list[Position]:
        return [desk.shares(minimum_variance_delta(desk), self.cost)]


def minimum_variance_delta(desk: Desk) -> Floats:
    """delta + rho xi (dV/dv) / S, which under Black-Scholes is the plain delta."""
    model = desk.believed.pricer.model
    if not isinstance(model, Heston):
        return desk.greeks(delta_only=True).delta
    greeks = desk.greeks()
    return greeks.delta + model.rho * model.xi * greeks.variance_vega / desk.spot[:-1]


class Leland(Hedge):
    """Delta at variance vol^2 (1 +/- sqrt(8 / pi) cost / (vol sqrt(dt))), plus for a seller."""

    label = "Leland"
    needs_model = "black-scholes"

    strategy: Literal["leland"] = "leland"

    def _variance(self, volatility: Floats | float, contract: Contract) -> Floats:
        friction = math.sqrt(8 / math.pi) * self.cost / math.sqrt(contract.term / self.rebalances)
        return np.asarray(volatility * (volatility + math.copysign(friction, contract.quantity)))

    def _refuse_negative(self, variance: Floats) -> None:
        if (variance < 0).any():
            raise InputError(
                "Leland's hedge cannot be used here. A buyer lowers the variance to pay for trading, and at this "
                "cost and frequency it would be negative: trading would cost more than the option's gamma can earn. "
                "Trade less often, lower the cost, or use 'whalley-wilmott'.",
                "cost",
            )

    def check(self, market: Market, contract: Contract) -> None:
        super().check(market, contract)
        self._refuse_negative(self._variance(getattr(self.belief(market), "volatility", 0.0), contract))

    def positions(self, desk: Desk) -> list[Position]:
        view = desk.believed
        variance = self._variance(
            np.sqrt(view.pricer.variance(view.state(np.arange(len(view.paths.times))))), desk.contract
        )
        self._refuse_negative(variance)
        adjusted = replace(view, variance=np.broadcast_to(variance, view.paths.spot.shape).copy())
        return [desk.shares(replace(desk, believed=adjusted).greeks(delta_only=True).delta, self.cost)]
