"""Every page's workbook and report, read back."""

import html
import io
import re

import openpyxl
import pytest

from hedgelab.engine.papers.check import PAPERS
from hedgelab.pages.components import downloads
from hedgelab.pages.components.site import PAGES
from hedgelab.reports.cells import read_figure
from hedgelab.reports.formats.html_report import to_html
from hedgelab.reports.formats.memo import memo
from hedgelab.reports.formats.workbook import to_workbook

LINKS = [
    *((name, {}) for name in PAGES if name != "check"),
    *(("lab", {"view": view}) for view in ("time", "path", "why", "what-if", "effectiveness")),
    ("heston", {"view": "surface"}),
    ("lab", {"preset": "hull", "view": "rebalancing"}),
    ("learn", {"view": "game", "game.weeks": 3, "trades": "50_60_70"}),
]
OWN_ASSUMPTIONS = {"wacek": "Risk charge per SD", "insurance": "Measure of the paths", "lab": "Hedge 3"}
"""Some that are a page's own, or a hedge's."""


@pytest.fixture
def exported(open_page, monkeypatch):
    def opened(name, link):
        offered = []
        monkeypatch.setattr(downloads, "offer", lambda name, *given: offered.append(downloads.whole_report(*given[:2])))
        return open_page(name, link | {"paths": 256}), offered[0]

    return opened


@pytest.mark.parametrize(("name", "link"), LINKS, ids=str)
def test_numbers_are_numbers_and_equal_the_screens(exported, name, link):
    app, report = exported(name, link)
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(report)))

    rows = list(book["Headline figures"].values)[1:]
    assert len(rows) >= 3
    for (label, value, *_), metric in zip(rows, app.metric, strict=False):
        shown = metric.value.replace("\\", "").replace("−", "-").replace(",", "")
        assert label == metric.label.replace("\\", "").replace("\u2060", "")
        assert value == pytest.approx(float(shown[:-1]) / 100 if shown.endswith("%") else float(shown), rel=1e-12)

    points = list(book["Chart data"].values)[1:]
    assert len(points) > 5
    assert all(isinstance(x, int | float) or isinstance(y, int | float) or None in (x, y) for _, _, x, y, _ in points)
    for sheet in set(book.sheetnames) - {"Inputs"}:
        cells = [cell for row in list(book[sheet].values)[1:] for cell in row if isinstance(cell, str)]
        assert [cell for cell in cells if re.fullmatch(r"dtype|bdata|[−+-]?[\d.,]+%?( ± .*)?", cell)] == [], sheet


def test_the_paper_checks_figures_are_numbers(exported, monkeypatch):
    # One paper will do, and the others take a minute.
    paper = PAPERS["wacek"]
    monkeypatch.setattr("hedgelab.pages.check.page.PAPERS", {"wacek": paper})
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(exported("check", {})[1])))
    headings, *rows = next(sheet for sheet in book if paper.name.startswith(sheet.title[:5])).values
    figures = paper.figures()
    assert book["Headline figures"]["B2"].value == len(rows) == len(figures)
    for row, figure in zip(rows, figures, strict=True):
        cells = dict(zip(headings, row, strict=True))
        assert cells["Printed"] == pytest.approx(figure.printed)
        assert cells["Computed"] == pytest.approx(figure.computed, abs=figure.tolerance)
        assert [cell for cell in row[1:] if isinstance(cell, str) and read_figure(cell)] == []


@pytest.mark.parametrize("name", [name for name in PAGES if name != "check"])
def test_the_report_and_the_memo_tell_the_story_and_name_the_assumptions(exported, name):
    app, report = exported(name, {})
    story, page = (
        app.main.markdown[0].value.replace("\\", "").replace("\u2060", ""),
        html.unescape(to_html(report).decode()),
    )
    assert story.startswith("You ")
    assert story in page
    assert story in memo(report)["text/plain"]
    assert re.search(r"Hedge Lab \d+\.\d+", page)
    assumptions = page.rpartition("Assumptions")[2]
    assert "Interest rate" in assumptions
    assert OWN_ASSUMPTIONS.get(name, "") in assumptions
    assert [each for each in report.labels.values() if f">{each.shown}<" not in assumptions] == []
