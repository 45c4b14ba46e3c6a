"""One path, trade by trade."""

import streamlit as st

from ...engine.hedging.result import Result
from ...engine.hedging.traces import walk
from ...reports import charts, text
from ...reports.palette import GREY, hedge_colours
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
