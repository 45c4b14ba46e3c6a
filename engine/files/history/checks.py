"""How often a history was sampled, and what in it should make its user look twice."""

import re
from collections.abc import Iterator

import numpy as np

from ...inputs import InputError
from ..tables.table import Dates, Numbers

FREQUENCIES = {365: "daily", 252: "daily", 52: "weekly", 26: "fortnightly", 12: "monthly", 4: "quarterly", 1: "yearly"}
# Rows a year, with the fewest and most days that usually lie between two rows.
_SPACINGS = {252: (1, 4), 52: (5, 9), 26: (13, 15), 12: (27, 34), 4: (88, 95), 1: (360, 371)}
_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50])
_VOLATILITY_INDEX = re.compile(r"(?<![a-z])(v?vix(cls|\dm|9d)?|vxn|vxo|vstoxx|v2tx|vdax|implied.?vol\w*)(?![a-z])")
_RUN = 9


def on_weekend(dates: Dates) -> np.ndarray:
    return ~np.is_busday(dates)


def rows_per_year(dates: Dates) -> int:
    gaps = _gaps(dates)
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    for per_year, (fewest, most) in _SPACINGS.items():
        if per_year == 252 and usual == 1:
            # Six-day weeks and Sunday sessions exist, so only a full weekend makes a market that never closes.
            return 365 if on_weekend(dates).mean() > 0.25 and np.mean(gaps == 1) > 0.95 else 252
        if per_year != 252 and fewest <= usual <= most:
            return per_year
    raise InputError(
        f"the dates are usually {usual:g} days apart, which is not daily, weekly, monthly, quarterly or yearly, "
        "so the returns cannot be annualised."
    )


def spacing_warnings(dates: Dates, per_year: int) -> Iterator[str]:
    gaps, name = _gaps(dates), FREQUENCIES[per_year]
    fewest, most = _SPACINGS[min(per_year, 252)]
    odd = (gaps < fewest) | (gaps > most)
    runs = np.flatnonzero(np.convolve(odd, np.ones(_RUN), "same")[: len(odd)] * odd > _RUN // 2)
    if runs.size:
        yield (
            f"The history mixes frequencies: it is mostly {name}, but not between {dates[runs[0]]} and "
            f"{dates[runs[-1] + 1]}. A volatility over all of it is wrong; use dates outside that stretch."
        )
    long = gaps > max(10, 1.5 * most)
    long[runs] = False
    if long.any():
        worst = int(np.argmax(gaps * long))
        count = "a gap" if long.sum() == 1 else f"{long.sum()} gaps, the longest"
        yield (
            f"The history has {count} of {gaps[worst]} days, after {dates[worst]}. "
            "The return over a gap counts as one step."
        )
    if per_year != 252:
        rows = f"{per_year} rows" if per_year > 1 else "one row"
        yield f"The prices are {name}, so returns are annualised with {rows} a year."


def price_warnings(dates: Dates, closes: Numbers, per_year: int, title: str) -> Iterator[str]:
    returns = np.diff(np.log(closes))
    # A volatility index moves wildly, yet stays in a narrow range and jumps up rather than down.
    wild = len(returns) >= 100 and returns.std() * np.sqrt(min(per_year, 252)) > 0.6
    bounded = wild and np.log(closes).std() < 0.2 * returns.std() * np.sqrt(len(returns))
    behaves = bounded and closes.min() > 8 and closes.max() < 100 and np.median(returns) < 0 and np.median(closes) < 35
    if behaves or (_VOLATILITY_INDEX.search(title.lower()) and np.median(closes) < 150):
        yield "This looks like a volatility index such as the VIX, not a price. Use it as an implied volatility."
        return
    jumps = np.flatnonzero(np.abs(returns) > max(0.36, 12 * float(np.median(np.abs(returns)))))
    for row in jumps[:3]:
        split = np.abs(np.abs(returns[row]) - np.log(_SPLITS)).min() < 0.06
        cause = "looks like a split: use adjusted prices" if split else "may be a split or a mistyped price"
        yield f"The jump from {closes[row]:g} to {closes[row + 1]:g} on {dates[row + 1]} {cause}."
    if len(jumps) > 3:
        yield f"There are {len(jumps) - 3} more jumps of that size."


def _gaps(dates: Dates) -> np.ndarray:
    return np.diff(dates.astype(np.int64))
