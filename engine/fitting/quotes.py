"""The quotes of a chain that a model can be fitted to: out of the money, each with its forward and volatility."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..files.chain.reader import Chain
from ..inputs import InputError
from ..pricing.black_scholes import BlackScholes
from ..pricing.implied import implied_volatility_or_gap
from ..pricing.option import Greeks
from .forwards import expiry_forwards

_COLUMNS = ["expiry", "term", "strike", "kind", "forward", "discount", "price", "bid", "ask", "volatility"]
# As a share of the forward. A cheaper option's volatility is lost in the rounding of its price.
_LEAST_PRICE = 1e-8
_HIGHEST_VOLATILITY = 5.0


@dataclass(frozen=True, eq=False)
class MarketQuotes:
    """One row of `table` a quote, in order of term and strike: puts below the forward, calls from it upwards.

    The columns are `expiry` (NaT where only a term is known), `term`, `strike`, `kind`, `forward`, `discount`,
    `price`, `bid`, `ask` (NaN where the file has none) and `volatility`. `dropped` and `warnings` include the reader's.
    """

    table: pd.DataFrame
    dropped: dict[str, int]
    warnings: tuple[str, ...]


def market_quotes(chain: Chain, *, min_days: float = 30, moneyness: tuple[float, float] = (0.8, 1.2)) -> MarketQuotes:
    """Keep the quotes with at least `min_days` to run and a strike within `moneyness` times the forward."""
    low, high = moneyness
    if not 0 <= low < high:
        raise InputError(
            f"must run from a lower share of the forward to a higher, not {low:g} to {high:g}.", "moneyness"
        )
    if not min_days >= 0:
        raise InputError(f"must be at least 0, not {min_days:g}.", "min_days")
    days = chain.quotes["term"] * 365
    table = chain.quotes[days >= min_days - 1e-6].copy()
    if table.empty:
        raise InputError(
            f"the chain is too thin to fit: no option has {min_days:g} days or more to run, and the longest has "
            f"{days.max():.0f}. Use a file with several later expiries."
        )
    dropped = {f"under {min_days:g} days": len(days) - len(table)}

    forwards, warnings = expiry_forwards(table, chain.spot)
    table = table.drop(columns=["forward", "discount"]).join(forwards, on="term")
    table, notes = _out_of_the_money(table)
    dropped["in the money"] = len(days) - sum(dropped.values()) - len(table)

    _complete(table)
    tests = {
        f"outside {100 * low:g}-{100 * high:g}% of the forward": ~(table["strike"] / table["forward"]).between(
            low - 1e-9, high + 1e-9
        ),
        "worth almost nothing": table["price"] < _LEAST_PRICE * table["forward"],
        "impossible price": ~(table["volatility"] <= _HIGHEST_VOLATILITY),
    }
    kept = pd.Series(True, index=table.index)
    for reason, fails in tests.items():
        dropped[reason] = int((kept & fails).sum())
        kept &= ~fails
    dropped = chain.dropped | {reason: count for reason, count in dropped.items() if count}
    if not kept.any():
        raise InputError(f"the chain is too thin to fit: no quote is left after dropping {listed(dropped)}.")
    usable = table.loc[kept, _COLUMNS].sort_values(["term", "strike"], ignore_index=True)
    return MarketQuotes(usable, dropped, (*chain.warnings, *warnings, *notes))


def listed(dropped: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())


def black(forward: ArrayLike, strike: ArrayLike, variance: ArrayLike, kind: ArrayLike) -> Greeks:
    """Black's undiscounted value, where each option has its own total `variance`, volatility^2 x term."""
    return BlackScholes(volatility=1).greeks(forward, strike, variance, kind=kind)


def quoted_volatility(table: pd.DataFrame, column: str) -> Floats:
    """The implied volatility of one column of prices. NaN where the price is missing or impossible."""
    prices = (table[column] / table["discount"]).fillna(-1)
    return implied_volatility_or_gap(prices, table["forward"], table["strike"], table["term"], kind=table["kind"])


def _out_of_the_money(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Drop the options in the money, unless they are the only evidence on their side and can be turned round."""
    wanted = np.where(table["strike"] < table["forward"], "put", "call")
    inside = table["kind"] != wanted
    # A volatility serves a call and a put alike. A price does so only if the forward can be trusted.
    one_kind = table.groupby("term")["kind"].transform("nunique") == 1
    by_parity = inside & table["price"].notna() & one_kind & (table["source"] == "file")
    intrinsic = by_parity * table["discount"] * (table["forward"] - table["strike"]).abs()
    turned = table.assign(kind=wanted, **{name: table[name] - intrinsic for name in ("price", "bid", "ask")})
    kept = pd.concat([turned[~inside], turned[inside & (by_parity | table["price"].isna())]])
    note = "Where an expiry lists only calls or only puts, those in the money are turned into the other kind by parity."
    return kept.drop_duplicates(["term", "strike"]), [note] if by_parity.any() else []


def _complete(table: pd.DataFrame) -> None:
    """Fill in the volatilities from the prices, or the prices from the volatilities."""
    if table["price"].notna().any():
        table["volatility"] = quoted_volatility(table, "price")
    else:
        variance = table["volatility"] ** 2 * table["term"]
        table["price"] = table["discount"] * black(table["forward"], table["strike"], variance, table["kind"]).price
