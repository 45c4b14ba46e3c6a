"""The cells of .xlsx, .xls and .ods workbooks.

Calamine reads a spreadsheet's error, and a formula with no stored value, as a blank, and a blank can mean "no cap".
So both are made into text first. It also lays a sheet out in full, so the sheet's extent is checked beforehand.
"""

import datetime
import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...inputs import InputError
from .decoding import SAVE_AS
from .numbers import UNCOMPUTED, Cell

MAX_UNPACKED_BYTES = 200_000_000
ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_MARK = UNCOMPUTED.encode()
_FILLED = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_ERROR = re.compile(rb"""(<(?:\w+:)?c\b[^>]*? t=["'])e(?=["'])""")
_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w+:)?)c\b(?P<keys>[^>]*)(?<!/)>\s*<(?P=ns)f\b(?:[^>]*/>|[^>]*>[^<]*</(?P=ns)f>)\s*"
    rb"(?:<(?P=ns)v\s*/>|<(?P=ns)v>(?P<value>0?)</(?P=ns)v>)?\s*</(?P=ns)c>"
)
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b[^>]*>")
# The records of an .xls file that open a sheet, name the program that calculated it, and set its epoch.
_XLS_SHEET = re.compile(rb"(?=\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00)")
_XLS_CALCULATED = re.compile(rb"(?s)\xc1\x01\x08\x00\xc1\x01..(?!\x00{4})")
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00"
_XLS_FORMULA = 0x06
# A cell that holds an error, and a formula that gave one.
_XLS_ERROR = re.compile(rb"(?s)\x05\x02\x08\x00(....)...\x01|\x06\x00.\x00(....)..\x02\x00.\x00\x00\x00\xff\xff")
_XLS_EMPTY_OR_ZERO = re.compile(rb"(?s)\x03.{5}\xff\xff|\x00{8}")


class Page(NamedTuple):
    name: str
    rows: list[list[Cell]]
    from_1904: bool


def read_workbook(content: bytes, check_size: Callable[[int], None]) -> list[Page]:
    """The visible sheets first. `check_size` is told of the cells before they are laid out."""
    try:
        return _pages(content, check_size)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # Damage fails in the zip, XML or Rust layer, and a Rust panic is not an Exception.
        what = "a zip archive, but not a workbook" if content.startswith(ZIP) else "not an old Excel workbook"
        raise InputError(f"the file is {what} that can be read, or it has a password. {SAVE_AS}") from None


def _pages(content: bytes, check_size: Callable[[int], None]) -> list[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if content.startswith(ZIP):
        content, from_1904 = _spelt_out(content, check_size)
        marks = []
    else:
        settings, *streams = _XLS_SHEET.split(content)
        from_1904, marks = _XLS_1904 in settings, _xls_marks(settings, streams)
    book, pages, cells = CalamineWorkbook.from_filelike(io.BytesIO(content)), [], 0
    listed = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    for number, about in sorted(enumerate(listed), key=lambda pair: pair[1].visible != SheetVisibleEnum.Visible):
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        check_size(cells)
        rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        for (row, column), mark in marks[number].items() if len(marks) == len(listed) else ():
            if row < len(rows) and rows[row][column : column + 1] in ([""], [0.0]):
                rows[row][column] = mark
        pages.append(Page(about.name, rows, from_1904))
    return pages


def _xls_marks(settings: bytes, streams: list[bytes]) -> list[dict[tuple[int, ...], str]]:
    """For each sheet, the text of its errors and uncomputed formulas, by row and column.

    An .xls formula must have a value, so a program that cannot calculate stores empty text or 0. These are real
    results if a spreadsheet has signed the workbook as calculated, or if any formula has another.
    """
    formulas = [{} if _XLS_CALCULATED.search(settings) else dict(_xls_results(stream)) for stream in streams]
    placeholders = all(_XLS_EMPTY_OR_ZERO.match(result) for sheet in formulas for result in sheet.values())
    return [
        dict.fromkeys(sheet if placeholders else (), UNCOMPUTED)
        | {struct.unpack("<HH", found[1] or found[2]): "#ERROR" for found in _XLS_ERROR.finditer(stream)}
        for sheet, stream in zip(formulas, streams, strict=True)
    ]


def _xls_results(stream: bytes) -> Iterator[tuple[tuple[int, ...], bytes]]:
    """Each formula's row and column, and its stored result."""
    at = 0
    while at + 18 <= len(stream):
        kind, size, row, column = struct.unpack_from("<4H", stream, at)
        if kind == _XLS_FORMULA:
            yield (row, column), stream[at + 10 : at + 18]
        at += 4 + size


def _spelt_out(content: bytes, check_size: Callable[[int], None]) -> tuple[bytes, bool]:
    """The archive with its errors and uncomputed formulas as text, and whether its days count from 1904."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to {unpacked / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:,.0f} "
                "MB. Save the sheet that you need as CSV."
            )
        parts = {name: archive.read(name) for name in archive.namelist()}
    if "xl/workbook.bin" in parts:
        raise InputError(f"the file is a binary workbook (.xlsb). {SAVE_AS}")
    settings = parts.get("content.xml") or b"".join(part for name, part in parts.items() if "workbook.xml" in name)
    from_1904 = re.search(rb"""date1904=["'](1|true)|null-date [^>]*["']1904""", settings) is not None
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, part in parts.items():
            if name == "content.xml":
                check_size(sum(_ods_extents(part)))
                part = _ODS_CELL.sub(_ods_cell, part)
            elif b"sheetData" in part:
                check_size(_xlsx_extent(part))
                part = _xlsx_sheet(part, recalculates=b'fullCalcOnLoad="1"' in settings)
            archive.writestr(name, part)
    return saved.getvalue(), from_1904


def _xlsx_extent(part: bytes) -> int:
    height, letters = 0, set()
    for found in _FILLED.finditer(part):
        height = max(height, int(found[2]))
        letters.add(found[1])
    widths = (sum((letter - ord("@")) * 26**place for place, letter in enumerate(each[::-1])) for each in letters)
    return height * max(widths, default=0)


def _xlsx_sheet(part: bytes, *, recalculates: bool) -> bytes:
    # Some libraries store 0 for every formula, and ask the spreadsheet to work them out when it opens the file.
    placeholders = recalculates and not re.search(rb"</(?:\w+:)?f>\s*<(?:\w+:)?v>(?!0?<)", part)

    def marked(cell: re.Match[bytes]) -> bytes:
        gave_empty_text = re.search(rb"""\bt=["']str""", cell["keys"]) and not recalculates
        if gave_empty_text or (cell["value"] and not placeholders):
            return cell[0]
        keys, space = re.sub(rb"""\st=["']\w+["']""", b"", cell["keys"]), cell["ns"]
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (space, keys, space, _MARK, space, space)

    if re.search(rb"[<:]f[ >/]", part):
        part = _FORMULA.sub(marked, part)
    return _ERROR.sub(rb"\1str", part) if re.search(rb"""t=["']e["']""", part) else part


def _ods_extents(part: bytes) -> Iterator[int]:
    """Of each sheet. A row or cell says how often it repeats, and the empty ones at the end repeat to the edge."""

    def repeats(tag: bytes, what: bytes) -> int:
        found = re.search(rb'number-%b-repeated="(\d+)' % what, tag)
        return int(found[1]) if found else 1

    for sheet in part.split(b"<table:table ")[1:]:
        height = width = down = 0
        for row in re.split(rb"<table:table-row(?=[ >])", sheet)[1:]:
            down, across = down + repeats(row, b"rows"), 0
            for cell in _ODS_CELL.findall(row):
                across += repeats(cell, b"columns")
                if b"value-type" in cell or b"table:formula" in cell:
                    height, width = down, max(width, across)
        yield height * width


def _ods_cell(tag: re.Match[bytes]) -> bytes:
    if b'value-type="error"' in tag[0]:
        return tag[0].replace(b'office:string-value=""', b'office:string-value="#ERROR"')
    # A formula that gave empty text has no type either, but it has an empty paragraph inside.
    if b"table:formula" in tag[0] and b"value-type" not in tag[0] and tag[0].endswith(b"/>"):
        return b'%b office:value-type="string" office:string-value="%b"/>' % (tag[0][:-2], _MARK)
    return tag[0]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()
