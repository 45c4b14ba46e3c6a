"""The forward and discount factor of each expiry.

Put-call parity comes first, because a file's spot can be stale: call - put = discount x (forward - strike) is a
straight line in the strike. Next come the file's own figures, then the neighbouring expiries, and last the spot.
"""

import math

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..inputs import InputError

# Outside these, the slope shows early exercise or stale quotes and not an interest rate.
_LOWEST_RATE, _HIGHEST_RATE = -0.015, 0.6
_NEAREST_STRIKES = 5


def expiry_forwards(quotes: pd.DataFrame, spot: float | None) -> tuple[pd.DataFrame, list[str]]:
    """`forward`, `discount` and the forward's `source`, indexed by term; and warnings about what was assumed."""
    stated = quotes.groupby("term")[["forward", "discount"]].median()
    terms = stated.index.to_numpy()
    pairs = _call_less_put(quotes, terms)
    discount, warnings = _discounts(pairs, terms, stated["discount"].to_numpy())

    forward = np.array([_parity_forward(*pair, factor) for pair, factor in zip(pairs, discount, strict=True)])
    source = np.where(forward > 0, "parity", np.where(stated["forward"] > 0, "file", "assumed"))
    forward = np.where(forward > 0, forward, stated["forward"])
    known = forward > 0
    if not known.any():
        if spot is None:
            raise InputError(
                "no strike has both a call and a put price to show the forward, and the file gives no spot. "
                "Give the spot, or add the missing calls or puts."
            )
        forward = spot / discount
        warnings.append("No strike has both a call and a put price, so forwards come from the spot, with no dividends.")
    elif not known.all():
        forward = np.where(known, forward, _from_neighbours(terms, forward, discount, known))
        warnings.append(
            f"For {(~known).sum()} of {len(terms)} expiries no strike has both a call and a put price, "
            "so the forward comes from the other expiries."
        )
    return pd.DataFrame({"forward": forward, "discount": discount, "source": source}, index=stated.index), warnings


def _call_less_put(quotes: pd.DataFrame, terms: Floats) -> list[tuple[Floats, Floats]]:
    """For each term, the strikes that have both prices, and the difference between the two."""
    prices = quotes.set_index(["kind", "term", "strike"])["price"].unstack("kind").reindex(columns=["call", "put"])
    gaps = (prices["call"] - prices["put"]).dropna()
    term, strike = (gaps.index.get_level_values(name).to_numpy() for name in ("term", "strike"))
    return [(strike[term == each], gaps.to_numpy()[term == each]) for each in terms]


def _discounts(pairs: list[tuple[Floats, Floats]], terms: Floats, stated: Floats) -> tuple[Floats, list[str]]:
    rates = np.array([_parity_rate(*pair, term) for pair, term in zip(pairs, terms, strict=True)])
    rates = np.where(np.isnan(rates), -np.log(stated) / terms, rates)
    known = np.isfinite(rates)
    if known.all():
        return np.exp(-rates * terms), []
    if not known.any():
        return np.ones(len(terms)), [
            "Neither put-call parity nor the file gives an interest rate, so it is taken as 0."
        ]
    warning = (
        f"For {(~known).sum()} of {len(terms)} expiries put-call parity gives no plausible interest rate, "
        "so it comes from the other expiries."
    )
    return np.exp(-np.interp(terms, terms[known], rates[known]) * terms), [warning]


def _parity_rate(strikes: Floats, gaps: Floats, term: float) -> float:
    """From the median slope between strikes half the chain apart: long baselines, and deaf to a few bad quotes."""
    apart = (len(strikes) + 1) // 2
    if len(strikes) < 2:
        return math.nan
    discount = -np.median((gaps[apart:] - gaps[:-apart]) / (strikes[apart:] - strikes[:-apart]))
    rate = -math.log(discount) / term if discount > 0 else math.nan
    return rate if _LOWEST_RATE <= rate <= _HIGHEST_RATE else math.nan


def _parity_forward(strikes: Floats, gaps: Floats, discount: float) -> float:
    """From the strikes nearest the money, where quotes are freshest and early exercise is worth least."""
    if not len(strikes):
        return math.nan
    forwards = strikes + gaps / discount
    nearest = np.argsort(np.abs(strikes - np.median(forwards)))[:_NEAREST_STRIKES]
    return float(np.median(forwards[nearest]))


def _from_neighbours(terms: Floats, forward: Floats, discount: Floats, known: np.ndarray) -> Floats:
    """Interpolate the share's present value net of dividends, and carry its average yield past both ends."""
    at, values = terms[known], np.log(forward[known] * discount[known])
    # Over a shorter span the yield is mostly noise, or one dividend.
    slope = (values[-1] - values[0]) / (at[-1] - at[0]) if at[-1] - at[0] > 0.2 else 0.0
    return np.exp(np.interp(terms, at, values) + slope * (terms - np.clip(terms, at[0], at[-1]))) / discount
