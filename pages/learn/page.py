"""Learn: from "what is a hedge?" to hedging by hand."""

from functools import partial
from pathlib import Path

import streamlit as st

from ...engine.hedging.result import Result
from ..components.page import Page
from . import basics, game, leftovers
from .cases import PRICE, SHARES
from .lesson import teach
from .parts import whole

LESSONS = {
    "deal": basics.DEAL,
    "hedge": basics.HEDGE,
    "often": leftovers.HOW_OFTEN,
    "volatility": leftovers.WRONG_VOLATILITY,
    "jumps": leftovers.TROUBLES,
}
METHOD = r"""
Every figure comes from the lab's own simulator and ledger. The lessons sell a call at its Black-Scholes value, with no
interest, dividends or growth, so that

$$
\text{result} = \text{premium} + \sum \text{shares held} \times \text{move in price} - \text{payoff} - \text{costs}.
$$

The **hedging error** is that result with its sign turned, so that a loss is positive. Before expiry, the promise
counts at its Black-Scholes value. Delta is $N(d_1)$ shares for each call.

In **Hedge it yourself**, the game's name and its number of weeks pick a Black-Scholes path, whose prices are rounded to
cents. A price is sent to the browser only once the shares for that week are chosen. A link holds trades and no result,
which is worked out again whenever it is opened. Nothing stops a player from trying the same path twice.

The comparison of stop-loss with delta follows Hull, *Options, Futures, and Other Derivatives*. His own numbers are the
lab's preset *Hull's call*.
"""
EXERCISES = (
    "In lesson 1, at what price do you break even? Work it out from the premium before you slide.",
    "In lesson 2, find the week in which the hedge lost most. Was the move a rise or a fall, and does that matter?",
    "Play three games holding no shares, and three following the hints. Which way gave the best result, and the worst?",
)
_STYLE = f"<style>{Path(__file__).with_name('learn.css').read_text('utf-8')}</style>"
# The button that leads on is at the foot of a lesson, and the next one starts at the top.
_TO_THE_TOP = """export default function ({ data }) {
  if (window.lessonShown === data) return;
  window.lessonShown = data;
  document.querySelector("[role=tab][aria-selected=true]")?.scrollIntoView({ block: "nearest", inline: "center" });
  document.querySelector("[data-testid=stMain]").scrollTo(0, 0);
}"""


def show(page: Page) -> None:
    st.html(_STYLE)
    titles = {name: lesson.tab for name, lesson in LESSONS.items()} | {"game": "Hedge it yourself"}
    following = dict(zip(titles, list(titles.items())[1:], strict=False))
    shown: list[Result] = []

    def lesson(name: str) -> None:
        page.story(
            f"You sold a promise, a call option: in three months the buyer may have {SHARES} shares from you at "
            f"today's price of {PRICE:g} each. You were paid {whole(basics.first_sale(page).hedges[0].premium)} for it."
        )
        shown.append(teach(page, name, LESSONS[name], following[name]))

    draw = {name: partial(lesson, name) for name in LESSONS} | {"game": partial(game.show, page)}
    page.views({name: (title, draw[name]) for name, title in titles.items()})
    page.finish(METHOD, EXERCISES, *shown)
    place = f"{page.controls.values['view']} {game.is_over(page)}"
    st.components.v2.component("to_the_top", js=_TO_THE_TOP)(data=place, key="to-the-top")
