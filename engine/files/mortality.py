"""Mortality tables: the Society of Actuaries' CSV download, or a plain file of age and q."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from ..inputs import AmbiguousError, InputError, suggest
from .data_file import DataFile
from .tables.numbers import Cell, is_number, number, shown
from .tables.sheets import LayoutError, Sheet, read_first
from .tables.table import HEADER_SEARCH_ROWS, Numbers, Table, table_under
from .tables.words import fold, key, matches, names

Unit = Literal["fraction", "percent", "per-mille"]
_PER: dict[str, int] = {"fraction": 1, "percent": 100, "per-mille": 1000}
_OLDEST = 150
_AGE = names("age attainedage ageinterval ages x agex exactage alter edad âge età idade leeftijd wiek ålder alder")
_RATE = re.compile(r"^(1000|1)?q(x|$|[mfy]$|male|female|per)|qx|mortal|deathprob|probabilityofd|sterbew|rate|male|men$")
# A life table's row can be a year of age, as in '64-65', and its last is often open-ended, as in '110+'.
_AGE_SPAN = re.compile(r"(?<=\d) ?(\+|(years )?(and|or) (over|older)|[-\u2013] ?\d+)$")
_SURVIVORS = names("lx survivors l")
_OTHER_CONTENT = ("projection", "improvement", "termination", "lapse", "claim", "remarriage", "selectionfactor")


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Chances of dying within a year.

    `q[i]` is the ultimate rate at age `first_age + i`. `select[i, j]` is the rate in policy year `j + 1` of a life
    insured at age `first_issue_age + i`, and NaN where the table has none.
    """

    name: str
    first_age: int
    q: Numbers
    select: Numbers | None = None
    first_issue_age: int = 0
    warnings: tuple[str, ...] = ()

    def rates(self, age: int, years: int, years_since_issue: int = 0) -> Numbers:
        """q for each of the coming `years` of a life now aged `age`; 1 past the table's end."""
        at = age - self.first_age + np.arange(years)
        rates = np.where(at < 0, np.nan, np.append(self.q, 1.0)[np.clip(at, 0, len(self.q))])
        issue = age - years_since_issue - self.first_issue_age
        if self.select is not None and 0 <= issue < len(self.select):
            select = self.select[issue, years_since_issue : years_since_issue + years]
            rates[: len(select)] = np.where(np.isnan(select), rates[: len(select)], select)
        if np.isnan(rates).any():
            raise InputError(f"{age} is below {self.first_age}, the first age of the mortality table.", "age")
        return rates


@lru_cache(maxsize=8)
def read_mortality(
    file: DataFile, *, column: str | None = None, sheet: str | None = None, unit: Unit | None = None
) -> MortalityTable:
    """Read a table. `column` picks one of several rates, and `unit` says what a plain file leaves open."""
    if unit not in (None, *_PER):
        raise InputError(f"'{unit}' is not known. {suggest(unit, _PER)}", "unit")

    def read(page: Sheet) -> MortalityTable:
        starts = [index for index, row in enumerate(page.rows) if key(_filled(row)[0]) == "rowcolumn"]
        return _society(page, starts, file.name) if starts else _plain(page, file.name, column, unit)

    return read_first(file, sheet, read)


def _society(sheet: Sheet, starts: list[int], name: str) -> MortalityTable:
    def stated(label: str, stop: int) -> Cell:
        found = [cells[1] for row in sheet.rows[:stop] if len(cells := _filled(row)) > 1 and key(cells[0]) == label]
        return found[-1] if found else ""

    content = stated("contenttype", starts[0])
    if any(word in key(content) for word in _OTHER_CONTENT):
        raise InputError(f"the table's content is '{shown(content)}', not rates of mortality.")
    ultimate: list[tuple[int, Numbers]] = []
    select: list[tuple[int, Numbers]] = []
    warnings = []
    for start in starts:
        ends = (index for index in range(start + 1, len(sheet.rows)) if key(_filled(sheet.rows[index])[0]) == "table")
        table = table_under(sheet, sheet.rows[start], start + 1, next(ends, None))
        ages = table.column(["rowcolumn"])
        columns = [column for column, heading in enumerate(table.header) if is_number(heading)]
        durations = [number(table.header[column]) for column in columns]
        if not columns or durations[0] not in (0, 1) or (np.diff(durations) != 1).any():
            raise InputError(f"line {sheet.lines[start]}: the columns are not policy years 1, 2, 3 and so on.")
        power = number(stated("scalingfactor", start) or "0")
        if power not in range(10):
            raise InputError(f"the scaling factor above line {sheet.lines[start]} must be a whole number from 0 to 9.")
        rates = [_checked(table, column, 10**power, required=len(columns) == 1) for column in columns]
        first = _first_age(table, ages)
        (ultimate if len(columns) == 1 else select).append((first, np.column_stack(rates)))
        last = number(stated("rowcolumnifapplicablemaxscalevalue", start))
        if first + len(table.rows) - 1 < last:
            warnings.append(f"The rates stop at line {table.lines[-1]}, before age {last:g}: the file may be cut off.")
    if not ultimate:
        raise InputError("the file has select rates, but no ultimate table to follow them.")
    if len(ultimate) > 1 or len(select) > 1:
        warnings.append(f"The file holds {len(starts)} tables; the first of each kind is used.")
    first_age, q = ultimate[0][0], ultimate[0][1][:, 0]
    issue_age, by_duration = select[0] if select else (0, None)
    name = shown(stated("tablename", starts[0])) or name
    return MortalityTable(name, first_age, q, by_duration, issue_age, (*warnings, *_end_warning(first_age, q)))


def _plain(sheet: Sheet, name: str, wanted: str | None, unit: Unit | None) -> MortalityTable:
    table, ages = _plain_table(sheet)
    numeric = {
        table.label(column): column
        for column in range(len(table.header))
        if column != ages and any(map(is_number, table.cells(column)))
    }
    likely = [label for label in numeric if _RATE.search(key(label))]
    likely = [label for label in likely if "q" in key(label)] or likely
    likely = likely or [label for label in numeric if matches([label], _SURVIVORS)]
    if not likely and len(numeric) not in (1, 2):
        raise LayoutError("there is a column of ages, but no column named q.")
    likely = likely or list(numeric)
    first_age = _first_age(table, ages)
    if wanted is None and len(likely) > 1:
        raise AmbiguousError(f"the rates could be any of: {', '.join(likely)}. Say which column.", "column", likely)
    label = wanted or likely[0]
    if label not in numeric:
        raise InputError(f"there is no column of numbers named '{label}'. {suggest(label, numeric)}", "column")

    column, warnings = numeric[label], list(table.warnings)
    values = table.numbers(column, required=True)
    if matches([label], _SURVIVORS):
        if (wrong := (np.diff(values, prepend=np.inf) > 0) | (values < 0)).any():
            raise table.fault(int(np.argmax(wrong)), column, "is not a falling count of survivors.")
        alive = values[values > 0]
        q = 1 - np.append(alive[1:], 0) / alive
    else:
        signed = any(sign in shown(cell) for cell in table.cells(column) for sign in "%‰")
        per = 1 if signed else _PER[unit] if unit else _per(label, first_age, values)
        q = _checked(table, column, per, required=True)
        if per != 1 and not unit:
            warnings.append(f"The rates are read as deaths per {per:,} lives.")
    if len(q) < 2:
        raise InputError("a mortality table needs rates for at least two ages.")
    if q[-1] < q[0] / 2 and first_age + len(q) > 60:
        raise InputError(f"'{label}' falls with age, so it is not a chance of dying. Give a column named q.")
    return MortalityTable(name, first_age, q, warnings=(*warnings, *_end_warning(first_age, q)))


def _plain_table(sheet: Sheet) -> tuple[Table, int]:
    for index, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        if (found := matches(row[:60], _AGE)) and len(_filled(row)) > 1 and not any(map(is_number, row)):
            return table_under(sheet, row, index + 1), found[0]
    first = sheet.rows[0]
    if len(first) == 2 and 0 <= number(first[0]) < 100 and is_number(first[1]) and 10 <= len(sheet.rows) <= _OLDEST:
        return table_under(sheet, ["age", "q"], 0), 0
    raise LayoutError("no header row was found with a column for age.")


def _first_age(table: Table, column: int) -> int:
    """Sort the table by age, in place, and check that no age is missing or repeated."""
    cells: list[list[Cell]] = [[_AGE_SPAN.sub("", shown(cell))] for cell in table.cells(column)]
    ages = replace(table, header=[table.header[column]], rows=cells).numbers(0, required=True)
    if (wrong := (ages < 0) | (ages > _OLDEST) | (ages % 1 != 0)).any():
        raise table.fault(int(np.argmax(wrong)), column, f"is not a whole age from 0 to {_OLDEST}.")
    order = np.argsort(ages, kind="stable")
    table.rows[:], table.lines[:] = [table.rows[row] for row in order], [table.lines[row] for row in order]
    if (wrong := np.diff(ages[order]) != 1).any():
        row = int(np.argmax(wrong))
        raise table.fault(row + 1, column, f"follows age {ages[order][row]:g}. Give one row for every age.")
    return int(ages.min())


def _per(label: str, first_age: int, values: Numbers) -> int:
    """How many lives the rates are quoted for."""
    if re.search(r"100[ ,.]?000", label):
        return 100_000
    if re.search(r"‰|mille|1[ ,.]?000|thousand", fold(label)):
        return 1000
    if re.search(r"%|per.?cent|pct", fold(label)):
        return 100
    ages = first_age + np.arange(len(values))
    # Real tables lie within a few times of this Gompertz curve, so fractions stand out; 100 against 1000 does not.
    excess = np.median(values / np.minimum(5e-4 + 3e-5 * 1.1**ages, 0.5))
    if values.max() <= 1 and excess < 25:
        return 1
    if np.sort(values)[len(values) * 9 // 10] > 1 or excess >= 25:
        if 100 < values.max() <= 1000 and excess < 5000:
            return 1000
        if ages[-1] >= 100 and 20 < values.max() <= 100:
            return 100
        choices = [unit for unit, per in _PER.items() if values.max() <= per]
        if len(choices) > 1:
            reason = f"'{label}' could be in {' or '.join(choices)}. Say which, or name the column 'q (%)' or 'q (‰)'."
            raise AmbiguousError(reason, "unit", choices)
    return 1


def _checked(table: Table, column: int, per: float, *, required: bool) -> Numbers:
    rates = table.numbers(column, required=required) / per
    if (wrong := (rates < 0) | (rates > 1)).any():
        raise table.fault(int(np.argmax(wrong)), column, f"is not a rate of mortality from 0 to {per:g}.")
    return rates


def _end_warning(first_age: int, q: Numbers) -> list[str]:
    last = first_age + len(q) - 1
    return (
        [f"The table ends at age {last} with q = {q[-1]:g}; every older life dies within the year."]
        if q[-1] < 1
        else []
    )


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row if cell != ""]
