"""Select tables: rates by age and policy year, as a grid or with a row for each pair."""

import re

import numpy as np

from ..roles.table import RoleTable
from ..tables.numbers import plain
from ..tables.table import Numbers
from ..tables.words import fold, key
from .columns import OLDEST, Unit, ages_in, filled_span, lives_per_rate, rates_in, sort_by_age
from .table import MortalityTable

_POLICY_YEAR = re.compile(r"(?:q?_?(?:dur(?:ations?)?|d|t|(?:policy)?_?year|yr|sel(?:ect)?)[._]?)?(\d\d?)\+?")
_ACTUARIAL = re.compile(r"(?:1,?000)?q_?[({]?\[x(?:-\d+)?\](?:\+(\d+))?[)}]?")
_ULTIMATE = re.compile(r".*ult.*|(?:1,?000)?q_?[({]?x(?:\+\d+)?[)}]?")


def policy_years(table: RoleTable, columns: list[int]) -> list[int]:
    """The columns of a select grid, from the first policy year to the ultimate rates. Empty if it is not one."""
    headings = {column: fold(plain(table.label(column))).replace(" ", "") for column in columns}
    found = {at: _POLICY_YEAR.fullmatch(text) or _ACTUARIAL.fullmatch(text) for at, text in headings.items()}
    years = {column: int(match[1] or 0) for column, match in found.items() if match}
    ultimate = [at for at, text in headings.items() if _ULTIMATE.fullmatch(text) and "age" not in text]
    numbered = sorted(years.values())
    if not years or numbered[0] > 1 or (np.diff(numbered) != 1).any() or len(years) + len(ultimate) < 2:
        return []
    return [*sorted(years, key=years.__getitem__), *ultimate[:1]]


def read_grid(table: RoleTable, age: int, columns: list[int], unit: Unit | None, name: str) -> MortalityTable:
    ages = sort_by_age(table, age)
    by_issue, warnings = _by_issue(table, age)
    per, inferred = lives_per_rate(table, columns[-1], ages + by_issue * (len(columns) - 1), unit)
    rates = np.column_stack([rates_in(table, column, per) for column in columns])
    span = filled_span(table, columns[-1], rates[:, -1])
    reading = table.reading({"issue_age" if by_issue else "age": [age], "select": columns[:-1], "q": columns[-1:]})
    return MortalityTable(name, *_split(int(ages[0]), rates, span, by_issue), (*warnings, *inferred), reading=reading)


def read_pairs(table: RoleTable, age: int, year: int, column: int, unit: Unit | None, name: str) -> MortalityTable:
    ages, years = ages_in(table, age), table.numbers(year, required=True)
    if (wrong := (years % 1 != 0) | (years < 0) | (years > OLDEST) | (years.min() > 1)).any():
        raise table.fault(int(np.argmax(wrong)), year, "is not a policy year, counted from 0 or 1.")
    by_issue, warnings = _by_issue(table, age)
    rows, across = (ages - ages.min()).astype(int), (years - years.min()).astype(int)
    first = np.unique(rows * (OLDEST + 1) + across, return_index=True)[1]
    if len(first) < len(rows):
        raise table.fault(int(np.setdiff1d(np.arange(len(rows)), first)[0]), age, "has this policy year twice.")
    per, inferred = lives_per_rate(table, column, ages + by_issue * across, unit)
    rates = np.full((rows.max() + 1, across.max() + 1), np.nan)
    rates[rows, across] = rates_in(table, column, per)
    given = np.flatnonzero(~np.isnan(rates[:, -1]))
    if len(given) < 2 or (np.diff(given) > 1).any():
        raise table.fault(int(np.argmax(years)), year, "is the last policy year, and needs a rate for every age.")
    parts = _split(int(ages.min()), rates, slice(int(given[0]), int(given[-1]) + 1), by_issue)
    reading = table.reading({"issue_age" if by_issue else "age": [age], "duration": [year], "q": [column]})
    return MortalityTable(name, *parts, (*warnings, *inferred), reading=reading)


def _by_issue(table: RoleTable, age: int) -> tuple[bool, list[str]]:
    """Whether a row is the age at issue, so that a life moves along it, and not the age reached."""
    header = " ".join(table.header).replace(" ", "").lower()
    if age in table.playing("issue_age"):
        return True, []
    if "age" in table.named or "attained" in key(table.label(age)) or "[x-" in header:
        return False, []
    if "[x]" in header:
        return True, []
    return False, [
        f"'{table.label(age)}' is read as the age reached, and the last policy year as the ultimate rates. "
        "If it is the age at issue, give it the role issue_age."
    ]


def _split(first: int, rates: Numbers, span: slice, by_issue: bool) -> tuple[int, Numbers, Numbers, int]:
    """The first ultimate age and those rates, then the select rates by age at issue and the first such age."""
    years, q = rates.shape[1] - 1, rates[span, -1]
    if by_issue:
        return first + span.start + years, q, rates[:, :-1], first
    select = np.full((len(rates) + years - 1, years), np.nan)
    for year in range(years):
        select[years - 1 - year :, year][: len(rates)] = rates[:, year]
    return first + span.start, q, select, first - years + 1
