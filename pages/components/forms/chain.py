"""The controls for an uploaded option chain."""

from functools import partial
from typing import Any

import streamlit as st

from ....engine.files.chain.reader import read_chain
from ....engine.files.data_file import DataFile
from ....reports import text
from ..controls import Controls
from ..uploads import asking, upload


def chain_form(controls: Controls, help: str) -> tuple[DataFile, dict[str, Any]] | None:
    """The file and the options that `read_chain` needs for it, once there is a file."""
    file = upload(controls, "chain", "Option chain", help, "chain.", also=("quote_date", "spot"))
    if file is None:
        return None
    help = "Needed only if the file does not give it. In a file of several days, it picks one."
    day = controls.date("chain.quote_date", "Quote date", help=help)
    help = "Needed only if the file gives none, and lists just calls or just puts."
    given = {
        "quote_date": day,
        "spot": controls.number("chain.spot", "Spot (0: from the file)", 0.0, help=help) or None,
    }
    chain, answers = asking(controls, "chain.", partial(read_chain, file, **given), "sheet", "date_order")
    dated = f" of {chain.quote_date}" if chain.quote_date else ""
    spot = f", spot {text.number(chain.spot, 6)}" if chain.spot else ""
    st.caption(f"Read {len(chain.quotes):,} quotes{dated}{spot}.")
    return file, given | answers
