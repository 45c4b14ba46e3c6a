"""Answers that are not yet confirmed, and the widgets that change them."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from ....engine.files.data_file import DataFile
from ....engine.files.roles.questions import Question
from ....reports import text
from ..markdown import escape
from ..typed import Range, parse_typed
from .answers import OPTIONS, Answers

_WIDTH = 205
_DAYS = datetime.date(1700, 1, 1), datetime.date(2200, 1, 1)


@dataclass
class Draft:
    """It stands for as long as the `file` and the answers that it `began` from do."""

    file: DataFile
    began: dict[str, str]
    answers: Answers
    slot: str
    """That of the kind which the file is said to be."""
    asked: dict[tuple[str, str], Question] = field(default_factory=dict)
    """Every question so far, so that its widget stays once it is answered."""
    suggested: dict[tuple[str, str], Question] = field(default_factory=dict)
    """Those whose answers were filled in for the visitor to check."""
    refused: dict[str, str] = field(default_factory=dict)
    token: str = field(default_factory=lambda: uuid4().hex)

    def suggest(self, questions: Mapping[tuple[str, str], Question]) -> bool:
        """Fills in each suggested answer, once. Returns whether there was any."""
        new = {key: each for key, each in questions.items() if each.suggested and key not in self.suggested}
        for question in new.values():
            if question.option == "as":
                self.answers.roles[question.about] = question.suggested
            else:
                self.answers.options[question.option] = datetime.date.fromisoformat(question.suggested)
        self.suggested |= new
        return bool(new)

    def to_check(self) -> list[Question]:
        """The questions whose answers still stand as they were suggested."""
        said = {*self.answers.roles.values(), *map(str, self.answers.options.values())}
        return [question for question in self.suggested.values() if question.suggested in said]

    def bound(self, name: str, old: Any, take: Callable[[Any], None], *identity: str) -> dict[str, Any]:
        # The browser knows an option by its label, so new labels make a new widget.
        key = f"draft/{self.token}/{name}/{hash(identity)}"

        def changed() -> None:
            if (new := st.session_state.get(key, old)) != old:
                take(new)

        return {"key": key, "on_change": changed, "width": _WIDTH}

    def select(
        self, label: str, offered: Mapping[str, str], value: str, take: Callable[[str], None], help: str | None = None
    ) -> None:
        """`value` is on offer in any case, since a link may hold anything."""
        offered = {value: value, **offered} if value not in offered else offered
        binding = self.bound(label, value, take, *offered, *offered.values())
        st.selectbox(
            escape(label), list(offered), list(offered).index(value), offered.__getitem__, help=help, **binding
        )

    def option(self, name: str, choices: tuple[str, ...] = (), automatic: str = "Automatic") -> None:
        label, help, kind, usual, _ = OPTIONS[name]
        options = self.answers.options

        def take(new: Any) -> None:
            options[name] = new or None
            if name == "sheet":
                # The other answers were about another table.
                kept = {each: value if each != "column" else None for each, value in options.items()}
                self.answers, self.asked, self.suggested, self.token = Answers(kept), {}, {}, uuid4().hex

        def typed(given: str) -> None:
            self.refused.pop(name, None)
            try:
                take(given.strip() and Range(1e-6, 1e9).check(parse_typed(given, "")))
            except ValueError as error:
                self.refused[name] = f"{OPTIONS[name].label} {error}"

        value = options[name]
        if kind != "choice" and not OPTIONS[name].reminder and (name, "") not in self.asked:
            label += " (optional)"
        if kind == "date":
            # A box that starts with a date cannot be emptied, so its value is given through the state.
            binding = self.bound(name, value, take)
            st.session_state[binding["key"]] = value
            st.date_input(label, None, *_DAYS, format="YYYY-MM-DD", help=help, **binding)
        elif kind == "number":
            shown = "" if value is None else text.exact(value, "")
            st.text_input(label, shown, help=help, autocomplete="off", **self.bound(name, None, typed))
        else:
            self.select(label, {"": automatic} | {each: each for each in choices or usual}, value or "", take, help)

    def pair(self, about: str, label: str, offered: Mapping[str, str]) -> None:
        roles = self.answers.roles
        self.select(label, offered, roles.get(about, ""), lambda pair: roles.update({about: pair}))

    def rows(self, heading: str, values: tuple[str, ...], needed: bool) -> None:
        where = self.answers.where
        kept = where.get(heading, [])
        offered = list(dict.fromkeys([*values, *kept]))
        binding = self.bound(f"where/{heading}", kept, lambda new: where.update({heading: new}), *offered)
        st.multiselect(
            escape(f"Keep rows whose “{heading}” is"),
            offered,
            kept,
            placeholder="Choose…" if needed else "Anything",
            accept_new_options=not values,
            **binding,
        )
