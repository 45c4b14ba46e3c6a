"""From a file to rows of cells, by its content and never by its extension."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from ...inputs import AmbiguousError, InputError, suggest
from ...lazy import lazy
from ..data_file import DataFile
from .decoding import SAVE_AS, decode
from .numbers import Cell, decimal_mark

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not blank, with their line numbers. A text file is one sheet without a name."""

    name: str | None
    rows: list[list[Cell]]
    lines: list[int]
    separator: str = ""

    def sample(self, size: int = 200) -> list[list[Cell]]:
        """Rows spread evenly over the sheet."""
        return self.rows[:: len(self.rows) // size + 1]

    @lazy
    def decimal(self) -> str | None:
        """The decimal mark that the sheet shows, for columns that do not show their own."""
        return decimal_mark(cell for row in self.sample() for cell in row[:50])


class LayoutError(InputError):
    """The sheet is not this kind of table at all, so another sheet or another reader may be tried."""


@lru_cache(maxsize=1)
def read_sheets(file: DataFile) -> tuple[Sheet, ...]:
    """Every sheet that holds something."""
    sheets = _workbook(file.content) if file.content.startswith(b"PK\x03\x04") else [_delimited(decode(file.content))]
    if filled := tuple(sheet for sheet in sheets if sheet.rows):
        return filled
    raise InputError("the file is empty.")


def sheet_names(file: DataFile) -> tuple[str, ...]:
    return tuple(sheet.name for sheet in read_sheets(file) if sheet.name is not None)


def read_first(file: DataFile, name: str | None, read: Callable[[Sheet], _Result]) -> _Result:
    """Read the named sheet, or else the first that has the layout which `read` looks for."""
    sheets = read_sheets(file)
    if name is not None and sheet_names(file):
        sheets = tuple(sheet for sheet in sheets if str(sheet.name).casefold() == name.casefold())
        if not sheets:
            raise InputError(f"there is no filled sheet '{name}'. {suggest(name, sheet_names(file))}", "sheet")
    failures = []
    for sheet in sheets:
        try:
            return read(sheet)
        except LayoutError as failure:
            failures.append(failure)
        except AmbiguousError:
            raise
        except InputError as error:
            if len(sheets) > 1 and not error.field:
                raise InputError(f"sheet '{sheet.name}', {error}") from None
            raise
    raise failures[0]


def passed_over(file: DataFile, name: str | None, sheet: Sheet) -> list[str]:
    """A warning if `read_first` chose a sheet other than the first."""
    first = read_sheets(file)[0].name
    if name is not None or sheet.name == first:
        return []
    return [f"Sheet '{sheet.name}' is used, as no such table was found on the first sheet, '{first}'."]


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
        lines = [line.strip() for line in lines]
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
    # The comma comes last, because it is also a decimal mark.
    return next(mark for mark, count in counts.items() if count >= 0.6 * most) if most else ","


def _workbook(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {unpacked / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} "
                "MB. Save the sheet that you need as CSV."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # About styles and extensions, which hold no data.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets, cells = [], 0
            for page in sorted(book.worksheets, key=lambda page: page.sheet_state != "visible"):
                # Some writers declare a wrong size, which would cut the table short.
                page.reset_dimensions()
                sheet, cells = _worksheet(page.title, page.iter_rows(values_only=True), cells)
                sheets.append(sheet)
        return sheets
    except InputError:
        raise
    except Exception:  # A damaged archive fails in the zip, XML or spreadsheet layer, each with errors of its own.
        raise InputError(f"the file is a zip archive, but not an .xlsx workbook that can be read. {SAVE_AS}") from None


def _worksheet(name: str, values: Iterable[tuple[object, ...]], cells: int) -> tuple[Sheet, int]:
    rows, lines = [], []
    for line, raw in enumerate(values, 1):
        cells += len(raw) + 1
        _check_size(cells)
        row = [_cell(value) for value in raw]
        if row.count("") < len(row):
            rows.append(row)
            lines.append(line)
    if rows and all(len(row) - row.count("") == 1 and isinstance(row[0], str) for row in rows):
        # A CSV file that a spreadsheet opened with the wrong separator sits whole in the first column.
        text = dict(zip(lines, (str(row[0]) for row in rows), strict=True))
        split = _delimited("\n".join(text.get(line, "") for line in range(1, lines[-1] + 1)))
        return Sheet(name, split.rows, split.lines, split.separator), cells
    return Sheet(name, rows, lines), cells


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
