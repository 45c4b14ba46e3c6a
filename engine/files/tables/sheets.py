"""From a file to rows of cells, by its content and never by its extension."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from ...inputs import InputError, suggest
from ...lazy import lazy
from ..data_file import DataFile
from .dates import is_date
from .decoding import decode
from .numbers import RECALCULATE, UNCOMPUTED, Cell, decimal_mark, is_number
from .workbooks import OLD_EXCEL, ZIP, Page, read_workbook
from .xtbml import is_xtbml, xtbml_rows

MAX_CELLS = 10_000_000


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not blank, with their line numbers. A text file is one sheet without a name."""

    name: str | None
    rows: list[list[Cell]]
    lines: list[int]
    separator: str = ""
    from_1904: bool = False
    """Whether its serial dates count from 1904, as old Mac workbooks' do."""
    line: str = "line"
    """What `lines` count: columns, once a sheet has been turned."""

    def turned(self, start: int) -> "Sheet":
        """The rows from `start` on, as columns."""
        _check_size(len(self.rows[start:]) * max(map(len, self.rows[start:])))
        columns = enumerate(zip_longest(*self.rows[start:], fillvalue=""), 1)
        filled = {number: list(cells) for number, cells in columns if any(cell != "" for cell in cells)}
        return replace(self, rows=list(filled.values()), lines=list(filled), line="column")

    def sample(self, size: int = 200) -> list[list[Cell]]:
        """Rows spread evenly over the sheet."""
        return self.rows[:: len(self.rows) // size + 1]

    @lazy
    def decimal(self) -> str | None:
        """The decimal mark that the sheet shows, for columns that do not show their own."""
        return decimal_mark(cell for row in self.sample() for cell in row[:50])

    @lazy
    def uncomputed(self) -> str:
        """A message about the first formula that has no stored value, if there is one."""
        for row, line in zip(self.rows, self.lines, strict=True) if self.name is not None else ():
            if UNCOMPUTED in row:
                across = f", column {row.index(UNCOMPUTED) + 1}" if self.line == "line" else ""
                return f"{self.line} {line}{across} {RECALCULATE}"
        return ""


class LayoutError(InputError):
    """The sheet is not this kind of table at all, so another sheet may be tried."""


@lru_cache(maxsize=1)
def read_sheets(file: DataFile) -> tuple[Sheet, ...]:
    """Every sheet that holds something."""
    if file.content.startswith((ZIP, OLD_EXCEL)):
        sheets = list(map(_worksheet, read_workbook(file.content, _check_size)))
    elif is_xtbml(text := decode(file.content)):
        rows = xtbml_rows(text)
        sheets = [Sheet(None, rows, list(range(1, len(rows) + 1)))]
    else:
        sheets = [_delimited(text)]
    if filled := tuple(sheet for sheet in sheets if sheet.rows):
        return filled
    raise InputError("the file is empty.")


def sheet_names(file: DataFile) -> tuple[str, ...]:
    return tuple(sheet.name for sheet in read_sheets(file) if sheet.name is not None)


def chosen_sheets(file: DataFile, name: str | None) -> tuple[Sheet, ...]:
    """The named sheet of a workbook, or else all of them."""
    sheets = read_sheets(file)
    if name is not None and sheet_names(file):
        sheets = tuple(sheet for sheet in sheets if str(sheet.name).casefold() == name.casefold())
        if not sheets:
            raise InputError(f"there is no filled sheet '{name}'. {suggest(name, sheet_names(file))}", "sheet")
    return sheets


def passed_over(file: DataFile, name: str | None, sheet: Sheet) -> list[str]:
    """Warnings if a sheet other than the first was chosen, or if formulas outside the columns read have no value."""
    first, warnings = read_sheets(file)[0].name, []
    if name is None and sheet.name != first:
        warnings.append(f"Sheet '{sheet.name}' is used, as no such table was found on the first sheet, '{first}'.")
    if sheet.uncomputed:
        warnings.append(f"A cell that is not used on {sheet.uncomputed}")
    return warnings


def _check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"the file has more than {MAX_CELLS:,} cells. Keep only the rows and columns that you need.")


def _delimited(text: str) -> Sheet:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if declared := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines)
    _check_size(text.count(separator) + len(lines))
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    rows: list[list[Cell]] = []
    numbers, line = [], 1
    try:
        reader = csv.reader((each + "\n" for each in lines), delimiter=separator, skipinitialspace=True)
        for row in reader:
            # An unclosed quote would swallow the rows after it without a sign.
            if reader.line_num - line > 20 or (reader.line_num == len(lines) > line and row[-1].endswith("\n")):
                raise csv.Error
            cells: list[Cell] = list(map(str.strip, row))
            if any(cells):
                rows.append(cells)
                numbers.append(line)
            line = reader.line_num + 1
    except (csv.Error, ValueError):
        raise InputError(f"line {line}: a quotation mark is never closed, or a cell is far too long.") from None
    return Sheet(None, rows, numbers, separator)


def _separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip()]
    sample = [re.sub(r'"[^"]*"', "x", line[:2000]).strip() for line in filled[:: len(filled) // 200 + 1]]
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;|,"}
    most = max(counts.values())
    if most < len(sample) / 3 and sum(" " in line for line in sample) > len(sample) / 2:
        return " "
    marks = [mark for mark, count in counts.items() if count >= 0.6 * most] if most else [","]

    def figures(mark: str) -> int:
        cells = (cell.strip() for line in sample[:: len(sample) // 20 + 1] for cell in line.split(mark))
        return sum(len(cell) for cell in cells if is_number(cell) or (len(cell) <= 10 and is_date(cell)))

    # The right mark leaves the figures whole. In a tie the comma comes last, because it is also a decimal mark.
    return max(marks, key=figures) if len(marks) > 1 else marks[0]


def _worksheet(page: Page) -> Sheet:
    rows, lines = [], []
    for line, row in enumerate(page.rows, 1):
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
    if rows and all(len(row) == 1 and isinstance(row[0], str) for row in rows):
        # A CSV file that a spreadsheet opened with the wrong separator sits whole in the first column.
        text = dict(zip(lines, (str(row[0]) for row in rows), strict=True))
        with suppress(InputError):  # Or it is a page of notes, which may leave a quotation mark open.
            split = _delimited("\n".join(text.get(line, "") for line in range(1, lines[-1] + 1)))
            return Sheet(page.name, split.rows, split.lines, split.separator)
    return Sheet(page.name, rows, lines, from_1904=page.from_1904)
