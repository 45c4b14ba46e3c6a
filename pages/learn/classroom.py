"""The game as a link: a teacher sets it up, sends it, and marks the links that come back."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

import pandas as pd
import streamlit as st

from ...engine.analysis.by_hand import ByHand, Game, play
from ...engine.hedging.strategies.delta import Delta
from ...engine.inputs import InputError
from ..components.address import as_text
from ..components.fields import field
from ..components.page import Page

TRADES, PLAYER = "trades", "player"
_TERMS = [name for name in Game.model_fields if name != "name"]
_MOST_LINKS = 300


def written(holdings: Sequence[int]) -> str:
    return "_".join(map(str, holdings))


def holdings_in(given: str, game: Game) -> tuple[int, ...]:
    """Raises `ValueError` with the reason alone, as a control's `parse` does."""
    if not re.fullmatch(r"(-?[0-9]{1,6}(_-?[0-9]{1,6})*)?", given):
        raise ValueError("must be whole numbers of shares with _ between. Was the link cut short?")
    holdings = tuple(int(each) for each in given.split("_") if each)
    try:
        game.check(holdings)
    except InputError as error:
        raise ValueError(error.reason) from None
    return holdings


def link_to(page: Page, game: Game, **more: str) -> str:
    terms = {name: value for name, value in page.controls.changed.items() if name.startswith("game.")}
    given = {name: value for name, value in more.items() if value}
    return f"{st.context.url or ''}?{urlencode({'view': 'game', 'game': game.name, **terms, **given})}"


def set_up(page: Page) -> tuple[Game, bool]:
    """The game, and whether it offers hints."""
    controls = page.controls
    with st.expander("Set up a game for a class", key="set-up"):
        help = "Any word or number. The same name and weeks give everyone the same path."
        first, second, third = st.columns(3, gap="large")
        with first:
            values: dict[str, Any] = {
                "name": controls.text("game", "Name of the game", Game().name, help=help, longest=40)
            }
            values["kind"] = field(controls, Game, "kind", "game.", buttons=True)
            hints = controls.switch(
                "game.hints", "Offer delta as a hint", True, help="Off, it is shown only at the end."
            )
        for place, names in ((second, ("weeks", "spot", "strike")), (third, ("volatility", "rate", "cost"))):
            with place:
                values |= {name: field(controls, Game, name, "game.") for name in names}
        # Trades that were chosen in one game mean nothing in another.
        for name in ("game", *(f"game.{each}" for each in _TERMS)):
            controls.keeps[name][TRADES] = ""
        game = Game(**values)
        st.markdown("**The link to send.** Everyone who opens it plays this path from week 0.")
        st.container(key="class-link").code(link_to(page, game), language=None, wrap_lines=True)
        _mark(page, game)
    return game, hints


def _marked(page: Page, game: Game, link: Mapping[str, str]) -> dict[str, Any]:
    usual = Game()
    same = all(
        link.get(f"game.{name}", as_text(getattr(usual, name))) == as_text(getattr(game, name)) for name in _TERMS
    )
    if not same or link.get("game", usual.name) != game.name:
        return {"Note": "Another game"}
    try:
        holdings = holdings_in(link.get(TRADES, ""), game)
    except ValueError:
        return {"Note": "The link is damaged"}
    if len(holdings) < game.weeks:
        return {"Note": f"Stopped in week {len(holdings)}"}
    standing = page.compute(play, game, holdings)
    return {
        "Result": standing.result(ByHand.label),
        "Against delta": standing.result(ByHand.label) - standing.result(Delta.label),
        "Weekly swing": standing.swing(ByHand.label),
    }


def _mark(page: Page, game: Game) -> None:
    help = "Paste them all, with any text around them. Each is played again, so a result cannot be made up."
    pasted = st.text_area("Links handed in", key="handed in", help=help, max_chars=1000 * _MOST_LINKS, height=68)
    links = [dict(parse_qsl(query.rstrip(".,;)"))) for query in re.findall(r"\?([^\s<>\"]*game[^\s<>\"]*)", pasted)]
    if links:
        rows = [
            {"Player": each.get(PLAYER, "No name")[:60], **_marked(page, game, each)} for each in links[:_MOST_LINKS]
        ]
        caption = "A result is partly luck. The weekly swing says more about the hedging: smaller is better."
        if len(links) > _MOST_LINKS:
            caption += f" These are the first {_MOST_LINKS} of {len(links):,} links."
        page.table("The class", pd.DataFrame(rows), caption)
    elif pasted.strip():
        st.info("There is no link to a game in that text.")
