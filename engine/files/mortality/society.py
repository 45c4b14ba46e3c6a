"""The Society of Actuaries' layout, as CSV or XTbML: labelled lines, and one or more tables by age."""

import re
from dataclasses import dataclass

import numpy as np

from ...inputs import AmbiguousError, InputError, suggest
from ..roles.questions import some
from ..roles.table import Reading
from ..tables.numbers import Cell, is_number, number, shown
from ..tables.sheets import Sheet
from ..tables.table import Numbers, table_under
from ..tables.words import key, words
from .columns import filled_span, rates_in, sort_by_age
from .table import MortalityTable

_OTHER_CONTENT = ("projection", "improvement", "termination", "lapse", "claim", "remarriage", "selectionfactor")
_AXES = "rowcolumnifapplicable"


@dataclass(frozen=True)
class _Part:
    """One of a file's tables: the rows from `start`, its header, to `stop`, and the labelled lines above it."""

    sheet: Sheet
    label: str
    start: int
    stop: int | None
    stated: dict[str, list[Cell]]

    def says(self, label: str) -> Cell:
        return next(iter(self.stated.get(label, ())), "")

    @property
    def across(self) -> dict[int, float]:
        return {at: number(cell) for at, cell in enumerate(self.sheet.rows[self.start]) if is_number(cell)}

    @property
    def is_select(self) -> bool:
        if len(self.across) > 1:
            return min(self.across.values()) <= 1
        # One select year has the shape of an ultimate table, and only its description tells it from the next.
        about = key(self.says("tabledescription"))
        return self.stop is not None and "selectage" in about and "ultimateage" not in about

    def read(self, columns: list[int]) -> tuple[int, Numbers, list[str]]:
        """The first age, the rates (ages x columns) and warnings."""
        sheet, line = self.sheet, self.sheet.lines[self.start]
        axis = shown(self.says(f"{_AXES}axisname"))
        if axis and "age" not in key(axis):
            raise InputError(f"{self.label} runs by {axis}, and not by age.")
        power = number(self.says("scalingfactor") or "0")
        if power not in range(10):
            raise InputError(f"the scaling factor above line {line} must be a whole number from 0 to 9.")
        table = table_under(sheet, sheet.rows[self.start], self.start + 1, self.stop)
        ages = sort_by_age(table, table.column(["rowcolumn"]))
        rates = np.column_stack([rates_in(table, column, 10**power) for column in columns])
        span = filled_span(table, columns[0], rates[:, 0]) if len(columns) == 1 else slice(0, None)
        warnings, last = [], number(self.says(f"{_AXES}maxscalevalue"))
        if ages[-1] < last:
            warnings.append(f"The rates stop at line {table.lines[-1]}, before age {last:g}: the file may be cut off.")
        return int(ages[span][0]), rates[span], warnings


def read_society(sheet: Sheet, starts: list[int], name: str, wanted: str | None) -> MortalityTable:
    """`wanted` picks one of several ultimate tables, or one year of a table by age and year."""
    parts = _parts(sheet, starts)
    content = parts[0].says("contenttype")
    if any(word in key(content) for word in _OTHER_CONTENT):
        raise InputError(f"the table's content is '{shown(content)}', not rates of mortality.")
    options = {
        part.label if len(part.across) == 1 else f"{part.label}, {year:g}": (part, column)
        for part in parts
        if not part.is_select
        for column, year in part.across.items()
    }
    if not options:
        raise InputError("the file has no ultimate rates by age.")
    label = _choose(wanted, list(options), by_year=len(next(iter(options.values()))[0].across) > 1)
    ultimate, column = options[label]
    first_age, q, warnings = ultimate.read([column])
    taken: dict[str, tuple[str, ...]] = {"age": ("Row\\Column",), "q": (label,)}
    issue_age, select = 0, None
    if chosen := next((part for part in parts if part.is_select), None):
        if (np.diff(list(chosen.across.values())) != 1).any():
            raise InputError(f"line {sheet.lines[chosen.start]}: the columns are not policy years 1, 2, 3 and so on.")
        issue_age, select, cut_off = chosen.read(list(chosen.across))
        taken["select"], warnings = (chosen.label,), warnings + cut_off
    left = tuple(part.label for part in parts if part is not ultimate and part is not chosen)
    if left and wanted is None:
        warnings.append(f"The file holds {len(parts)} tables; the first of each kind is used. Left: {some(left)}.")
    name = shown(parts[0].says("tablename")) or name
    return MortalityTable(name, first_age, q[:, 0], select, issue_age, tuple(warnings), reading=Reading(taken, left))


def _parts(sheet: Sheet, starts: list[int]) -> list[_Part]:
    filled = [[cell for cell in row if cell != ""] for row in sheet.rows]
    parts = []
    for count, start in enumerate(starts, 1):
        stated = {key(cells[0]): cells[1:] for cells in filled[:start] if len(cells) > 1 and not is_number(cells[0])}
        stop = next((index for index in range(start + 1, len(filled)) if key(filled[index][0]) == "table"), None)
        about = re.sub(r"\.? (Minimum|Basis).*", "", " ".join(str(stated.get("tabledescription", [""])[0]).split()))
        label = f"Table {count}: {about[:120]}" if about and len(starts) > 1 else f"Table {count}"
        parts.append(_Part(sheet, label, start, stop, stated))
    return parts


def _choose(wanted: str | None, options: list[str], *, by_year: bool) -> str:
    if wanted is None and not by_year:
        return options[0]
    if wanted is not None:
        alike = [each for each in options if key(wanted) in (key(each), key(each.split(":")[0]))]
        alike = alike or [each for each in options if set(words(wanted)) <= set(words(each))]
        if not alike:
            raise InputError(f"there is no table named '{wanted}'. {suggest(wanted, options)}", "column")
        options = alike
    if len(options) > 1:
        raise AmbiguousError(f"the rates could be any of: {some(options, 4)}. Say which.", "column", options)
    return options[0]
