"""Life tables as insurers and statistical offices publish them: alone, side by side, or stacked by year and sex."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...inputs import InputError, suggest
from ..data_file import DataFile
from ..roles.header import Header, at_column, find_header
from ..roles.kinds import Hints, Pairs, mentions
from ..roles.questions import Question, ask, noting, some
from ..roles.reading import evidence, read_as
from ..roles.table import RoleTable, open_table
from ..tables.numbers import Cell, is_number, number, shown
from ..tables.sheets import Sheet, chosen_sheets, passed_over, sheet_names
from ..tables.table import counted
from ..tables.words import key
from . import columns as c
from .abridged import is_abridged, read_abridged
from .select import policy_years, read_grid, read_pairs
from .society import read_society
from .table import MortalityTable

_GROUP = r"(fe)?males?|(wo)?men|unisex|total|[mf]|rates?|(19|20)\d\d"
_NOT_A_RATE = r"exp\w*|e ?x|improv\w*|scale|deaths(?! per)|population|lapse|interest"
# So few live past this age that national tables have holes there.
_SPARSE = 100
# The evidence of a heading for the ages and another for the rates.
_CLEARLY = 2.5


@lru_cache(maxsize=8)
def read_mortality(
    file: DataFile,
    *,
    column: str | None = None,
    sheet: str | None = None,
    unit: c.Unit | None = None,
    as_: Pairs | None = None,
    where: Pairs | None = None,
) -> MortalityTable:
    """Read a table. `column` picks one of several rates, and `unit` says what a plain file leaves open."""
    if unit not in (None, *c.PER):
        raise InputError(f"'{unit}' is not known. {suggest(unit, c.PER)}", "unit")
    hints = Hints.of(as_, where)

    def read(page: Sheet) -> MortalityTable:
        if starts := [index for index, row in enumerate(page.rows) if c.is_corner(row)]:
            if hints.where:
                raise InputError("cannot pick rows of a Society of Actuaries table. Choose a column instead.", "where")
            table = read_society(page, starts, file.name, hints.roles.get("q") or column)
        else:
            table = _plain(_open(page, hints), file.name, column, unit)
        warnings, last = [*table.warnings, *passed_over(file, sheet, page)], table.first_age + len(table.q) - 1
        others = [each for each in chosen_sheets(file, sheet) if each is not page]
        if alike := [str(each.name) for each in others if evidence(each, c.MORTALITY, hints) >= _CLEARLY]:
            warnings.append(f"Sheet '{page.name}' is used. There are also tables on: {some(alike)}.")
        if table.q[-1] < 1:
            warnings.append(
                f"The table ends at age {last} with q = {table.q[-1]:g}; every older life dies within the year."
            )
        return replace(table, warnings=tuple(warnings), sheet=page.name, sheets=sheet_names(file))

    return read_as(file, c.MORTALITY, sheet, hints, read)


def _open(sheet: Sheet, hints: Hints) -> RoleTable:
    if c.is_bare(sheet) and not hints.roles:
        hints = replace(hints, roles={"age": "1", "q": "2"})
    elif not hints.roles and (across := c.ages_across(sheet)):
        index, columns = across
        top, own = sheet.rows[index], {"age": "the ages across the top", "q": "the rates under them"}
        outer = [at for at in range(len(top)) if at not in columns]
        rows: list[list[Cell]] = [[*(top[at] for at in outer), *own.values()]]
        for row in sheet.rows[index + 1 :]:
            rows += [[*(at_column(row, at) for at in outer), top[age], at_column(row, age)] for age in columns]
        lines = [sheet.lines[index], *(line for line in sheet.lines[index + 1 :] for _ in columns)]
        sheet, hints = replace(sheet, rows=rows, lines=lines), replace(hints, roles=own)
    sheet = _with_titles(sheet, find_header(sheet, c.MORTALITY, hints))
    return open_table(sheet, find_header(sheet, c.MORTALITY, hints), c.MORTALITY, hints)


def _with_titles(sheet: Sheet, header: Header) -> Sheet:
    """Where tables stand one under another, each with a title and the same header, the title becomes a column."""
    starts = [index for index, row in enumerate(sheet.rows) if row == header.cells]
    above = [[cell for cell in sheet.rows[start - 1] if cell != ""] if start else [] for start in starts]
    titles = [shown(cells[0]) for cells in above if len(cells) == 1]
    if len(starts) < 2 or len(set(titles)) < len(starts):
        return sheet
    rows: list[list[Cell]] = [[*header.headings, "Table"]]
    lines, stops = [sheet.lines[starts[0]]], [*(start - 1 for start in starts[1:]), len(sheet.rows)]
    for title, start, stop in zip(titles, starts, stops, strict=True):
        for index in (index for index in range(start + 1, stop) if any(map(is_number, sheet.rows[index]))):
            rows.append([*(at_column(sheet.rows[index], at) for at in range(len(header.headings))), title])
            lines.append(sheet.lines[index])
    return replace(sheet, rows=rows, lines=lines)


def _plain(table: RoleTable, name: str, wanted: str | None, unit: c.Unit | None) -> MortalityTable:
    ages, at_issue, years = (table.playing(role) for role in ("age", "issue_age", "duration"))
    numeric = table.numeric([*ages, *at_issue, *years])
    named = [column for role in ("q", "lx", "mx") for column in table.named.get(role, ())]
    grid = [] if named or wanted else policy_years(table, numeric)
    if at_issue and (grid or years):
        ages = at_issue
    years = years[:1] if ages and not grid and len(set(table.cells(ages[0]))) < len(table.rows) else []

    stacks = table.stacked_by([ages[0], *years], named) if ages else []
    for column in stacks:
        # Whether the sexes stand side by side or one under the other, 'Male' picks one.
        if wanted and wanted in map(shown, table.cells(column)):
            return _plain(table.where(column, [wanted]), name, None, unit)
    calendar = [at for at in numeric if all(number(cell) in range(1600, 2200) for cell in set(table.cells(at)))]
    numeric = [column for column in numeric if column not in (*stacks, *calendar)]
    likely = named or grid[-1:] or _likely(table, numeric)
    absent = [role for role, found in (("age", ages), ("q", likely or wanted)) if not found]
    questions: list[Question] = [*table.lacking(absent), *map(table.which_rows, stacks)]
    with noting(questions):
        if "q" not in absent:
            column = table.choose(None if len(named) == 1 else wanted, likely, named or numeric, "rates")
    ask(questions)

    if _role(table, column) == "q" and table.sheet.decimal is None:
        c.settle_marks(table, grid or [column])
    # Tables side by side each have their own ages, on their left.
    age = max((at for at in ages if at < column), default=ages[0])
    if grid:
        found = read_grid(table, age, grid, unit, name)
    elif years:
        found = read_pairs(table, age, years[0], column, unit, name)
    elif is_abridged(table, age):
        # Survivors leave no doubt about the years that a rate covers.
        survivors = [at for at in numeric if _role(table, at) == "lx" and "Lx" not in table.label(at).replace("(", "")]
        if _role(table, column) == "q" and len(survivors) == len(likely) == 1 and not (named or wanted):
            column = survivors[0]
        found = read_abridged(table, age, column, _rate_role(table, column), unit, name)
    else:
        found = _one_column(table, age, column, unit, name)
    return replace(found, warnings=(*table.warnings, *found.warnings), dropped=table.dropped | found.dropped)


def _likely(table: RoleTable, numeric: list[int]) -> list[int]:
    """The columns that could be the rates: chances of dying before survivors, and those before central rates."""
    labels = {at: table.label(at) for at in numeric if table.meant[at] or table.label(at).startswith("column ")}
    labels = {at: label for at, label in labels.items() if not mentions(label, _NOT_A_RATE) or "q" in key(label)}
    by_role = {role: [at for at in labels if _role(table, at) == role] for role in ("q", "lx", "mx")}
    rates = [at for at in by_role["q"] if c.Q.mentions(labels[at])]
    # lx and Lx differ only in case, and the second is years lived.
    survivors = [at for at in by_role["lx"] if "Lx" not in labels[at].replace("(", "")] or by_role["lx"]
    groups = [at for at in by_role["q"] if mentions(labels[at], _GROUP)]
    lettered = [at for at in rates if "q" in key(labels[at])]
    if found := lettered or rates or survivors or by_role["mx"]:
        return found
    # One known word among unknown ones, such as 'Male' and 'Vrouw', must not settle it.
    return by_role["q"] if groups or len(numeric) <= 2 else []


def _role(table: RoleTable, column: int) -> str:
    for role, columns in table.named.items():
        if column in columns:
            return role
    label = table.label(column)
    if c.CENTRAL.mentions(label):
        return "mx"
    return "lx" if c.SURVIVORS.mentions(label) and not c.Q.mentions(label) and "per" not in key(label) else "q"


def _rate_role(table: RoleTable, column: int) -> str:
    title = " ".join(shown(cell) for row in table.sheet.rows[:1] for cell in row)
    # The Human Mortality Database heads its central rates Female, Male and Total.
    if "q" not in table.named and mentions(title, "death rates (period|cohort)"):
        return "mx"
    return _role(table, column)


def _one_column(table: RoleTable, age: int, column: int, unit: c.Unit | None, name: str) -> MortalityTable:
    role, label = _rate_role(table, column), table.label(column)
    ages, values = c.sort_by_age(table, age), table.numbers(column)
    ended = np.logical_or.accumulate(np.isnan(values) & (ages > _SPARSE))
    span = c.filled_span(table, column, np.where(ended, np.nan, values))
    warnings: list[str] = []
    if role == "lx":
        q = c.from_survivors(table, column, values, span)
    elif role == "mx":
        q, warnings = c.from_central_rates(table, column, ages, span, unit)
    else:
        # Infants die as often as the old, and the rates of the very oldest are erratic.
        adult = values[(ages >= 20) & (ages <= _SPARSE) & (values >= 0)]
        if ages[-1] >= 60 and len(adult) > 1 and (adult[-1] < adult[0] / 2 or (np.diff(adult) < 0).mean() > 0.9):
            raise InputError(f"'{label}' falls with age, so it is not a chance of dying. Say which column is q.")
        per, warnings = c.lives_per_rate(table, column, ages, unit)
        q = c.rates_in(table, column, per)[span]
    first = int(ages[span][0])
    if len(q) < 2:
        raise InputError("a mortality table needs rates for at least two ages.")
    if role == "q" and not table.named and not (c.Q.mentions(label) or mentions(label, _GROUP)):
        warnings.append(f"'{label}' is taken for the chance of dying within the year.")
    if dropped := counted(no_rate=len(ages) - len(q)):
        warnings.append(f"'{label}' gives rates only for ages {first} to {first + len(q) - 1}.")
    reading = table.reading({"age": [age], role: [column]})
    return MortalityTable(name, first, q, warnings=tuple(warnings), dropped=dropped, reading=reading)
