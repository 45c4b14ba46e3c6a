"""The roles in a mortality table, and the parsing of its ages and rates."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from ...inputs import AmbiguousError, InputError
from ..roles.header import at_column
from ..roles.kinds import Kind, Role
from ..tables.numbers import Cell, is_number, number, shown
from ..tables.sheets import Sheet
from ..tables.table import HEADER_SEARCH_ROWS, Numbers, Table
from ..tables.words import fold, key, names

Unit = Literal["fraction", "percent", "per-mille"]
PER: dict[str, int] = {"fraction": 1, "percent": 100, "per-mille": 1000}
OLDEST = 150

_AGES = "ages?|alter|altersjahre?n?|edad|eta|idade|leeftijd|wiek|alder|ika|vek"
AGE = Role(
    "age",
    "Age",
    names("age attainedage ageinterval ages x agex exactage alter edad âge età idade leeftijd wiek ålder alder"),
    clue=_AGES,
    veto=r"issue|entry|selection|prob\w*|surviv\w*|number|expect\w*|lived|dying|rate|q ?x",
    weight=1.5,
    instead_of=("issue_age",),
)
ISSUE_AGE = Role(
    "issue_age",
    "Age at issue, in a select table",
    names("issueage entryage ageatissue ageatentry ageatselection selectage issage eintrittsalter"),
    clue=rf"(issue|entry) ({_AGES})",
    weight=1,
    instead_of=("age",),
)
# A table has several of these more often than one, so the reader picks among them and none is taken by its clue.
Q = Role(
    "q",
    "Chance of dying within the year",
    names("q qx 1qx nqx"),
    clue=r"(1000|1|n)? ?q ?[xymf]?|q(male|female|per)\w*|\w*qx\w*|mort\w*|sterbe[wr]\w*|sterftekans\w*"
    r"|deaths per|(death|dying) ?(prob|rate)\w*|prob\w* (of|de|di) (death|dying|deces|muerte|morte|fallec\w+)",
    veto=".*",
    weight=2,
    instead_of=("lx", "mx"),
)
SURVIVORS = Role("lx", "Survivors", names("lx survivors l"), r"l ?[xy]|surviv\w+|lives", ".*", 1, ("q", "mx"))
CENTRAL = Role("mx", "Central death rate", names("mx nmx"), r"n? ?m ?x|central", ".*", 1, ("q", "lx"))
DURATION = Role("duration", "Policy year, in a select table", names("duration dur policyyear selectyear"))

# A life table's row can be a year of age, as in '64-65' or '64 years', and its last is often open-ended: '110+'.
_WRITTEN_AGE = re.compile(r"(?:ages?|y|y_ge|>=)? ?(\d{1,3})(?: ?(?:[-\u2013]|to) ?\d{1,3})? ?\+?[^\d%]*")
_INFANT = re.compile(r"(?:under|less than|<|y_lt) ?1\b\D*")


def ages_across(sheet: Sheet) -> tuple[int, list[int]] | None:
    """The row and the columns of a header of ages, over rates that rise as only mortality does."""
    for index, row in enumerate(sheet.rows[: min(len(sheet.rows) - 1, 20)]):
        ages = {at: age for at, cell in enumerate(row[: OLDEST + 10]) if (age := _age(cell)) <= OLDEST}
        if len(ages) >= 20 and (np.diff(list(ages.values())) == 1).all() and max(ages.values()) >= 80:
            rates = np.array([number(at_column(sheet.rows[index + 1], at), sheet.decimal or ".") for at in ages])
            rates = rates[rates >= 0]
            if len(rates) >= 20 and rates.max() <= 1 and rates[-1] > max(0.03, 5 * rates[len(rates) // 4]):
                return index, list(ages)
    return None


def is_corner(row: list[Cell]) -> bool:
    """Whether this is the header of a table in the Society of Actuaries' layout."""
    return key(next(cell for cell in row if cell != "")) == "rowcolumn"


def is_bare(sheet: Sheet) -> bool:
    """Whether the sheet is ages and rates, and nothing else."""
    first = sheet.rows[0]
    return len(first) == 2 and 0 <= number(first[0]) < 100 and is_number(first[1]) and 10 <= len(sheet.rows) <= OLDEST


def _shape(sheet: Sheet) -> float:
    if any(map(is_corner, sheet.rows[:HEADER_SEARCH_ROWS])) or ages_across(sheet):
        return 6
    # Paths and policies are numbered one by one too, but the figures beside ages are small and rise all the way.
    rows, mark = sheet.rows[: OLDEST // 2], sheet.decimal or "."
    ages = np.array([[_age(at_column(row, at)) for row in rows] for at in range(6)])
    rates = np.array([[number(at_column(row, at), mark) for row in rows] for at in range(6)])
    counts = (((np.diff(ages) == 1) & (ages[:, 1:] <= OLDEST)).sum(axis=1) >= len(rows) / 2).any()
    rises = (((np.diff(rates) > 0) & (rates[:, 1:] < 1) & (rates[:, :-1] > 0)).sum(axis=1) >= 0.75 * len(rows)).any()
    if not counts or len(rows) < 10:
        return 0
    return 2 if rises or is_bare(sheet) else 0.9


MORTALITY = Kind(
    "mortality",
    "a mortality table",
    (AGE, Q, SURVIVORS, CENTRAL, ISSUE_AGE, DURATION),
    required=(("age", "issue_age"), ("q", "lx", "mx")),
    shape=_shape,
    signs=r"(fe)?males?|(wo)?men|[de] ?x|ult\w*",
)


def _age(cell: Cell) -> float:
    if is_number(cell):
        return number(cell)
    text = fold(shown(cell))
    found = _WRITTEN_AGE.fullmatch(text)
    return 0 if _INFANT.fullmatch(text) else float(found[1]) if found else np.nan


def ages_in(table: Table, column: int) -> Numbers:
    cells = table.cells(column)
    plain: list[list[Cell]] = [
        [cell if is_number(cell) or np.isnan(age := _age(cell)) else float(age)] for cell in cells
    ]
    ages = replace(table, header=[table.label(column)], rows=plain).numbers(0, required=True)
    if (wrong := (ages < 0) | (ages > OLDEST) | (ages % 1 != 0)).any():
        raise table.fault(int(np.argmax(wrong)), column, f"is not a whole age from 0 to {OLDEST}.")
    return ages


def sort_by_age(table: Table, column: int) -> Numbers:
    """Sort the table, in place, and check that no age is missing or repeated."""
    ages = ages_in(table, column)
    order = np.argsort(ages, kind="stable")
    table.rows[:], table.lines[:] = [table.rows[row] for row in order], [table.lines[row] for row in order]
    if (wrong := np.diff(ages[order]) != 1).any():
        row = int(np.argmax(wrong))
        raise table.fault(row + 1, column, f"follows age {ages[order][row]:g}. Give one row for every age.")
    return ages[order]


def filled_span(table: Table, column: int, values: Numbers) -> slice:
    """The rows from a column's first value to its last. A table may start late or stop early, but has no holes."""
    given = np.flatnonzero(~np.isnan(values))
    if len(given) < 2:
        raise InputError("a mortality table needs rates for at least two ages.")
    if (holes := np.diff(given) > 1).any():
        raise table.fault(given[np.argmax(holes)] + 1, column, "is not a number.")
    return slice(int(given[0]), int(given[-1]) + 1)


def settle_marks(table: Table, columns: list[int]) -> None:
    """Rates per thousand often have three decimals throughout, and no table has thousands of deaths at every age."""
    for column in columns:
        if all(re.fullmatch(r"[0-9]{1,4}[.,][0-9]{3}", str(cell)) for cell in table.cells(column)):
            table.rows[:] = [
                [*row[:column], float(str(row[column]).replace(",", ".")), *row[column + 1 :]] for row in table.rows
            ]


def lives_per_rate(table: Table, column: int, ages: Numbers, unit: Unit | None) -> tuple[int, list[str]]:
    """What the column's numbers must be divided by, with a warning if that was inferred."""
    if any(sign in shown(cell) for cell in table.cells(column) for sign in "%‰"):
        return 1, []
    if unit:
        return PER[unit], []
    values = table.numbers(column)
    given = ~np.isnan(values)
    per = _per(table.label(column), ages[given], values[given]) if given.any() else 1
    return per, [f"The rates are read as deaths per {per:,} lives."] if per != 1 else []


def _per(label: str, ages: Numbers, values: Numbers) -> int:
    """How many lives the rates are quoted for."""
    if re.search(r"100[ ,.]?000", label):
        return 100_000
    if re.search(r"‰|mille|1[ ,.]?000|thousand", fold(label)):
        return 1000
    if re.search(r"%|per.?cent|pct", fold(label)):
        return 100
    # Real tables lie within a few times of this Gompertz curve, so fractions stand out; 100 against 1000 does not.
    excess = np.median(values / np.minimum(5e-4 + 3e-5 * 1.1**ages, 0.5))
    if values.max() <= 1 and excess < 25:
        return 1
    if np.sort(values)[len(values) * 9 // 10] > 1 or excess >= 25:
        if 100 < values.max() <= 1000 and excess < 5000:
            return 1000
        if ages[-1] >= 100 and 20 < values.max() <= 100:
            return 100
        choices = [unit for unit, per in PER.items() if values.max() <= per]
        if len(choices) > 1:
            reason = f"'{label}' could be in {' or '.join(choices)}. Say which, or name the column 'q (%)' or 'q (‰)'."
            raise AmbiguousError(reason, "unit", choices)
    return 1


def rates_in(table: Table, column: int, per: float) -> Numbers:
    """NaN where there is none."""
    rates = table.numbers(column) / per
    if (wrong := (rates < 0) | (rates > 1)).any():
        raise table.fault(int(np.argmax(wrong)), column, f"is not a rate of mortality from 0 to {per:g}.")
    return rates


def from_survivors(table: Table, column: int, values: Numbers, span: slice) -> Numbers:
    if (wrong := (np.diff(values, prepend=np.inf) > 0) | (values < 0)).any():
        raise table.fault(int(np.argmax(wrong)), column, "is not a falling count of survivors.")
    alive = values[span][values[span] > 0]
    return 1 - np.append(alive[1:], 0) / alive


def from_central_rates(
    table: Table, column: int, ages: Numbers, span: slice, unit: Unit | None
) -> tuple[Numbers, list[str]]:
    values = table.numbers(column)
    per, said = (1, []) if unit is None and np.nanmedian(values) < 0.2 else lives_per_rate(table, column, ages, unit)
    if (wrong := values < 0).any():
        raise table.fault(int(np.argmax(wrong)), column, "is negative.")
    said.append(f"'{table.label(column)}' is read as central death rates m, so q is 1 - exp(-m).")
    return -np.expm1(-values[span] / per), said
