"""The one form that asks how a file is to be read. It tries each answer at once, and asks what follows from it."""

from copy import deepcopy
from typing import Any

import pandas as pd
import streamlit as st

from ....engine.files.roles.kinds import EVERY, split
from ....engine.files.roles.questions import Question, questions_of
from ....engine.inputs import AmbiguousError, InputError
from ..markdown import escape
from ..site import PAGES, target
from .answers import OPTIONS, Answers, answers_in
from .draft import Draft
from .slots import SLOTS, keep_answers, keep_file
from .source import Source

_ROWS_SHOWN = 4
_CHOOSE = "Choose…"
_MEANINGS = {"index-linked": "Index-linked (buffer, floor or trigger)", "variable-annuity": "Variable annuity"}


def _key(source: Source) -> str:
    return f"draft/{source.controls.address.page}/{source.slot}"


def is_open(source: Source, answers: Answers) -> bool:
    draft: Draft | None = st.session_state.get(_key(source))
    if draft and (draft.file, draft.began) != (source.file, answers.parameters):
        del st.session_state[_key(source)]
    return _key(source) in st.session_state


def open_form(source: Source, answers: Answers) -> None:
    draft = Draft(source.file, answers.parameters, deepcopy(answers), source.likelier_slot(answers) or source.slot)
    # The file's first questions hold the choices from which the answers were picked.
    unanswered = Answers(dict.fromkeys(answers.options) | {"sheet": answers.options["sheet"]})
    try:
        source.read(source.file, **unanswered.keywords)
    except InputError as error:
        draft.asked = _asked(error) if answers.parameters else {}
    st.session_state[_key(source)] = draft


def _asked(error: InputError | None) -> dict[tuple[str, str], Question]:
    questions = questions_of(error) if isinstance(error, AmbiguousError) else ()
    return {(each.option, each.about): each for each in questions}


def _meaning(word: str) -> str:
    return _MEANINGS.get(word, word.capitalize())


class Form:
    """If the file is `readable` as things stand, the visitor opened the form and may cancel it."""

    def __init__(self, source: Source, answers: Answers, readable: bool) -> None:
        if not is_open(source, answers):
            open_form(source, answers)
        self.source, self.readable = source, readable
        self.draft: Draft = st.session_state[_key(source)]
        self.preview = source.preview(self.draft.answers)

    def draw(self) -> None:
        source, draft, preview = self.source, self.draft, self.preview
        with st.container(border=True, gap="xsmall"):
            st.markdown(f"**{escape(f'How should “{source.file.name}” be read?')}**")
            rows = pd.DataFrame(preview.rows[:_ROWS_SHOWN], columns=list(preview.headings))
            st.dataframe(rows, hide_index=True, row_height=26)
            message, asking = st.container(), st.container(horizontal=True, vertical_alignment="bottom")
            with asking:
                self._kind()
            if draft.slot != source.slot:
                self._elsewhere(message)
                return
            found, error = self._try()
            draft.asked |= _asked(error)
            if draft.suggest(_asked(error)):
                found, error = self._try()
                draft.asked |= _asked(error)
            with message:
                self._say(error)
            with asking:
                drawn = self._questions()
            with st.expander("Columns and rows", self.readable, key=f"draft/{draft.token}/others"):
                self._others(drawn)
            self._buttons(ready=error is None and not draft.refused)
            if found is not None:
                st.caption(escape(". ".join(source.taken_and_left(found.reading)) + "."))
                if source.show:
                    source.show(found)

    def _try(self) -> tuple[Any, InputError | None]:
        source, keywords = self.source, self.draft.answers.keywords
        try:
            found = source.read(source.file, **keywords)
            if source.check:
                source.check(source.file, **keywords)
        except InputError as error:
            return None, error
        return found, None

    def _say(self, error: InputError | None) -> None:
        draft, asked = self.draft, _asked(error)
        doubts = [f"{each.reason} That is filled in below: check it before you confirm." for each in draft.to_check()]
        doubts = [self.source.in_words(line, self.preview.headings) for line in doubts]
        if draft.refused:
            st.error(escape(" ".join(draft.refused.values())))
        elif error is None and not doubts:
            st.success("Nothing more is needed." if not self.readable else "The file can be read this way.")
        else:
            lines = [*self._lacks(error), *doubts] if error else doubts
            (st.error if error and not asked else st.info)("  \n".join(map(escape, filter(None, lines))))

    def _lacks(self, error: InputError) -> list[str]:
        asked = _asked(error)
        lines = [*dict.fromkeys(each.reason for each in asked.values())] or error.reason.splitlines()
        if error.field in OPTIONS and error.reason.startswith(("is ", "must ")):
            lines[0] = f"{OPTIONS[error.field].label} {lines[0]}"
        lines = [self.source.in_words(line, self.preview.headings) for line in lines]
        for role in self.preview.roles:
            if ("as", role.name) in asked and role.alternatives and not role.columns:
                others = " or ".join(f"“{self.source.label(name)}”" for name in dict.fromkeys(role.alternatives))
                lines.append(f"In place of “{role.label}”, you may give {others} under “Columns and rows”.")
        empty = [name for name, value in self.draft.answers.options.items() if value is None]
        return lines + [OPTIONS[name].reminder for name in empty if asked and (name, "") not in asked]

    def _kind(self) -> None:
        own = self.source.kind.name
        slots = [self.source.slot, *(name for name in SLOTS if name == SLOTS[name].kind.name != own)]
        offered = {name: SLOTS[name].kind.label.capitalize() for name in slots}
        self.draft.select("This file is", offered, self.draft.slot, lambda slot: setattr(self.draft, "slot", slot))

    def _elsewhere(self, message: Any) -> None:
        source, there = self.source, SLOTS[self.draft.slot]
        message.info(
            f"This seems to be {there.kind.label}, not {source.kind.label}. "
            f"It goes under “{there.label}” on the page “{PAGES[there.page].title}”. "
            "If that is wrong, choose its kind below."
        )
        if st.button("Take it there", f"draft/{self.draft.token}/move", type="primary"):
            file = source.file
            del st.session_state[_key(source)]
            keep_file(source.slot, None)
            keep_file(self.draft.slot, file)
            address = st.session_state.get(f"address/{there.page}")
            # If that page's slot held another file, its name stays in the link, so that its answers are dropped.
            parameters = (address.chosen if address else {}) | dict(there.parameters)
            if address:
                address.replace(parameters)
            st.switch_page(target(there.page), query_params=parameters)

    def _questions(self) -> set[tuple[str, str]]:
        """Draws what has been asked and what the file cannot say itself, and returns which those are."""
        draft, preview = self.draft, self.preview
        if len(preview.sheets) > 1 or draft.answers.options["sheet"]:
            draft.option("sheet", preview.sheets, f"Automatic ({preview.sheet})")
        for (option, about), question in draft.asked.items():
            if option == "as":
                self._role(about, question)
            elif option == "where":
                draft.rows(about, tuple(choice[len(about) + 1 :] for choice in question.choices), needed=True)
            elif OPTIONS[option].kind == "choice":
                draft.option(option, question.choices, _CHOOSE)
        for name, value in draft.answers.options.items():
            if OPTIONS[name].kind != "choice" and (name != "expiry" or value or (name, "") in draft.asked):
                draft.option(name)
        return {*draft.asked, ("sheet", "")}

    def _others(self, drawn: set[tuple[str, str]]) -> None:
        draft, preview, answers = self.draft, self.preview, self.draft.answers
        names = [f"{role.name}:{name}" for role in preview.roles for name in role.names]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for about in dict.fromkeys([*(role.name for role in preview.roles), *names, *answers.roles]):
                if ("as", about) not in drawn:
                    self._role(about)
            for name, value in answers.options.items():
                option = OPTIONS[name]
                if option.kind == "choice" and (name, "") not in drawn and (value or option.choices):
                    draft.option(name)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            offered = {"": "No column"} | {each: each for each in preview.headings if ("where", each) not in drawn}

            def pick(heading: str) -> None:
                if heading:
                    answers.where.setdefault(heading, [])

            help = "Such as one year, one sex or one ticker. A year also picks its dates."
            draft.select("Keep only some rows, by", offered, "", pick, help)
            for heading in answers.where:
                if ("where", heading) not in drawn:
                    draft.rows(heading, preview.values.get(heading, ()), needed=False)

    def _role(self, about: str, question: Question | None = None) -> None:
        """A role's column, or what a name in that column stands for."""
        name, colon, word = about.partition(":")
        role = next((each for each in self.preview.roles if each.name == name), None)
        if colon:
            offered = {f"{about}={each}": _meaning(each) for each in (role.meanings if role else ())}
            label = f"{self.source.label(name)}, if not given" if word == EVERY else f"“{word}” is"
            self.draft.pair(about, label, {"": _CHOOSE if question else "As it says"} | offered)
            return
        taken = "" if self.draft.answers.roles.get(about) or not role else ", ".join(role.columns[:2])
        offered = {"": _CHOOSE if question else f"Automatic ({taken})" if taken else "Automatic"}
        for pair in (*(question.choices if question else ()), *(f"{name}={each}" for each in self.preview.headings)):
            other, heading = split(pair, "as")
            if other == name:
                offered[pair] = heading or "No such column"
            elif ":" in other:
                offered[pair] = f"All are: {_meaning(heading).lower()}"
            else:
                offered[pair] = f"{heading}, as {self.source.label(other).lower()}"
        self.draft.pair(about, self.source.label(name), offered | {f"{name}=": "No such column"})

    def _buttons(self, ready: bool) -> None:
        source, token = self.source, self.draft.token
        with st.container(horizontal=True, vertical_alignment="center"):
            # It is never disabled: a click on it may be what sends the last box that was typed in.
            confirmed = st.button("Confirm", f"draft/{token}/confirm", type="primary")
            if self.readable:
                st.button("Cancel", f"draft/{token}/cancel", on_click=st.session_state.pop, args=(_key(source), None))
            if confirmed and not ready:
                st.caption("Not yet: see the message above.")
        if confirmed and ready:
            address = source.controls.address
            for name in answers_in(address.chosen, source.prefix):
                del address.chosen[name]
            keep_answers(source.slot, said := self.draft.answers.parameters)
            source.controls.apply({source.prefix + name: value for name, value in said.items()})
            del st.session_state[_key(source)]
            st.rerun()
