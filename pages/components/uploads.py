"""Visitors' files. Each is kept in its visitor's own session, and never written to disk.

The address holds only its name, so that a reload or a link can ask for it again.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from ...engine.files.data_file import DataFile
from ...engine.inputs import AmbiguousError, InputError
from .controls import Controls
from .limits import LARGEST_UPLOAD
from .markdown import escape
from .site import PAGES

_T = TypeVar("_T")


class AwaitingError(InputError):
    """Nothing is wrong: the page is waiting for a file or an answer."""


TABLES = ["csv", "tsv", "txt", "dat", "xlsx", "xls", "ods", "xml"]
_OPTIONS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "sheet": ("Sheet", "The sheet of the workbook to read.", ()),
    "column": ("Column", "The column to read.", ()),
    "date_order": ("Date order", "Whether 01/02 is 1 February or January 2.", ("day-first", "month-first")),
    "values": (
        "The numbers are",
        "Index levels, one-period growth factors, or returns.",
        ("levels", "factors", "returns"),
    ),
    "unit": ("Unit", "How the rates are written.", ()),
}


def data_file(uploaded: Any) -> DataFile:
    if uploaded.size > LARGEST_UPLOAD:
        raise InputError(
            f"is {uploaded.size / 2**20:.0f} MB, and the dashboard takes {LARGEST_UPLOAD >> 20} MB. "
            "Remove rows or columns, or use the command line.",
            uploaded.name,
        )
    return DataFile(uploaded.name, uploaded.getvalue())


def kept_files() -> dict[str, DataFile]:
    """By slot. Pages that share a slot, such as "history" or "chain", share the file."""
    files: dict[str, DataFile] = st.session_state.setdefault("files", {})
    return files


def keep_file(slot: str, file: DataFile | None) -> None:
    """Fill or empty a slot, for every page."""
    kept_files().pop(slot, None)
    if file:
        kept_files()[slot] = file
        # It comes with its own answers, which `upload` must not take for the last file's.
        st.session_state.pop(f"{st.session_state['page']}/{slot}/read", None)
        return
    for name in PAGES:
        if address := st.session_state.get(f"address/{name}"):
            address.chosen.pop(f"upload.{slot}", None)
            address.touched |= name == st.session_state["page"]


def upload(
    controls: Controls, slot: str, label: str, help: str, prefix: str = "", also: Sequence[str] = ()
) -> DataFile | None:
    """An uploader whose file outlasts a visit to another page. The widget hands its file over and starts afresh.

    A new file drops the reading options under `prefix`, and the controls in `also`.
    """
    address, name, count = controls.address, f"upload.{slot}", f"uploader/{slot}"
    key = f"upload/{slot}/{st.session_state.get(count, 0)}"

    def take() -> None:
        if (uploaded := st.session_state.get(key)) is not None:
            st.session_state[count] = st.session_state.get(count, 0) + 1
            address.touched = True
            try:
                kept_files()[slot] = data_file(uploaded)
            except InputError as error:
                controls.address.refused[name] = str(error)

    st.file_uploader(label, TABLES, key=key, help=help, on_change=take)
    if refusal := address.refused.get(name):
        st.error(escape(refusal))
    file, named = kept_files().get(slot), address.chosen.get(name)
    if file is None and named:
        st.button("Go on without it", key=f"{key}/skip", on_click=keep_file, args=(slot, None))
        raise AwaitingError(
            f"This page was using the file “{named}”. Upload it again under “{label}”, or go on without it."
        )
    seen = f"{address.page}/{slot}/read"
    if st.session_state.setdefault(seen, file) not in (None, file) or (file and named not in (None, file.name)):
        # The last file's answers would misread this one without a word. It may have been replaced on another page.
        stale = [prefix + option for option in (*_OPTIONS, *also)]
        stale += [other for other in address.chosen if re.fullmatch(rf"{re.escape(prefix)}(as|where)\d+", other)]
        address.replace({other: text for other, text in address.chosen.items() if other not in stale})
    st.session_state[seen] = file
    if file:
        address.chosen[name] = file.name
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.caption(f"Using {escape(file.name)}", width="content")
            st.button("Remove", key=f"{key}/remove", on_click=keep_file, args=(slot, None), type="tertiary")
    return file


def asking(controls: Controls, prefix: str, read: Callable[..., _T], *names: str) -> tuple[_T, dict[str, Any]]:
    """`read`, with the reading options `names` taken from controls, and those options.

    An option gets a control once it matters: the file raises a doubt, it has been set, or there is a choice of
    columns or sheets. An unanswered question is raised as the page's message.
    """

    def ask(name: str, choices: Sequence[str], automatic: str = "Automatic") -> None:
        label, help, usual = _OPTIONS[name]
        offered = {"": automatic} | {choice: choice for choice in (*usual, *choices, options[name]) if choice}
        controls.choice(prefix + name, label, offered, help=help, resets=f"{prefix}column" if name == "sheet" else None)

    def pairs(name: str) -> tuple[str, ...] | None:
        """Those of an opened scenario, which the address holds as as1, as2 and so on."""
        given: list[str] = []
        while pair := controls.read(f"{prefix}{name}{len(given) + 1}", "", str):
            given.append(pair)
        return tuple(given) or None

    options: dict[str, Any] = {name: controls.read(prefix + name, "", str) or None for name in names}
    options |= {name: given for name in ("as_", "where") if (given := pairs(name.rstrip("_")))}
    try:
        found = read(**options)
    except InputError as error:
        question = error if isinstance(error, AmbiguousError) and error.option in names else None
        for name in names:
            if question and name == question.option:
                ask(name, question.choices, "Choose…")
            elif options[name]:
                ask(name, ())
        if question:
            raise AwaitingError(f"{question.reason} Answer under “{_OPTIONS[question.option][0]}”.") from None
        raise
    for name in names:
        choices = getattr(found, f"{name}s", ())
        if options[name] or len(choices) > 1:
            ask(name, choices, "Automatic" if options[name] else f"Automatic ({getattr(found, name)})")
    return found, options
