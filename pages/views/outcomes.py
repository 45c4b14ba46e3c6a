"""Views of one simulation that several pages share: its distribution, its P&L over time, and one path."""

import streamlit as st

from ...engine.hedging.result import Result
from ...engine.hedging.traces import traces, walk
from ...reports import charts, distributions, text
from ...reports.palette import BASELINE, GREY, hedge_colours
from ...reports.report import BEFORE_AND_AFTER, CHANGED
from ..components.case import Case
from ..components.page import Page
from ..components.typed import Range

_COLUMNS = {
    "date": "Date",
    "time": "Years",
    "spot": "Price",
    "shares": "Shares held",
    "proxy": "Proxy shares held",
    "traded": "Bought",
    "options": "Options held",
    "cost": "Trading cost",
    "cash": "Cash",
    "liability": "Contract's value",
    "pnl": "P&L so far",
}


def distribution(case: Case) -> None:
    """Overlaid, unless one hedge's spread is so small that it would be a spike."""
    page, result, scale = case.page, case.result, case.unit.scale
    samples, place = distributions.samples_of(result, scale, case.colours), st.container()
    spreads = [hedge.error.sd for hedge, sample in zip(result.hedges, samples, strict=True) if not sample.background]
    if before := case.baseline():
        old = distributions.samples_of(before, scale)[case.focus]._replace(name="Baseline", colour=BASELINE)
        samples = [each._replace(background=False) for each in (old, samples[case.focus])]
        spreads = [each.hedges[case.focus].error.sd for each in (before, result)]
    apart = len(samples) > 1 and page.controls.switch(
        "separate", "A panel for each hedge", max(spreads) > 20 * min(spreads), help="Each then has its own scale."
    )
    with place:
        draw = distributions.separate if apart else distributions.overlaid
        page.chart("Distribution of hedging error", *draw(samples, case.unit.axis("Hedging error")))
    figures(case)


def figures(case: Case) -> None:
    """Every hedge's, and against a baseline their changes and the inputs that differ."""
    page, result = case.page, case.result
    caption = f"Present values {case.unit.words}, on {result.paths:,} paths."
    if result.hedges[0].standard_error:
        caption += " Figures after ± are standard errors."
    if case.comparison and len(page.report.tables[CHANGED]):
        page.table(CHANGED, page.report.tables[CHANGED], heading=True)
        paired = " That of a change is paired path by path, so noise that both runs share cancels."
        ending = paired if case.comparison.hedges[0].standard_error else ""
        page.table(BEFORE_AND_AFTER, page.report.tables[BEFORE_AND_AFTER], caption + ending, heading=True)
    else:
        page.table("Figures", distributions.figures_table(result, case.unit.scale), caption)


def over_time(case: Case) -> None:
    page, found, place = case.page, case.page.compute(traces, case.scenario), st.container()
    options = {str(number): trace.name for number, trace in enumerate(found, 1)} | {"all": "All together"}
    chosen = "1"
    if len(found) > 1:
        chosen = page.controls.choice(
            "show", "Show", options, str(case.focus + 1), help="What the chart draws.", buttons=True
        )
    shown = found if chosen == "all" else [found[int(chosen) - 1]]
    before = None if chosen == "all" else case.baseline(int(chosen) - 1)
    earlier = page.compute(traces, before.scenario)[int(chosen) - 1] if before else None
    with place:
        page.chart("P&L over time", *distributions.profit_fan(shown, case.colours, case.unit, earlier))
    if chosen != "all" and (trace := shown[0]).holdings.any():
        figure = charts.chart("Years from today", "Shares held", 260, showlegend=False)
        charts.spaghetti(figure, trace.times[:-1], trace.holdings[:12, :-1], None, case.colours[trace.name], 0.7)
        page.chart("Holdings on the sample paths", figure, heading=True)


def one_path(case: Case) -> None:
    paths, help = case.result.paths, "Which simulated path to follow."
    with st.container(width=320):
        path = case.page.controls.number(
            "path", "Path", 1, slider=(1, min(100, paths), 1), most=paths, within=Range(1), help=help
        )
    show_path(case.page, case.result, case.focus, path - 1)


def show_path(page: Page, result: Result, hedge: int, path: int) -> None:
    """One path's price, holding, cash and P&L in money, with its trades. `hedge` and `path` count from 0."""
    table, outcome = page.compute(walk, result.scenario, hedge, path), result.hedges[hedge]
    colour, times = (page.report.colours or hedge_colours(result.scenario.hedges))[outcome.name], table["time"]
    name, x_axis = f"Path {path + 1:,}", charts.axis("Years from today")
    if "date" in table:
        name, x_axis = f"The sale of {text.day(table['date'][0])}", charts.date_axis("Date")
        table = table.assign(date=table["date"].dt.strftime("%Y-%m-%d")).drop(columns="time")
        times = table["date"]
    error = float(outcome.errors[path])
    page.remark(f"{name} ends with a {'loss' if error > 0 else 'gain'} of {text.number(abs(error), 3)}.")
    held = next((asset for asset in ("shares", "proxy") if asset in table), None)
    panels = [
        ("Price", table["spot"], GREY, "linear"),
        (_COLUMNS[held or "shares"], table[held] if held else 0 * table["spot"], colour, "hv"),
        ("Cash", table["cash"], GREY, "hv"),
        ("P&L (negative is a loss)", table["pnl"], colour, "linear"),
    ]
    # Four charts, not one with four panels, so that a phone stacks them.
    for place, (title, values, shade, shape) in zip([*st.columns(2), *st.columns(2)], panels, strict=True):
        figure = charts.chart(x_axis, title, 230, showlegend=False)
        charts.line(figure, times, values, title, shade, width=2, shape=shape)
        with place:
            page.chart(f"{name}: {title}", figure)
    caption = (
        "Holdings and cash are after each date's trades. P&L is a present value; the rest is in that date's money."
    )
    page.table(
        "Trades", table[[key for key in _COLUMNS if key in table]].rename(columns=_COLUMNS), caption, heading=True
    )
