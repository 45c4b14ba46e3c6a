import io
import struct
import zipfile

import pytest

from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.history.reader import read_history
from hedgelab.engine.files.tables.numbers import UNCOMPUTED
from hedgelab.engine.files.tables.sheets import read_sheets
from hedgelab.engine.inputs import InputError

PRICES = [["Date", "Close"], [43_831, 10], [43_832, 11], [43_833, 12]]


def zipped(parts):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return DataFile("data", saved.getvalue())


def edited(file, *changes):
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table")
    )
    sheet = f'<table:table table:name="Data">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    content = f"<office:document-content {spaces}>{body}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_row(*cells, repeats=1):
    inside = "".join(f"<table:table-cell {cell}/>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{inside}</table:table-row>'


def xls(cells, from_1904=False, calculated=False):
    """One sheet of these records, in the smallest compound file: a header, a FAT, a directory and the stream."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def opening(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def entry(name, kind, child, start, size):
        return struct.pack(
            "<64sHBB3i36xiQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, start, size
        )

    top = opening(5) + record(0x22, struct.pack("<H", from_1904))
    if calculated:
        top += record(0x1C1, struct.pack("<HHI", 0x1C1, 0, 80_000))
    top += record(0x85, struct.pack("<IHBB", len(top) + 17, 0, 1, 0) + b"S") + record(0xA)
    stream = top + opening(16) + b"".join(record(*cell) for cell in cells) + record(0xA)
    header = struct.pack(
        "<8s16x5H10x8i", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    fat = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = [(header + bytes(4)).ljust(512, b"\xff"), fat.ljust(512, b"\xff"), directory.ljust(512, b"\0")]
    return DataFile("data", b"".join(sectors) + stream.ljust(4096, b"\0"))


@pytest.mark.parametrize("from_1904", [False, True])
def test_old_excel_keeps_its_errors_and_its_epoch(from_1904):
    cells = [(0x203, struct.pack("<3Hd", 1, 0, 0, 2.5)), (0x205, struct.pack("<3HBB", 1, 1, 0, 0x17, 1))]
    (sheet,) = read_sheets(xls(cells, from_1904))
    assert (sheet.rows, sheet.lines, sheet.from_1904) == ([[2.5, "#ERROR"]], [2], from_1904)


@pytest.mark.parametrize(("stored", "value"), [(b"\3\0\0\0\0\0\xff\xff", ""), (bytes(8), 0)])
def test_old_excel_formulas_that_nothing_has_calculated_are_told_from_results(stored, value):
    def formula(column, result):
        return 0x06, struct.pack("<3H8s6xHBH", 0, column, 0, result, 3, 0x1E, 1)

    def first(cells, **options):
        return read_sheets(xls(cells, **options))[0].rows[0][0]

    cells = [formula(0, stored), (0x203, struct.pack("<3Hd", 0, 1, 0, 2.5))]
    assert first(cells) == UNCOMPUTED
    assert first(cells, calculated=True) == first([*cells, formula(2, struct.pack("<d", 1))]) == value


def test_open_document_keeps_its_errors_and_formulas():
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    row = ods_row('office:value-type="float" office:value="2.5"', error, 'table:formula="of:=1+1"')
    (sheet,) = read_sheets(
        ods(ods_row("", repeats=2), row, ods_row('table:number-columns-repeated="1024"', repeats=10**6))
    )
    assert (sheet.rows, sheet.lines) == ([[2.5, "#ERROR", UNCOMPUTED]], [3])


def test_strict_open_xml(workbook):
    usual, strict = "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
    assert read_history(edited(workbook(data=PRICES), (usual, strict))).closes.tolist() == [10, 11, 12]


def test_serial_days_count_from_the_workbooks_own_epoch(workbook):
    file = workbook(data=PRICES)
    assert str(read_history(file).dates[0]) == "2020-01-01"
    assert str(read_history(edited(file, ("<workbookPr", '<workbookPr date1904="1"'))).dates[0]) == "2024-01-02"


def test_an_error_is_not_a_blank(workbook):
    assert read_sheets(workbook(data=[[1, "#REF!", 2]]))[0].rows == [[1, "#REF!", 2]]


@pytest.mark.parametrize("stored", ["<v />", "<v>0</v>"])
def test_a_formula_without_a_value_stops_the_column_that_is_read(workbook, stored):
    def saved(rows):
        return edited(workbook(data=rows), ("<v />", stored))

    with pytest.raises(InputError, match="line 5, Close: the cell is a formula with no stored value"):
        read_history(saved([*PRICES, [43_836, "=B4*1.1"]]))
    with pytest.raises(InputError, match="line 2, Adj Close: the cell is a formula"):
        read_history(saved([["Date", "Close", "Adj Close"], *([*row, "=B2"] for row in PRICES[1:])]))
    assert (
        "not used on line 5, column 3 is a formula" in read_history(saved([*PRICES, [43_836, 13, "=B5"]])).warnings[0]
    )


def test_a_formula_with_a_value_is_that_value(workbook):
    file = workbook(data=[[1, "=A1-1", '=""', 2]])
    file = edited(
        file, ("A1-1</f><v />", "A1-1</f><v>0</v>"), ('r="C1"', 'r="C1" t="str"'), (' fullCalcOnLoad="1"', "")
    )
    assert read_sheets(file)[0].rows == [[1, 0, "", 2]]


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out(workbook):
    value = 'office:value-type="float" office:value="1"'
    far = ods(ods_row(value), ods_row("", repeats=10**5), ods_row('table:number-columns-repeated="999"', value))
    for file in (edited(workbook(data=PRICES), ('r="B4"', 'r="ZZ100000"')), far):
        with pytest.raises(InputError, match="cells"):
            read_sheets(file)
