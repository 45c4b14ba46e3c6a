"""One segment of an indexed annuity: what it credits, the options that pay for that, and what a budget buys.

Amounts are per 1 of account, and strikes are shares of the index's level as the segment opens.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..contracts import AnnualReset, IndexLinked
from ..contracts.legs import Leg, Legs
from ..inputs import InputError
from ..markets.base import Market
from ..markets.history import HistoryMarket
from ..markets.paths import nearest_rows
from ..pricing.pricer import Model, State
from .fair_terms import solve

Indexed = IndexLinked | AnnualReset

_MONTHLY_OPTIONS = {"monthly-sum": "Monthly-sum cliquet", "monthly-average": "Asian option"}
# What is solved for in each design, and its other terms.
_DESIGNS: dict[str, tuple[str, dict[str, Any]]] = {
    "Cap": ("cap", {}),
    "Participation": ("participation", {}),
    "Spread": ("spread", {}),
    "Trigger": ("trigger_rate", {"method": "trigger", "trigger_rate": 0}),
    "Dual direction": ("cap", {"method": "dual-direction"}),
    "Monthly sum": ("cap", {"method": "monthly-sum"}),
    "Monthly average": ("participation", {"method": "monthly-average"}),
}


class Trade(NamedTuple):
    name: str
    """As a desk says it: 'Call spread', 'Short put'."""
    legs: tuple[Leg, ...]
    """Units are negative where sold. Empty for cash, the index itself, and a monthly method's one option."""
    leg_costs: tuple[float, ...]
    cost: float
    """Negative where it brings money in."""


class Offer(NamedTuple):
    name: str
    key: str
    contract: IndexLinked | None
    """With `key` solved for."""
    reason: str
    """Why there is no contract, if there is none."""


def fair_budget(contract: Indexed, market: Market) -> float:
    """The interest that an account earns in a segment, valued at its start. Options that cost this leave no margin."""
    return -math.expm1(-market.rate * contract.length)


def option_cost(contract: Indexed, model: Model, market: Market) -> float:
    """`contract.option_cost`, as a function that can be cached."""
    return contract.option_cost(model, market)


def trades(contract: Indexed, model: Model, market: Market) -> tuple[Trade, ...]:
    """What to buy and sell as a segment opens. The costs add up to its option cost."""
    legs = contract.credit.legs
    if legs is None:
        assert isinstance(contract, IndexLinked)
        return (Trade(_MONTHLY_OPTIONS[contract.method], (), (), contract.option_cost(model, market)),)
    pricer, one = market.pricer(model), np.ones((1, 1))

    def cost(part: Legs) -> float:
        return float(part.greeks(pricer, State(one, one - 1, None), np.array([contract.length])).price.item())

    found = []
    for name, group in _as_traded(legs.options):
        costs = tuple(cost(Legs(options=(leg,))) for leg in group)
        found.append(Trade(name.capitalize(), group, costs, sum(costs)))
    if legs.shares:
        found.append(Trade("The index, without its dividends", (), (), cost(Legs(shares=legs.shares))))
    if abs(cash := legs.cash - 1) > 1e-12:
        found.append(Trade("Bond" if cash > 0 else "Loan", (), (), cost(Legs(cash))))
    return tuple(found)


def _as_traded(options: tuple[Leg, ...]) -> Iterator[tuple[str, tuple[Leg, ...]]]:
    """Neighbours of one type and opposite sides make a spread. In a credit's legs, the dearer one comes first."""
    left = list(options)
    while left:
        leg = left.pop(0)
        name = leg.type.replace("-", " ") if leg.units > 0 else f"short {leg.type.replace('-', ' ')}"
        if not (left and left[0].type == leg.type and left[0].units / leg.units <= -1):
            yield name, (leg,)
            continue
        other = left.pop(0)
        if rest := other.units + leg.units:
            left.insert(0, other._replace(units=rest))
        yield f"{name} spread", (leg, other._replace(units=-leg.units))


def credit_curve(contract: Indexed) -> tuple[Floats, Floats]:
    """Returns, as the method measures them, and the credit on each. They take in every corner and step."""
    legs = contract.formula if isinstance(contract, IndexLinked) else contract.credit.legs
    reach = 0.3 * math.sqrt(max(contract.length, 0.25))
    corners = np.array([1.0, *(leg.strike for leg in legs.options if leg.strike < 1 + 4 * reach)])
    low, high = max(min(1 - reach, 0.9 * corners.min()), 0), max(1 + reach, 1.1 * corners.max())
    if isinstance(contract, IndexLinked) and contract.method == "monthly-sum" and contract.cap is not None:
        high = 1 + contract.credit.fixings * contract.cap
    steps = [leg.strike - 1e-9 for leg in legs.options if leg.digital]
    growth = np.unique(np.concatenate([np.linspace(low, high, 121), corners, steps]).clip(low, high))
    return growth - 1, legs.payoff(growth) - 1


def offers(contract: IndexLinked, budget: float, model: Model, market: Market) -> tuple[Offer, ...]:
    """What each method gives for one budget, with the contract's own term, segment and floor or buffer."""
    kept = contract.model_dump(include={"term", "segment", "floor", "buffer", "quantity"})
    found = []
    for name, (key, terms) in _DESIGNS.items():
        try:
            solved = solve(IndexLinked(**kept, **terms), key, model, market, budget=budget)
            found.append(Offer(name, key, solved, ""))
        except InputError as error:
            found.append(Offer(name, key, None, f"The {error.field} {error.reason}" if error.field else error.reason))
    return tuple(found)


def credited_history(contract: Indexed, market: HistoryMarket) -> pd.DataFrame:
    """A row for each whole segment from the history's first day, renewed on the same terms however long the history.

    It holds `start`, `end`, the index's `return`, the `credit`, and the closing `index` and `account`, both from 1.
    """
    history, credit = market.history, contract.credit
    contract.check(market)
    years = (history.dates - history.dates[0]) / np.timedelta64(1, "D") / 365.25
    # An anniversary may fall on the weekend after the last price.
    count = int((years[-1] + 4 / 365.25) / contract.length)
    if not count:
        raise InputError(
            f"of {contract.length:g} years is longer than the history, which spans {years[-1]:.2f}.", "contract.segment"
        )
    fixings = np.arange(count)[:, None] + np.linspace(0, 1, credit.fixings + 1)
    rows = nearest_rows(years, contract.length * fixings)
    levels = history.closes[rows] / history.closes[rows[:, :1]]
    growth = credit.growth(levels[:, :, None])[:, 0]
    dates = {"start": history.dates[rows[:, 0]], "end": history.dates[rows[:, -1]]}
    ends = {"index": levels[:, -1].cumprod(), "account": growth.cumprod()}
    return pd.DataFrame({**dates, "return": levels[:, -1] - 1, "credit": growth - 1, **ends})
