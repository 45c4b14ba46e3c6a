"""The controls for an uploaded option chain."""

import datetime
from typing import Any

import streamlit as st

from ....engine.files.chain.reader import Chain, read_chain
from ....engine.files.data_file import DataFile
from ....reports import text
from ..controls import Controls
from ..uploads import read_upload, upload
from ..uploads.answers import OPTIONS


def _summary(chain: Chain) -> None:
    dated = f" of {chain.quote_date}" if chain.quote_date else ""
    spot = f", spot {text.number(chain.spot, 6)}" if chain.spot else ""
    st.caption(f"Read {len(chain.quotes):,} quotes{dated}{spot}.")


def chain_form(controls: Controls, help: str) -> tuple[DataFile, dict[str, Any]] | None:
    """The file and the options that `read_chain` needs for it, once there is a file."""
    file = upload(controls, "chain", help, "chain.")
    if file is None:
        return None
    # While the file cannot be read, its form asks for these instead.
    with controls.hidden():
        given: dict[str, Any] = _day_and_spot(controls) | {"expiry": _expiry(controls)}
    told = read_upload(controls, "chain", "chain.", read_chain, "date_order", show=_summary, **given)[1]
    _day_and_spot(controls)
    if told["expiry"]:
        _expiry(controls)
    return file, told


def _expiry(controls: Controls) -> datetime.date | None:
    return controls.date("chain.expiry", OPTIONS["expiry"].label, help=OPTIONS["expiry"].help)


def _day_and_spot(controls: Controls) -> dict[str, Any]:
    day = controls.date("chain.quote_date", "Quote date", help=OPTIONS["quote_date"].help)
    spot = controls.number("chain.spot", "Spot (0: from the file)", 0.0, help=OPTIONS["spot"].help)
    return {"quote_date": day, "spot": spot or None}
