"""How numbers are written, everywhere."""

import datetime
import math
from collections.abc import Sequence

from ..engine.hedging.risk import Figures

LOSS, PROFIT = "positive is a loss", "negative is a loss"
"""The signs of an error and of a profit."""

TIMETABLES = {1: "yearly", 4: "quarterly", 12: "monthly", 52: "weekly", 252: "daily"}
"""By trades a year."""
A_YEAR = {"year": 1, "month": 12, "week": 52, "day": 365}


def number(value: float, digits: int = 4) -> str:
    """To `digits` significant figures, with thousands marked and no exponent in the everyday range."""
    if abs(value) < 1e-12:
        return "0"
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))), 0))


def fixed(value: float, decimals: int) -> str:
    if abs(value) >= 1e15 or (decimals > 8 and value):
        return f"{value:.2e}".replace("-", "−")
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def cell(value: object) -> str:
    """Whatever a table holds."""
    if isinstance(value, float):
        return "" if math.isnan(value) else number(value)
    return "" if value is None else str(value)


def decimals_for(largest: float) -> int:
    """For a column of figures: four significant digits of its largest."""
    return min(max(3 - math.floor(math.log10(largest)), 0), 8) if largest > 1e-9 else 0


def _decimals(standard_error: float) -> int:
    """One significant figure of the error, or two if it starts with a 1."""
    return -math.floor(math.log10(standard_error / 2))


def rounded(value: float, standard_error: float | None) -> str:
    """With no more digits than the standard error supports."""
    if not standard_error or standard_error < max(1e-9 * abs(value), 1e-12):
        return number(value)
    return fixed(value, _decimals(standard_error))


def on_scale(value: float, sd: float) -> str:
    """For a figure without a standard error: to the digits that are worth reading beside the spread `sd`."""
    return rounded(value, sd / 40)


def plus_minus(standard_error: float | None) -> str:
    if not standard_error or standard_error < 1e-12:
        return ""
    return f"± {fixed(standard_error, _decimals(standard_error))}"


def with_error(value: float, standard_error: float | None) -> str:
    return f"{rounded(value, standard_error)} {plus_minus(standard_error)}".strip()


def percent(fraction: float, decimals: int | None = None) -> str:
    """Without `decimals`, as many as it needs, up to six significant figures."""
    text = f"{100 * fraction:.6g}".replace("-", "−") if decimals is None else fixed(100 * fraction, decimals)
    return f"{text}%"


def odds(level: float) -> str:
    """How often the tail beyond `level` happens: "one time in 20"."""
    times = 1 / (1 - level)
    return f"one time in {times:,.0f}" if abs(times - round(times)) < 1e-6 else f"{percent(1 - level)} of the time"


def day(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def rebalances(a_year: int, term: float) -> int:
    return max(round(a_year * term), 1)


def frequency(trades: int, term: float) -> int | None:
    """The one of `TIMETABLES` that gives so many trades over `term` years, if any does and nearly fills it."""
    fits = (each for each in TIMETABLES if trades == rebalances(each, term) and abs(trades / (each * term) - 1) < 0.1)
    return next(fits, None)


def timetable(trades: int, term: float) -> str:
    """How often a hedge trades over `term` years: "weekly" where there is a word for it, or else "40 times"."""
    if trades == 1:
        return "once"
    a_year = frequency(trades, term)
    return TIMETABLES[a_year] if a_year else f"{trades:,} times"


def _span(years: float) -> tuple[float, str]:
    """In the largest unit in which it is whole. Beyond two years, weeks and days would be no help."""
    for unit, a_year in A_YEAR.items():
        whole = round(years * a_year)
        if whole and abs(years * a_year - whole) < 1e-6 and (years < 2 or a_year <= 12):
            return whole, unit
    return float(f"{years:.6g}"), "year"


def term(years: float) -> str:
    """As in "1 year", "20 weeks" and "0.35 years"."""
    return count(*_span(years))


def rough_term(years: float) -> str:
    """For an expiry that is no round time: in the largest unit that reads naturally."""
    months = round(12 * years)
    if years >= 1:
        return count(round(years, 1), "year")
    if months and abs(12 * years - months) < 0.02:
        return count(months, "month")
    return count(round(365 * years) or round(365 * years, 2), "day")


def lasting(years: float) -> str:
    """With its article, as in "a one-year" and "an 18-month"."""
    length, unit = _span(years)
    words = dict(enumerate(("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"), 1))
    said = words.get(length, f"{length:g}")  # type: ignore[call-overload]
    return f"{'an' if said.startswith(('e', '8')) or length in (11, 18) else 'a'} {said}-{unit}"


def exact(value: float, unit: str = "") -> str:
    """An input as a person would say it, with every digit that it has."""
    if unit == "years":
        return term(value)
    if unit == "a year":
        return TIMETABLES.get(int(value), f"{value:g} a year")
    if unit == "%":
        return f"{100 * value:.10g}%".replace("-", "−")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e15 and value % (size / 100) == 0:
            return f"{value / size:,.10g} {word}".replace("-", "−")
    return (f"{value:,}" if isinstance(value, int) else f"{value:,.12g}").replace("-", "−")


def signed(written: str) -> str:
    """A change, with a plus where it is a rise."""
    return written if written.startswith("−") or not written.split()[0].strip("0.%") else f"+{written}"


def listed(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def figure_names(level: float) -> dict[str, str]:
    """The label of each field of `Figures`."""
    at = percent(level)
    return {"mean": "Mean", "sd": "SD", "var": f"VaR {at}", "cte": f"CTE {at}", "skewness": "Skewness"}


def part(standard_errors: Figures | None, name: str) -> float | None:
    """One of the standard errors, if there are any."""
    return getattr(standard_errors, name, None)


def count(number: float, noun: str) -> str:
    """As in "1 option" and "2,000 paths"."""
    return f"{number:,.10g} {noun}" if number == 1 else f"{number:,.10g} {noun}s"
