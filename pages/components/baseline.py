"""A pinned baseline. It lives in the address, packed, so that a link, a reload and Back all keep it."""

import base64
import json
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from ...engine.files.data_file import DataFile
from ...engine.hedging.scenario import Scenario
from ...engine.hedging.scenario_file import dump_scenario, parse_scenario
from ...engine.inputs import InputError
from ...reports import text
from ...reports.cells import read_figure
from ...reports.inputs import Input, differences, in_words
from ...reports.report import CHANGED
from .markdown import escape
from .page import Headline, Page
from .uploads import kept_files

_NAME = "baseline"
_LARGEST = 100_000
_DAMAGED = "is damaged, as when a link is cut short. Pin the baseline again."


def _pack(content: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(content.encode(), 9)).decode().rstrip("=")


def _unpack(packed: str) -> bytes:
    try:
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(base64.urlsafe_b64decode(packed + "=="), _LARGEST)
    except (ValueError, zlib.error):
        raise ValueError(_DAMAGED) from None
    if not unpacker.eof:
        raise ValueError(_DAMAGED)
    return content


def _pinned(page: Page, content: Callable[[], str]) -> bytes | None:
    """Draws the button that pins or drops the baseline, and gives what is pinned."""
    controls = page.controls

    def pin() -> None:
        # The baseline still needs its files when the visitor has uploaded others.
        st.session_state["pinned files"] = {file.name: file for file in kept_files().values()}
        controls.apply(controls.held | {_NAME: _pack(content())})

    packed = controls.read(_NAME, "", lambda given: given if _unpack(given) else "")
    with page.toolbar:
        if packed:
            help = "Ends the comparison. The price then follows the market's rate and yield again."
            st.button("Drop baseline", "pin", help, controls.apply, ({}, _NAME), icon=":material/keep_off:")
        else:
            help = "Keeps these figures, and holds the price and the hedger. Then change something to see what it does."
            st.button("Pin baseline", "pin", help, pin, icon=":material/keep:")
    return _unpack(packed) if packed else None


def pinned_scenario(page: Page, current: Scenario) -> Scenario | None:
    if (content := _pinned(page, lambda: dump_scenario(current))) is None:
        return None
    files = {file.name: file for file in kept_files().values()}
    files |= st.session_state.get("pinned files", {})
    try:
        return parse_scenario(DataFile("The baseline", content), files)
    except InputError as error:
        reason = error.reason.replace(" together with the scenario", " again")
        page.alerts.warning(escape(f"The baseline cannot be shown: {reason}"))
        return None


def _change(before: str, after: str) -> str:
    old, new = (getattr(read_figure(each), "value", None) for each in (before, after))
    if old is None or new is None:
        return ""
    decimals = min(len(each.format.partition(".")[2].rstrip("%")) for each in (old, new))
    if new.format.endswith("%"):
        return text.signed(text.percent(new.value - old.value, decimals)).replace("%", " points")
    return text.signed(text.rounded(new.value - old.value, 2.1 * 10.0**-decimals))


def pinned_headlines(page: Page, figures: Sequence[Headline]) -> None:
    """The headline figures of a page whose figures are not those of one scenario. Their baseline is as it was shown."""
    inputs = dict(page.controls.labels)
    content = _pinned(page, lambda: json.dumps([{each.label: each.value for each in figures}, inputs]))
    try:
        kept: Any = json.loads(content) if content else ({}, {})
        values = {label: str(value)[:40] for label, value in kept[0].items()}
        before = {str(key): Input(str(label), str(shown)) for key, (label, shown) in kept[1].items()}
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        page.alerts.warning(f"The baseline {_DAMAGED}")
        values = {}
    page.headlines(
        [
            each._replace(before=values[each.label], detail=_change(values[each.label], each.value))
            if each.label in values
            else each
            for each in figures
        ]
    )
    if values:
        page.report.tables[CHANGED] = changed = differences(before, inputs)
        page.report.assumed = in_words(changed)
        st.caption(escape(f"Against the baseline. {page.report.assumed}"))
