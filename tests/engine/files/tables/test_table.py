import datetime
import math

import pytest

from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.tables import sheets, table, workbooks
from hedgelab.engine.files.tables.dates import readings
from hedgelab.engine.files.tables.numbers import number
from hedgelab.engine.inputs import AmbiguousError, InputError


def read(file):
    (sheet,) = sheets.read_sheets(file)
    at = next(index for index, row in enumerate(sheet.rows) if row[0] in ("a", "A"))
    return table.table_under(sheet, sheet.rows[at], at + 1)


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("$1,234.50", ".", 1234.5),
        ("1.234,50 €", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("12,34,567.5", ".", 1234567.5),
        ("(3.5)", ".", -3.5),
        ("3.5-", ".", -3.5),
        ("−1,5E-1", ",", -0.15),
        ("17,5 %", ",", 0.175),
        (".95", ".", 0.95),
    ],
)
def test_numbers(cell, mark, value):
    assert number(cell, mark) == pytest.approx(value)


@pytest.mark.parametrize("cell", ["inf", "1e999", "1,23.4", "1.2.3", "12 5", "3M", "1_000", "(3", "2024-01-02"])
def test_not_numbers(cell):
    assert math.isnan(number(cell))


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-05 23:30:00-05:00",
        "2024/3/5",
        "05.03.24",
        "20240305",
        "Tue Mar 05 2024",
        "March 5th, 2024 at 4:00 PM EST",
        "05-Mar-24",
        "05MAR2024",
        "5. März 2024",
        "mar., 5 de marzo de 2024",
        "5 mars 2024",
        "2024年3月5日",
        45356.5,
        "1709596800",
        "1709596800000",
    ],
)
def test_date_spellings(cell):
    assert readings(cell, counts=True) == (datetime.date(2024, 3, 5),) * 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [";", "\t", "|"])
def test_resaved_text(text_file, encoding, separator):
    text = "Café report\r\n\r\nA;B (€)\r\nx;1.234,5\r\n;\r\ny;2\r\nTotal;1.236,5\r\nSource: us\r\n"
    found = read(text_file(text.replace(";", separator), encoding))
    assert (found.numbers(1).tolist(), found.lines, found.notes) == ([1234.5, 2], [4, 6], [7, 8])


def test_declared_separator_keeps_line_numbers(text_file):
    assert read(text_file("sep=;\na;b\n1,5;2,5\n")).lines == [3]


def test_a_thousands_mark_is_settled_by_the_file_or_refused(text_file):
    assert read(text_file("a;b\n0,5;1.234\n")).numbers(1)[0] == 1234
    assert read(text_file("a;b\n0.5;1.234\n")).numbers(1)[0] == 1.234
    with pytest.raises(InputError, match=r"line 2, b: '1\.234' could"):
        read(text_file("a;b\n5;1.234\n")).numbers(1)


def test_date_order_is_shown_or_asked(text_file):
    assert str(read(text_file("a,b\n01/02/2024,1\n13/02/2024,1\n")).dates(0)[0]) == "2024-02-01"
    unclear = read(text_file("a,b\n01/02/2024,1\n01/03/2024,1\n"))
    with pytest.raises(AmbiguousError) as asked:
        unclear.dates(0)
    assert (asked.value.option, asked.value.choices) == ("date_order", ("day-first", "month-first"))
    assert str(unclear.dates(0, "month-first")[0]) == "2024-01-02"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "empty"),
        (b"\xd0\xcf\x11\xe0abc", "old Excel"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04abc", "zip"),
        (b"a,b\n1,1,234.5\n", "line 2 has 3 cells"),
        (b'a,b\n1,2\n1,"2\n3,4\n', "line 3: a quotation mark"),
        (b"a,b\n", "no rows"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(DataFile("data.csv", content))


@pytest.mark.parametrize(
    ("module", "limit", "message"), [(workbooks, "MAX_UNPACKED_BYTES", "unpacks"), (sheets, "MAX_CELLS", "cells")]
)
def test_limits(workbook, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(InputError, match=message):
        read(workbook(data=[["a", "b"], [1, 2], [limit, 4]]))


def test_text_pasted_into_one_column_of_a_workbook(workbook):
    assert read(workbook(data=[["a,b"], ["1,2.5"]])).numbers(1).tolist() == [2.5]
