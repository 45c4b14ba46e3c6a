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


def _time_left(years: float) -> str:
    """Near expiry a part of a day matters."""
    days = text.A_YEAR["day"] * years
    return f"{text.count(float(f'{days:.2g}'), 'day') if days < 10 else text.rough_term(years)} left"


def _greeks(case: Case, spots: Floats, values: Floats) -> None:
    page, contract = case.page, case.scenario.contract
    names = ["Today", *(_time_left(left * contract.term) for left in TERM_LEFT[1:])]
    owned = -contract.quantity
    panels = (
        ("Your position's delta, before hedging", "Your delta, in shares", owned * values[1]),
        ("Your position's gamma, before hedging", "Change in delta on a 1% rise", owned * values[2] * spots / 100),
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
            "These are of your whole position. A call or put that you sold adds negative gamma, and one you bought "
            "positive. A delta hedge holds the opposite: where your delta is −0.5, it owns 0.5 shares.",
            "Where gamma is far from zero, the hedge is out of date after the smallest move, and most is left over. "
            "It gathers at the strikes as expiry nears.",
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
