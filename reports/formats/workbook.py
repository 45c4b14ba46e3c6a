"""A report as an Excel workbook, and errors as CSV. In both, text is never taken for a formula."""

import datetime
import html
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, zip_longest
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...engine.arrays import Floats
from ...engine.hedging.risk import histogram
from ..cells import Number, as_numbers, read_figure
from ..figure import Figure
from ..report import Report

_ROWS_A_SHEET = 1_000_000
_RAW = "The sheets Figures, Errors and Histogram are in money. Among the inputs, 0.2 is 20%."


def errors_csv(errors: Mapping[str, Floats]) -> bytes:
    """A column per name. A name that a spreadsheet would run gets a leading apostrophe."""
    names = [f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in errors]
    table = pd.concat([pd.Series(values) for values in errors.values()], axis=1).set_axis(names, axis=1)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="path")).to_csv().encode("utf-8-sig")


def _cell(sheet: Any, value: Any, bold: bool) -> Any:
    if isinstance(value, Number):
        cell = WriteOnlyCell(sheet, value.value)
        cell.number_format = value.format
        return cell
    value = value.item() if isinstance(value, np.number | np.bool) else value
    if value is None or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, int | float | datetime.date) and not bold:
        return value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
    cell.data_type = "s"
    if bold:
        cell.font = Font(bold=True)
    return cell


def _add_sheet(
    book: Workbook, title: str, header: Iterable[Any], rows: Iterable[Iterable[Any]], width: int = 18
) -> None:
    allowed = re.sub(r"[\\/*?:\[\]']", " ", ILLEGAL_CHARACTERS_RE.sub(" ", title))
    sheet = book.create_sheet(textwrap.shorten(allowed, 29, placeholder="…"))
    labels = list(header)
    for column, label in enumerate(labels, 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(max(width, len(str(label)) + 2), 60)
    sheet.freeze_panes = "A2"
    sheet.append([_cell(sheet, label, True) for label in labels])
    for row in rows:
        sheet.append([_cell(sheet, value, False) for value in row])


def _values(trace: dict[str, Any], name: str) -> list[Any]:
    values = trace.get(name, [])
    return values.tolist() if isinstance(values, np.ndarray) else list(values)


def _along(figure: Figure, trace: dict[str, Any], name: str) -> list[Any]:
    """Dates travel as milliseconds, and a grid's cells as places with labels."""
    values, axis = _values(trace, name), figure.layout[f"{name}axis"]
    if axis.get("type") == "date":
        return [pd.Timestamp(each, unit="ms") if isinstance(each, float) else pd.Timestamp(each) for each in values]
    if trace["type"] == "heatmap" and "ticktext" in axis:
        return [getattr(read_figure(label), "value", label) for label in axis["ticktext"]]
    return values


def _chart_points(report: Report) -> Iterator[tuple[Any, ...]]:
    for title, (figure, _) in report.charts.items():
        for trace in figure.data:
            if trace.get("hoverinfo") == "skip":
                continue
            name = html.unescape(trace.get("name") or trace.get("legendgroup") or "")
            xs, ys = (_along(figure, trace, axis) for axis in "xy")
            if trace["type"] in ("heatmap", "contour", "surface"):
                rows = zip(ys, _values(trace, "z"), strict=True)
                yield from ((title, name, x, y, z) for y, row in rows for x, z in zip(xs, row, strict=True))
            else:
                yield from ((title, name, x, y) for x, y in zip(xs, ys, strict=False))


def to_workbook(report: Report, most_paths: float = math.inf) -> bytes:
    book = Workbook(write_only=True)
    count = max(map(len, report.errors.values()), default=0)
    listed = int(min(count, most_paths))
    cut = (
        [f"The sheet Errors holds the first {listed:,} of {count:,} paths; the CSV has all."] if listed < count else []
    )
    remarks = [
        ("Title", report.title),
        ("Story", f"{report.story} {report.assumed}".strip()),
        ("Finding", report.finding),
        *(("Note", note) for note in (*report.notes, *cut, report.conventions, _RAW)),
    ]
    inputs = ((key, value, *report.labels.get(key, ())) for key, value in report.about().items())
    _add_sheet(book, "Inputs", ("Input", "Value", "Name", "As shown"), chain(inputs, remarks), width=34)
    shown = {
        f"{title}, as shown" if title in report.data else title: as_numbers(each)
        for title, each in report.tables.items()
    }
    for title, table in (shown | report.data).items():
        _add_sheet(book, title, table.columns, table.itertuples(index=False))
    if report.errors:
        names, samples = list(report.errors), list(report.errors.values())
        bins = histogram(samples, clip=0)
        shares = zip(bins.edges[:-1], bins.edges[1:], *bins.shares, strict=True)
        _add_sheet(book, "Histogram", ["from", "to", *names], shares)
        for first in range(0, listed, _ROWS_A_SHEET):
            numbers = range(first + 1, min(first + _ROWS_A_SHEET, listed) + 1)
            columns = (sample[first : numbers[-1]].tolist() for sample in samples)
            _add_sheet(book, "Errors", ["path", *names], zip_longest(numbers, *columns))
    if report.charts:
        _add_sheet(book, "Chart data", ("Chart", "Series", "x", "y", "z"), _chart_points(report), width=28)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()
