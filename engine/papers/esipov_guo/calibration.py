"""Esipov and Guo's section 5: find the inputs at which a pricing rule gives the market's quotes."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...files.chain.reader import read_chain
from ...files.data_file import DataFile
from ...fitting.quotes import market_quotes
from ...inputs import InputError
from .prices import Loading, price, put_value, put_volatility
from .study import Costs, Strip, hedging_costs

MOST_QUOTES = 6
PAPER_QUOTE = 0.214
"""The one-year volatility at the forward on 17 November 1998."""
_LEAST_VOLATILITY = 0.002


class Quote(NamedTuple):
    """The implied volatility of the put struck at the forward."""

    term: float
    volatility: float

    def put(self, strip: Strip) -> Strip:
        return strip.replace(term=self.term, moneyness=(1.0,))

    def value(self, strip: Strip) -> float:
        return float(put_value(self.put(strip), self.volatility)[0])


class Solved(NamedTuple):
    value: float
    standard_error: float


def quotes_of(terms: Sequence[float], volatilities: Sequence[float]) -> tuple[Quote, ...]:
    """Checked, and in order of term."""
    if len(terms) != len(volatilities):
        raise InputError(f"need one volatility for each term, not {len(volatilities)} for {len(terms)}.", "quotes")
    if not 1 <= len(terms) <= MOST_QUOTES:
        raise InputError(f"must number from 1 to {MOST_QUOTES}, not {len(terms)}.", "quotes")
    if len(set(terms)) < len(terms):
        raise InputError("give the same term twice.", "quotes")
    for term, volatility in zip(terms, volatilities, strict=True):
        if not 0.02 <= term <= 10:
            raise InputError(f"need terms from 0.02 to 10 years, not {term:g}.", "quotes")
        if not 0.01 <= volatility <= 1.5:
            raise InputError(f"need volatilities from 1% to 150%, not {100 * volatility:g}%.", "quotes")
    return tuple(sorted(map(Quote, terms, volatilities)))


def solve_volatility(strip: Strip, loading: Loading | None, rule: str, quote: Quote) -> Solved:
    """The market's volatility, before jumps, at which `rule` gives the quote. Every trial has the same draws."""
    from scipy.optimize import brentq

    put, target = quote.put(strip), quote.value(strip)

    @cache
    def trial(volatility: float) -> tuple[float, float]:
        found = price(hedging_costs(put.at_volatility(volatility)), loading, rule)
        return float(found.price[0]) - target, float(found.price_error[0])

    low, high = _LEAST_VOLATILITY, 1.5 * quote.volatility
    if trial(low)[0] > 0:
        raise _unmatched("volatility", quote, "jumps, trading costs and their risk load alone cost more than that")
    if trial(high)[0] < 0:
        raise _unmatched("volatility", quote, f"even at {high:.1%} the rule's price is lower")
    root = brentq(lambda volatility: trial(volatility)[0], low, high, xtol=1e-5)
    slope = (trial(1.02 * root)[0] - trial(root)[0]) / (0.02 * root)
    return Solved(root, trial(root)[1] / abs(slope))


def solve_correlation(costs: Costs, loading: Loading | None, rule: str, quote: Quote) -> Solved:
    """`costs` are those of `quote.put`. A price is linear in correlation, so there is no search."""
    ends = [price(costs, loading and loading.replace(correlation=end), rule).price for end in (0, 1)]
    slope = float(ends[1][0] - ends[0][0])
    if loading is None or slope == 0:
        raise InputError(
            "Correlation does not move this price. It needs the risk load on, and Pr2, or else Pr1 or Pr4 with a "
            "required return other than the interest rate."
        )
    correlation = (quote.value(costs.strip) - float(ends[0][0])) / slope
    if not 0 <= correlation <= 1:
        reach = np.ravel([put_volatility(costs.strip, end) for end in ends])
        span = f", and 0 to 1 gives {reach[0]:.1%} to {reach[1]:.1%}" if np.isfinite(reach).all() else ""
        raise _unmatched("correlation", quote, f"it would take {correlation:.2f}{span}")
    error = price(costs, loading.replace(correlation=correlation), rule).price_error
    return Solved(correlation, float(error[0]) / abs(slope))


def _unmatched(unknown: str, quote: Quote, reason: str) -> InputError:
    return InputError(f"No {unknown} matches the {quote.term:g}-year quote of {quote.volatility:.1%}: {reason}.")


def volatility_at(term: float, terms: Sequence[float], volatilities: Sequence[float]) -> float:
    """Linear in total variance between the ascending `terms`, and flat outside them."""
    inside = min(max(term, terms[0]), terms[-1])
    return float(np.sqrt(np.interp(inside, terms, np.square(volatilities) * terms) / inside))


def correlation_at(term: float, terms: Sequence[float], correlations: Sequence[float]) -> float:
    """Linear between the ascending `terms`, and flat outside them."""
    return float(np.interp(term, terms, correlations))


class QuotedSmile(NamedTuple):
    term: float
    moneyness: Floats
    volatility: Floats


def quoted_smiles(table: pd.DataFrame) -> list[QuotedSmile]:
    """The table of `market_quotes`, by expiry."""
    return [
        QuotedSmile(rows["term"].iloc[0], (rows["strike"] / rows["forward"]).to_numpy(), rows["volatility"].to_numpy())
        for _, rows in table.groupby("term")
    ]


def read_smiles(file: DataFile, **reading: Any) -> tuple[list[QuotedSmile], tuple[str, ...]]:
    """A chain's smiles, and the warnings about it. `reading` goes to `read_chain`."""
    quotes = market_quotes(read_chain(file, **reading), moneyness=(0.5, 1.5))
    return quoted_smiles(quotes.table), quotes.warnings


def nearest_smile(smiles: Sequence[QuotedSmile], term: float) -> QuotedSmile:
    return min(smiles, key=lambda smile: abs(smile.term - term))


def forward_quotes(smiles: Sequence[QuotedSmile]) -> tuple[Quote, ...]:
    """Volatilities at the forward, of the expiries nearest to 3, 6, 12 and 24 months that are quoted around it."""
    usable = [smile for smile in smiles if smile.moneyness[0] <= 1 <= smile.moneyness[-1]]
    chosen = [nearest_smile(usable, term) for term in (0.25, 0.5, 1, 2)] if usable else []
    found = {Quote(float(each.term), float(np.interp(1, each.moneyness, each.volatility))) for each in chosen}
    return tuple(sorted(found))
