"""A report as an Excel workbook, and errors as CSV. In both, text is never taken for a formula."""

import datetime
import html
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ...engine.arrays import Floats
from ...engine.hedging.risk import histogram
from .. import text
from ..cells import Number, as_numbers, read_figure
from ..figure import Figure
from ..report import BEFORE_AND_AFTER, CHANGED, HEADLINES, Report

_ROWS_A_SHEET = 1_000_000
_FIGURES = "Figures"
_SEE_GUIDE = "The sheet Guide gives the unit of every sheet."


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


def _sheet_name(title: str) -> str:
    allowed = re.sub(r"[\\/*?:\[\]']", " ", ILLEGAL_CHARACTERS_RE.sub(" ", title))
    return textwrap.shorten(allowed, 29, placeholder="…")


def _add_sheet(
    book: Workbook,
    title: str,
    header: Iterable[Any],
    rows: Iterable[Iterable[Any]],
    width: int = 18,
    meanings: Mapping[str, str] | None = None,
) -> None:
    """`meanings` become comments on the headings."""
    sheet = book.create_sheet(_sheet_name(title))
    labels = list(header)
    for column, label in enumerate(labels, 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(max(width, len(str(label)) + 2), 60)
    sheet.freeze_panes = "A2"
    headings = [_cell(sheet, label, True) for label in labels]
    for cell, label in zip(headings, labels, strict=True):
        if meanings and label in meanings:
            cell.comment = Comment(meanings[label], "Hedge Lab")
    sheet.append(headings)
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


def _inputs(report: Report, remarks: Iterable[tuple[str, str]]) -> list[tuple[Any, ...]]:
    """A page's own settings, which the scenario's inputs repeat or which only choose what is shown, come last."""
    named, settings = [], []
    for key, value in report.about().items():
        if key in report.labels or key not in report.inputs:
            named.append((key, value, *report.labels.get(key, ())))
        elif value is not None:
            # A choice such as 12 trades a year is held as text.
            number = int(value) if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,3}", value) else value
            settings.append((key, number, f"Page setting: {re.sub('[._]', ' ', key)}"))
    return [*named, *remarks, *settings]


def _shown(report: Report, title: str) -> pd.DataFrame:
    """A table of the page, with its unit beside the figures."""
    table = as_numbers(report.tables[title])
    unit = f"% of {report.unit.base}" if report.unit.base else report.unit.suffix.strip() or "money"
    if title in (_FIGURES, BEFORE_AND_AFTER):
        table.insert(1 if title == _FIGURES else 2, "Unit", unit)
    names = {"Detail: standard error": "Standard error", "Detail: unit": "Unit"}
    # A percentage changes by points.
    if "points" not in list(table.get("Change: unit", ())):
        names["Change: unit"] = "Unit"
    return table.rename(columns=names) if title == HEADLINES else table


def _meanings(report: Report) -> dict[str, str]:
    """The sheet Figures keeps the names that programs read. These are the page's for the same figures."""
    if _FIGURES not in report.data:
        return {}
    names = {"premium": str(report.tables[_FIGURES].columns[-1]), **text.figure_names(report.inputs["level"])}
    names["costs"] = "Trading costs"
    names |= {f"{key}_se": f"{name}: standard error" for key, name in names.items()}
    return {key: names[key] for key in report.data[_FIGURES] if key in names}


def _guide(report: Report, shown: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    yield "Inputs", "Input and Value are the keys and values of a link or scenario file, where 0.2 is 20%."
    for sheet, title in shown.items():
        amounts = "" if title == CHANGED else f" Amounts are {report.unit.words}, unless the table gives another unit."
        yield _sheet_name(sheet), f"{title}, rounded as on the page.{amounts}"
    for title, table in report.data.items():
        amounts = "Amounts are in money" if title == _FIGURES or "unit" in table else "Nothing is in millions"
        yield _sheet_name(title), f"Unrounded, for programs. {amounts}, and 0.2 is 20%."
        if title == _FIGURES:
            yield from ((f"{title}: {key}", name) for key, name in _meanings(report).items())
    if report.errors:
        yield "Histogram", "The share of paths whose hedging error lies between two amounts, which are in money."
        yield "Errors", "Each path's hedging error, in money."
    for title, (figure, _) in report.charts.items():
        axes = {axis: figure.layout.get(f"{axis}axis", {}).get("title", {}).get("text") for axis in "xy"}
        said = "".join(f" {axis}: {html.unescape(name)}." for axis, name in axes.items() if name)
        yield "Chart data", f"{title}, in the units of the page.{said}"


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
        *(("Note", note) for note in (*report.notes, *cut, report.conventions, _SEE_GUIDE)),
    ]
    _add_sheet(book, "Inputs", ("Input", "Value", "Name", "As shown"), _inputs(report, remarks), width=34)
    shown = {f"{title}, as shown" if title in report.data else title: title for title in report.tables}
    _add_sheet(book, "Guide", ("Sheet", "What it holds, and in what unit"), _guide(report, shown), width=34)
    for sheet, title in shown.items():
        table = _shown(report, title)
        _add_sheet(book, sheet, table.columns, table.itertuples(index=False))
    for title, table in report.data.items():
        meanings = _meanings(report) if title == _FIGURES else {}
        whole = table.assign(level=report.inputs["level"], unit="money") if meanings else table
        _add_sheet(book, title, whole.columns, whole.itertuples(index=False), meanings=meanings)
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
