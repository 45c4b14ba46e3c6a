"""Fitting Heston to an option chain, and making the fit a scenario's market."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...engine import Heston, InputError
from ...engine.files.data_file import DataFile
from ...engine.fitting.calibration import Calibration, calibrate_file
from ...engine.fitting.carry import carry_of
from ...engine.fitting.quotes import listed
from ...engine.fitting.sample_chain import SAMPLE_MODEL, sample_chain
from ...reports import charts, text
from ...reports.figure import Figure
from ...reports.palette import BLUE, GREEN, HESTON, PINK, SKY, VERMILION, VIOLET
from ..components.case import Case
from ..components.forms.chain import chain_form
from ..components.in_hand import with_market
from ..components.page import Headline, Page
from ..components.typed import Range

_WEIGHTS = {"volatility": "Equal in volatility", "spread": "MacKay's: 1 / spread"}
_COLOURS = (VERMILION, HESTON, GREEN, SKY, BLUE, VIOLET, PINK)

Use = Callable[[Mapping[str, Any]], None]
"""Draws what can be done with a fit, given as a market's URL parameters."""


def fit_the_market(case: Case) -> None:
    """The view of a page over a scenario."""
    controls = case.page.controls

    def use(fitted: Mapping[str, Any]) -> None:
        if all(controls.values.get(name) == value for name, value in fitted.items()):
            st.button("The market is this fit", disabled=True)
            return
        values = with_market(controls.parameters, controls.held, case.scenario, fitted)
        values.pop("view", None)
        help = "The market becomes this one. The contract and the hedges stay."
        st.button("Use this fit", help=help, type="primary", on_click=controls.apply, args=(values, ""))

    form, results = st.columns([1, 3], gap="medium")
    fit_chain(case.page, form, results, use, controls.parameters)


def fit_chain(page: Page, form: DeltaGenerator, results: DeltaGenerator, use: Use, chosen: Collection[str]) -> None:
    """`chosen` are the parameters that the visitor has set. A rate or a yield among them is not replaced unasked."""
    try:
        with form:
            file, reading, options = _form(page)
        fit = page.compute(calibrate_file, file or sample_chain(), reading, **options)
    except InputError as error:
        # Beside the form that can cure it. Left to the page, it would fall below the screen.
        with results:
            page.explain(error)
        return
    with results:
        _summary(page, fit, use, generated=file is None, carried=not {"market.rate", "market.dividend"} & set(chosen))
        _market_against_model(page, fit)
        _details(page, fit)


def _form(page: Page) -> tuple[DataFile | None, dict[str, Any], dict[str, Any]]:
    controls = page.controls
    help = "A Cboe, yfinance or OptionMetrics download, a table of strikes, expiries and prices, or a volatility grid."
    file, reading = chain_form(controls, help) or (None, {})
    help = "Errors in implied volatility, all alike; or errors in price, counting for less where the spread is wide."
    weights = controls.choice("weights", "Weights", _WEIGHTS, help=help)
    help = "Heston cannot bend enough for the shortest options, which would drag the whole fit."
    min_days = controls.number(
        "min_days", "Shortest expiry", 30, slider=(0, 365, 1), within=Range(0, 36_500), unit="days", help=help
    )
    help = "Quotes are used if their strike is within this distance of the forward."
    reach = controls.number(
        "reach", "Strikes within", 0.2, slider=(0.05, 0.6, 0.01), within=Range(0.001, 0.99), unit="%", help=help
    )
    options = {"weights": weights, "min_days": min_days, "moneyness": (round(1 - reach, 12), round(1 + reach, 12))}
    if file is None:
        st.download_button("The sample as CSV", sample_chain().content, "chain.csv", "text/csv", on_click="ignore")
    return file, reading, options


def _summary(page: Page, fit: Calibration, use: Use, generated: bool, carried: bool) -> None:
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
    market = {"market.model": "heston"} | {f"market.{name}": value for name, value in rounded}
    with st.container(horizontal=True, vertical_alignment="center"):
        place, carry = st.container(horizontal=True, width="content"), carry_of(fit)
        implied = {name: value for name, value in carry._asdict().items() if value is not None}
        said = text.listed([f"{name} of {text.percent(value)}" for name, value in implied.items()])
        help = "These come from put-call parity. Off, the scenario keeps its own."
        if page.controls.switch("chain.carry", f"With the chain's {said}", carried, help=help):
            market |= {f"market.{name}": value for name, value in implied.items()}
        with place:
            use(market)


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

    axis = charts.volatility_axis(*(rows[["volatility", "model_volatility"]] for rows in shown))
    figure = charts.chart(charts.axis("Strike as a share of the forward", percent=True), axis)
    if chosen == "all":
        for rows, colour in zip(shown, _COLOURS, strict=False):
            name = text.rough_term(rows["term"].iloc[0])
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
    figure: Figure, rows: pd.DataFrame, names: tuple[str | None, str], colours: tuple[str, str], **options: Any
) -> None:
    moneyness = rows["strike"] / rows["forward"]
    charts.points(
        figure, moneyness, rows["volatility"], names[0], colours[0], size=6 if len(rows) < 60 else 3, **options
    )
    charts.line(figure, moneyness, rows["model_volatility"], names[1], colours[1], width=2, **options)


def _expiry_name(rows: pd.DataFrame) -> str:
    expiry, term = rows["expiry"].iloc[0], text.rough_term(rows["term"].iloc[0])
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
