"""Error against the number of rebalances, on log-log axes."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
import streamlit as st

from ...engine.analysis.frequency import Convergence, convergence, derman_kamal
from ...engine.hedging.result import Result
from ...reports import charts
from ...reports.palette import GREY, hedge_colours
from ..components.page import Page
from .outcomes import pick_hedge

# The sweep is eight runs, and the slope needs fewer paths than the tail does.
_PATHS = 5000


def convergence_chart(
    curves: Sequence[Convergence], colours: Mapping[str, str], y_title: str = "SD of hedging error"
) -> go.Figure:
    counts = sorted({count for curve in curves for count in curve.rebalances})
    figure = charts.chart(
        charts.axis("Rebalances over the term", log=True, tickvals=counts, tickformat=",d"),
        charts.axis(y_title, log=True, dtick="D2", tickformat="~g"),
    )
    for curve in curves:
        slope = "" if curve.slope is None else f": slope {curve.slope:.2f}".replace("-", "−")
        colour = colours[curve.name]
        charts.points(
            figure, curve.rebalances, curve.sd, curve.name + slope, colour, standard_error=curve.standard_error
        )
        if curve.fitted is not None:
            charts.line(figure, curve.rebalances, curve.fitted, None, colour, width=1.5)
    return figure


def against_rebalances(page: Page, result: Result) -> None:
    scenario = result.scenario
    hedge = scenario.hedges[pick_hedge(page, result) or 0]
    swept = scenario.replace(hedges=(hedge.replace(name=hedge.label),), paths=min(scenario.paths, _PATHS))
    (curve,) = page.compute(convergence, swept)
    if curve.sd.min() <= 0:
        st.info("This hedge leaves no spread at all, so there is nothing to draw on a logarithmic scale.")
        return
    figure = convergence_chart([curve], {curve.name: hedge_colours(scenario.hedges)[hedge.name]})
    caption = (
        "At a slope of −0.5, four times the trading halves the error. "
        "A flatter line is risk that trading faster cannot remove."
    )
    if (theory := derman_kamal(swept, curve.rebalances)) is not None and theory.min() > 0:
        charts.line(figure, curve.rebalances, theory, "Derman-Kamal", GREY, dash="dash")
        caption += " The dashed line is Derman and Kamal's rule for a Black-Scholes delta hedge."
    page.chart("Error against rebalances", figure, caption)
