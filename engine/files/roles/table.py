"""A table whose columns have been given their roles, and whose rows are those that the user wants."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from ...inputs import AmbiguousError, InputError, suggest
from ..tables.dates import readings
from ..tables.numbers import UNCOMPUTED, Cell, is_missing, is_number, number, shown
from ..tables.sheets import Sheet
from ..tables.table import Table, counted, table_under
from ..tables.words import fold, key, matches, spellings, words
from .header import Header, at_column
from .kinds import Hints, Kind
from .questions import Question, some


@dataclass(frozen=True)
class Reading:
    """The headings of the columns that were `taken`, by role, and of those that were `left`."""

    taken: dict[str, tuple[str, ...]] = field(default_factory=dict)
    left: tuple[str, ...] = ()

    def as_json(self) -> dict[str, object]:
        return {"taken": {role: some(labels, 6) for role, labels in self.taken.items()}, "left": list(self.left)}


@dataclass(frozen=True, eq=False, kw_only=True)
class RoleTable(Table):
    """`header` holds the labels to show, and `meant` the heading that each column is looked up by.

    `named` are the columns that the user gave for each role, and `filters` those by which rows were kept.
    """

    kind: Kind
    meant: list[str]
    named: dict[str, list[int]]
    filters: tuple[int, ...] = ()
    other_rows: int = 0

    def find(self, wanted: Sequence[str]) -> int | None:
        return next(iter(matches(self.meant, wanted)), None)

    def playing(self, role: str) -> list[int]:
        """The columns with the best claim to a role."""
        return self.named[role] if role in self.named else matches(self.meant, self.kind.role(role).headings)

    def only(self, rows: Sequence[int], column: int) -> Self:
        """These rows, which were picked by their value in `column`."""
        return replace(
            self,
            rows=[self.rows[row] for row in rows],
            lines=[self.lines[row] for row in rows],
            filters=(*self.filters, column),
            other_rows=self.other_rows + len(self.rows) - len(rows),
        )

    def groups(self, column: int) -> list[Cell]:
        """Each row's value in a column that may be written only where it changes."""
        cells = self.cells(column)
        if cells[0] != "" and cells.count("") > len(cells) / 2:
            for row in range(1, len(cells)):
                cells[row] = cells[row - 1] if cells[row] == "" else cells[row]
        return cells

    def where(self, column: int, values: Sequence[str]) -> Self:
        cells = self.groups(column)
        distinct, kept = dict.fromkeys(cells), set()
        for value in values:
            found = [cell for cell in distinct if shown(cell) == value] or [c for c in distinct if _is_like(c, value)]
            if not found:
                there = some([shown(cell) for cell in distinct])
                raise InputError(f"no row has '{value}' under {self.label(column)}. There are: {there}.", "where")
            kept.update(found)
        return self.only([row for row, cell in enumerate(cells) if cell in kept], column)

    def which_rows(self, column: int) -> Question:
        label, values = self.label(column), list(dict.fromkeys(map(shown, self.groups(column))))
        reason = f"the file holds rows for more than one {label}: {some(values)}. Say which to keep."
        return Question(reason, "where", tuple(f"{label}={value}" for value in values), label)

    def stacked_by(self, identity: Sequence[int], ignored: Iterable[int] = ()) -> list[int]:
        """If rows repeat in the `identity` columns, the fewest other columns that tell them apart."""
        rows: list[tuple[Cell, ...]] = list(zip(*map(self.cells, identity), strict=True))
        count = len(set(rows))
        found: list[int] = []
        if count > 0.9 * len(rows):
            return []
        skipped, most = {*identity, *ignored}, 2 * len(rows) / count
        cells = {at: self.groups(at) for at in range(min(len(self.header), 40)) if at not in skipped}
        sizes = {at: size for at, each in cells.items() if 1 < (size := len(set(each))) <= min(most, len(rows) / 2)}
        for column in sorted(sizes, key=sizes.__getitem__):
            finer = [(*row, cell) for row, cell in zip(rows, cells[column], strict=True)]
            if len(set(finer)) > 1.1 * count:
                rows, count, found = finer, len(set(finer)), [*found, column]
        return found

    def numeric(self, ignored: Iterable[int] = ()) -> list[int]:
        """The columns that hold mostly numbers, and were neither given another role nor used to pick rows."""
        sample, skipped = self.rows[:: len(self.rows) // 200 + 1], {*ignored, *self.filters}
        found = []
        for column in (column for column in range(len(self.header)) if column not in skipped):
            cells = [row[column] for row in sample if not is_missing(row[column])]
            if sum(is_number(cell) or cell == UNCOMPUTED for cell in cells) > len(cells) / 2:
                found.append(column)
        return found

    def choose(self, wanted: str | None, likely: Sequence[int], possible: Sequence[int], what: str) -> int:
        """The `wanted` one of the possible columns, or the only likely one. 'Males' is enough for 'Males qx'."""
        labels = {self.label(column): column for column in (*likely, *possible)}
        if wanted is not None:
            if wanted in labels:
                return labels[wanted]
            alike = [column for label, column in labels.items() if key(label) == key(wanted)]
            for columns in (likely, possible):
                alike = alike or [column for column in columns if set(words(wanted)) <= set(words(self.label(column)))]
            if not alike:
                raise InputError(f"there is no column of numbers named '{wanted}'. {suggest(wanted, labels)}", "column")
            likely = alike
        if len(likely) == 1:
            return likely[0]
        reason = f"the {what} could be any of: {some([self.label(column) for column in likely])}. Say which column."
        raise AmbiguousError(reason, "column", list(labels))

    @property
    def unclaimed(self) -> list[int]:
        """The columns whose headings mean nothing in this kind of file."""
        return _unclaimed(self.kind, self.meant)

    def lacking(self, roles: Sequence[str]) -> list[Question]:
        """A question for each of these roles, offering the columns that have no other."""
        return lacking(self.kind, roles, self.header, self.meant)

    def reading(self, taken: Mapping[str, Iterable[int | None]]) -> Reading:
        columns = {
            role: [at for at in each if at is not None] for role, each in {**taken, "where": self.filters}.items()
        }
        used = {at for each in columns.values() for at in each}
        unused = (at for at in range(len(self.header)) if at not in used)
        return Reading(
            {role: tuple(map(self.label, dict.fromkeys(each))) for role, each in columns.items() if each},
            tuple(self.label(at) for at in unused if any(row[at] != "" for row in self.rows)),
        )

    @property
    def dropped(self) -> dict[str, int]:
        return counted(not_data=len(self.notes), not_asked_for=self.other_rows)


def open_table(sheet: Sheet, header: Header, kind: Kind, hints: Hints, headings: list[str] | None = None) -> RoleTable:
    """The rows under a header. Roles are looked for among `headings`, if a reader has tidied the header's own."""
    plain = table_under(sheet, header.cells, header.start)
    meant, named = interpret(sheet, header, kind, hints, headings)
    table = RoleTable(
        sheet, header.labels, plain.rows, plain.lines, plain.notes, plain.warnings, kind=kind, meant=meant, named=named
    )
    return keep_rows(table, header, hints)


def keep_rows(table: RoleTable, header: Header, hints: Hints) -> RoleTable:
    for heading, values in hints.where.items():
        table = table.where(header.columns(heading, "where")[0], values)
    return table


def interpret(
    sheet: Sheet, header: Header, kind: Kind, hints: Hints, headings: list[str] | None = None
) -> tuple[list[str], dict[str, list[int]]]:
    """The heading that each column is looked up by, and the columns that the user named for each role."""
    named = {kind.role(role).name: header.columns(name, "as") if name else [] for role, name in hints.roles.items()}
    settled = {*named, *(other for name, columns in named.items() if columns for other in kind.role(name).instead_of)}
    rivals = {heading for name in settled for heading in kind.role(name).headings}
    meant = ["" if rivals and matches([each], list(rivals)) else each for each in headings or header.headings]
    owners: dict[int, str] = {}
    for name, columns in named.items():
        for column in columns:
            if owners.setdefault(column, name) != name:
                raise InputError(f"'{header.labels[column]}' cannot be both {owners[column]} and {name}.", "as")
            meant[column] = kind.role(name).headings[0]

    below = sheet.rows[header.start : header.start + 20]
    for role in kind.roles if kind.guesses else ():
        if role.clue and role.name not in settled and not matches(meant, role.headings):
            fitting = [at for at in _unclaimed(kind, meant) if role.fits(meant[at])]
            fitting = [at for at in fitting if any(re.search(r"\d", str(at_column(row, at))) for row in below)]
            if len({key(meant[at]) for at in fitting}) == 1:
                meant = [role.headings[0] if at in fitting else each for at, each in enumerate(meant)]
    return meant, named


def lacking(kind: Kind, roles: Sequence[str], labels: Sequence[str], meant: Sequence[str]) -> list[Question]:
    free = [labels[column] for column in _unclaimed(kind, meant)]
    wanted = [kind.role(name) for name in roles]
    reason = f"there is no column for {' or '.join(filter(None, [', '.join(roles[:-1]), *roles[-1:]]))}."
    if free:
        reason += f" The columns without a role are: {some(free)}."
    questions = []
    for role in wanted:
        offered = sorted(free or labels, key=lambda label: not role.fits(label))
        questions.append(Question(reason, "as", tuple(f"{role.name}={label}" for label in offered), role.name))
    return questions


def _unclaimed(kind: Kind, meant: Sequence[str]) -> list[int]:
    known = {heading for role in kind.roles for heading in role.headings}
    return [at for at, heading in enumerate(meant) if known.isdisjoint(spellings(heading))]


def _is_like(cell: Cell, value: str) -> bool:
    """The same but for case or spelling. A year stands for all its dates."""
    if fold(shown(cell)) == fold(value) or number(cell) == number(value):
        return True
    days = set(filter(None, readings(cell)))
    return any(str(day.year) == value for day in days) or bool(days.intersection(readings(value)))
