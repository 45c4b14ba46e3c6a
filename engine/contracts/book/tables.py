"""A book in figures: its value and Greeks by maturity, its run-off, and its policies as they were read."""

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...files.policies.columns import RATES
from ...markets.base import Market
from ...pricing.black_scholes import BlackScholes
from .contract import Book
from .payments import claims_of, payment_dates


def policy_values(book: Book, market: Market, volatility: float) -> pd.DataFrame:
    """Each policy's Black-Scholes value today, in closed form and after decrements.

    `delta` is the change in value when the index rises by 1%, `gamma` the change in that delta from the same rise,
    with the index's 1% held at today's size, and `vega` the change in value for a point of volatility.
    """
    policies, exits, level = book.policies, book.exits(), book.index_today(market.spot)
    claims = claims_of(policies, exits, book.reinvested(market.dividend))
    terms = claims.date[claims.exit]
    calls = BlackScholes(volatility=volatility).greeks(level, claims.strikes, terms, market.rate, market.dividend)

    def by_policy(of_calls: Floats, of_exits: Floats | float = 0.0) -> Floats:
        by_exit = np.bincount(claims.exit, claims.units * of_calls, len(exits.time)) + of_exits
        return np.bincount(exits.policy, by_exit).astype(float)

    shares, move = claims.shares * np.exp(-market.dividend * claims.date), level / 100
    return pd.DataFrame(
        {
            "deposit": policies.deposit,
            "value": by_policy(calls.price, claims.cash * np.exp(-market.rate * claims.date) + shares * level),
            "delta": by_policy(calls.delta, shares) * move,
            "gamma": by_policy(calls.gamma) * move**2,
            "vega": by_policy(calls.variance_vega) * 2 * volatility / 100,
        }
    )


def by_maturity(book: Book, market: Market, volatility: float) -> pd.DataFrame:
    """`policy_values`, and the count of `policies`, summed by the `year` in which they mature."""
    values = policy_values(book, market, volatility).assign(policies=1)
    return values.groupby(_year(book, book.policies.remaining_term)).sum().rename_axis("year")


def run_off(book: Book) -> pd.DataFrame:
    """By `year`, the expected `deaths`, `lapses` and `maturities`, and the policies `in_force` at its end."""
    exits = book.exits()
    years = _year(book, exits.time)
    leaving = {name: np.bincount(years, getattr(exits, name))[1:] for name in ("deaths", "lapses", "maturities")}
    table = pd.DataFrame(leaving, index=pd.Index(np.arange(1, years.max() + 1), name="year"))
    later = table.sum(axis=1).to_numpy()[:0:-1].cumsum()[::-1]
    return table.assign(in_force=np.append(later, 0.0))


def listing(book: Book, market: Market, volatility: float, most: int) -> pd.DataFrame:
    """The first policies as they were read, with their values. A term of the other kind is NaN, as is no cap."""
    policies, worth = book.policies, policy_values(book, market, volatility)["value"]
    kinds = np.where(policies.variable, "variable-annuity", "point-to-point")
    table = {"line": policies.lines, "id": policies.ids, "kind": kinds.tolist(), "value": worth}
    table |= {name: getattr(policies, name) for name in ("deposit", "age", "term", "remaining_term", "index_at_issue")}
    for name, rate in RATES.items():
        values = getattr(policies, name)
        table[name] = np.where((kinds == rate.kind) & np.isfinite(values), values, np.nan)
    return pd.DataFrame(table).head(most)


def _year(book: Book, times: Floats) -> np.ndarray:
    dates = payment_dates(times, float(book.policies.remaining_term.max()))
    return np.ceil(dates - 1e-9).astype(np.intp)
