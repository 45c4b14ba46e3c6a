"""How numbers are written, everywhere."""

import datetime
import math

from ..engine.hedging.risk import Figures

LOSS = "positive is a loss"

_PER_YEAR = {1: "yearly", 4: "quarterly", 12: "monthly", 52: "weekly", 252: "daily"}


def number(value: float, digits: int = 4) -> str:
    """To `digits` significant figures, with thousands marked and no exponent in the everyday range."""
    if abs(value) < 1e-12:
        return "0"
    return _fixed(value, max(digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))), 0))


def _fixed(value: float, decimals: int) -> str:
    if abs(value) >= 1e15 or (decimals > 8 and value):
        return f"{value:.2e}".replace("-", "−")
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", "−")


def _decimals(standard_error: float) -> int:
    """One significant figure of the error, or two if it starts with a 1."""
    return -math.floor(math.log10(standard_error / 2))


def rounded(value: float, standard_error: float | None) -> str:
    """With no more digits than the standard error supports."""
    if not standard_error or standard_error < max(1e-9 * abs(value), 1e-12):
        return number(value)
    return _fixed(value, _decimals(standard_error))


def on_scale(value: float, sd: float) -> str:
    """For a figure without a standard error: to the digits that are worth reading beside the spread `sd`."""
    return rounded(value, sd / 40)


def plus_minus(standard_error: float | None) -> str:
    if not standard_error or standard_error < 1e-12:
        return ""
    return f"± {_fixed(standard_error, _decimals(standard_error))}"


def with_error(value: float, standard_error: float | None) -> str:
    return f"{rounded(value, standard_error)} {plus_minus(standard_error)}".strip()


def percent(fraction: float, decimals: int | None = None) -> str:
    """Without `decimals`, as many as it needs, up to six significant figures."""
    text = f"{100 * fraction:.6g}".replace("-", "−") if decimals is None else _fixed(100 * fraction, decimals)
    return f"{text}%"


def odds(level: float) -> str:
    """How often the tail beyond `level` happens: "one time in 20"."""
    times = 1 / (1 - level)
    return f"one time in {times:,.0f}" if abs(times - round(times)) < 1e-6 else f"{percent(1 - level)} of the time"


def day(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def timetable(rebalances: int, term: float) -> str:
    """How often a hedge trades over `term` years: "weekly" where there is a word for it, or else "40 times"."""
    if rebalances == 1:
        return "once"
    words = (word for count, word in _PER_YEAR.items() if math.isclose(rebalances, count * term, rel_tol=1e-3))
    return next(words, f"{rebalances:,} times")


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
