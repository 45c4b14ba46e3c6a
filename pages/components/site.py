"""The pages, their addresses and their place in the menu. The addresses are kept for good."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from .address import as_text


class Entry(NamedTuple):
    section: str
    title: str
    question: str


PAGES = {
    "lab": Entry("", "Lab", "What is left when a real hedge meets a market that does not follow its model?"),
    "learn": Entry("", "Learn", "What is a hedge, and can you run one by hand?"),
    "backtest": Entry("", "Backtest", "Would the hedge have worked on real prices?"),
    "annuity": Entry("Annuities", "Indexed annuity", "What do its options cost, and should you buy them or hedge?"),
    "guarantee": Entry(
        "Annuities", "Guarantees", "Is the fee enough for a withdrawal guarantee, and what does a hedge leave?"
    ),
    "book": Entry("Annuities", "Annuity book", "What does hedging do for a whole book of policies?"),
    "heston": Entry("The papers", "Black-Scholes vs Heston", "What changes when volatility itself moves?"),
    "eia": Entry("The papers", "EIA hedging", "Which hedge of an equity-indexed annuity survives the wrong model?"),
    "wacek": Entry("The papers", "Wacek: cases A, B, C", "Why does one liability have several right prices?"),
    "arbitrage": Entry(
        "The papers",
        "Volatility arbitrage",
        "An option is mispriced. Which volatility do you hedge it with?",
    ),
    "smile": Entry("The papers", "Smile from hedging cost", "Can the cost of imperfect hedging explain the smile?"),
    "insurance": Entry(
        "The papers",
        "Portfolio insurance",
        "Should a put on a fund be hedged dynamically or statically?",
    ),
    "check": Entry(
        "The papers",
        "Paper check",
        "Do the figures that the five papers print come out of this engine again?",
    ),
}


def target(name: str, show: Callable[[str], None] = lambda name: None) -> st.Page:
    """Streamlit knows a page by its address, so a link to one needs no `show`."""
    return st.Page(partial(show, name), title=PAGES[name].title, url_path=name, default=name == "lab")


def address_of(name: str, parameters: Mapping[str, Any]) -> str:
    """A page's address relative to any other's, for a link within text or a table."""
    return f"{name}?{urlencode({key: as_text(value) for key, value in parameters.items()})}"


def share_link(name: str, parameters: Mapping[str, str]) -> str:
    """A page's whole address. `st.context.url` will not do: it takes the end of /notebook for the page /book."""
    context = get_script_run_ctx()
    visited = context.context_info.url if context and context.context_info else ""
    root = site_root(visited, st.get_option("server.baseUrlPath"))
    return f"{root}/{'' if name == 'lab' else name}?{urlencode(parameters)}".removesuffix("?")


def site_root(visited: str, base_path: str) -> str:
    """The browser's address without its page, which is the last page's while the menu leads to another."""
    parts = urlsplit(visited)
    path = parts.path.rstrip("/")
    folder, _, last = path.rpartition("/")
    on_a_page = last in PAGES and path.strip("/") != base_path.strip("/")
    return parts._replace(path=folder if on_a_page else path, query="", fragment="").geturl()


def link(name: str, label: str | None = None, parameters: Mapping[str, Any] | None = None) -> None:
    """A link to another page, with its controls set. The visitor's uploads go along."""
    query = {key: as_text(value) for key, value in (parameters or {}).items()}
    st.page_link(target(name), label=label or PAGES[name].title, query_params=query, icon=":material/arrow_forward:")
