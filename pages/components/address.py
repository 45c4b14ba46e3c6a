"""Keeps a page's choices and its address in step, so that the address bar is the share link.

The address holds the preset and whatever differs from it. Streamlit's own binding cannot do that, since a widget has
one default for good, and it replaces a bad value without a word.
"""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

NOTHING = "none"


def as_text(value: Any) -> str:
    if value is None:
        return NOTHING
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list | tuple):
        return ",".join(map(as_text, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


@dataclass
class Address:
    """One visitor's choices on one page, as text."""

    page: str
    chosen: dict[str, str] = field(default_factory=dict)
    generation: int = 0
    """Part of every widget's key. Raising it redraws them all from `chosen`."""
    written: dict[str, str] = field(default_factory=dict)
    touched: bool = False

    @classmethod
    def of(cls, page: str) -> "Address":
        """The page's choices, taken from the address if that changed from outside: a link, or the back button."""
        address: Address = st.session_state.setdefault(f"address/{page}", cls(page))
        arriving = st.session_state.get("page") != page
        st.session_state["page"] = page
        given = st.query_params.to_dict()
        # A widget's news outranks the address, which lags it when reruns overlap. The menu's links carry nothing,
        # and lead back to the page as it was left.
        if not address.touched and (given if arriving else given != address.written):
            address.replace(given)
            address.written = given
        return address

    def choose(self, name: str, value: Any, forget: str | None = None) -> None:
        """`forget` first drops every choice whose name starts with it."""
        if forget is not None:
            self.replace(
                {other: text for other, text in self.chosen.items() if other == "view" or not other.startswith(forget)}
            )
        self.chosen[name] = as_text(value)
        self.touched = True

    def replace(self, chosen: Mapping[str, str]) -> None:
        self.chosen = dict(chosen)
        self.generation += 1

    def write(self, shown: Mapping[str, str]) -> None:
        if not self.touched and self.chosen == self.written:
            # Tidying a link would add an entry to the browser's history, and the back button could never get past it.
            return
        self.written, self.touched = dict(shown), False
        if st.query_params.to_dict() != self.written:
            st.query_params.from_dict(self.written)
