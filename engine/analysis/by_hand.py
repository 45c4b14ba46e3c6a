"""A game: someone has sold options, sees one path week by week, and chooses the shares to hold."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..contracts.european import Call, Put
from ..hedging.desk import Desk, Position
from ..hedging.hedge import Cost, Hedge
from ..hedging.ledger import Ledger
from ..hedging.plan import Job, Plan
from ..hedging.strategies.delta import Delta
from ..hedging.strategies.passive import Unhedged
from ..hedging.strategies.stop_loss import StopLoss
from ..hedging.traces import trades
from ..inputs import InputError, Inputs, spec
from ..markets.base import Rate
from ..markets.black_scholes import BlackScholesMarket
from ..markets.paths import Paths

OPTIONS = 100
"""How many were sold, each on one share."""
_CENT = 0.01


def _price(label: str, description: str) -> object:
    return spec(label, description, ge=1, le=1e5, slider=(10, 150, 1))


class Game(Inputs):
    """The price grows at the interest rate, so that nothing is to be won on average by betting on it."""

    name: Annotated[str, spec("Game", "The same name gives the same path.", min_length=1, max_length=40)] = "practice"
    kind: Annotated[Literal["call", "put"], spec("Option", "What the player has sold.")] = "call"
    weeks: Annotated[int, spec("Weeks", "Until expiry. Each is one choice.", ge=2, le=52, slider=(2, 52, 1))] = 13
    spot: Annotated[float, _price("Share price", "At the start.")] = 50.0
    strike: Annotated[float, _price("Strike", "The price that the option promises.")] = 50.0
    volatility: Annotated[
        float,
        spec("Volatility", "How much the price moves.", unit="%", ge=0.01, le=1, slider=(0.05, 0.8, 0.01)),
    ] = 0.2
    rate: Rate = 0.0
    cost: Cost = 0.0

    @property
    def limits(self) -> tuple[int, int]:
        """The fewest and the most shares that can be held: from no cover to full cover."""
        return (0, OPTIONS) if self.kind == "call" else (-OPTIONS, 0)

    def check(self, holdings: Sequence[int]) -> None:
        low, high = self.limits
        if len(holdings) > self.weeks:
            raise InputError(f"has {len(holdings):,} weeks, and this game has {self.weeks}.", "trades")
        for week, shares in enumerate(holdings):
            if not low <= shares <= high:
                raise InputError(f"must be from {low} to {high} shares, and week {week} has {shares}.", "trades")


class ByHand(Hedge):
    label = "You"

    strategy: Literal["by-hand"] = "by-hand"
    shares: tuple[float, ...]
    """Per option sold, over each interval."""

    def positions(self, desk: Desk) -> list[Position]:
        return [desk.shares(np.tile(np.array(self.shares)[:, None], desk.spot.shape[1]), self.cost)]


@dataclass(frozen=True)
class Standing:
    """A game so far. It holds nothing of the weeks to come."""

    premium: float
    tables: dict[str, pd.DataFrame]
    """The `trades` of the player, delta, stop-loss and no hedge, in that order and by label, up to this week."""
    ahead: Floats
    """By week played, what the player's shares made over delta's, after costs. In the end it sums to their gap."""

    def result(self, label: str) -> float:
        """Profit so far, in present value."""
        return float(self.tables[label]["pnl"].iloc[-1])

    def swing(self, label: str) -> float:
        """The root mean square of the weekly profit: how much was at risk, whichever way luck then went."""
        return float(np.sqrt(np.mean(np.diff(self.tables[label]["pnl"][1:], prepend=0) ** 2)))


def _seed(game: Game) -> int:
    """With the weeks in it, a short game does not give away the shape of a long one."""
    digest = hashlib.sha256(f"{game.weeks}/{' '.join(game.name.casefold().split())}".encode()).digest()
    return int.from_bytes(digest[:6])


def _weekly_gains(ledger: Ledger) -> Floats:
    """A week bears the cost of the trade that opens it, and the last also that of closing."""
    gains, costs = (each[:, 0] for each in ledger.flows(by_date=True))
    net = gains[1:] - costs[:-1]
    net[-1] -= costs[-1]
    return OPTIONS * net


def play(game: Game, holdings: Sequence[int]) -> Standing:
    """`holdings` are the shares chosen so far, one a week from week 0.

    >>> standing = play(Game(weeks=2), [0, 0])
    >>> standing.result("You") == standing.result("No hedge")
    True
    """
    game.check(holdings)
    week = len(holdings)
    market = BlackScholesMarket(spot=game.spot, rate=game.rate, drift=game.rate, volatility=game.volatility)
    contract = (Call if game.kind == "call" else Put)(strike=game.strike, term=game.weeks / 52, quantity=OPTIONS)
    # The last choice stands in for those to come, so that this week shows no trade yet.
    chosen = [*holdings, *[holdings[-1] if holdings else 0] * (game.weeks - week)]
    shares = tuple(each / OPTIONS for each in chosen)
    hedges = [
        ByHand(name=ByHand.label, rebalances=game.weeks, cost=game.cost, shares=shares),
        *(kind(name=kind.label, rebalances=game.weeks, cost=game.cost) for kind in (Delta, StopLoss, Unhedged)),
    ]
    plan = Plan.of(market, [Job(contract, hedge) for hedge in hedges], 1, _seed(game))
    # In whole cents, so that a player can check every line by hand.
    prices = np.maximum(plan.paths(0).spot[:, :1].round(2), _CENT)
    prices[0] = game.spot
    ledgers = [plan.ledger(job, Paths(plan.times, np.log(prices))) for job in range(len(hedges))]
    return Standing(
        OPTIONS * float(ledgers[0].premium[0]),
        {ledger.hedge.name: trades(ledger)[: week + 1] for ledger in ledgers},
        (_weekly_gains(ledgers[0]) - _weekly_gains(ledgers[1]))[:week],
    )
