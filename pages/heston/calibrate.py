"""Fitting Heston to an option chain, and carrying the fit to the sliders and to other pages."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...engine import Heston, InputError
from ...engine.analysis.model_comparison import Comparison
from ...engine.files.data_file import DataFile
from ...engine.fitting.calibration import Calibration, calibrate_file
from ...engine.fitting.quotes import listed
from ...engine.fitting.sample_chain import SAMPLE_MODEL, sample_chain
from ...reports import charts, text
from ...reports.palette import BLUE, GREEN, HESTON, PINK, SKY, VERMILION, VIOLET
from ..components.forms.chain import chain_form
from ..components.page import Headline, Page, explain
from ..components.site import link
from .history import fit_history, market_parameters
from .smiles import volatility_axis
from .summary import term_name

_SOURCES = {"chain": "Heston to an option chain", "history": "Black-Scholes to a price history"}
_WEIGHTS = {"volatility": "Equal in volatility", "spread": "MacKay's: 1 / spread"}
_COLOURS = (VERMILION, HESTON, GREEN, SKY, BLUE, VIOLET, PINK)
_LINKS: dict[str, tuple[str, dict[str, Any]]] = {
    "lab": ("Hedge it in the lab", {"preset": "heston"}),
    "eia": ("EIA hedging", {"market.risk_premium": 0}),
    "insurance": ("Portfolio insurance", {}),
}


def calibrate(page: Page, comparison: Comparison) -> None:
    form, results = st.columns([1, 3], gap="medium")
    with form:
        help = "Option prices give Heston's five parameters. A history gives a drift, a volatility and a risk premium."
        source = page.controls.choice("fit", "Fit", _SOURCES, help=help)
    try:
        if source == "history":
            fit_history(page, comparison.heston, form, results)
        else:
            _fit_chain(page, comparison.heston, form, results)
    except InputError as error:
        # Beside the form that can cure it. Left to the page, it would fall below the screen.
        with results:
            explain(error)


def _fit_chain(page: Page, current: Heston, form: DeltaGenerator, results: DeltaGenerator) -> None:
    with form:
        file, reading, options = _form(page)
    fit = page.compute(calibrate_file, file or sample_chain(), reading, **options)
    with results:
        _summary(page, fit, current, generated=file is None)
        _market_against_model(page, fit)
        _details(page, fit)


def _form(page: Page) -> tuple[DataFile | None, dict[str, Any], dict[str, Any]]:
    controls = page.controls
    help = "A Cboe, yfinance or OptionMetrics download, a table of strikes, expiries and prices, or a volatility grid."
    file, reading = chain_form(controls, help) or (None, {})
    help = "Errors in implied volatility, all alike; or errors in price, counting for less where the spread is wide."
    weights = controls.choice("weights", "Weights", _WEIGHTS, help=help)
    help = "Heston cannot bend enough for the shortest options, which would drag the whole fit."
    min_days = controls.number("min_days", "Shortest expiry", 30, slider=(0, 365, 1), unit="days", help=help)
    help = "Quotes are used if their strike is within this distance of the forward."
    reach = controls.number("reach", "Strikes within", 0.2, slider=(0.05, 0.6, 0.01), unit="%", help=help)
    options = {"weights": weights, "min_days": min_days, "moneyness": (round(1 - reach, 12), round(1 + reach, 12))}
    if file is None:
        st.download_button("The sample as CSV", sample_chain().content, "chain.csv", "text/csv", on_click="ignore")
    return file, reading, options


def _summary(page: Page, fit: Calibration, current: Heston, generated: bool) -> None:
    source = "quotes of a generated sample, not market data," if generated else "quotes"
    sentence = (
        f"Heston fits {len(fit.table):,} {source} to {100 * fit.rmse:.2f} volatility points (root mean square); "
        f"the best single volatility misses by {100 * fit.flat_rmse:.2f}."
    )
    page.remark(sentence)
    # Four figures keep the fit, and keep the sliders and the address readable.
    rounded = Heston(**{name: float(f"{value:.4g}") for name, value in fit.model})
    truth = {name: f"true value {value:g}".replace("-", "−") if generated else "" for name, value in SAMPLE_MODEL}
    figures = [Headline(name, text.number(value, 3), truth[name]) for name, value in rounded]
    page.headlines(figures, "Fitted parameters")
    page.notes(fit.warnings, warn=True)
    parameters = market_parameters(rounded)
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "The sliders hold this fit" if current == rounded else "Put on the sliders"
        st.button(label, type="primary", disabled=current == rounded, on_click=page.controls.apply, args=(parameters,))
        for name, (label, extra) in _LINKS.items():
            link(name, label, extra | {"market.model": "heston"} | parameters)


def _market_against_model(page: Page, fit: Calibration) -> None:
    expiries = {f"{365 * rows['term'].iloc[0]:.6g}": rows for _, rows in fit.table.groupby("term")}
    names = {days: _expiry_name(rows) for days, rows in expiries.items()}
    overview = "All" if len(expiries) <= len(_COLOURS) else f"{len(_COLOURS)} of the {len(expiries)}"
    help = "One expiry is shown with its bids and asks. The fit always uses them all."
    if page.controls.address.chosen.get("expiry") not in names:
        # Another file or a higher floor has taken it away, which deserves no warning.
        page.controls.address.chosen.pop("expiry", None)
    chart = st.container()
    chosen = page.controls.choice("expiry", "Expiry", {"all": overview} | names, help=help)
    picks = np.unique(np.linspace(0, len(expiries) - 1, len(_COLOURS)).round().astype(int))
    shown = [list(expiries.values())[pick] for pick in picks] if chosen == "all" else [expiries[chosen]]

    axis = volatility_axis(*(rows[["volatility", "model_volatility"]] for rows in shown))
    figure = charts.chart(charts.axis("Strike as a share of the forward", percent=True), axis)
    if chosen == "all":
        for rows, colour in zip(shown, _COLOURS, strict=False):
            name = term_name(rows["term"].iloc[0])
            _draw(figure, rows, (None, name), (colour, colour), legendgroup=name)
        caption = "Dots are the market, and lines are Heston."
    else:
        (rows,) = shown
        if len(quoted := rows.dropna(subset=["bid_volatility", "ask_volatility"])):
            ends = quoted["bid_volatility"], quoted["ask_volatility"]
            charts.band(figure, quoted["strike"] / quoted["forward"], *ends, "Bid to ask", GREEN, 0.22)
        _draw(figure, rows, ("Market", "Heston"), (GREEN, HESTON))
        caption = "Puts lie to the left of the forward, and calls to the right."
    with chart:
        page.chart("Market against model", figure, caption)


def _draw(
    figure: go.Figure, rows: pd.DataFrame, names: tuple[str | None, str], colours: tuple[str, str], **options: Any
) -> None:
    moneyness = rows["strike"] / rows["forward"]
    charts.points(
        figure, moneyness, rows["volatility"], names[0], colours[0], size=6 if len(rows) < 60 else 3, **options
    )
    charts.line(figure, moneyness, rows["model_volatility"], names[1], colours[1], width=2, **options)


def _expiry_name(rows: pd.DataFrame) -> str:
    expiry, term = rows["expiry"].iloc[0], term_name(rows["term"].iloc[0])
    return term if pd.isna(expiry) else f"{expiry:%Y-%m-%d}, {term}"


def _details(page: Page, fit: Calibration) -> None:
    rows = fit.by_expiry()
    page.report.data["Quotes"] = fit.table.assign(expiry=fit.table["expiry"].dt.strftime("%Y-%m-%d"))
    table = {
        "Expiry": [_expiry_name(each) for _, each in fit.table.groupby("term")],
        "Forward": [text.number(each, 5) for each in rows["forward"]],
        "Rate": [text.percent(each, 2) for each in rows["rate"]],
        "Quotes": rows["quotes"],
        "Error (volatility points)": [f"{100 * each:.2f}" for each in rows["rmse"]],
    }
    page.table("Fit by expiry", pd.DataFrame(table))
    notes = [f"{fit.agreeing} of {fit.starts} starts reached this fit, or one as good."]
    if test := fit.spread_test:
        notes.append(
            f"MacKay's test {'passes' if test.passed else 'fails'}: the squared price errors add up to "
            f"{text.number(test.squared_errors)} and the squared spreads to {text.number(test.squared_spreads)}. "
            f"{text.percent(test.inside, 0)} of the model's prices lie between bid and ask."
        )
    if fit.dropped:
        notes.append(f"Left out: {listed(fit.dropped)}.")
    page.notes(notes)
