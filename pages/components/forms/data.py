"""Controls of the markets and contracts that read a file. Each form returns the keys that it answers for."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ....engine.contracts import Guarantee, IndexLinked, Options
from ....engine.contracts.book.contract import Book
from ....engine.files.history.reader import History, built_in_history, read_history
from ....engine.files.scenario_paths import ScenarioPaths, read_scenario_paths
from ....engine.inputs import Inputs
from ....engine.markets.history import HistoryMarket
from ....engine.markets.scenarios import ScenariosMarket
from ..fields import field
from ..page import Page
from ..uploads import AwaitingError, read_upload, upload
from .book import book_form
from .implied import history_summary, implied_form
from .products import guarantee_form, legs_form, linked_form


def history_form(page: Page, prefix: str = "market.") -> tuple[History, dict[str, Any]]:
    """The visitor's price history, or else the built-in one, with the keys that make a `HistoryMarket` read it."""
    controls = page.controls
    help = "A CSV or Excel download of dates and closing prices. Without one, the S&P 500 of 1999 to 2018 is used."
    file = upload(controls, "history", help, prefix)
    with page.more:
        span = {
            "start": controls.date(f"{prefix}start", "History from", help="Leave out earlier rows."),
            "end": controls.date(f"{prefix}end", "History until", help="Leave out later rows."),
        }
    if file is None:
        history, told = built_in_history(**span), dict[str, Any]()
        history_summary(history, "Built-in S&P 500:")
    else:
        read = partial(read_history, **span)
        history, told = read_upload(controls, "history", prefix, read, "column", "date_order", show=history_summary)
    return history, {"file": file, **span, **told}


def _history_market(page: Page, prefix: str) -> dict[str, Any]:
    values = history_form(page, prefix)[1]
    with page.more:
        values["trailing_window"] = field(page.controls, HistoryMarket, "trailing_window", prefix)
        sources = {"none": "None", "vix": "Built-in VIX, 2014 to 2018", "file": "Upload a series"}
        help = "A daily implied volatility that hedges can follow. Only its dates are then used."
        source = page.controls.choice(f"{prefix}implied", "Implied volatility series", sources, help=help)
        values |= {name: None for name in HistoryMarket.model_fields if name.startswith("implied_")}
        values |= implied_form(page) if source == "file" else {}
    return values | {"implied": "vix" if source == "vix" else None}


def _scenarios_market(page: Page, prefix: str) -> dict[str, Any]:
    file = upload(page.controls, "scenarios", "One path a row: levels, accumulation factors or returns.", prefix)
    steps = field(page.controls, ScenariosMarket, "steps_per_year", prefix)
    if file is None:
        raise AwaitingError("Upload your generator's paths in the sidebar: a CSV or Excel file with one path a row.")
    options = "column", "date_order", "values"
    told = read_upload(page.controls, "scenarios", prefix, read_scenario_paths, *options, show=_paths_summary)[1]
    return {"file": file, "steps_per_year": steps, "drift": None, **told}


def _paths_summary(paths: ScenarioPaths) -> None:
    st.caption(f"Read {paths.levels.shape[0]:,} paths of {paths.levels.shape[1] - 1:,} steps, as {paths.values}.")


DATA_FORMS: dict[type[Inputs], Callable[[Page, str], dict[str, Any]]] = {
    HistoryMarket: _history_market,
    ScenariosMarket: _scenarios_market,
    Book: book_form,
    Options: legs_form,
    IndexLinked: linked_form,
    Guarantee: guarantee_form,
}
