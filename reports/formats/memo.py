"""A paragraph and a table for the clipboard. Word and mail keep only styles that are written on each element."""

from html import escape
from importlib.metadata import version

from .. import text
from ..cells import read_figure
from ..report import BEFORE_AND_AFTER, CHANGED, HEADLINES, Report

_LONGEST = 25
_VERSION = version("hedgelab")
_FONT = "font-family:Calibri,Arial,sans-serif;color:#000"
_CELL = f"{_FONT};font-size:10pt;padding:3pt 8pt;border-bottom:1px solid #bbb"


def _tables(report: Report) -> list[list[list[str]]]:
    """Any before and after, and the open view's first table. Failing both, the figures."""
    own = [
        title
        for title in report.shown
        if title not in (BEFORE_AND_AFTER, CHANGED) and len(report.tables[title]) <= _LONGEST
    ]
    titles = (
        [BEFORE_AND_AFTER] if len(report.tables.get(CHANGED, ())) and BEFORE_AND_AFTER in report.tables else []
    ) + own[:1]
    if "Before" in report.tables[HEADLINES] and BEFORE_AND_AFTER not in report.tables:
        titles.insert(0, HEADLINES)
    tables = (report.tables[title] for title in titles or ["Figures" if "Figures" in report.tables else HEADLINES])
    return [[list(map(text.cell, row)) for row in (table.columns, *table.to_numpy())] for table in tables]


def _html(rows: list[list[str]]) -> str:
    def line(cells: list[str], tag: str) -> str:
        aligned = zip(["left", *["right"] * len(cells)], cells, strict=False)
        return "".join(f'<{tag} style="{_CELL};text-align:{side}">{escape(cell)}</{tag}>' for side, cell in aligned)

    body = "".join(f"<tr>{line(cells, 'td' if number else 'th')}</tr>" for number, cells in enumerate(rows))
    return f'<table style="border-collapse:collapse">{body}</table>'


def memo(report: Report) -> dict[str, str]:
    """By media type."""
    paragraph = " ".join(filter(None, (report.story, report.assumed, report.finding, *report.remarks)))
    source = f"{report.conventions if report.errors or report.colours else ''} From Hedge Lab {_VERSION}."
    foot, tables = " ".join([*report.warnings, source.strip()]), _tables(report)
    plain = ("\n".join("\t".join(map(_inert, cells)) for cells in rows) for rows in tables)
    return {
        "text/html": (
            f'<meta charset="utf-8"><p style="{_FONT};font-size:11pt">{escape(paragraph)}</p>'
            f'{"<br>".join(map(_html, tables))}<p style="{_FONT};font-size:9pt">{escape(foot)}</p>'
        ),
        "text/plain": "\n\n".join([paragraph, *plain, foot]),
    }


def _inert(cell: str) -> str:
    """Pasted into a spreadsheet, a name must not run as a formula."""
    flat = " ".join(cell.split())
    return f"'{flat}" if flat.startswith(("=", "+", "-", "@")) and not read_figure(flat) else flat
