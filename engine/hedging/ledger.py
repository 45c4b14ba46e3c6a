"""The one ledger: what a hedge gained and cost, and what is left.

    hedging error = present value of (payoff + trading costs - gains on the hedge) - premium

Cash earns the short rate, so it drops out once each path is discounted to time 0 by its own bank account.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, kernel
from ..contracts.base import TODAY
from ..contracts.view import View
from ..lazy import lazy
from .desk import Desk, Position
from .hedge import Hedge


@dataclass(frozen=True)
class Ledger:
    """One hedge on one block of paths. Amounts are present values per unit sold, unless said otherwise."""

    desk: Desk
    hedge: Hedge
    marked: View
    """The model at which the contract is sold and marked: its implied volatility, or else the hedger's."""
    agreed_premium: float | None
    """Unset where each path has its own, because each starts on a different day's volatility."""

    @lazy
    def positions(self) -> list[Position]:
        if len(self.desk.rows) < 2:
            return []
        held = self.hedge.positions(self.desk)
        return [*held, self.desk.rho_hedge(held)] if self.hedge.rho_hedge and self.desk.market.rates else held

    @lazy
    def premium(self) -> Floats:
        if self.agreed_premium is None:
            return self.desk.contract.greeks(self.marked, TODAY).price[0]
        return np.full(self.desk.spot.shape[1], self.agreed_premium)

    @lazy
    def settlement(self) -> tuple[Floats, Floats | float]:
        """What it takes to be rid of the contract when trading stops, and the trading cost of that."""
        desk, contract = self.desk, self.desk.contract
        if not self.hedge.static_years:
            return desk.discount[-1] * contract.payoff(desk.believed), 0.0
        view, last = desk.traded, desk.rows[-1:]
        options, shares = contract.legs_in(view).turnover(
            view.pricer, view.state(last), view.terms(last, contract.term)
        )
        cost = self.hedge.option_cost * options[0] + self.hedge.cost * shares[0]
        return desk.discount[-1] * contract.greeks(view, last).price[0], desk.discount[-1] * cost

    def flows(self, by_date: bool = False) -> tuple[Floats, Floats]:
        """Gains and trading costs: (dates x paths) on the date that they arise, or one row of totals."""
        desk = self.desk
        # `np.zeros` lets go of the interpreter's lock, and getting it back can take longer than booking does.
        gains = np.full((len(desk.rows) if by_date else 1, desk.spot.shape[1]), 0.0)
        costs = gains.copy()
        for held in self.positions:
            dates = slice(held.first, held.first + len(held.prices))
            rows = dates if by_date else slice(None)
            prices, discount = held.prices, desk.discount[dates, 0]
            if desk.market.rates:
                # Each path has its own discount, so it goes into the prices. A constant rate is spared that pass.
                prices, discount = prices * desk.discount[dates], np.ones(len(prices))
            terms = (held.dividend, held.cost, held.expires)
            _book(held.units, prices, desk.times[dates], discount, *terms, gains[rows], costs[rows])
            if held.opening_cost is not None:
                costs[held.first if by_date else 0] += desk.discount[held.first] * held.opening_cost
        costs[-1] += self.settlement[1]
        return gains, costs

    def outcome(self) -> Floats:
        """(3 x paths): the whole position's hedging error, trading costs and premium."""
        quantity = self.desk.contract.quantity
        gains, costs = self.flows()
        paid = abs(quantity) * costs[0]
        return np.array(
            [quantity * (self.settlement[0] - gains[0] - self.premium) + paid, paid, quantity * self.premium]
        )

    def liability(self) -> Floats:
        """(dates x paths): the contract marked to its model, ending at the settlement."""
        desk = self.desk
        marks = desk.contract.greeks(self.marked, desk.rows[:-1]).price * desk.discount[:-1]
        return np.vstack([marks, self.settlement[0]])

    def profit(self) -> Floats:
        """(dates x paths): the whole position's P&L so far. Its last row is minus the hedging error."""
        quantity = self.desk.contract.quantity
        gains, costs = self.flows(by_date=True)
        return quantity * (self.premium - self.liability()) + np.cumsum(
            quantity * gains - abs(quantity) * costs, axis=0
        )


@kernel
def _book(
    units: Floats,
    prices: Floats,
    times: Floats,
    discount: Floats,
    dividend: float,
    cost: float,
    expires: bool,
    gains: Floats,
    costs: Floats,
) -> None:
    """Add one position. Dividends are paid out at the end of each interval."""
    intervals, count = units.shape
    last = len(gains) - 1
    for i in range(intervals):
        held, opening, closing, gained = units[i], prices[i], prices[i + 1], gains[min(i + 1, last)]
        start, end = discount[i], discount[i + 1] * math.exp(dividend * (times[i + 1] - times[i]))
        for j in range(count):
            gained[j] += held[j] * (closing[j] * end - opening[j] * start)
    if cost == 0:
        return
    nothing = np.zeros(count)
    for i in range(intervals + (not expires)):
        before, after = units[i - 1] if i else nothing, units[i] if i < intervals else nothing
        price, paid, rate = prices[i], costs[min(i, last)], cost * discount[i]
        for j in range(count):
            paid[j] += rate * abs((after[j] - before[j]) * price[j])
