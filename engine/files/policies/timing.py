"""How long each policy has run and has left, from terms in years or from dates."""

import datetime
from typing import NamedTuple

import numpy as np

from ...inputs import AmbiguousError
from ..tables.dates import DateOrder
from ..tables.table import Dates, Numbers
from .cells import Cells, Mask
from .columns import DATE_COLUMNS

ROUNDING = 0.01
"""A remaining term that was rounded may pass the whole term by this many years."""


class Timing(NamedTuple):
    term: Numbers
    remaining: Numbers
    seasoned: Mask
    """Set where the list says when the policy was issued. Elsewhere the term runs from today."""
    valuation_date: datetime.date | None
    """Set if dates were counted from it."""


def read_timing(cells: Cells, today: datetime.date | None, order: DateOrder | None) -> Timing:
    """Terms in years come first, and dates fill their gaps."""
    term, remaining, in_force = (cells.amounts(name) for name in ("term", "remaining_term", "years_in_force"))
    cells.refuse(
        "years_in_force", np.abs(term - remaining - in_force) >= 1, "and the remaining term do not add up to the term."
    )
    stated, counted_from = ~np.isnan(remaining), None
    lacks_start = np.isnan(term) & np.isnan(in_force)
    if cells.columns.keys() & {"issue_date", "maturity_date"} and (lacks_start | ~stated).any():
        issue, maturity = cells.dates("issue_date", order), cells.dates("maturity_date", order)
        cells.refuse("maturity_date", maturity <= issue, "is not after the issue date.")
        term = np.where(lacks_start, _years(issue, maturity), term)
        needed = ~stated & ~(np.isnat(issue) & np.isnat(maturity))
        if counted_from := _valuation_date(cells, today, order, bool(needed.any())):
            day = np.full(len(term), counted_from, "datetime64[D]")
            cells.refuse("maturity_date", ~stated & (maturity <= day), f"is not after the valuation date, {day[0]}.")
            cells.refuse("issue_date", issue > day, f"is after the valuation date, {day[0]}.")
            in_force = np.where(np.isnan(in_force), _years(issue, day), in_force)
            remaining = np.where(stated, remaining, _years(day, maturity))
    if "remaining_term" not in cells.columns or counted_from:
        remaining = np.where(np.isnan(remaining), term - in_force, remaining)
    term = np.where(np.isnan(term), remaining + in_force, term)

    if start := _first_of(cells, "term", "years_in_force"):
        cells.refuse(start, np.isnan(term) & lacks_start, "is not a number.")
    end = _first_of(cells, "remaining_term", "maturity_date", "term")
    source = _first_of(cells, "remaining_term", "maturity_date", "issue_date", "years_in_force")
    cells.refuse(source, np.isnan(remaining), f"is not a {'date' if source in DATE_COLUMNS else 'number'}.")
    cells.refuse(end, remaining < 1e-4, "leaves no time to run.")
    cells.refuse(end, remaining > 100, "leaves more than 100 years to run.")
    cells.refuse(end, (remaining > term + ROUNDING) & ~(in_force < 0), "is longer than the policy's whole term.")
    return Timing(np.fmax(term, remaining), remaining, ~np.isnan(term), counted_from)


def _first_of(cells: Cells, *names: str) -> str:
    return next((name for name in names if name in cells.columns), "")


def _valuation_date(
    cells: Cells, given: datetime.date | None, order: DateOrder | None, needed: bool
) -> datetime.date | None:
    if given:
        return given
    days = cells.dates("valuation_date", order)
    days = np.unique(days[~np.isnat(days)])
    if len(days) == 1:
        return datetime.date.fromisoformat(str(days[0]))
    if not needed:
        return None
    cause = f"its own run from {days[0]} to {days[-1]}" if len(days) else "not the day on which it stands"
    reason = f"the valuation_date is needed, as the list gives issue or maturity dates, and {cause}."
    raise AmbiguousError(reason, "valuation_date", ())


def _years(start: Dates, end: Dates) -> Numbers:
    """By the calendar, so that anniversaries are whole years apart whatever leap days lie between."""

    def months(days: Dates) -> Numbers:
        month = days.astype("datetime64[M]")
        first = month.astype("datetime64[D]")
        return np.asarray(month.astype(float) + (days - first) / np.timedelta64(1, "D") / (365.25 / 12))

    return (months(end) - months(start)) / 12
