"""A policy list's cells as values. A bad one is noted and passed over, so that one message can name them all."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...inputs import InputError
from ..roles.questions import ask
from ..roles.table import RoleTable
from ..tables.dates import DateOrder, is_date
from ..tables.numbers import Cell, decimal_mark, is_missing, is_number, number, shown
from ..tables.table import Dates, Numbers
from ..tables.words import fold, key
from .columns import AMOUNTS, IN_YEARS, Rate

Mask = NDArray[np.bool]
Words = NDArray[np.str_]

_FAULTS_IN_FULL = 12
_MOST_RANGES = 100


class Cells:
    """Parses columns by their role, and keeps each bad cell's first fault."""

    def __init__(self, table: RoleTable, columns: Mapping[str, int]) -> None:
        self.table, self.columns = table, columns
        self.faults: dict[tuple[int, int], str] = {}
        self.absent: dict[str, str] = {}

    def refuse(self, name: str, wrong: Mask, reason: str) -> None:
        for row in np.flatnonzero(wrong).tolist():
            self.faults.setdefault((row, self.columns[name]), reason)

    def require(self, name: str, lacking: Mask, reason: str) -> None:
        """Refuse the rows that need a value and have none, be it the cell or the whole column that is missing."""
        if name in self.columns:
            self.refuse(name, lacking, f"is not a number{reason}.")
        elif lacking.any():
            line = self.table.lines[int(np.argmax(lacking))]
            self.absent.setdefault(name, f"line {line} needs a column for {name}{reason}.")

    def words(self, name: str, meanings: Mapping[str, str], otherwise: str = "") -> Words:
        """What each cell means. One that is blank, or in no column, means the empty text."""
        cells = self.table.cells(self.columns[name]) if name in self.columns else [""] * len(self.table.rows)
        known = {cell: "" if is_missing(cell) else meanings.get(key(cell), otherwise) for cell in set(cells)}
        return np.array([known[cell] for cell in cells])

    def dates(self, name: str, order: DateOrder | None) -> Dates:
        """NaT where there is none."""
        if name not in self.columns:
            return np.full(len(self.table.rows), "NaT", "datetime64[D]")
        table, column = self.table, self.columns[name]
        bad = {cell for cell in set(table.cells(column)) if not (is_date(cell, counts=True) or _is_blank(cell))}
        self.refuse(name, np.array([cell in bad for cell in table.cells(column)]), "is not a date such as 2024-12-31.")
        rows: list[list[Cell]] = [[""] * len(row) if row[column] in bad else row for row in table.rows]
        return replace(table, rows=rows).dates(column, order)

    def amounts(self, name: str) -> Numbers:
        """NaN where there is none."""
        if name not in self.columns:
            return np.full(len(self.table.rows), np.nan)
        values, (low, high) = self._numbers(name), AMOUNTS[name]
        per = 12 if name in IN_YEARS and "mon" in self._heading(name) else 1
        self.refuse(name, self._has_percent_sign(name), "is not a number.")
        self.refuse(name, values <= 0 if low else values < 0, f"must be {'above' if low else 'at least'} 0.")
        self.refuse(name, values < low * per, f"must be at least {low * per:g}.")
        self.refuse(name, values > high * per, f"must be at most {high * per:,.0f}.")
        return np.where((values >= low * per) & (values <= high * per), values / per, np.nan)

    def rates(self, name: str, rate: Rate, kinds: Words) -> Numbers:
        applies, needed = np.isin(kinds, rate.kinds), (kinds == rate.needed_by) & (kinds != "")
        if name not in self.columns:
            self.require(name, needed, "")
            return np.full(len(kinds), rate.default)
        values, bare = self._numbers(name), ~self._has_percent_sign(name)
        foreign = ~applies & (kinds != "") & (np.abs(values) > 0)
        self.refuse(name, foreign, f"belongs to {a_policy(*rate.kinds)}. Leave it empty on this row.")
        if self._is_in_percent(name):
            values = np.where(bare, values / 100, values)
            small = bare & (values != 0) & (np.abs(values) < rate.usual[0])
            self.refuse(name, small, "is too small for a percentage. For fractions, take the % out of the heading.")
        else:
            reason = "is too large for a fraction. Write 5% as 0.05 or 5%, or put (%) in the heading."
            self.refuse(name, bare & (values > rate.usual[1]), reason)
        low, high = rate.bounds
        self.refuse(name, (values < low) | (values > high), f"must be from {low:.0%} to {high:,.0%}.")
        if rate.needed_by:
            self.require(name, needed & np.isnan(values), f", and {a_policy(rate.needed_by)} needs one")
        return np.where(applies & ~np.isnan(values), values, rate.default)

    def finish(self) -> None:
        ask([each._replace(reason=self.absent[each.about]) for each in self.table.lacking(list(self.absent))])
        if not self.faults:
            return
        table, faults = self.table, sorted(self.faults.items())
        parts = [str(table.fault(*cell, reason)) for cell, reason in faults[:_FAULTS_IN_FULL]]
        others: dict[int, list[int]] = {}
        for (row, column), _ in faults[_FAULTS_IN_FULL:]:
            others.setdefault(column, []).append(table.lines[row])
        parts += [f"Also {table.label(column)} on {line_ranges(lines)}." for column, lines in others.items()]
        rows = len({row for row, _ in self.faults})
        opening = [f"{rows:,} of {len(table.rows):,} policies cannot be used."] if len(faults) > 1 else []
        raise InputError("\n".join(opening + parts))

    def is_fraction(self, name: str) -> Mask:
        """Set where a rate is written with no sign of its unit."""
        return ~(self._has_percent_sign(name) | self._is_in_percent(name))

    def _is_in_percent(self, name: str) -> bool:
        return any(sign in self._heading(name) for sign in ("%", "percent", "pct"))

    def _heading(self, name: str) -> str:
        return fold(self.table.header[self.columns[name]])

    def _has_percent_sign(self, name: str) -> Mask:
        cells = self.table.cells(self.columns[name])
        return np.array([isinstance(cell, str) and ("%" in cell or "‰" in cell) for cell in cells])

    def _numbers(self, name: str) -> Numbers:
        """NaN where there is no value. Unlike `Table.numbers`, it reads on past a bad cell."""
        table, column = self.table, self.columns[name]
        cells = table.cells(column)
        distinct = dict.fromkeys(cells)
        mark = decimal_mark(distinct) or table.sheet.decimal
        if mark is None:
            # The table knows when a number such as 1.234 is in doubt, and says so.
            rows: list[list[Cell]] = [row if is_number(row[column]) else [""] * len(row) for row in table.rows]
            replace(table, rows=rows).numbers(column)
        parsed = {cell: number(cell, mark or ".") for cell in distinct}
        if bad := {cell for cell, value in parsed.items() if value != value and not _is_blank(cell)}:
            reason = "is not a number." if mark is None else f"is not a number with the decimal mark '{mark}'."
            self.refuse(name, np.array([cell in bad and is_number(cell) for cell in cells]), reason)
            self.refuse(name, np.array([cell in bad for cell in cells]), "is not a number.")
        return np.array([parsed[cell] for cell in cells])


def a_policy(*kinds: str) -> str:
    return f"{'an' if kinds[0][0] in 'ai' else 'a'} {' or '.join(kinds)} policy"


def _is_blank(cell: Cell) -> bool:
    """A spreadsheet's error is not: it would silently become a default, such as no cap."""
    return (is_missing(cell) and not shown(cell).startswith("#")) or key(cell) in ("nocap", "uncapped")


def line_ranges(lines: list[int]) -> str:
    runs = np.split(np.array(lines), np.flatnonzero(np.diff(lines) > 1) + 1)
    ranges = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:_MOST_RANGES]]
    more = sum(map(len, runs[_MOST_RANGES:]))
    return f"line{'s' if len(lines) > 1 else ''} {', '.join(ranges)}" + (f" and {more:,} more" if more else "")
