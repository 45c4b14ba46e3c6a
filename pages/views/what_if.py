"""What if: a tornado of CTE against each assumption, and a heat map over any two."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from ...engine.analysis.assumptions import Assumption
from ...engine.analysis.what_if import Bar, Grid, Outcome, Tornado, grid, tornado
from ...engine.hedging.result import Result
from ...reports import charts, text
from ...reports.palette import BLUE, GREY, LOSS, ORANGE
from ..components.page import Page
from .outcomes import pick_hedge

_SIZES = (0.025, 0.05, 0.1, 0.2)


def _shown(assumption: Assumption, value: float) -> str:
    return text.percent(value) if assumption.unit == "%" else f"{value:,.6g}".replace("-", "−")


def _titled(assumption: Assumption) -> str:
    return assumption.label + (f" ({assumption.unit})" if assumption.unit not in ("", "%") else "")


def _finding(found: Tornado, risk: str) -> str:
    sides = [(side.cte, bar.assumption, side) for bar in found.bars for side in bar[1:] if side.cte is not None]
    cte, assumption, side = max(sides, key=lambda each: each[0])
    before, after = (text.rounded(each, found.standard_error) for each in (found.cte, cte))
    if cte <= found.cte or before == after:
        return f"None of these steps raises {risk} noticeably from {before}."
    return (
        f"The step that hurts most is “{assumption.label}” going from {_shown(assumption, assumption.value)} to "
        f"{_shown(assumption, side.value)}: {risk} rises from {before} to {after}."
    )


def _tornado_chart(found: Tornado, risk: str) -> go.Figure:
    labels = [
        charts.plain(f"{each.label}: {_shown(each, low.value)} to {_shown(each, high.value)}")
        for each, low, high in found.bars
    ]
    y_axis = charts.axis("", autorange="reversed", type="category", dtick=1)
    figure = charts.chart(
        charts.axis(f"{risk} ({text.LOSS})", showgrid=True), y_axis, 110 + 26 * len(labels), bargap=0.25
    )
    gaps: dict[str, str] = {}
    for name, colour, sides in (
        ("Lower value", BLUE, [bar.low for bar in found.bars]),
        ("Higher value", ORANGE, [bar.high for bar in found.bars]),
    ):
        changes = [np.nan if side.cte is None else side.cte - found.cte for side in sides]
        tips = ["" if side.cte is None else text.number(side.cte) for side in sides]
        hover: dict[str, Any] = {"hovertext": tips, "hovertemplate": f"{risk} %{{hovertext}}"}
        charts.bars(figure, changes, labels, name, colour, base=found.cte, orientation="h", **hover)
        for label, bar, side in zip(labels, found.bars, sides, strict=True):
            if side.gap and side.value != bar.assumption.value:
                gaps[label] = charts.plain(side.gap)
    if gaps:
        hover = {"hovertext": list(gaps.values()), "hoverinfo": "text"}
        charts.points(figure, [found.cte] * len(gaps), list(gaps), "A side cannot run", LOSS, symbol="x", **hover)
    charts.rule(figure, x=found.cte)
    return figure


def _table(found: Tornado, knows: bool) -> pd.DataFrame:
    def change(assumption: Assumption, side: Outcome) -> str:
        if side.cte is None:
            return "" if side.value == assumption.value else f"Cannot run. {side.gap}"
        return text.with_error(side.cte - found.cte, side.standard_error)

    def row(bar: Bar) -> dict[str, str]:
        each = bar.assumption
        return {
            "Assumption": _titled(each),
            "Hedger knows": "Yes" if each.seen or (knows and each.learnable) else "No",
            "Now": _shown(each, each.value),
            "Lower": _shown(each, bar.low.value),
            "CTE change if lower": change(each, bar.low),
            "Higher": _shown(each, bar.high.value),
            "CTE change if higher": change(each, bar.high),
        }

    return pd.DataFrame(map(row, found.bars))


def _grid_chart(found: Grid, across: Assumption, up: Assumption, risk: str) -> go.Figure:
    """Cells are evenly spaced, since some steps are ratios."""

    def axis(each: Assumption, values: np.ndarray) -> dict[str, Any]:
        ticks: dict[str, Any] = {
            "tickvals": np.arange(len(values)),
            "ticktext": [_shown(each, value) for value in values],
        }
        return charts.axis(_titled(each), showgrid=False, range=[-0.5, len(values) - 0.5], **ticks)

    figure = charts.chart(axis(across, found.across), axis(up, found.up), 400, showlegend=False)
    cells = [["" if np.isnan(cte) else text.number(float(f"{cte:.3g}"), 3) for cte in row] for row in found.cte]
    style: dict[str, Any] = {
        "text": cells,
        "texttemplate": "%{text}",
        "hovertemplate": "%{text}",
        "hoverongaps": False,
        "xgap": 2,
        "ygap": 2,
        # One pale-to-warm hue, on which every cell's figure can be read.
        "colorscale": [[0, "seashell"], [1, LOSS]],
        "textfont": {"color": "black"},
        "showscale": False,
    }
    charts.heat_map(figure, np.arange(len(found.across)), np.arange(len(found.up)), found.cte, risk, **style)
    if found.gaps:
        rows, columns = zip(*found.gaps, strict=True)
        hover = {"hovertext": [charts.plain(reason) for reason in found.gaps.values()], "hoverinfo": "text"}
        charts.points(figure, columns, rows, None, GREY, symbol="x", size=12, **hover)
    x, y = np.abs(found.across - across.value).argmin(), np.abs(found.up - up.value).argmin()
    figure.add_shape(type="rect", x0=x - 0.5, x1=x + 0.5, y0=y - 0.5, y1=y + 0.5, line={"color": BLUE, "width": 3})
    return figure


def _any_two(page: Page, result: Result, hedge: int, bars: Tornado, size: float, knows: bool) -> None:
    offered = {bar.assumption.key: bar.assumption for bar in bars.bars}
    labels = {key: offered[key].label for key in sorted(offered, key=lambda key: offered[key].label)}
    first, second, *_ = offered
    st.markdown("**Two at once**")
    with st.container(horizontal=True):
        across = page.controls.choice("across", "Across", labels, first, help="The assumption along the bottom.")
        up = page.controls.choice(
            "up", "Up", labels, second if across != second else first, help="The one up the side."
        )
    if across == up:
        st.info("Choose two different assumptions.")
        return
    found = page.compute(grid, result.scenario, hedge, across, up, size, knows)
    risk = text.figure_names(result.scenario.level)["cte"]
    caption = f"{risk} ({text.LOSS}), on {found.paths:,} paths a cell. The outlined cell is the current case."
    if found.gaps:
        caption += f" A cross is a pair that cannot run. For example, {next(iter(found.gaps.values()))}"
    page.chart("CTE against two assumptions", _grid_chart(found, offered[across], offered[up], risk), caption)


def what_if(page: Page, result: Result) -> None:
    scenario, controls = result.scenario, page.controls
    with st.container(horizontal=True, vertical_alignment="bottom"):
        hedge = pick_hedge(page, result) or 0
        sizes = {f"{size:g}": text.percent(size) for size in _SIZES}
        help = "A step is this share of the range of the assumption's slider. At 5%, counts are halved and doubled."
        size = float(controls.choice("step", "Step", sizes, "0.05", help=help, buttons=True))
        help = "On, the hedger's model and premium follow the market's volatility or Heston parameters. Off, they stay."
        knows = controls.switch("knows", "The hedger knows", help=help)
    found, risk = page.compute(tornado, scenario, hedge, size, knows), text.figure_names(scenario.level)["cte"]

    page.remark(_finding(found, risk))
    learnable = ", ".join(
        bar.assumption.label.rpartition(", ")[2].lower() for bar in found.bars if bar.assumption.learnable
    )
    caption = (
        f"One assumption at a time, on the same {found.paths:,} paths, so the middle may differ from the headline. "
    )
    if not learnable:
        caption += "The hedger's model has none of this market's parameters, so it cannot follow them."
    elif knows:
        caption += f"The hedger knows of a change in the market's {learnable}, and prices and hedges for it."
    else:
        caption += f"The hedger does not know of a change in the market's {learnable}, and keeps the same model."
    if found.paths * (1 - scenario.level) < 10:
        caption += " Fewer than ten paths lie beyond VaR, so CTE is rough."
    page.chart("CTE against each assumption", _tornado_chart(found, risk), caption)
    with st.expander("The figures"):
        caption = "Unless the contract has its own price, a change that the hedger knows of changes the premium too."
        if any(bar.assumption.key == "market.v0" and bar.assumption.learnable for bar in found.bars):
            caption += (
                " A Heston hedger always trades on the market's variance, so knowing v0 changes only the premium."
            )
        page.table("CTE against each assumption", _table(found, knows), caption)
    _any_two(page, result, hedge, found, size, knows)
