"""Views of one simulation that several pages share: its distribution, its P&L over time, and one path."""

import streamlit as st

from ...engine.hedging.result import Result
from ...engine.hedging.traces import traces, walk
from ...reports import charts, distributions, text
from ...reports.palette import GREY, hedge_colours
from ..components.page import Page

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


def pick_hedge(page: Page, result: Result, everything: bool = False) -> int | None:
    """A hedge's place in the result, starting at the one with least spread. With `everything`, None means all."""
    options = {str(number): hedge.name for number, hedge in enumerate(result.hedges, 1)}
    best = min(options, key=lambda number: result.hedges[int(number) - 1].error.sd)
    if len(options) == 1:
        return 0
    options |= {"all": "All together"} if everything else {}
    help = "The hedge that this view shows."
    chosen = page.controls.choice("show" if everything else "hedge", "Hedge", options, best, help=help, buttons=True)
    return None if chosen == "all" else int(chosen) - 1


def distribution(page: Page, result: Result, x_title: str = distributions.ERROR_AXIS, scale: float = 1.0) -> None:
    """Overlaid, unless one hedge's spread is so small that it would be a spike."""
    samples, place = distributions.samples_of(result, scale), st.container()
    spreads = [hedge.error.sd for hedge, sample in zip(result.hedges, samples, strict=True) if not sample.background]
    apart = len(samples) > 1 and page.controls.switch(
        "separate", "A panel for each hedge", max(spreads) > 20 * min(spreads), help="Each then has its own scale."
    )
    with place:
        draw = distributions.separate if apart else distributions.overlaid
        page.chart("Distribution of hedging error", *draw(samples, x_title))
    paths = f"{result.paths:,} paths." + (
        " Figures after ± are standard errors." if result.hedges[0].standard_error else ""
    )
    page.table("Figures", distributions.figures_table(result, scale), paths)


def over_time(page: Page, result: Result) -> None:
    found, chosen = page.compute(traces, result.scenario), pick_hedge(page, result, everything=True)
    colours = hedge_colours(result.scenario.hedges)
    page.chart("P&L over time", *distributions.profit_fan(found if chosen is None else [found[chosen]], colours))
    if chosen is not None and (trace := found[chosen]).holdings.any():
        figure = charts.chart("Years since the sale", "Shares held", 260, showlegend=False)
        charts.spaghetti(figure, trace.times[:-1], trace.holdings[:12, :-1], None, colours[trace.name], 0.7)
        page.chart("Holdings on the sample paths", figure, heading=True)


def one_path(page: Page, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        hedge = pick_hedge(page, result) or 0
        path = page.controls.number(
            "path",
            "Path",
            1,
            slider=(1, min(100, result.paths), 1),
            most=result.paths,
            accept=_path_number,
            help="Which simulated path to follow.",
        )
    show_path(page, result, hedge, path - 1)


def _path_number(path: float) -> float:
    if path < 1:
        raise ValueError("must be at least 1.")
    return path


def show_path(page: Page, result: Result, hedge: int, path: int) -> None:
    """One path's price, holding, cash and P&L, with its trades. `hedge` and `path` count from 0."""
    table, outcome = page.compute(walk, result.scenario, hedge, path), result.hedges[hedge]
    colour, times = hedge_colours(result.scenario.hedges)[outcome.name], table["time"]
    name, x_axis = f"Path {path + 1:,}", charts.axis("Years since the sale")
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
