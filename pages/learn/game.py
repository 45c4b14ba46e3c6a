"""Hedge it yourself. The address holds the game and the trades, so it is the saved game and the result too."""

from pathlib import Path

import streamlit as st

from ...engine.analysis.by_hand import OPTIONS, ByHand, Game, Standing, play
from ...engine.hedging.strategies.delta import Delta
from ...reports import text
from ..components import glossary
from ..components.page import Headline, Page
from . import classroom, result
from .classroom import TRADES
from .parts import move, outcome, repriced, whole

_BOARD = {kind: Path(__file__).with_name(f"board.{kind}").read_text("utf-8") for kind in ("html", "js")}


def is_over(page: Page) -> bool:
    values = page.controls.values
    return TRADES in values and len(values[TRADES].split("_")) == values["game.weeks"]


def show(page: Page) -> None:
    controls, place = page.controls, st.container()
    game, hints = classroom.set_up(page)
    written = controls.read(TRADES, "", lambda given: classroom.written(classroom.holdings_in(given, game)))
    holdings = classroom.holdings_in(written, game)
    standing = page.compute(play, game, holdings)
    deal = f"have {OPTIONS} shares from you" if game.kind == "call" else f"sell you {OPTIONS} shares"
    costs = f" Each trade costs {text.percent(game.cost)}." if game.cost else ""
    named = "" if classroom.is_practice(game) else f"Game “{game.name}”. "
    page.story(
        f"{named}You sold a {game.kind} option for {whole(standing.premium)}: in {game.weeks} weeks the buyer may "
        f"{deal} at {text.exact(game.strike)} each. Keep your result near zero. "
        f"Volatility is {text.percent(game.volatility)} and interest {text.percent(game.rate)}.{costs}"
    )
    with place:
        if len(holdings) < game.weeks:
            _turn(page, game, holdings, standing, hints)
        else:
            result.show(page, game, standing)
        with st.container(horizontal=True):
            if holdings:
                st.button("Start again", on_click=controls.apply, args=({}, TRADES))
            if classroom.is_practice(game):
                st.button("New path", on_click=lambda: controls.apply({"game": classroom.new_practice()}, TRADES))


def _last_week(standing: Standing) -> str:
    table = standing.tables[ByHand.label]
    if len(table) == 1:
        return "Each week, choose how many shares to hold before the price moves. At the end you get a link to hand in."
    before, now = table.iloc[-2], table.iloc[-1]
    rise = now["liability"] - before["liability"]
    gained = before["shares"] * (now["spot"] - before["spot"])
    shares = f"your shares {'gained' if gained > 0 else 'lost'} {whole(abs(gained))}"
    return (
        f"{move(before['spot'], now['spot'])} The option that you owe got {repriced(rise)}, "
        f"and {shares if before['shares'] else 'you held no shares'}."
    )


def _turn(page: Page, game: Game, holdings: tuple[int, ...], standing: Standing, hints: bool) -> None:
    week, table = len(holdings), standing.tables[ByHand.label]
    low, high = game.limits

    def trade() -> None:
        # A second tap that was on its way names a week that has gone, and must not play the next one unseen.
        sent = st.session_state["board"].get("trade")
        if isinstance(sent, dict) and sent.get("week") == week and sent.get("shares") in range(low, high + 1):
            page.controls.address.choose(TRADES, classroom.written([*holdings, int(sent["shares"])]))

    page.headlines(
        [
            Headline("Week", str(week), f"of {game.weeks}"),
            Headline("Share price", text.fixed(table["spot"].iloc[-1], 2), f"strike {text.exact(game.strike)}"),
            outcome("Result so far", standing.result(ByHand.label), glossary.meaning("P&L")),
        ]
    )
    with st.container(key="happened"):
        page.remark(_last_week(standing))
    data = {
        "turn": f"{game!r} {holdings}",
        "weeks": game.weeks,
        "strike": game.strike,
        "prices": table["spot"].round(2).tolist(),
        "reach": game.spot * game.volatility * (game.weeks / 52) ** 0.5,
        "limits": [low, high],
        "held": holdings[-1] if holdings else 0,
        "hint": round(standing.tables[Delta.label]["shares"].iloc[-1]) if hints else None,
    }
    board = st.components.v2.component("board", html=_BOARD["html"], js=_BOARD["js"])
    board(data=data, key="board", on_trade_change=trade)
