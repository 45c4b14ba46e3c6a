"""The first two lessons: what was sold, and what a hedge does about it."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from ...engine import simulate
from ...engine.hedging.result import Result
from ...engine.hedging.traces import walk
from ...reports import charts, text
from ...reports.figure import Figure
from ...reports.palette import BLUE, GAIN, GREEN, GREY, LOSS, ORANGE, faded
from ..components.page import Headline, Page
from .cases import PRICE, SHARES, hedge, sale, smooth
from .lesson import Found, Lesson
from .parts import RESULT_AXIS, draw, move, outcome, repriced, whole

_LOWEST, _HIGHEST = 35.0, 70.0
# The path to follow is one on which doing nothing goes badly, without being a freak.
_WORSE_THAN = 0.9


def first_sale(page: Page) -> Result:
    return page.compute(simulate, sale(smooth(), hedge("No hedge", "none")))


def _deal(page: Page) -> Found:
    result = first_sale(page)
    own, legs = result.hedges[0], result.scenario.contract.legs_at(PRICE)
    help = "Where the share's price is in three months."
    end = page.controls.number(
        "end", "Slide the share's price at the end", 55.0, slider=(_LOWEST, _HIGHEST, 0.5), help=help
    )
    even = PRICE + own.premium / SHARES
    prices = np.array([_LOWEST, PRICE, even, _HIGHEST, end])
    owed = SHARES * legs.payoff(prices)
    profit = own.premium - owed
    page.headlines(
        [
            Headline("You were paid", whole(own.premium), "the premium"),
            Headline("You must pay", whole(owed[-1]), "the payoff"),
            outcome("Your result", profit[-1]),
        ]
    )
    figure = charts.chart("The share's price at the end", RESULT_AXIS, 270)
    for part, name, colour in ((slice(3), "You gain", GAIN), (slice(2, 4), "You lose", LOSS)):
        charts.line(figure, prices[part], profit[part], name, colour, fill="tozeroy", fillcolor=faded(colour, 0.15))
    charts.points(figure, [end], profit[-1:], None, LOSS if profit[-1] < 0 else GAIN, size=14)
    draw(page, "Your result against the share's price", figure)
    answer = (
        f"There is no limit. The most that you can gain is the {whole(own.premium)} that you were paid, but each 1 "
        f"that the price ends above {PRICE:g} costs you {SHARES}. We tried {result.paths:,} possible futures. "
        f"{text.odds(result.scenario.level).capitalize()} you lost {whole(own.error.var)} or more, and at worst "
        f"{whole(own.errors.max())}."
    )
    return Found(answer, result, {"view": "payoff"})


def _path_chart(table: pd.DataFrame, week: int) -> Figure:
    """The axes are those of the whole path, so that they stay still as it is played."""
    promise = table["liability"][0] - table["liability"]
    lines = [("The shares", table["pnl"] - promise, GREEN), ("The promise", promise, GREY)]
    lines.append(("Together", table["pnl"], BLUE))
    reach, prices = 1.15 * max(values.abs().max() for _, values, _ in lines), table["spot"]
    figure = charts.chart(
        charts.axis("Week", range=[-0.3, len(table) - 0.7]),
        charts.axis("Your result", range=[-reach, reach], domain=[0, 0.66]),
        300,
        yaxis2=charts.axis("Price", range=[prices.min() - 1, prices.max() + 1], domain=[0.74, 1], nticks=3),
        annotations=[charts.loss_mark("y", -1)],
    )
    weeks = np.arange(week + 1)
    dots: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 5}}
    charts.line(figure, weeks, prices[: week + 1], None, ORANGE, yaxis="y2", **dots)
    for name, values, colour in lines:
        charts.line(figure, weeks, values[: week + 1], name, colour, width=4 if name == "Together" else 2, **dots)
    return figure


def _what_happened(table: pd.DataFrame, week: int) -> str:
    now, shares = table.iloc[week], table["shares"].round()
    if week == 0:
        return f"The price is {now['spot']:.2f}. You borrow money, and buy {whole(shares[0])} shares."
    before = table.iloc[week - 1]
    rise = now["liability"] - before["liability"]
    gained, bought = now["pnl"] - before["pnl"] + rise, shares[week] - shares[week - 1]
    trade = f"You {'buy' if bought > 0 else 'sell'} {whole(abs(bought))}." if bought else "You do not trade."
    return (
        f"{move(before['spot'], now['spot'])} Your promise got {repriced(rise)}, "
        f"and your {whole(shares[week - 1])} shares "
        f"{'gained' if gained > 0 else 'lost'} {whole(abs(gained))}. "
        f"{'Time is up: you sell the shares and pay.' if week == len(table) - 1 else trade}"
    )


def _hedge(page: Page) -> Found:
    result = page.compute(simulate, sale(smooth(), hedge("No hedge", "none"), hedge("Delta", "delta")))
    bare, hedged = (each.errors for each in result.hedges)
    path = int(np.argsort(bare, kind="stable")[int(_WORSE_THAN * result.paths)])
    table, controls = page.compute(walk, result.scenario, 1, path), page.controls
    last = len(table) - 1
    # Over the button, so that on a phone whoever can reach it can see what it does.
    above = st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        week = controls.number("week", "Week", 0, slider=(0, last, 1), help="How far the path has been played.")
        label = "Play a week" if week < last else "Play again"
        st.button(label, "step", on_click=controls.address.choose, args=("week", (week + 1) % (last + 1)))
    now = table.iloc[week]
    with above:
        page.headlines(
            [
                Headline("Shares held", whole(now["shares"]), f"at {now['spot']:.2f} each"),
                outcome("With no hedge", table["liability"][0] - now["liability"]),
                outcome("With the hedge", now["pnl"]),
            ]
        )
        draw(page, "A hedge along one path", _path_chart(table, week))
    with st.container(key="happened"):
        page.remark(_what_happened(table, week))
    top = int(table["spot"][:last].argmax())
    answer = (
        "Buy more. The higher the price, the likelier it is that you must hand over the shares. On this path you hold "
        f"{whole(table['shares'][0])} at {PRICE:g}, and {whole(table['shares'][top])} at {table['spot'][top]:.2f}. "
        f"With no hedge you end with a loss of {whole(bare[path])}. With it, you end with a "
        f"{'loss' if hedged[path] > 0 else 'gain'} of {whole(abs(hedged[path]))}."
    )
    return Found(answer, result, {"view": "path", "path": path + 1})


DEAL = Lesson(
    "1. The deal",
    f"If the share ends below {PRICE:g}, the buyer walks away and you keep the money. If it ends at "
    f"{PRICE + 10:g}, you must buy {SHARES} shares at {PRICE + 10:g} and hand them over for {PRICE:g}.",
    "Guess: what is the most that you can lose?",
    {"premium": "What I was paid", "shares": f"{SHARES * PRICE:,.0f}, today's price of the shares", "all": "No limit"},
    "all",
    _deal,
    ("Call", "Strike", "Premium", "Payoff"),
)
HEDGE = Lesson(
    "2. The hedge",
    "A rising price hurts you, so own something that it helps: the share itself. That is a **hedge**. What the shares "
    "gain pays for what the promise loses, and the other way round. A formula called **delta** says how many to "
    "hold, and you adjust them once a week.",
    "Guess: the price has gone up. What should you do?",
    {"sell": "Sell some shares, and take the profit", "hold": "Nothing", "buy": "Buy more shares"},
    "buy",
    _hedge,
    ("Hedge", "Delta", "Path", "Expiry"),
)
