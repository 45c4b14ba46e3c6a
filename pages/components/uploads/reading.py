"""Reading an upload with what the visitor has said about it, and saying in turn how it was read."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from ....engine.inputs import InputError
from ..controls import Controls
from ..markdown import escape
from .answers import OPTIONS, Answers
from .form import Form, is_open, open_form
from .slots import SLOTS, AwaitingError, keep_answers
from .source import Source

_T = TypeVar("_T")

# More columns than this are folded away, or they would push the controls off the screen.
_FEW_ROLES = 4


class UnreadError(AwaitingError):
    """Whoever explains it draws its `form`, in the main area."""

    def __init__(self, form: Form) -> None:
        super().__init__(f"Say how “{form.source.file.name}” is to be read.")
        self.form = form


def read_upload(
    controls: Controls,
    slot: str,
    prefix: str,
    read: Callable[..., _T],
    *names: str,
    show: Callable[[_T], object] | None = None,
    check: Callable[..., object] | None = None,
    **given: Any,
) -> tuple[_T, dict[str, Any]]:
    """What `read` finds in the slot's file, and the keywords that it was told.

    `names` are its options beside the sheet. `given` are those whose controls the caller draws.
    """
    source = Source(controls, slot, prefix, read, show, check)
    options = {name: controls.read(prefix + name, "", str) or None for name in ("sheet", *names)}
    answers = Answers.of(controls, prefix, options | given)
    try:
        found: Any = read(source.file, **answers.keywords)
    except InputError as error:
        try:
            source.preview(answers)
        except InputError:
            # With no rows to show, no answer would help.
            raise InputError(str(error), source.file.name) from None
        raise UnreadError(Form(source, answers, readable=False)) from None
    if is_open(source, answers):
        raise UnreadError(Form(source, answers, readable=True))

    keep_answers(slot, answers.parameters)
    if len(columns := getattr(found, "columns", ())) > 1 and not answers.roles:
        label, help, *_ = OPTIONS["column"]
        offered = {"": "Automatic" if options["column"] else f"Automatic ({found.column})"}
        offered |= {each: each for each in (*columns, options["column"]) if each}
        controls.choice(f"{prefix}column", label, offered, help=help)
    if show:
        show(found)
    _account(source, answers, found)
    return found, answers.keywords


def _account(source: Source, answers: Answers, found: Any) -> None:
    reading = found.reading
    if other := source.likelier_slot(answers):
        st.warning(f"It was read as {source.kind.label}, but looks more like {SLOTS[other].kind.label}.")
    taken = len({heading for headings in reading.taken.values() for heading in headings})
    many = len(reading.taken) > _FEW_ROLES
    title = f"{taken} of {taken + len(reading.left)} columns used" if reading.left else f"All {taken} columns used"
    with st.expander(title) if many else st.container():
        sheet = [f"Sheet: “{found.sheet}”"] if len(getattr(found, "sheets", ())) > 1 else []
        st.caption("  \n".join(map(escape, sheet + source.taken_and_left(reading))))
    st.button(
        "Change how it is read",
        f"change/{source.slot}",
        "See the first rows, give columns their roles, or keep only some rows.",
        open_form,
        (source, answers),
        type="tertiary",
        icon=":material/table_edit:",
    )
