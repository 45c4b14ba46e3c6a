"""Fitting Black-Scholes to a price history, and the risk premium that reconciles it with the sliders' Heston model."""

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...engine import Heston
from ...engine.files.history.reader import History
from ...engine.fitting.lognormal import fit_lognormal, matching_risk_premium, return_densities
from ...reports import charts, text
from ...reports.palette import BLACK_SCHOLES, GREEN
from ..components.forms.data import history_form
from ..components.in_hand import link_with_market
from ..components.page import Headline, Page


def fit_history(page: Page, heston: Heston, form: DeltaGenerator, results: DeltaGenerator) -> None:
    with form:
        history, _ = history_form(page, "history.")
    fit = fit_lognormal(history)
    premium = matching_risk_premium(heston, fit.volatility)
    help = (
        "With the Heston parameters on the sliders, this premium makes real-world variance settle at the history's. "
        "Below 0, options are priced for more variance than the history had."
    )
    with results:
        page.headlines(
            [
                _estimate("Drift", fit.drift, fit.drift_error, "The yearly growth of the expected price."),
                _estimate("Volatility", fit.volatility, fit.volatility_error, "The error assumes normal returns."),
                Headline("Matching risk premium", text.number(premium, 3), "for the sliders' Heston model", help),
            ],
            "Fit to the history",
        )
        page.notes(history.warnings, warn=True)
        drift, volatility = {"market.drift": round(fit.drift, 4)}, float(f"{fit.volatility:.4g}")
        with st.container(horizontal=True, vertical_alignment="center"):
            own = {"match": "own", "volatility": volatility}
            st.button("Use as the Black-Scholes volatility", type="primary", on_click=page.controls.apply, args=(own,))
            link_with_market(
                {"market.model": "black-scholes", "market.volatility": volatility} | drift, ", under Black-Scholes"
            )
            market = {f"market.{name}": value for name, value in heston} | {"market.risk_premium": round(premium, 4)}
            link_with_market({"market.model": "heston"} | market | drift, ", under Heston with this premium")
        _returns_chart(page, history)


def _estimate(label: str, value: float, error: float, help: str) -> Headline:
    return Headline(label, f"{text.rounded(100 * value, 100 * error)}%", f"{text.plus_minus(100 * error)} points", help)


def _returns_chart(page: Page, history: History) -> None:
    returns, observed, normal = return_densities(history)
    ends = np.log10([np.nanmin(observed) / 5, 2 * max(np.nanmax(observed), normal.max())])
    figure = charts.chart(
        charts.axis(f"{history.frequency.capitalize()} log return (negative is a fall)", percent=True),
        charts.axis("Density", log=True, dtick=1, range=ends.tolist()),
        340,
    )
    charts.points(figure, returns, observed, "History", GREEN, size=7)
    charts.line(figure, returns, normal, "Black-Scholes", BLACK_SCHOLES)
    caption = "Dots above the curve at its ends are moves that happened more often than Black-Scholes allows."
    page.chart("Returns against the fitted normal", figure, caption)
