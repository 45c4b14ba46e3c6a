"""The pages, their addresses and their place in the menu. The addresses are kept for good."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

import streamlit as st

from .address import as_text


class Entry(NamedTuple):
    section: str
    title: str
    script: str
    question: str


PAGES = {
    "lab": Entry("", "Lab", "lab.py", "What is left when a real hedge meets a market that does not follow its model?"),
    "backtest": Entry("Your data", "Backtest", "backtest.py", "Would the hedge have worked on real prices?"),
    "book": Entry("Your data", "Annuity book", "book.py", "What does hedging do for a whole book of policies?"),
    "heston": Entry("The papers", "Black-Scholes vs Heston", "heston.py", "What changes when volatility itself moves?"),
    "eia": Entry(
        "The papers", "EIA hedging", "eia.py", "Which hedge of an equity-indexed annuity survives the wrong model?"
    ),
    "wacek": Entry(
        "The papers", "Wacek: cases A, B, C", "wacek.py", "Why does one liability have several right prices?"
    ),
    "arbitrage": Entry(
        "The papers",
        "Volatility arbitrage",
        "arbitrage.py",
        "An option is mispriced. Which volatility do you hedge it with?",
    ),
    "smile": Entry(
        "The papers", "Smile from hedging cost", "smile.py", "Can the cost of imperfect hedging explain the smile?"
    ),
    "insurance": Entry(
        "The papers",
        "Portfolio insurance",
        "insurance.py",
        "Should a put on a fund be hedged dynamically or statically?",
    ),
    "check": Entry(
        "The papers",
        "Paper check",
        "paper_check.py",
        "Do the figures that the five papers print come out of this engine again?",
    ),
}


def script_of(name: str) -> Path:
    return Path(__file__).parents[1] / PAGES[name].script


def address_of(name: str, parameters: Mapping[str, Any]) -> str:
    """A page's address relative to any other's, for a link within text or a table."""
    return f"{name}?{urlencode({key: as_text(value) for key, value in parameters.items()})}"


def link(name: str, label: str | None = None, parameters: Mapping[str, Any] | None = None) -> None:
    """A link to another page, with its controls set. The visitor's uploads go along."""
    query = {key: as_text(value) for key, value in (parameters or {}).items()}
    st.page_link(script_of(name), label=label or PAGES[name].title, query_params=query, icon=":material/arrow_forward:")
