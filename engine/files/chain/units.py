"""Whether a chain's prices are in the unit of its strikes. Options on coins are priced in coins, and some in cents."""

import math

import numpy as np
import pandas as pd

from ...inputs import InputError
from ..tables.table import Numbers

_PRICES = ["bid", "ask", "price"]
# What the prices show of a discount factor, beyond which they are in another unit. They may be noisy, or American.
_LEAST, _MOST = 0.05, 5


def in_strikes_unit(quotes: pd.DataFrame, spots: Numbers, warnings: list[str]) -> pd.DataFrame:
    """The quotes, converted if they are priced in units of the underlying, and refused if in any other unit."""
    level = pd.Series(spots, quotes.index).where(spots > 0, quotes["forward"])
    priced = quotes.assign(level=level)[(quotes["price"] > 0) & (quotes["strike"] > 0) & (quotes["term"] > 0)]
    scale = _wrong_by(priced)
    if scale is None:
        return quotes
    if scale < 1 and level.notna().all() and _is_sound(priced.assign(price=priced["price"] * priced["level"])):
        warnings.append("The prices are in units of the underlying, as on coins, and are multiplied by its price.")
        return quotes.assign(**{name: quotes[name] * level for name in _PRICES})
    advice = "give the spot" if scale < 1 and level.isna().any() else "check which columns were taken"
    raise InputError(
        f"the prices are not in the unit of the strikes: they are about {scale:,.3g} times what those allow. "
        f"Convert them, or {advice}."
    )


def _wrong_by(quotes: pd.DataFrame) -> float | None:
    """Roughly the factor between the two units, if the prices leave no doubt that there is one."""
    if (parity := _parity(quotes)) > 0:
        return None if _LEAST < parity < _MOST else parity
    ceiling, floor, usual = _bounds(quotes)
    if ceiling.median() > 1:
        return max(_MOST, float(ceiling.median()))
    if floor.max() < _LEAST:
        return float(floor.min())
    return float(usual.max()) if usual.max() < _LEAST / 2 else None


def _is_sound(quotes: pd.DataFrame) -> bool:
    if (parity := _parity(quotes)) > 0:
        return 0.7 < parity < 1.4
    ceiling, floor, usual = _bounds(quotes)
    return not (ceiling.max() > 1 or floor.median() < 0.7 or usual.max() < 0.5)


def _parity(quotes: pd.DataFrame) -> float:
    """How much put less call grows with the strike, which is the discount factor. NaN without pairs."""
    prices = quotes.groupby(["term", "strike", "kind"])["price"].first().unstack().reindex(columns=["call", "put"])
    gaps = (prices["put"] - prices["call"]).dropna().rename("gap").reset_index()
    steps = gaps.groupby("term")[["strike", "gap"]].diff().dropna()
    return float((steps["gap"] / steps["strike"]).median()) if len(steps) > 1 else math.nan


def _bounds(quotes: pd.DataFrame) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Prices over the most that they can be, over their intrinsic value, and over a usual price at the money."""
    # A spot that lies outside the strikes may itself be the wrong column.
    quotes = quotes[quotes["level"].between(quotes["strike"].min() / 1.1, quotes["strike"].max() * 1.1)]
    moneyness = quotes["strike"] / quotes["level"] - 1
    ceiling = quotes["price"] / np.maximum(quotes["strike"], quotes["level"])
    intrinsic = moneyness.where(quotes["kind"] == "put", -moneyness)
    floor = (quotes["price"] / quotes["level"] / intrinsic)[(intrinsic > 0.03) & (quotes["term"] < 2)]
    # An option at the money is worth 0.4 x spot x volatility x root of the term, here at a volatility of 10%.
    usual = (ceiling / (0.04 * np.sqrt(quotes["term"])))[(moneyness.abs() < 0.02) & (quotes["term"] > 0.04)]
    return ceiling, floor, usual
