"""The end of a game: the player beside the rules, where the difference arose, and the link to hand in."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ...engine.analysis.by_hand import ByHand, Game, Standing
from ...engine.hedging.strategies.delta import Delta
from ...reports import charts, text
from ...reports.palette import BLUE, GAIN, GREY, LOSS, ORANGE, PINK
from ..components.page import Page
from .classroom import PLAYER, TRADES, link_to
from .parts import RESULT_AXIS, draw, outcome, whole

_YOU, _DELTA = ByHand.label, Delta.label
_COLOURS = (ORANGE, BLUE, PINK, GREY)
_FLAT_IS_GOOD = "The best hedge is the flattest. A line that wanders to a gain could as easily have ended in a loss."
# Whole shares alone make a swing a little larger than delta's.
_AS_STEADY = 1.15
_COPY_BUTTON = '<button class="copy-link" aria-live="polite">Copy the link</button>'
_COPY = Path(__file__).with_name("copy_link.js").read_text("utf-8")


def show(page: Page, game: Game, standing: Standing) -> None:
    player = page.controls.address.chosen.get(PLAYER, "")[:60].strip()
    page.finding(f"{f'Played by {player}. ' if player else ''}{_verdict(standing)}")
    page.headlines([outcome(label, standing.result(label)) for label in standing.tables])
    _hand_in(page, game)
    left, right = st.columns(2, gap="large")
    with left:
        figure = charts.chart(_week_axis(standing), RESULT_AXIS, 280)
        for (label, table), colour in zip(standing.tables.items(), _COLOURS, strict=True):
            # Stop-loss and no hedge are the same for as long as the option is out of the money.
            dash = "dash" if colour == GREY else "solid"
            charts.line(figure, table.index, table["pnl"], label, colour, width=4 if label == _YOU else 2, dash=dash)
        charts.rule(figure, y=0)
        draw(page, "Four hedges on the same path", figure, _FLAT_IS_GOOD, heading=True)
    with right:
        _difference(page, standing)
    with st.expander("Week by week"):
        _tables(page, standing)


def _hand_in(page: Page, game: Game) -> None:
    with st.container(border=True, key="hand-in"):
        st.markdown("**Hand it in.** This link replays your trades and shows this result.")
        with st.container(horizontal=True, vertical_alignment="bottom", width=480):
            help = "It goes into the link, and is stored nowhere."
            name = page.controls.text(PLAYER, "Your name", help=help, longest=60)
            link = link_to(page, game, **{TRADES: page.controls.values[TRADES], PLAYER: name})
            button = st.components.v2.component("copy_link", html=_COPY_BUTTON, js=_COPY, isolate_styles=False)
            button(data={"link": link, "parameter": PLAYER}, key="copy-link", width="content")
        st.code(link, language=None, wrap_lines=True)


def _week_axis(standing: Standing) -> dict[str, Any]:
    return charts.axis("Week", dtick=1 + len(standing.ahead) // 10)


def _verdict(standing: Standing) -> str:
    own, gap = standing.result(_YOU), standing.result(_YOU) - standing.result(_DELTA)
    against = f"{whole(abs(gap))} {'better' if gap > 0 else 'worse'} than delta" if round(gap) else "level with delta"
    said = f"You ended with a {'loss' if own < 0 else 'gain'} of {whole(abs(own))}, which is {against}."
    swing, deltas = standing.swing(_YOU), standing.swing(_DELTA)
    if swing <= _AS_STEADY * deltas + 0.5:
        return f"{said} Your result was as steady as delta's from week to week: that is hedging."
    risk = f"Your result swung by {whole(swing)} in a typical week, and delta's by {whole(deltas)}"
    return f"{said} {risk}: you took more risk{', and were lucky' if gap > 0 else ''}."


def _difference(page: Page, standing: Standing) -> None:
    ahead, own, delta = standing.ahead, standing.tables[_YOU], standing.tables[_DELTA]
    weeks = np.arange(1, len(ahead) + 1)
    figure = charts.chart(_week_axis(standing), "Your result less delta's", 280, barmode="overlay")
    for name, colour, chosen in (("Better than delta", GAIN, ahead >= 0), ("Worse", LOSS, ahead < 0)):
        charts.bars(figure, weeks[chosen], ahead[chosen], name, colour, width=0.8)
    at = int(np.abs(ahead).argmax())
    change = own["spot"][at + 1] - own["spot"][at]
    caption = (
        f"Week {at + 1} mattered most. You held {whole(own['shares'][at])} shares where delta held "
        f"{text.fixed(delta['shares'][at], 1)}, and the price {'fell' if change < 0 else 'rose'} by {abs(change):.2f}. "
        f"That left you {whole(abs(ahead[at]))} {'worse' if ahead[at] < 0 else 'better'} off than delta."
    )
    draw(page, "Where the difference arose", figure, caption, heading=True)


def _tables(page: Page, standing: Standing) -> None:
    own = standing.tables[_YOU]
    weekly = {
        "Week": own.index,
        "Price": own["spot"].map("{:,.2f}".format),
        "Your shares": own["shares"].round().astype(int),
        "Delta's shares": standing.tables[_DELTA]["shares"],
        "Option's value": own["liability"],
        "Result so far": own["pnl"],
        "Against delta": np.append(np.nan, standing.ahead),
    }
    caption = "Shares are those held from that row to the next. Results are present values, after any costs."
    page.table("Your trades", pd.DataFrame(weekly), caption)
    rows = [(label, standing.result(label), standing.swing(label)) for label in standing.tables]
    caption = "The weekly swing is the size of a typical week's gain or loss. A good hedge keeps it small."
    page.table("Figures", pd.DataFrame(rows, columns=["Hedge", "Result", "Weekly swing"]), caption)
