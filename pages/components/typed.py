"""Numbers as people type them, and the range that a field accepts."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from ...reports import text

_MULTIPLES = {
    "k": 1e3,
    "thousand": 1e3,
    "m": 1e6,
    "mm": 1e6,
    "mn": 1e6,
    "million": 1e6,
    "b": 1e9,
    "bn": 1e9,
    "billion": 1e9,
}
_PERCENTS = {"": 100, "%": 100, "percent": 100, "bp": 1e4, "bps": 1e4}
_SHORT = {"year": "yrs", "month": "mths", "week": "wks"}
_TIMETABLES = {word: a_year for a_year, word in text.TIMETABLES.items()}
_EXAMPLES = {
    "%": "a percentage, such as 4.5%",
    "years": "a time, such as 30 days, 20 weeks, 6 months or 1.5 years",
    "a year": "a word such as weekly, or a number of times a year",
}
_TYPED = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?)(?:/(\d+))?([a-z%]*)")


class Range(NamedTuple):
    low: float = -1e15
    high: float = 1e15
    above: bool = False
    """Set if `low` itself is refused."""
    below: bool = False

    def check(self, value: float, unit: str = "") -> float:
        """Raises `ValueError`, with the broken bound in `unit`."""
        if value < self.low or (self.above and value == self.low):
            raise ValueError(f"must be {'above' if self.above else 'at least'} {text.exact(self.low, unit)}.")
        if value > self.high or (self.below and value == self.high):
            raise ValueError(f"must be {'below' if self.below else 'at most'} {text.exact(self.high, unit)}.")
        return value


def _plain(digits: str) -> float:
    """Commas mark thousands where they can, and otherwise a lone one is a decimal point."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        return float(digits.replace(",", ""))
    return float(digits.replace(",", "."))


def _in_years(value: float, word: str) -> float:
    spellings = ((a_year, (f"{unit}s", _SHORT.get(unit, ""))) for unit, a_year in text.A_YEAR.items())
    return value / next(a_year for a_year, words in spellings if any(each.startswith(word) for each in words))


def _in_unit(value: float, word: str, unit: str, shown: str) -> float:
    if unit == "%":
        return float(f"{value / _PERCENTS[word]:.14g}")
    if unit == "years":
        return _in_years(value, word or shown.rpartition(" ")[2] or "year")
    if unit.replace(" ", "").startswith(word):
        return value
    if unit == "days":
        return round(_in_years(value, word) * text.A_YEAR["day"])
    return float(f"{value * _MULTIPLES[word]:.14g}")


def parse_typed(typed: str, unit: str, shown: str = "") -> float:
    """A bare number is in the unit that the box had `shown`. Raises `ValueError`, with what would do.

    >>> parse_typed("4,5", "%"), parse_typed("$250m", ""), parse_typed("26 weeks", "years")
    (0.045, 250000000.0, 0.5)
    """
    bare = re.sub(r"[\s$€£¥_']", "", typed.lower().replace("−", "-"))
    if unit == "a year" and bare in _TIMETABLES:
        return _TIMETABLES[bare]
    with suppress(KeyError, StopIteration, ValueError, ArithmeticError):
        if found := _TYPED.fullmatch(bare):
            value = _in_unit(_plain(found[1]) / int(found[2] or 1), found[3], unit, shown)
            if math.isfinite(value):
                return value
    raise ValueError(f"must be {_EXAMPLES.get(unit, 'a number, such as 49.5, 100,000 or 250 million')}.")
