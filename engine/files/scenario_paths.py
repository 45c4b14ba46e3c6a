"""Paths from an economic scenario generator, one a row."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from ..inputs import AmbiguousError, InputError, suggest
from .data_file import DataFile
from .tables.dates import is_date
from .tables.numbers import Cell, is_missing, is_number, number
from .tables.sheets import LayoutError, Sheet, passed_over, read_first, sheet_names
from .tables.table import HEADER_SEARCH_ROWS, Numbers, Table, counted, table_under
from .tables.words import DATE, key, matches, names

Values = Literal["levels", "factors", "returns"]
_ID = names("scenario scenarioid scenariono scenarionumber scen scn path pathid id trial sim simulation run szenario")
_TIME = DATE + names("t year years months step timestep")
_WIDEST_LOG = 50


@dataclass(frozen=True, eq=False)
class ScenarioPaths:
    """`levels` is (paths x dates) and starts at 1. `values` says what the file's numbers were taken to be."""

    levels: Numbers
    values: Values
    sheet: str | None
    sheets: tuple[str, ...]
    dropped: dict[str, int]
    warnings: tuple[str, ...]


@lru_cache(maxsize=4)
def read_scenario_paths(file: DataFile, *, values: Values | None = None, sheet: str | None = None) -> ScenarioPaths:
    """Read cumulative levels, one-period accumulation factors or simple returns."""
    if values not in (None, *get_args(Values)):
        raise InputError(f"'{values}' is not known. {suggest(values, get_args(Values))}", "values")

    def read(page: Sheet) -> ScenarioPaths:
        table = _table(page)
        columns = _value_columns(table)
        figures = table.matrix(columns)
        kind = values or _recognise(figures)
        if (wrong := figures <= (-1 if kind == "returns" else 0)).any():
            row, at = np.argwhere(wrong)[0]
            reason = "is a loss of 100% or more. Write 5% as 0.05." if kind == "returns" else "must be above 0."
            raise table.fault(row, columns[at], reason)
        logs, warnings = _log_levels(figures, kind)
        if (wild := np.abs(logs) > _WIDEST_LOG).any():
            raise InputError(
                f"line {table.lines[np.argwhere(wild)[0][0]]}: read as {kind}, the path leaves all bounds."
            )
        levels, warnings = np.exp(logs), (*warnings, *passed_over(file, sheet, page))
        levels.flags.writeable = False  # The result is cached, and so shared between callers.
        return ScenarioPaths(levels, kind, page.name, sheet_names(file), counted(not_data=len(table.notes)), warnings)

    return read_first(file, sheet, read)


def _table(sheet: Sheet) -> Table:
    def count(row: list[Cell]) -> int:
        return sum(is_number(cell) and not is_date(cell) for cell in row[:40])

    counts = [count(row) for row in sheet.sample(9)]
    usual = sorted(counts)[len(counts) // 2] or max(counts)
    rows = sheet.rows[:HEADER_SEARCH_ROWS]
    first = next((index for index, row in enumerate(rows) if count(row) >= max(2, usual / 2)), None)
    if first is None:
        raise LayoutError("no rows of numbers were found, one row for each path.")
    start = first + _counts_time(rows[first], sheet.decimal or ".")
    body = [(_width(row), line) for row, line in zip(sheet.rows[start:], sheet.lines[start:], strict=True)]
    width = Counter(each for each, _ in body).most_common(1)[0][0] if body else 0
    above = sheet.rows[start - 1] if start else []
    header = above if _width(above) >= max(width, 3) or _width(above) == width else [""] * width
    table = table_under(sheet, header + [""] * (max((each for each, _ in body), default=0) - len(header)), start)
    for row, line in zip(table.rows, table.lines, strict=True):
        if _width(row) != width:
            raise InputError(
                f"line {line} has {_width(row)} cells, but most rows have {width}. Paths must be equally long."
            )
    return table


def _width(row: list[Cell]) -> int:
    return next((size for size in range(len(row), 0, -1) if row[size - 1] != ""), 0)


def _counts_time(row: list[Cell], decimal: str) -> bool:
    """Whether a row of numbers is a header such as 0, 1, 2 or 0.25, 0.5, 0.75 or 2025, 2026, 2027."""
    times = np.array([number(cell, decimal) for cell in row if is_number(cell)])
    steps = np.diff(times)
    if not (steps.min() > 0 and np.ptp(steps) < 0.15 * steps.mean()):
        return False
    return bool(times[0] == 0 or abs(times[0] / steps.mean() - 1) < 0.05 or (times[0] > 1900 and (steps == 1).all()))


def _value_columns(table: Table) -> list[int]:
    """Every column but the blank ones and those that label the paths."""
    columns = [at for at, heading in enumerate(table.header) if heading or any(row[at] != "" for row in table.rows)]
    if matches(table.header[columns[0] : columns[0] + 3], _TIME) or is_date(table.rows[0][columns[0]]):
        raise InputError("time runs down the rows. Give one path a row, with its dates across.")
    for ends in (0, -1):
        while columns and _is_label(table, columns[ends], leading=ends == 0):
            columns.pop(ends)
    if len(columns) < 2:
        raise LayoutError("each path needs at least two numbers on its row.")
    headings = [table.header[column] for column in columns]
    if sum(heading.isalpha() for heading in map(key, headings)) > len(headings) / 2:
        raise LayoutError(f"the columns ({', '.join(headings[:3])}, ...) are not the dates of a path.")
    if len(set(table.cells(columns[-1]))) == 1 < len(set(table.cells(columns[0]))) and len(table.rows) > 2:
        raise InputError("the paths all end at one level but start apart. Put the earliest date on the left.")
    top = {number(table.rows[0][column], table.sheet.decimal or ".") for column in columns}
    if top in ({1}, {100}) and len(set(table.cells(columns[0]))) > 1:
        raise InputError("every column starts at the same level, so paths run down. Give one path a row.")
    return columns


def _is_label(table: Table, column: int, *, leading: bool) -> bool:
    cells = table.cells(column)
    if matches([table.header[column]], _ID) or not any(is_number(cell) or is_missing(cell) for cell in cells):
        return True
    if not any(cells) and not any(map(str.isdigit, table.header[column])):
        return True
    ids = np.array([number(cell, table.sheet.decimal or ".") for cell in cells])
    if len(ids) < 2 or (ids % 1 != 0).any() or len(set(ids)) < len(ids):
        return False
    if not leading:
        return len(ids) > 2 and bool((np.diff(ids) == 1).all())
    # Levels rounded to whole numbers are not ids, and then the next column is whole too.
    beside = [number(row[min(column + 1, len(row) - 1)], table.sheet.decimal or ".") for row in table.rows]
    return bool((np.diff(ids) == 1).all() or len(set(beside)) == 1 or any(value % 1 for value in beside))


def _recognise(figures: Numbers) -> Values:
    first = figures[:, 0]
    if (figures < 0).mean() > 0.05:
        return "returns"
    if np.median(np.abs(figures)) < 0.3 and np.median(np.abs(first)) < 0.3:
        raise AmbiguousError(
            "the numbers are small and hardly ever negative: they could be returns, or interest rates, which are not "
            "paths of a price. Say whether they are levels, factors or returns.",
            "values",
            get_args(Values),
        )
    starts_level = len(first) > 1 and np.ptp(first) == 0
    if np.median(first) > 2 or (figures <= 0).any():
        return "levels"
    logs = np.log(figures[:, int(starts_level) :])
    if logs.shape[1] > 1 and (len(logs) - 1) * (logs.shape[1] - 1) >= 20:
        # Across paths, independent factors change from date to date by twice their variance; levels by a small part.
        change, spread = np.diff(logs).var(axis=0).mean(), logs[:, 1:].var(axis=0).mean()
        if change > 1.4 * spread > 1e-20:
            return "factors"
        if change < 0.7 * spread:
            return "levels"
    if starts_level and np.ptp(figures, axis=0).any():
        return "levels"
    reason = "the numbers could be cumulative levels or one-period accumulation factors. Say which."
    raise AmbiguousError(reason, "values", ("levels", "factors"))


def _log_levels(figures: Numbers, values: Values) -> tuple[Numbers, tuple[str, ...]]:
    """Log levels from 0 at time 0, with what had to be assumed."""
    logs = np.log1p(figures) if values == "returns" else np.log(figures)
    first, zeros = figures[:, 0], np.zeros((len(figures), 1))
    if values != "levels":
        # A first column in which nothing moves is time 0, not a period.
        steps = logs if logs[:, 0].any() else logs[:, 1:]
        warnings = ("The returns are read as simple returns, not log returns.",) if values == "returns" else ()
        return np.hstack([zeros, steps.cumsum(axis=1)]), warnings
    if np.ptp(first) == 0:
        return logs - logs[:, :1], ()
    start = 10.0 ** np.round(np.median(np.log10(first)))
    if abs(np.median(logs[:, 0]) - np.log(start)) < 0.15:
        return np.hstack([zeros, logs - np.log(start)]), (f"There is no column for time 0; paths start at {start:g}.",)
    return logs - logs[:, :1], ("The paths start at different levels; each is divided by its own first value.",)
