"""The figures that Ahmad and Wilmott print, beside the engine's."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...files.option_table import QuotedOption
from ...markets.black_scholes import BlackScholesMarket
from ..printed import Discrepancy, Printed, Simulated, rounding
from .portfolio import PAPER_MARKET, PAPER_OPTIONS, Portfolio, allocate
from .samples import Profits, Sampling, option_profits
from .study import Trade, no_loss_range

_THREE_PLACES, _TWO_PLACES, _ONE_PLACE, _RECOMPUTED = map(rounding, (3, 2, 1, 4))
# "About" is read as rounded to the nearest five points.
_ABOUT = 0.025
_PATHS, _DIVIDEND = 10_000, 0.03
_WITH_DIVIDEND = (
    f"Simulated on a share that pays a {_DIVIDEND:.0%} dividend and has the same forward price and total return. "
    "That is the same trade, and tests the ledger's dividends."
)

_TABLE_3 = {
    "price": (1.511, 3.012, 10.451, 5.054, 1.660),
    "value at actual volatility": (0.687, 2.310, 10.451, 6.040, 3.247),
    "expected profit": (-0.933, -0.752, 0.0, 0.936, 1.410),
}
_EXACT_OPTIMUM = (-2.1206, -2.2772, 0.0, 1.5182, 1.2075)
_NEAR_OPTIMUM = (
    "The printed portfolio is near the optimum but not on it: its SD is 1.004, and scaled back to 1 it earns "
    "slightly less than the exact solution. Why the authors' search stopped there is not known."
)


def figures() -> tuple[Printed, ...]:
    return (*_hedge_volatility(), *_portfolio())


def _trade(actual: float, implied: float, bought: float) -> Trade:
    market = BlackScholesMarket(spot=100, rate=0.1, drift=0, volatility=actual)
    option = QuotedOption(strike=100, term=1, implied_volatility=implied, bought=bought)
    return Trade(market=market, option=option, hedge_volatility=actual, rebalances=1000)


def _hedge_volatility() -> list[Printed]:
    buyer, seller = no_loss_range(_trade(0.4, 0.2, 1)), no_loss_range(_trade(0.2, 0.4, -1))
    assert buyer and seller
    price = float(_trade(0.2, 0.2, 1).purchase().price)
    swapped = "The text swaps the actual and implied volatilities; the caption of figure 15 has them right."
    return [
        Printed("Section 5.1: the option's price", 13.3, price, _ONE_PLACE, {"preset": "fair"}),
        Printed("Section 5.2: highest hedge volatility that cannot lose", 0.75, buyer[1], _ABOUT, {"preset": "cheap"}),
        Printed(
            "Section 5.3: lowest hedge volatility that cannot lose",
            0.10,
            seller[0],
            _ABOUT,
            {"preset": "dear"},
            remark=swapped,
        ),
    ]


def _simulated() -> Profits:
    market = PAPER_MARKET.replace(
        spot=PAPER_MARKET.spot * math.exp(_DIVIDEND * PAPER_OPTIONS[0].term),
        drift=PAPER_MARKET.drift - _DIVIDEND,
        dividend=_DIVIDEND,
    )
    return option_profits(market, PAPER_OPTIONS, Sampling(paths=_PATHS))


def _portfolio() -> list[Printed]:
    portfolio = Portfolio(market=PAPER_MARKET, options=PAPER_OPTIONS)
    best, given = allocate(portfolio), allocate(portfolio.replace(goal="table"))
    link: dict[str, Any] = {"preset": "portfolio"}
    profits, rows = _simulated(), []
    for (name, row), values in zip(_TABLE_3.items(), (best.prices, best.values, best.means), strict=True):
        for letter, printed, value, sample in zip("ABCDE", row, values, profits.rebalanced, strict=True):
            figure = Printed(f"Table 3: {name} of option {letter}", printed, float(value), _THREE_PLACES, link)
            if name == "expected profit":
                figure = replace(figure, remark=_WITH_DIVIDEND, simulated=Simulated.of(sample, "mean"))
            rows.append(figure)
    for letter, option, found, exact in zip("ABCDE", PAPER_OPTIONS, best.quantities, _EXACT_OPTIMUM, strict=True):
        known = Discrepancy(exact, _RECOMPUTED, _NEAR_OPTIMUM) if exact else None
        rows.append(Printed(f"Table 4: quantity of {letter}", option.bought, float(found), _TWO_PLACES, link, known))
    known = Discrepancy(6.8136, _RECOMPUTED, _NEAR_OPTIMUM)
    rows.append(Printed("Section 7.3: expected profit of the optimum", 6.83, best.mean, _TWO_PLACES, link, known))

    # These inherit the rounding of each printed quantity, in proportion to their sensitivity to it.
    held = profits.of(given.quantities)
    totals = (
        ("expected profit", 6.83, given.mean, given.means, Simulated.of(held.rebalanced, "mean")),
        ("SD", 1.0, given.sd, given.covariance @ given.quantities / given.sd, Simulated.of(held.continuous, "sd")),
        ("cost", -0.46, given.cost, given.prices, None),
    )
    for name, printed, value, slopes, found in totals:
        tolerance = _TWO_PLACES * (1 + float(np.abs(slopes[given.usable]).sum()))
        label = f"Section 7.3: {name} of the printed quantities"
        remark = "The tolerance allows for the quantities being rounded to two places."
        rows.append(Printed(label, printed, value, tolerance, link | {"goal": "table"}, remark=remark, simulated=found))
    return rows
