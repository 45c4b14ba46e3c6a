"""Histories that lie on their side: the dates across the top, and a row for each series."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ..tables.dates import is_date
from ..tables.numbers import Cell, is_number, number, shown
from ..tables.sheets import Sheet
from ..tables.table import HEADER_SEARCH_ROWS
from ..tables.words import DATE, matches

_FEWEST_DATES = 3


@lru_cache(maxsize=8)
def upright(sheet: Sheet) -> Sheet:
    """Turned, if a row of dates stands over one row of figures, or over several with names."""
    top = sheet.rows[:HEADER_SEARCH_ROWS] if sheet.line == "line" else []
    start = next((index for index, row in enumerate(top) if _is_dates(row)), None)
    if start is None or not (below := sheet.rows[start + 1 : start + 21]):
        return sheet
    dated = sum(any(isinstance(cell, str) and is_date(cell) for cell in row[:3]) for row in below)
    # Numbered rows are an option chain's strikes, or a generator's paths.
    named = len(below) == 1 or not any(is_number(row[0]) for row in below)
    return _under_one_header(sheet.turned(start)) if named and dated <= len(below) / 2 else sheet


def _under_one_header(sheet: Sheet) -> Sheet:
    """A series may have several names, such as a ticker and a field, and the dates may have none."""
    first = next(index for index, row in enumerate(sheet.rows) if is_date(row[0], counts=True))
    series = range(1, len(sheet.rows[0]))
    names = [" ".join(shown(row[at]) for row in sheet.rows[:first]).strip() or f"Series {at}" for at in series]
    return replace(sheet, rows=[["Date", *names], *sheet.rows[first:]], lines=[0, *sheet.lines[first:]])


def _is_dates(row: list[Cell]) -> bool:
    """Plain numbers count if the row's heading says so, or if they are years or serial days in turn."""
    cells = [cell for cell in row[:40] if cell != ""]
    values = [number(cell) for cell in cells if is_number(cell)]
    steps = [later - earlier for earlier, later in pairwise(values)]
    in_turn = len(steps) > _FEWEST_DATES and any(
        all(value % 1 == 0 and low <= value < high for value in values)
        and all(0 < sign * step <= longest for step in steps)
        for low, high, longest in ((1600, 2200, 1), (20_000, 60_000, 31))
        for sign in (1, -1)
    )
    counts = in_turn or bool(matches(cells[:1], DATE))
    dates = {cell for cell in cells if is_date(cell, counts=counts)}
    return len(dates) >= _FEWEST_DATES and len(dates) > len(cells) / 2
