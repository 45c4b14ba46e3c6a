"""Error against the number of rebalances, on log-log axes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from ...engine.analysis.frequency import Convergence, convergence, derman_kamal
from ...engine.hedging.scenario import Scenario
from ...reports import charts
from ...reports.palette import BASELINE, GREY
from ..components.case import Case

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


def _swept(case: Case, scenario: Scenario) -> list[Convergence]:
    """Every hedge that rebalances. Those that differ only in how often would give one curve, and get one."""
    kinds = {hedge.replace(name=hedge.label, rebalances=1): hedge for hedge in scenario.hedges if hedge.rebalanced}
    if not kinds:
        return []
    found = case.page.compute(
        convergence, scenario.replace(hedges=tuple(kinds.values()), paths=min(scenario.paths, _PATHS))
    )
    return [each.scaled(case.unit.scale) for each in found if each.sd.min() > 0]


def against_rebalances(case: Case) -> None:
    scenario = case.scenario
    if not (curves := _swept(case, scenario)):
        st.info("No hedge here both rebalances and leaves a spread, so there is nothing to draw.")
        return
    labels = {hedge.name: hedge.label for hedge in scenario.hedges}
    alike = len({labels[curve.name] for curve in curves}) < len(curves)
    names = {curve.name: curve.name if alike else labels[curve.name] for curve in curves}
    colours = {names[curve.name]: case.colours[curve.name] for curve in curves}
    drawn = [replace(curve, name=names[curve.name]) for curve in curves]
    if before := case.baseline():
        earlier = before.scenario.replace(hedges=before.scenario.hedges[case.focus : case.focus + 1])
        drawn += [replace(curve, name="Baseline") for curve in _swept(case, earlier)]
    figure = convergence_chart(drawn, colours | {"Baseline": BASELINE}, f"SD of hedging error {case.unit.words}")
    caption = (
        "At a slope of −0.5, four times the trading halves the error. "
        "A flatter line is risk that trading faster cannot remove."
    )
    counts = curves[0].rebalances
    if (theory := derman_kamal(scenario, counts)) is not None and theory.min() > 0:
        charts.line(figure, counts, theory * case.unit.scale, "Derman-Kamal", GREY, dash="dash")
        caption += " The dashed line is Derman and Kamal's rule for a Black-Scholes delta hedge."
    case.page.chart("Error against rebalances", figure, caption)
