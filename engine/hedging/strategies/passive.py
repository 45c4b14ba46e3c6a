"""Strategies that never trade after the sale."""

from typing import Annotated, Literal

import numpy as np

from ...contracts.base import Contract
from ...inputs import spec
from ...markets.base import Market
from ..desk import Desk, Position
from ..hedge import Hedge, Rebalances
from .proxy import proxy_position, require_proxy


class Unhedged(Hedge):
    """The premium sits in cash. `rebalances` only says how often the P&L is marked."""

    label = "No hedge"
    effort = 0.1

    strategy: Literal["none"] = "none"
    rebalances: Rebalances = 1

    def positions(self, desk: Desk) -> list[Position]:
        return []


class BuyAndHold(Hedge):
    label = "Buy and hold"
    effort = 0.3

    strategy: Literal["buy-and-hold"] = "buy-and-hold"
    rebalances: Rebalances = 1
    shares: Annotated[
        float,
        spec("Shares held", "Per unit of the contract sold.", ge=-1e6, le=1e6, slider=(-1, 1, 0.005), example=0.5),
    ]
    asset: Annotated[Literal["underlying", "proxy"], spec("Asset", "Whose shares are held.")] = "underlying"

    def check(self, market: Market, contract: Contract) -> None:
        super().check(market, contract)
        if self.asset == "proxy":
            require_proxy(market, "asset")

    def positions(self, desk: Desk) -> list[Position]:
        units = np.full(desk.spot[1:].shape, self.shares)
        return [proxy_position(desk, units, self.cost) if self.asset == "proxy" else desk.shares(units, self.cost)]
