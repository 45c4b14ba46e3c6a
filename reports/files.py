"""Writes a simulation's report to disk, in the format that the file's name asks for."""

from pathlib import Path

from ..engine import InputError
from ..engine.hedging.result import Result
from ..engine.hedging.traces import traces
from .html_report import to_html
from .report import Report, errors_of
from .workbook import errors_csv, to_workbook


def _content(result: Result, title: str, ending: str) -> bytes:
    if ending == ".csv":
        return errors_csv(errors_of(result))
    report = Report(f"Hedge Lab: {title}")
    report.add_result(result, traces(result.scenario))
    return to_workbook(report) if ending == ".xlsx" else to_html(report)


def write_report(result: Result, title: str, path: Path) -> None:
    try:
        path.write_bytes(_content(result, title, path.suffix.lower()))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.", "--out") from None
