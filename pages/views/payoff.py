"""The payoff diagram, and the delta and gamma that go with it."""

import streamlit as st

from ...engine.analysis.products.payoff import TERM_LEFT, Profile, profile, sampled_payoffs
from ...engine.arrays import Floats
from ...reports import charts, text
from ...reports.palette import BLUE, GREEN, ORANGE, VERMILION
from ..components.case import Case

_PRICE = "Price of the underlying"
_DATE_COLOURS = (BLUE, GREEN, VERMILION)


def diagram(case: Case) -> None:
    if not case.scenario.contract.is_european:
        _by_path(case)
        return
    found = case.page.compute(profile, case.scenario, case.focus)
    _at_expiry(case, found)
    if found.values is not None:
        _greeks(case, found.spots, found.values)


def _at_expiry(case: Case, found: Profile) -> None:
    page, contract, place = case.page, case.scenario.contract, st.container()
    help = "On, the chart is your profit with no hedge, as textbooks draw it. Off, it is what the contract pays."
    net = page.controls.switch("net", "Net of the premium", contract.deposit is None, help=help)
    price, size = case.hedge.premium / contract.quantity, contract.quantity * case.unit.scale
    start, factor = (price * size, -size) if net else (0.0, abs(size))
    figure = charts.chart(_PRICE, case.unit.axis("Profit", text.PROFIT) if net else f"Payoff {case.unit.words}")
    charts.line(figure, found.spots, start + factor * found.payoff, "At expiry", ORANGE, width=3)
    if found.values is not None:
        charts.line(figure, found.spots, start + factor * found.values[0, 0], "Valued today", BLUE, dash="dash")
    charts.rule(figure, y=0)
    charts.rule(figure, x=case.scenario.market.spot)
    caption = "With no hedge, and no interest on the premium." if net else "What the holder is paid."
    caption += " The upright line is today's price."
    if net and (even := found.crossings(price)):
        caption += f" You break even at {text.listed([text.number(each) for each in even])}."
    with place:
        page.chart("Payoff diagram", figure, caption)


def _greeks(case: Case, spots: Floats, values: Floats) -> None:
    page, contract = case.page, case.scenario.contract
    names = ["Today", *(f"{text.rough_term(left * contract.term)} left" for left in TERM_LEFT[1:])]
    held = contract.quantity * values[1]
    bought = contract.quantity * values[2] * spots / 100
    panels = (
        ("Delta: the shares that hedge it", "Shares held", held),
        ("Gamma: how fast that changes", "Shares bought after a 1% rise", bought),
    )
    for place, (title, axis, curves) in zip(st.columns(2), panels, strict=True):
        figure = charts.chart(_PRICE, axis, 280)
        for name, curve, colour in zip(names, curves, _DATE_COLOURS, strict=True):
            charts.line(figure, spots, curve, name, colour, width=2)
        charts.rule(figure, y=0)
        with place:
            page.chart(title, figure, heading=True)
    page.notes(
        [
            "Where gamma is far from zero, the hedge is out of date after the smallest move, and most is left over. "
            "It gathers at the strikes as expiry nears."
        ]
    )


def _by_path(case: Case) -> None:
    spots, payoffs = case.page.compute(sampled_payoffs, case.scenario, case.focus)
    size = abs(case.scenario.contract.quantity) * case.unit.scale
    figure = charts.chart(f"{_PRICE} at the end", f"Payoff {case.unit.words}", showlegend=False)
    charts.points(figure, spots, size * payoffs, "Paths", ORANGE, size=4, opacity=0.6)
    charts.rule(figure, x=case.scenario.market.spot)
    caption = (
        f"This payoff can depend on the way that the price took, so each of {len(spots):,} paths is a dot. "
        "Earlier payments are included, with interest."
    )
    case.page.chart("Payoff diagram", figure, caption)
