"""Policy lists: one annuity a row. A row that cannot be used stops the reading, and all such rows are named."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...inputs import InputError
from ..data_file import DataFile
from ..tables.numbers import Cell, decimal_mark, is_missing, is_number, number, shown
from ..tables.sheets import Sheet, passed_over, read_first, sheet_names
from ..tables.table import Numbers, Table, counted, find_table
from ..tables.words import fold, key, matches
from .columns import AMOUNTS, HEADINGS, KINDS, RATES, Rate

Mask = NDArray[np.bool]

_REQUIRED = ("kind", "deposit", "age", "remaining_term", "index_at_issue")
_FAULTS_IN_FULL = 12
_MOST_RANGES = 100
# A remaining term that was rounded may pass the whole term by this many years.
_ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class Policies:
    """One entry a policy. Terms are in years, `age` is today's, and a policy without a cap has an infinite one."""

    ids: list[str]
    lines: list[int]
    variable: Mask
    """Set for a variable annuity, and unset for a point-to-point one."""
    deposit: Numbers
    age: Numbers
    term: Numbers
    remaining_term: Numbers
    index_at_issue: Numbers
    participation: Numbers
    guaranteed_rate: Numbers
    guaranteed_share: Numbers
    cap: Numbers
    guarantee: Numbers
    monthly_fee: Numbers
    sheet: str | None
    sheets: tuple[str, ...]
    dropped: Mapping[str, int]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)


@lru_cache(maxsize=8)
def read_policies(file: DataFile, *, sheet: str | None = None) -> Policies:
    return read_first(file, sheet, lambda page: _read(file, sheet, page))


def _read(file: DataFile, asked: str | None, sheet: Sheet) -> Policies:
    table = find_table(sheet, {name: HEADINGS[name] for name in ("deposit", "age")})
    columns = _columns(table)
    reader = _Reader(_with_every_policy(table, columns["kind"]), columns)
    table, kinds = reader.table, reader.kinds()
    values = {name: reader.amounts(name) for name in AMOUNTS if name in columns}
    values |= {name: reader.rates(name, rate, kinds) for name, rate in RATES.items()}
    remaining, in_force = values["remaining_term"], values.pop("years_in_force", 0.0)
    term = values.get("term", remaining + in_force)
    reader.refuse("remaining_term", remaining > term + _ROUNDING, "is longer than the policy's whole term.")
    if "term" in columns and "years_in_force" in columns:
        wrong = np.abs(term - remaining - in_force) >= 1
        reader.refuse("years_in_force", wrong, "and the remaining term do not add up to the term.")
    reader.refuse("age", values["age"] < term - remaining, "is less than the years for which the policy has run.")
    reader.refuse("cap", values["cap"] == 0, "would credit nothing. For no cap, leave the cell empty.")
    reader.finish()

    ids = list(map(shown, table.cells(columns["id"]))) if "id" in columns else [""] * len(table.rows)
    return Policies(
        ids,
        table.lines,
        kinds == "variable-annuity",
        **values | {"term": np.maximum(term, remaining)},
        sheet=sheet.name,
        sheets=sheet_names(file),
        dropped=counted(totals_and_notes=len(table.notes)),
        warnings=(*passed_over(file, asked, sheet), *table.warnings, *_warnings(table, columns, ids)),
    )


def _columns(table: Table) -> dict[str, int]:
    found = {name: places for name, wanted in HEADINGS.items() if (places := matches(table.header, wanted))}
    if missing := [name for name in _REQUIRED if name not in found]:
        raise InputError(f"the policy list has no column for {' or '.join(missing)}.")
    for name, places in found.items():
        if len(places) > 1:
            raise InputError(f"columns {places[0] + 1} and {places[1] + 1} could both be {name}. Rename one.")
    return {name: places[0] for name, places in found.items()}


def _with_every_policy(table: Table, kind: int) -> Table:
    """Take back the policies that looked like notes: one without figures, or with an id such as 'Note 7'."""
    if not table.notes:
        return table
    width, everything = len(table.header), dict(zip(table.sheet.lines, table.sheet.rows, strict=True))
    padded = {line: (everything[line] + [""] * width)[:width] for line in table.notes}
    taken = {line: row for line, row in padded.items() if key(row[kind]) in KINDS}
    rows = dict(sorted((dict(zip(table.lines, table.rows, strict=True)) | taken).items()))
    notes = [line for line in table.notes if line not in taken]
    return replace(table, rows=list(rows.values()), lines=list(rows), notes=notes)


def _warnings(table: Table, columns: Mapping[str, int], ids: list[str]) -> list[str]:
    found = []
    if "term" not in columns and "years_in_force" not in columns:
        found.append("There is no column for term or years_in_force, so guaranteed rates and fees run from today.")
    if unused := [name for column, name in enumerate(table.header) if name and column not in columns.values()]:
        found.append(f"Columns that are not used: {', '.join(unused[:30])}.")
    if table.notes:
        found.append(f"Read as totals or notes, not as policies: {_line_ranges(table.notes)}.")
    counts = Counter(filter(None, ids))
    if repeated := [line for line, each in zip(table.lines, ids, strict=True) if counts[each] > 1]:
        found.append(f"Policies share an id, and each is counted: {_line_ranges(repeated)}.")
    return found


class _Reader:
    """Parses columns, and keeps each bad cell's first fault so that one message can name them all."""

    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self.table, self.columns = table, columns
        self.faults: dict[tuple[int, int], str] = {}

    def refuse(self, name: str, wrong: Mask, reason: str) -> None:
        for row in np.flatnonzero(wrong).tolist():
            self.faults.setdefault((row, self.columns[name]), reason)

    def kinds(self) -> NDArray[np.str_]:
        cells = self.table.cells(self.columns["kind"])
        known = {cell: KINDS.get(key(cell), "") for cell in set(cells)}
        kinds = np.array([known[cell] for cell in cells])
        self.refuse("kind", kinds == "", "is not point-to-point or variable-annuity.")
        return kinds

    def amounts(self, name: str) -> Numbers:
        values, (low, high) = self._numbers(name), AMOUNTS[name]
        per = 12 if name in ("term", "remaining_term", "years_in_force") and "mon" in self._heading(name) else 1
        self.refuse(name, np.isnan(values) | self._has_percent_sign(name), "is not a number.")
        self.refuse(name, values <= 0 if low else values < 0, f"must be {'above' if low else 'at least'} 0.")
        self.refuse(name, values < low * per, f"must be at least {low * per:g}.")
        self.refuse(name, values > high * per, f"must be at most {high * per:,.0f}.")
        return np.where((values >= low * per) & (values <= high * per), values / per, np.nan)

    def rates(self, name: str, rate: Rate, kinds: NDArray[np.str_]) -> Numbers:
        applies = kinds == rate.kind
        if name not in self.columns:
            if rate.default is None:
                self.refuse("kind", applies, f"needs a column for {name}.")
            return np.full(len(kinds), rate.default or 0.0)
        values, bare = self._numbers(name), ~self._has_percent_sign(name)
        foreign = ~applies & (kinds != "") & (np.abs(values) > 0)
        self.refuse(name, foreign, f"belongs to a {rate.kind} policy. Leave it empty on this row.")
        if any(sign in self._heading(name) for sign in ("%", "percent", "pct")):
            values = np.where(bare, values / 100, values)
            small = bare & (values > 0) & (values < rate.usual[0])
            self.refuse(name, small, "is too small for a percentage. For fractions, take the % out of the heading.")
        else:
            reason = "is too large for a fraction. Write 5% as 0.05 or 5%, or put (%) in the heading."
            self.refuse(name, bare & (values > rate.usual[1]), reason)
        low, high = rate.bounds
        self.refuse(name, (values < low) | (values > high), f"must be from {low:.0%} to {high:,.0%}.")
        if rate.default is None:
            self.refuse(name, applies & np.isnan(values), f"is not a number, and a {rate.kind} policy needs one.")
        return np.where(applies & ~np.isnan(values), values, rate.default or 0.0)

    def finish(self) -> None:
        if not self.faults:
            return
        table, faults = self.table, sorted(self.faults.items())
        parts = [str(table.fault(*cell, reason)) for cell, reason in faults[:_FAULTS_IN_FULL]]
        others: dict[int, list[int]] = {}
        for (row, column), _ in faults[_FAULTS_IN_FULL:]:
            others.setdefault(column, []).append(table.lines[row])
        parts += [f"Also {table.label(column)} on {_line_ranges(lines)}." for column, lines in others.items()]
        rows = len({row for row, _ in self.faults})
        opening = [f"{rows:,} of {len(table.rows):,} policies cannot be used."] if len(faults) > 1 else []
        raise InputError("\n".join(opening + parts))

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


def _is_blank(cell: Cell) -> bool:
    """A spreadsheet's error is not: it would silently become a default, such as no cap."""
    return (is_missing(cell) and not shown(cell).startswith("#")) or key(cell) in ("nocap", "uncapped")


def _line_ranges(lines: list[int]) -> str:
    runs = np.split(np.array(lines), np.flatnonzero(np.diff(lines) > 1) + 1)
    ranges = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:_MOST_RANGES]]
    more = sum(map(len, runs[_MOST_RANGES:]))
    return f"line{'s' if len(lines) > 1 else ''} {', '.join(ranges)}" + (f" and {more:,} more" if more else "")
