"""Bringing each layout to a matrix of paths: one path a row, one a column, or a row for each path and date."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...inputs import InputError
from ..roles.header import Header, find_header, header_at, no_header
from ..roles.kinds import Hints, Kind, Role, mentions
from ..roles.questions import ask, noting
from ..roles.table import Reading, RoleTable, open_table
from ..tables.dates import DateOrder, is_date
from ..tables.numbers import Cell, is_missing, is_number, number, shown
from ..tables.sheets import LayoutError, Sheet
from ..tables.table import HEADER_SEARCH_ROWS, Numbers, Table
from ..tables.words import DATE, key, matches, names, units_a_year

_PATHS = "scenarios?|scen|scn|paths?|trials?|sims?|simulations?|iterations?|szenario"
PATH = Role(
    "path",
    "The path's number or name",
    names("scenario scenarioid scenariono scenarionumber scen scn path pathid trial sim simulation run szenario"),
    clue=rf"({_PATHS})(?! ?\d)",
    weight=2,
)
TIME = Role(
    "time",
    "Date or time step",
    names("t step timestep") + DATE + names("year years months"),
    clue=r"(time|step|period|month|year|date)(?! ?\d)",
    weight=0.3,
)
VALUE = Role("value", "Level, factor or return", names("value"))


def _shape(sheet: Sheet) -> float:
    counts = sorted(map(_count, sheet.sample(9)))
    usual = counts[len(counts) // 2]
    numbered = max(sum(mentions(shown(cell), rf"({_PATHS}) ?\d+") for cell in row[:9]) for row in sheet.rows[:9])
    return 3 if numbered > 1 else 1.6 if usual >= 12 else 1.1 if usual >= 2 else 0


SCENARIOS = Kind("scenarios", "a set of scenarios", (PATH, TIME, VALUE), (("path",), ("time",)), _shape)


@dataclass(frozen=True)
class Figures:
    """`values` is (paths x dates). `rows` and `columns` are as large, and say where in `table` each came from."""

    table: RoleTable
    values: Numbers
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    reading: Reading
    per_year: int | None = None
    warnings: tuple[str, ...] = ()

    def fault(self, wrong: NDArray[np.bool], reason: str) -> InputError:
        return self.table.fault(self.rows[wrong][0], self.columns[wrong][0], reason)


def find_figures(sheet: Sheet, hints: Hints, wanted: str | None, order: DateOrder | None) -> Figures:
    header = find_header(sheet, SCENARIOS, hints)
    labels = header.headings[:4] if len(header.headings) > 40 else header.headings
    timed = any(SCENARIOS.role(name) is TIME for name, heading in hints.roles.items() if heading)
    if not (timed or matches(labels, TIME.headings) or sum(map(TIME.fits, labels)) == 1):
        return _across(_wide_table(sheet, hints))
    table = open_table(sheet, header, SCENARIOS, hints)
    times, paths = table.playing("time"), table.playing("path") or matches(table.meant, ["id"])
    if not times:
        return _across(_wide_table(sheet, hints))
    if paths and len(set(table.cells(paths[0]))) < len(table.rows):
        return _listed(table, paths[0], wanted, order)
    numeric = table.numeric(times)
    numbered = len(numeric) > 1 and all(re.search(r"\d$", table.label(column)) for column in numeric)
    if len(set(table.cells(times[0]))) == len(table.rows) and len(numeric) > 1 and (numbered or timed):
        return _down(table, times[0], numeric, order)
    if len(set(table.cells(times[0]))) < len(table.rows):
        ask(table.lacking(["path"]))
    raise InputError(
        "time runs down the rows, but the columns are not numbered as paths. "
        f"If each is a path, give '{table.label(times[0])}' the role time. Or give one path a row."
    )


def _listed(table: RoleTable, path: int, wanted: str | None, order: DateOrder | None) -> Figures:
    # A year and a month may both be there, and the one that tells the most rows apart is the time.
    possible = table.named.get("time") or [at for name in TIME.headings for at in matches(table.meant, [name])]
    time = max(possible, key=lambda column: len(set(table.cells(column))))
    clock, year, month = [time], table.find(["year"]), table.find(["month"])
    if year is not None and month is not None and time in (year, month) and len(set(table.cells(month))) <= 12:
        clock = [year, month]  # The months start again each year.
    named = table.named.get("value", [])
    stacks = table.stacked_by([path, *clock], [*named, *table.playing("value")])
    numeric = [at for at in table.numeric([path, *possible, *stacks]) if table.header[at] != "column 1"]
    questions = [*map(table.which_rows, stacks), *table.lacking([] if named or numeric else ["value"])]
    with noting(questions):
        if named or numeric:
            column = named[0] if named else table.choose(wanted, numeric, numeric, "paths")
    with noting(questions):
        moments, per_year = _moments(table, time, order) if len(clock) == 1 else _months(table, *clock)
    ask(questions)

    ids = {cell: at for at, cell in enumerate(dict.fromkeys(table.cells(path)))}
    down, (dates, across) = np.array([ids[cell] for cell in table.cells(path)]), np.unique(moments, return_inverse=True)
    if (short := np.bincount(down) != len(dates)).any():
        reason = (
            f"has {np.bincount(down)[short][0]} rows, but the file has {len(dates)} dates. Each path needs them all."
        )
        raise table.fault(int(np.argmax(short[down])), path, reason)
    rows = np.lexsort((across, down)).reshape(len(ids), len(dates))
    if (wrong := across[rows] != np.arange(len(dates))).any():
        raise table.fault(rows[wrong][0], time, "is there twice for one path, or follows a missing date.")
    reading = table.reading({"path": [path], "time": clock, "value": [column]})
    return Figures(
        table, table.numbers(column, required=True)[rows], rows, np.full_like(rows, column), reading, per_year
    )


def _down(table: RoleTable, time: int, columns: list[int], order: DateOrder | None) -> Figures:
    moments, per_year = _moments(table, time, order)
    rows, at = np.meshgrid(np.argsort(moments), columns)
    reading = table.reading({"time": [time], "value": columns})
    return Figures(table, table.matrix(columns)[rows[0]].T, rows, at, reading, per_year)


def _moments(table: Table, column: int, order: DateOrder | None) -> tuple[Numbers, int | None]:
    """Each row's time, which must move in even steps, and how many of them make a year if the file shows it."""
    if is_date(table.rows[-1][column]) or number(table.rows[-1][column]) > 20_000:
        moments, a_year = table.dates(column, order, required=True).astype(float), 365.25
    else:
        moments, a_year = table.numbers(column, required=True), units_a_year(table.label(column)) or 0
    steps = np.diff(distinct := np.unique(moments))
    if not steps.size:
        raise table.fault(0, column, "is the only time in the file.")
    usual = float(np.median(steps))
    if a_year > 365 and usual == 1 and steps.max() <= 5:
        return moments, 365 if steps.max() == 1 else 252
    if (uneven := np.abs(steps / usual - 1) > 0.25).any():
        row = int(np.argmax(moments == distinct[1:][uneven][0]))
        raise table.fault(row, column, "does not follow the time before it by the usual step. Steps must be even.")
    # Times that are not whole are years.
    a_year = a_year or float(usual < 1)
    return moments, round(a_year / steps.mean()) or None


def _months(table: Table, year: int, month: int) -> tuple[Numbers, int | None]:
    months = 12 * table.numbers(year, required=True) + table.numbers(month, required=True)
    return _moments(
        replace(table, header=["month"], rows=[[each] for each in (months - months.min()).tolist()]), 0, None
    )


def _count(row: list[Cell]) -> int:
    return sum(is_number(cell) and not is_date(cell) for cell in row[:40])


def _wide_table(sheet: Sheet, hints: Hints) -> RoleTable:
    counts = [_count(row) for row in sheet.sample(9)]
    usual = sorted(counts)[len(counts) // 2] or max(counts)
    rows = sheet.rows[:HEADER_SEARCH_ROWS]
    first = next((index for index, row in enumerate(rows) if _count(row) >= max(2, usual / 2)), None)
    if first is None:
        raise LayoutError("no rows of numbers were found, one row for each path.")
    start = first + _counts_time(rows[first], sheet.decimal or ".")
    if start == len(sheet.rows):
        raise InputError("there are no rows of figures under the header.")
    width = Counter(map(_width, sheet.rows[start:])).most_common(1)[0][0]
    above, header = _width(sheet.rows[start - 1]) if start else 0, no_header(sheet, start)
    if above >= max(width, 3) or above == width:
        own, size = header_at(sheet, start - 1), len(header.labels)
        padded = [*own.headings, *header.headings[len(own.headings) : size]]
        header = Header(start, [*padded], padded, [*own.labels, *header.labels[len(own.labels) :]])
    # Numbered headings are times here, and must not be taken for a role by a word in them.
    table = open_table(sheet, header, replace(SCENARIOS, guesses=False), hints)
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


def _across(table: RoleTable) -> Figures:
    columns = [at for at, heading in enumerate(table.meant) if heading or any(row[at] != "" for row in table.rows)]
    columns = [column for column in columns if column not in table.filters]
    if columns and is_date(table.rows[0][columns[0]]):
        raise InputError("time runs down the rows. If each other column is a path, give the dates the role time.")
    labels = []
    for ends in (0, -1):
        while columns and _is_label(table, columns[ends], leading=ends == 0):
            labels.append(columns.pop(ends))
    if len(columns) < 2:
        raise LayoutError("each path needs at least two numbers on its row.")
    headings = [table.meant[column] for column in columns]
    if sum(heading.isalpha() for heading in map(key, headings)) > len(headings) / 2:
        raise LayoutError(f"the columns ({', '.join(headings[:3])}, ...) are not the dates of a path.")
    path = next(iter(table.playing("path") or labels), None)
    if path is not None:
        # A generator may write a row for each trial and variable.
        ask([table.which_rows(column) for column in table.stacked_by([path], columns)])
    if len(set(table.cells(columns[-1]))) == 1 < len(set(table.cells(columns[0]))) and len(table.rows) > 2:
        raise InputError("the paths all end at one level but start apart. Put the earliest date on the left.")
    top = {number(table.rows[0][column], table.sheet.decimal or ".") for column in columns}
    at, rows = np.meshgrid(columns, np.arange(len(table.rows)), copy=False)
    reading = table.reading({"path": [path], "value": columns})
    if top in ({1}, {100}) and len(set(table.cells(columns[0]))) > 1:
        warning = "Every column starts at the same level, so each is read as a path, with time running down."
        return Figures(table, table.matrix(columns).T, rows.T, at.T, reading, warnings=(warning,))
    return Figures(table, table.matrix(columns), rows, at, reading)


def _is_label(table: RoleTable, column: int, *, leading: bool) -> bool:
    cells = table.cells(column)
    if matches([table.meant[column]], (*PATH.headings, "id")) or not any(
        is_number(cell) or is_missing(cell) for cell in cells
    ):
        return True
    if not any(cells) and not any(map(str.isdigit, table.meant[column])):
        return True
    ids = np.array([number(cell, table.sheet.decimal or ".") for cell in cells])
    if len(ids) < 2 or (ids % 1 != 0).any() or len(set(ids)) < len(ids):
        return False
    if not leading:
        return len(ids) > 2 and bool((np.diff(ids) == 1).all())
    # Levels rounded to whole numbers are not ids, and then the next column is whole too.
    beside = [number(row[min(column + 1, len(row) - 1)], table.sheet.decimal or ".") for row in table.rows]
    return bool((np.diff(ids) == 1).all() or len(set(beside)) == 1 or any(value % 1 for value in beside))
