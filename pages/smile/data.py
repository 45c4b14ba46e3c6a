"""The visitor's own data on the smile page: a chain to overlay, and a history to fit."""

import numpy as np
import pandas as pd
import streamlit as st

from ...engine.files.history.reader import History
from ...engine.fitting.garch import GarchFit, fit_garch_jump
from ...engine.inputs import InputError
from ...engine.markets.garch_jump import GarchJumpMarket
from ...engine.papers.esipov_guo.calibration import QuotedSmile, read_smiles
from ...reports import charts, text
from ...reports.figure import Figure
from ...reports.palette import GREY, VERMILION, VIOLET
from ..components.forms.chain import chain_form
from ..components.forms.data import history_form
from ..components.markdown import escape
from ..components.page import Page
from ..components.typed import Range
from ..components.uploads import UnreadError, kept_files

_PLAIN_NUMBERS = ("alpha", "beta", "gamma", "jump_shape")


def chain_smiles(page: Page) -> list[QuotedSmile]:
    """The overlay is an extra, so the page goes on if the file cannot be used."""
    controls = page.controls
    with st.expander("Overlay a market smile", expanded="chain" in kept_files()):
        try:
            help = "A CSV or Excel download of option quotes. Its expiry nearest to the term is drawn over the smile."
            if (chain := chain_form(controls, help)) is None:
                return []
            smiles, warnings = page.compute(read_smiles, chain[0], **chain[1])
        except InputError as error:
            with page.alerts if isinstance(error, UnreadError) else st.container():
                page.explain(error)
            return []
        used = f"Expiries used: {len(smiles)}, out to {smiles[-1].term:.2f} years."
        st.caption(escape(" ".join([used, *warnings])))
        return smiles


def fit(page: Page, current: GarchJumpMarket) -> None:
    results, form = st.columns([5, 2])
    with form:
        help = "A move is a jump if it exceeds this many of its day's standard deviations, and also 2%."
        threshold = page.controls.number(
            "history.threshold", "Jump threshold (SDs)", 3.0, slider=(2.5, 6, 0.25), within=Range(2, 20), help=help
        )
        history = history_form(page, "history.")[0]
    with st.spinner("Fitting…"):
        found = page.compute(fit_garch_jump, history.closes, history.per_year, threshold)
    values = {f"market.{name}": value for name, value in found.parameters.items()}
    with form:
        values_on = values | {"clustering": True, "jumps": True, "view": "smile"}
        st.button("Use these parameters", on_click=page.controls.apply, args=(values_on,), type="primary")
    with results:
        caption = (
            "A jump that hides among the moves of a turbulent spell is not counted, so small jumps are understated."
        )
        page.chart("Returns and jumps", _returns_chart(history, found, threshold), caption)
        page.notes([*history.warnings, *found.notes], warn=True)
        rows = [
            {
                "Parameter": f"{GarchJumpMarket.model_fields[name].title}{' (%)' if scale > 1 else ''}",
                "Fitted": text.with_error(scale * value, scale * found.standard_errors.get(name, 0)),
                "In use": text.number(scale * getattr(current, name)),
            }
            for name, value in found.parameters.items()
            for scale in [1 if name in _PLAIN_NUMBERS else 100]
        ]
        caption = (
            "Volatility is that of the days without a jump. The smallest and largest jumps are set, not fitted. "
            "Figures after ± are standard errors."
        )
        page.table("Fitted parameters", pd.DataFrame(rows), caption)


def _returns_chart(history: History, found: GarchFit, threshold: float) -> Figure:
    dates, jumps = history.dates[1:], found.is_jump
    figure = charts.chart(charts.date_axis("Date"), charts.axis("Daily return (negative is a fall)", percent=True))
    charts.line(figure, dates, found.returns.astype(np.float32), "Return", GREY, width=0.6)
    for side, name in ((1, f"{threshold:g} SDs"), (-1, None)):
        edge = (side * threshold * found.shock_sd).astype(np.float32)
        charts.line(figure, dates, edge, name, VIOLET, width=1, legendgroup="edge")
    charts.points(figure, dates[jumps], found.returns[jumps], f"Jumps: {jumps.sum():,}", VERMILION, size=6)
    return figure
