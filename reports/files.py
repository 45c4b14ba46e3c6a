"""Writes a simulation's report to disk, in the format that the file's name asks for."""

from pathlib import Path

from hedgelab.engine import InputError
from hedgelab.engine.hedging.result import Result
from hedgelab.engine.hedging.traces import traces

from .html_report import to_html
from .report import Report
from .workbook import errors_csv, to_workbook

_WRITERS = {".xlsx": to_workbook, ".html": to_html, ".csv": lambda report: errors_csv(report.errors)}


def write_report(result: Result, title: str, path: Path) -> None:
    report = Report(f"Hedge Lab: {title}")
    report.add_result(result, traces(result.scenario))
    try:
        path.write_bytes(_WRITERS[path.suffix.lower()](report))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.", "--out") from None
