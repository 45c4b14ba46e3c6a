"""The frame of a lesson: a few sentences, a question, a guess, one control with its chart, and the answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from ...engine.hedging.result import Result
from ..components import glossary
from ..components.forms.parameters import scenario_parameters
from ..components.page import Page
from ..components.site import link

_UNSURE = "unsure"


class Found(NamedTuple):
    answer: str
    """To the question, in Markdown, with the engine's figures. It does not follow the control."""
    result: Result
    """What the control shows."""
    looks: Mapping[str, Any] = {}
    """The lab's parameters that open the same view."""


@dataclass(frozen=True)
class Lesson:
    """Its words are Markdown."""

    tab: str
    opening: str
    question: str
    guesses: Mapping[str, str]
    right: str
    explore: Callable[[Page], Found]
    """Draws the control, the figures and the chart."""
    terms: tuple[str, ...]
    closing: str = ""


def _guess(page: Page, name: str, lesson: Lesson) -> str | None:
    options = {**lesson.guesses, _UNSURE: "I don't know. Tell me."}

    def parse(given: str) -> str | None:
        if given not in options:
            raise ValueError(f"is not on offer here. Choose from: {', '.join(options)}.")
        return given

    parameter = f"guess.{name}"
    guess = page.controls.read(parameter, None, parse)
    with st.container(key="guess"):
        bound = page.controls.bound(parameter, shows=guess)
        st.radio(f"**{lesson.question}**", list(options), None, options.__getitem__, **bound)
    return guess


def teach(page: Page, name: str, lesson: Lesson, after: tuple[str, str]) -> Result:
    """`after` is the name and the title of the next tab."""
    words, picture = st.columns([5, 6], gap="large")
    with picture:
        found = lesson.explore(page)
    with words:
        st.markdown(lesson.opening)
        if guess := _guess(page, name, lesson):
            verdict = {lesson.right: "**Right.** ", _UNSURE: ""}.get(guess, "**Not quite.** ")
            st.container(key="answer").markdown(verdict + found.answer)
    if lesson.closing:
        st.container(border=True).markdown(lesson.closing)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.button(f"Next: {after[1]}", "next", on_click=page.controls.apply, args=({"view": after[0]},), type="primary")
        link("lab", "Open this case in the lab", scenario_parameters(found.result.scenario) | dict(found.looks))
    st.caption("  \n".join(f"**{term}.** {glossary.meaning(term)}" for term in lesson.terms))
    return found.result
