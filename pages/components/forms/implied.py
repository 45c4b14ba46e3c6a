"""The control for an uploaded series of implied volatilities."""

from functools import partial
from typing import Any

from ....engine.files.history.reader import read_history
from ..page import Page
from ..uploads import asking, upload


def implied_form(page: Page) -> dict[str, Any]:
    """The `implied_*` keys of a `HistoryMarket`. `implied_file` is None until there is a file."""
    help, prefix = "Dates and volatilities, such as Cboe's history of the VIX.", "market.implied_"
    file = upload(page.controls, "implied", "Implied volatilities", help, prefix)
    if file is None:
        return {"implied_file": None}
    read = partial(read_history, file, volatility_series=True)
    options = asking(page.controls, prefix, read, "sheet", "column", "date_order")[1]
    return {"implied_file": file} | {f"implied_{name}".rstrip("_"): value for name, value in options.items()}
