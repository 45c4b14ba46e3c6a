"""Writes a simulation's report to disk, in the format that the file's name asks for."""

from pathlib import Path

from ...engine import InputError
from ...engine.analysis.compare import Comparison
from ...engine.hedging.result import Result
from ...engine.hedging.traces import traces
from ..report import Report, errors_of, usual_focus
from .html_report import to_html
from .workbook import errors_csv, to_workbook


def _content(result: Result, title: str, ending: str, comparison: Comparison | None) -> bytes:
    report = Report(f"Hedge Lab: {title}")
    if comparison:
        sides = {"before": comparison.before, "after": comparison.after}
        report.errors = {f"{each.name}, {side}": each.errors for side in sides for each in sides[side].hedges}
        report.add_comparison(comparison, min(usual_focus(result.scenario), len(comparison.hedges) - 1))
    if ending == ".csv":
        return errors_csv(report.errors or errors_of(result))
    report.add_result(result, traces(result.scenario))
    return to_workbook(report) if ending == ".xlsx" else to_html(report)


def write_report(result: Result, title: str, path: Path, comparison: Comparison | None = None) -> None:
    try:
        path.write_bytes(_content(result, title, path.suffix.lower(), comparison))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.", "--out") from None
