"""The frame of every page: question, finding, headline figures, views, method and downloads, in that order."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import fields as dataclass_fields
from typing import NamedTuple, ParamSpec, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...cache import cached
from ...engine.hedging.result import HedgeResult, Result
from ...engine.hedging.runner import running
from ...engine.inputs import InputError
from ...engine.lazy import lazy
from ...reports import text
from ...reports.report import Report
from . import downloads, limits
from .controls import Controls
from .markdown import escape
from .site import PAGES
from .uploads import AwaitingError

_P = ParamSpec("_P")
_T = TypeVar("_T")

# Quick work shows no bar, which would only flicker.
_QUIET_SECONDS = 0.25
_SHORT_TABLE = 25
# A full toolbar covers the legend. Dragging still zooms.
_SPARE_TOOLS = ["select2d", "lasso2d", "autoScale2d", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"]
_HELP = {
    "mean": "The average error. Positive is a loss.",
    "sd": "The standard deviation of the error: how far results spread around their mean.",
    "var": "Value at risk: the error that is exceeded only in the tail beyond this level.",
    "cte": "Conditional tail expectation: the mean error in that tail.",
}


class Headline(NamedTuple):
    label: str
    value: str
    detail: str = ""
    """Shown under the value: its unit or standard error."""
    help: str | None = None


def headlines_of(hedge: HedgeResult, level: float, scale: float = 1.0, unit: str = "") -> list[Headline]:
    """Mean, sd, VaR and CTE. `unit` follows each value directly, as "%" does."""
    found = []
    for name, help in _HELP.items():
        value, uncertainty = getattr(hedge.error, name) * scale, (text.part(hedge.standard_error, name) or 0) * scale
        label = text.figure_names(level)[name]
        shown = (
            text.rounded(value, uncertainty) if hedge.standard_error else text.on_scale(value, hedge.error.sd * scale)
        )
        found.append(Headline(label, shown + unit, text.plus_minus(uncertainty), help))
    return found


class Page:
    """Strings given to its methods are plain text, and are escaped. Only `method` is Markdown.

    An `InputError` anywhere in a page's script ends it with that message, so draw the controls that could cure an
    error before building anything from them.
    """

    def __init__(self, name: str) -> None:
        title, question = "Hedge Lab" if name == "lab" else PAGES[name].title, PAGES[name].question
        self.name = name
        self.controls = Controls(name)
        self.report = Report(title)
        self.sidebar = st.sidebar.container()
        st.title(title, anchor=False)
        st.caption(question)
        self._status = st.container(key="status").empty()
        self._problems = st.container()

    @lazy
    def more(self) -> DeltaGenerator:
        """The fold under the sidebar's main controls."""
        return st.sidebar.expander("More")

    def compute(self, function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        """Call an engine function through the cache, within the dashboard's limits, showing progress.

        Drawing the bar is also what lets Streamlit stop the work when a slider has moved again.
        """
        due = time.monotonic() + _QUIET_SECONDS
        shown = False

        def progress(done: float) -> None:
            nonlocal due, shown
            if time.monotonic() > due:
                due, shown = time.monotonic() + 0.1, True
                self._status.progress(done, "Simulating…")

        with running(progress=progress, admit=limits.admit):
            value = cached(function, *args, **kwargs)
        if shown:
            self._status.empty()
        return value

    def finding(self, sentence: str) -> None:
        self.report.finding = sentence
        st.container(key="finding").markdown(escape(sentence))

    def remark(self, sentence: str) -> None:
        """A view's own finding."""
        self.report.notes.append(sentence)
        st.markdown(escape(sentence))

    def headlines(self, figures: Sequence[Headline], title: str = "Headline figures") -> None:
        self.report.tables[title] = pd.DataFrame(
            [figure[:3] for figure in figures], columns=["Figure", "Value", "Detail"]
        )
        with st.container(horizontal=True, key=f"headlines-{len(self.report.tables)}"):
            for label, value, detail, help in figures:
                st.metric(
                    escape(label),
                    escape(value),
                    escape(detail) or None,
                    "off",
                    help=help and escape(help),
                    delta_arrow="off",
                )

    def notes(self, notes: Iterable[str], warn: bool = False) -> None:
        for note in notes:
            self.report.notes.append(note)
            (st.warning if warn else st.caption)(escape(note))

    def views(self, views: Mapping[str, tuple[str, Callable[[], None]]]) -> None:
        """Tabs, as URL value: (label, function). Only the open one runs; the first holds the main chart."""

        def parse(given: str) -> str:
            if given not in views:
                raise ValueError(f"is not on offer here. Choose from: {', '.join(views)}.")
            return given

        names = {label: name for name, (label, _) in views.items()}
        current = self.controls.read("view", next(iter(views)), parse)
        tabs = st.tabs(list(names), default=views[current][0], **self.controls.bound("view", *views, convert=names.get))
        with tabs[list(views).index(current)]:
            try:
                views[current][1]()
            except InputError as error:
                self._status.empty()
                explain(error)

    def chart(self, title: str, figure: go.Figure, caption: str = "", heading: bool = False) -> None:
        """The title names it in reports, and with `heading` also on the page: for a view with several charts."""
        self.report.charts[title] = (figure, caption)
        if heading:
            st.markdown(f"**{escape(title)}**")
        config = {"displaylogo": False, "modeBarButtonsToRemove": _SPARE_TOOLS}
        st.plotly_chart(figure, key=f"chart/{self.name}/{len(self.report.charts)}", config=config, alt=title)
        if caption:
            st.caption(escape(caption))

    def table(self, title: str, table: pd.DataFrame, caption: str = "", heading: bool = False) -> None:
        """Cells that are not yet text are formatted here. The index is not shown."""
        self.report.tables[title] = table
        if heading:
            st.markdown(f"**{escape(title)}**")
        if len(table) > _SHORT_TABLE:
            formats = {str(name): st.column_config.NumberColumn(format="%.4f") for name in table.select_dtypes(float)}
            # Adding zero turns −0.0000 into 0.0000.
            table = table.assign(**{name: table[name].round(4) + 0.0 for name in formats})
            st.dataframe(table, hide_index=True, column_config=formats, placeholder="")
        else:
            st.table(table.map(_cell).rename(columns=_cell), border="horizontal", hide_index=True)
        if caption:
            st.caption(escape(caption))

    def finish(self, method: str, exercises: Sequence[str], result: Result | None = None) -> None:
        """`result` adds its scenario, figures and errors to the downloads."""
        inputs = {name: value for name, value in self.controls.values.items() if value is not None}
        report = Report(*(copy(getattr(self.report, each.name)) for each in dataclass_fields(Report)))
        report.inputs = inputs | report.inputs
        downloads.offer(self.name, report, result, self.controls.parameters)
        with st.expander("Method and source"):
            st.markdown(method)
        with st.expander("Try this"):
            st.markdown("\n".join(f"{number}. {exercise}" for number, exercise in enumerate(exercises, 1)))

    def close(self) -> None:
        """Called by the navigation, also if the page stopped at an error."""
        controls = self.controls
        self._status.empty()
        for problem in controls.problems:
            self._problems.warning(escape(problem))
        controls.address.write(controls.parameters)


def explain(error: InputError) -> None:
    """Show an error's message, line by line."""
    message = str(error)
    if message == error.reason:
        # No field's name leads it, so it starts a sentence.
        message = message[:1].upper() + message[1:]
    (st.info if isinstance(error, AwaitingError) else st.error)("  \n".join(map(escape, message.splitlines())))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else text.number(value)
    # A figure and its standard error stay on one line.
    return "" if value is None else escape(str(value)).replace(" ± ", "\u00a0±\u00a0")
