"""Rows under a header, with their line numbers, and the parsing of a column of them."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...inputs import AmbiguousError, InputError
from .dates import DATE_ORDERS, DateOrder, is_date, readings, spelt_out
from .numbers import LARGEST, RECALCULATE, UNCOMPUTED, Cell, decimal_mark, is_missing, is_number, number, shown
from .sheets import Sheet
from .words import FOOTNOTE, TOTAL, key, matches, words

Dates = NDArray[np.datetime64]
Numbers = NDArray[np.float64]

HEADER_SEARCH_ROWS = 100
_UNIX_ORDINAL = 719_163
_BARE = re.compile(r"[0-9]{0,20}\.?[0-9]{1,20}")


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are all as wide as `header`. `notes` are the lines of titles, totals and footers left out of them."""

    sheet: Sheet
    header: list[str]
    rows: list[list[Cell]]
    lines: list[int]
    notes: list[int]
    warnings: tuple[str, ...] = ()

    def find(self, wanted: Sequence[str]) -> int | None:
        """The column under the first of the `wanted` headings that is there."""
        return next(iter(matches(self.header, wanted)), None)

    def column(self, wanted: Sequence[str]) -> int:
        """As `find`, for a column that must be there."""
        if (found := self.find(wanted)) is None:
            raise InputError(f"there is no '{wanted[0]}' column.")
        return found

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self.rows]

    def label(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def fault(self, row: int, column: int, reason: str) -> InputError:
        """The error for one cell, naming its line, heading and value."""
        cell = shown(self.rows[row][column])
        if cell == UNCOMPUTED:
            return InputError(f"{self.sheet.line} {self.lines[row]}, {self.label(column)}: the cell {RECALCULATE}")
        subject = f"'{cell}'" if cell else "the empty cell"
        return InputError(f"{self.sheet.line} {self.lines[row]}, {self.label(column)}: {subject} {reason}")

    def numbers(self, column: int, *, required: bool = False) -> Numbers:
        """A column's values, NaN where one is missing. Anything that is neither is an error."""
        cells = self.cells(column)
        mark = decimal_mark(cells) or self.sheet.decimal or self._undisputed_mark(column)
        if mark == "." and (plain := _plain([cells])) is not None:
            return plain[0]
        values = np.array([number(cell, mark) for cell in cells], dtype=float)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if is_number(cells[row]):
                raise self.fault(row, column, f"does not have the decimal mark '{mark}' of the other numbers.")
            if required or not is_missing(cells[row]):
                raise self.fault(row, column, "is not a number.")
        return values

    def matrix(self, columns: Sequence[int]) -> Numbers:
        """(rows x columns), with no value missing. Far quicker than `numbers` on a wide table."""
        rows = ([row[column] for column in columns] for row in self.rows)
        if self.sheet.decimal == "." and (plain := _plain(rows)) is not None:
            return plain
        return np.column_stack([self.numbers(column, required=True) for column in columns])

    def _undisputed_mark(self, column: int) -> str:
        for row, cell in enumerate(self.cells(column)):
            if isinstance(cell, str) and abs(number(cell, ".") - number(cell, ",")) > 0:
                # Between commas, a point is a decimal point unless the file shows otherwise.
                if "." in cell and self.sheet.separator == ",":
                    break
                reason = "could have a decimal or a thousands mark. Save the file without thousands marks, or with"
                raise self.fault(row, column, f"{reason} one more decimal.")
        return "."

    def dates(self, column: int, order: DateOrder | None = None, *, required: bool = False) -> Dates:
        """A column's dates, NaT where one is missing. Asks for `order` if nothing in the table shows it."""
        cells = spelt_out(self.cells(column), from_1904=self.sheet.from_1904)
        both = {cell: readings(cell, counts=True) for cell in dict.fromkeys(cells)}
        side = 0
        if unclear := [cell for cell, (one, other) in both.items() if one != other]:
            if order not in (None, *DATE_ORDERS):
                raise InputError(f"must be day-first or month-first, not '{order}'.", "date_order")
            order = order or _shown_order(unclear) or _shown_order([c for row in self.sheet.sample() for c in row])
            if order is None:
                fault = self.fault(cells.index(unclear[0]), column, "could be day-first or month-first.")
                raise AmbiguousError(f"{fault} Say which, or write the dates as 2024-12-31.", "date_order", DATE_ORDERS)
            side = DATE_ORDERS.index(order)
        days = {}
        for cell, pair in both.items():
            day = pair[side]
            if day is None and (required or not is_missing(cell)):
                reason = f"is not a {order} date." if any(pair) else "is not a date. Write it as 2024-12-31."
                raise self.fault(cells.index(cell), column, reason)
            days[cell] = day.toordinal() - _UNIX_ORDINAL if day else math.nan
        return np.array([days[cell] for cell in cells], dtype=float).astype("datetime64[D]")


def table_under(sheet: Sheet, header: Sequence[Cell], start: int, stop: int | None = None) -> Table:
    """The sheet's rows from `start` on, under `header`."""
    body, lines = sheet.rows[start:stop], sheet.lines[start:stop]
    valued = [index for index, row in enumerate(body) if _has_value(row)]
    if not valued:
        raise InputError("there are no rows of figures under the header.")
    width = len(header) if sheet.separator else max(len(header), *map(len, body))
    inside, figures = range(valued[0], valued[-1]), set(valued)
    table = Table(sheet, [shown(cell) for cell in header] + [""] * (width - len(header)), [], [], [])
    for index, (row, line) in enumerate(zip(body, lines, strict=True)):
        # Words alone amid the figures are a broken row, which the reader of a column must get to name.
        broken = index not in figures and index in inside and sum(bool(key(cell)) for cell in row) > 1
        if row == header or _is_remark(row, sheet) or not (index in figures or broken):
            table.notes.append(line)
            continue
        if any(row[width:]):
            raise InputError(
                f"line {line} has {len(row)} cells, but the header has {width}. "
                f"A value that holds '{sheet.separator}' must be in quotation marks."
            )
        table.rows.append(row if len(row) == width else (row + [""] * width)[:width])
        table.lines.append(line)
    if not table.rows:
        raise InputError("there are no rows of figures under the header.")
    if sheet.separator and len(valued) > 2 and len(body[valued[-1]]) < min(len(body[i]) for i in valued[:-1]):
        warning = f"Line {lines[valued[-1]]} is shorter than the others: the file may have been cut off."
        return Table(sheet, table.header, table.rows, table.lines, table.notes, (warning,))
    return table


def _plain(rows: Iterable[Sequence[Cell]]) -> Numbers | None:
    """The numbers, if all are written as Python writes them. A row at a time, so that other threads get their turn."""
    try:
        values = np.array([np.fromiter(map(float, row), float, len(row)) for row in rows])
    except ValueError:
        return None
    return values if (np.abs(values) < LARGEST).all() else None


def _has_value(row: Sequence[Cell]) -> bool:
    # Most rows hold a bare number, which is far quicker to see.
    if any(isinstance(cell, str) and _BARE.fullmatch(cell) for cell in row):
        return True
    return any(map(is_number, reversed(row))) or any(map(is_date, row)) or row.count(UNCOMPUTED) > 1


def _is_remark(row: Sequence[Cell], sheet: Sheet) -> bool:
    first = next(cell for cell in row if cell != "")
    if not isinstance(first, str) or first[0].isdigit():
        return False
    commented = bool(sheet.separator) and first.startswith(("# ", "©"))
    return commented or key(first) in TOTAL or any(word in FOOTNOTE for word in words(first)[:1])


def _shown_order(cells: Sequence[Cell]) -> DateOrder | None:
    pairs = [readings(cell) for cell in cells if isinstance(cell, str)]
    votes = Counter(DATE_ORDERS[one is None] for one, other in pairs if (one is None) != (other is None))
    return votes.most_common(1)[0][0] if votes else None


def counted(**reasons: int) -> dict[str, int]:
    """What was dropped, by reason, leaving out the reasons that did not arise."""
    return {reason.replace("_", " "): int(count) for reason, count in reasons.items() if count}
