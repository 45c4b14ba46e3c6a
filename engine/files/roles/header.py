"""Finding the header among a sheet's titles and notes, and giving every column a name of its own."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...inputs import InputError, suggest
from ..tables.dates import is_date
from ..tables.numbers import UNCOMPUTED, Cell, is_missing, is_number, shown
from ..tables.sheets import Sheet
from ..tables.table import HEADER_SEARCH_ROWS
from ..tables.words import key, words
from .kinds import Hints, Kind

# A file's first columns show what it is, and some files have thousands.
WIDEST = 80


@dataclass(frozen=True)
class Header:
    """`start` is the index of the first row under it. `labels` are the `headings`, made distinct and never empty."""

    start: int
    cells: list[Cell]
    headings: list[str]
    labels: list[str]

    def named(self, name: str) -> list[int]:
        """The columns with this label or heading, in whatever case and order of words."""
        for spelling in (str, key, lambda text: sorted(words(text))):
            for texts in (self.labels, self.headings):
                if found := [at for at, text in enumerate(texts) if text and spelling(text) == spelling(name)]:
                    return found
        return []

    def columns(self, name: str, option: str) -> list[int]:
        """As `named`, or else by its number. One must be there."""
        if found := self.named(name):
            return found
        numbered = re.fullmatch(r"(?:column *)?([0-9]{1,6})", name.lower())
        if numbered and 1 <= int(numbered[1]) <= len(self.labels):
            return [int(numbered[1]) - 1]
        raise InputError(f"there is no column '{name}'. {suggest(name, self.labels[:WIDEST])}", option)


def find_header(sheet: Sheet, kind: Kind, hints: Hints) -> Header:
    """The row that has the headings which the user named, and then the one that speaks most for the kind."""

    def merit(header: Header) -> tuple[int, float]:
        named = [name for name in hints.headings if not name.lower().startswith("column")]
        return sum(bool(header.named(name)) for name in named), kind.evidence(header.headings[:WIDEST])

    return max(_possible_headers(sheet), key=merit)


def header_at(sheet: Sheet, index: int) -> Header:
    """A row as the header. The rows of words next to it fill its blanks, and tell its repeated headings apart."""
    row, nearby = sheet.rows[index], []
    for step in (-1, 1):
        at = index + step
        while 0 <= at < len(sheet.rows) and abs(at - index) <= 3 and not _has_figures(sheet.rows[at], above=step < 0):
            nearby.append(at)
            at += step
    # A workbook's rows have no ends, so a column may lie beyond the last heading.
    width = len(row) if sheet.separator else max(map(len, sheet.rows[index:]))
    headings = [shown(at_column(row, column)) for column in range(width)]
    if index - 1 in nearby and sum(map(is_text, above := sheet.rows[index - 1])) > 1:
        headings = [heading or shown(at_column(above, column)) for column, heading in enumerate(headings)]
    labels = headings
    for at in sorted(nearby, key=lambda at: abs(at - index)):
        labels = _qualified(labels, sheet.rows[at], above=at < index)
    return Header(index + 1, row, headings, _distinct(labels))


def no_header(sheet: Sheet, start: int) -> Header:
    blank = [""] * max(map(len, sheet.rows[start:]))
    return Header(start, list(blank), blank, _distinct(blank))


def is_text(cell: Cell) -> bool:
    return not (is_figure(cell) or is_missing(cell)) and bool(key(cell))


def is_figure(cell: Cell) -> bool:
    return cell != "" and (is_number(cell) or cell == UNCOMPUTED or is_date(cell))


def at_column(row: Sequence[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


@lru_cache(maxsize=1)
def _possible_headers(sheet: Sheet) -> list[Header]:
    """The rows with words over the columns of figures, the likeliest by its place and width first."""
    balance: Counter[int] = Counter()
    for row in sheet.sample(30):
        balance.update({at: 2 if is_figure(cell) else -is_text(cell) for at, cell in enumerate(row[:WIDEST])})
    figured = sorted(column for column, count in balance.items() if count > 0) or sorted(balance)

    def heads(row: list[Cell]) -> bool:
        cells = [at_column(row, column) for column in figured]
        # A grid's header has a word in its corner only.
        return is_text(cells[0]) or sum(map(is_text, cells)) > sum(map(is_figure, cells))

    rows = sheet.rows[:HEADER_SEARCH_ROWS]
    found = [index for index, row in enumerate(rows) if heads(row)]
    found.sort(key=lambda index: (rows[index].count("") - len(rows[index]), index + 1 in found, index))
    first = next((index for index, row in enumerate(rows) if index not in found and _has_figures(row)), 0)
    headers = [header_at(sheet, index) for index in found]
    # A title over figures without a header is narrower than they are.
    wide = bool(headers) and sum(map(bool, headers[0].headings)) > len(figured) / 2
    return [*headers, no_header(sheet, first)] if wide else [no_header(sheet, first), *headers]


def _has_figures(row: Sequence[Cell], *, above: bool = False) -> bool:
    """Years may stand over a header, as the names of its groups of columns."""
    return any(is_figure(cell) and not (above and re.fullmatch(r"(19|20)\d\d", shown(cell))) for cell in row[:WIDEST])


def _qualified(labels: list[str], row: Sequence[Cell], *, above: bool) -> list[str]:
    """Repeated labels with the name of their group from `row`, as 'Males' stands over mx, qx and lx."""
    uses = Counter(filter(None, labels))
    groups = [(at, shown(cell)) for at, cell in enumerate(row) if cell != "" and uses[str(at_column(labels, at))] != 1]
    named = list(labels)
    for label in (label for label, count in uses.items() if count > 1):
        columns = [at for at, each in enumerate(labels) if each == label]
        if len(groups) == len(columns):
            names = [name for _, name in groups]
        else:
            names = [next((name for at, name in reversed(groups) if at <= column), "") for column in columns]
        if len(set(names)) > 1:
            for column, name in zip(columns, names, strict=True):
                named[column] = (f"{name} {label}" if above else f"{label} {name}").strip()
    return named


def _distinct(labels: list[str]) -> list[str]:
    uses = Counter(labels)
    return [
        f"column {number}" if not label else label if uses[label] == 1 else f"{label} (column {number})"
        for number, label in enumerate(labels, 1)
    ]
