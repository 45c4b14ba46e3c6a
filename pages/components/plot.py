"""Hands a chart to Streamlit."""

from functools import cache
from typing import Any

import plotly.graph_objects as go
import plotly.io
import streamlit as st

from ...reports.charts import CONFIG
from ...reports.figure import Figure


class _Unchecked(go.Figure):
    """Streamlit checks a plain dict against Plotly's schema, but only asks a figure for its dict."""

    def __init__(self, spec: dict[str, Any]) -> None:
        self._spec = spec

    def to_dict(self) -> dict[str, Any]:
        return self._spec


@cache
def _template() -> dict[str, Any]:
    """The browser fills in its colours from the theme. What it says of each kind of trace is not needed."""
    return {"layout": plotly.io.templates["streamlit"].layout.to_plotly_json()}


def plot(figure: Figure, key: str, title: str, **config: Any) -> None:
    st.plotly_chart(_Unchecked(figure.spec(template=_template())), key=key, config=CONFIG | config, alt=title)
