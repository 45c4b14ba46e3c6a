"""A paragraph and a table for the clipboard. Word and mail keep only styles that are written on each element."""

from html import escape
from importlib.metadata import version

from ..cells import read_figure
from ..report import BEFORE_AND_AFTER, HEADLINES, Report

_FONT = "font-family:Calibri,Arial,sans-serif;color:#000"
_CELL = f"{_FONT};font-size:10pt;padding:3pt 8pt;border-bottom:1px solid #bbb"


def memo(report: Report) -> dict[str, str]:
    """By media type."""
    titles = (title for title in (BEFORE_AND_AFTER, "Figures", HEADLINES) if title in report.tables)
    table = report.tables[next(titles)]
    paragraph = " ".join(filter(None, (report.story, report.assumed, report.finding)))
    source = f"{report.conventions if report.errors or report.colours else ''} From Hedge Lab {version('hedgelab')}."
    foot = " ".join([*report.warnings, source.strip()])
    rows = [list(map(str, row)) for row in (table.columns, *table.to_numpy())]

    def line(cells: list[str], tag: str) -> str:
        aligned = zip(["left", *["right"] * len(cells)], cells, strict=False)
        return "".join(f'<{tag} style="{_CELL};text-align:{side}">{escape(cell)}</{tag}>' for side, cell in aligned)

    body = "".join(f"<tr>{line(cells, 'td' if number else 'th')}</tr>" for number, cells in enumerate(rows))
    return {
        "text/html": (
            f'<meta charset="utf-8"><p style="{_FONT};font-size:11pt">{escape(paragraph)}</p>'
            f'<table style="border-collapse:collapse">{body}</table><p style="{_FONT};font-size:9pt">{escape(foot)}</p>'
        ),
        "text/plain": "\n".join([paragraph, "", *("\t".join(map(_inert, cells)) for cells in rows), "", foot]),
    }


def _inert(cell: str) -> str:
    """Pasted into a spreadsheet, a name must not run as a formula."""
    flat = " ".join(cell.split())
    return f"'{flat}" if flat.startswith(("=", "+", "-", "@")) and not read_figure(flat) else flat
