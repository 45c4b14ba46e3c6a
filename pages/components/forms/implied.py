"""The control for an uploaded series of implied volatilities."""

from functools import partial
from typing import Any

import streamlit as st

from ....engine.files.history.reader import History, read_history
from ..markdown import escape
from ..page import Page
from ..uploads import read_upload, upload


def history_summary(history: History, source: str = "Read") -> None:
    dropped = "".join(f" Dropped {count:,}: {reason}." for reason, count in history.dropped.items())
    span = f"from {history.dates[0]} to {history.dates[-1]}"
    st.caption(escape(f"{source} {len(history.closes):,} {history.frequency} rows {span}.{dropped}"))


def implied_form(page: Page) -> dict[str, Any]:
    """The `implied_*` keys of a `HistoryMarket`. `implied_file` is None until there is a file."""
    help, prefix = "Dates and volatilities, such as Cboe's history of the VIX.", "market.implied_"
    file = upload(page.controls, "implied", help, prefix)
    if file is None:
        return {"implied_file": None}
    read = partial(read_history, volatility_series=True)
    options = read_upload(page.controls, "implied", prefix, read, "column", "date_order", show=history_summary)[1]
    return {"implied_file": file} | {f"implied_{name}".rstrip("_"): value for name, value in options.items()}
