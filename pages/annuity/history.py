"""What the product would have credited on a real history."""

import pandas as pd
import streamlit as st

from ...engine.analysis.products.crediting import credited_history
from ...engine.markets.history import HistoryMarket
from ...reports import charts, text
from ...reports.palette import BLUE, GREY
from ..components.forms.data import history_form
from .pricing import Priced


def on_history(priced: Priced) -> None:
    page, market = priced.case.page, priced.market
    if isinstance(market, HistoryMarket):
        _show(priced, market)
        return
    form, results = st.columns([1, 3], gap="medium")
    with form:
        reading = history_form(page, "history.")[1]
    with results:
        _show(priced, HistoryMarket(spot=market.spot, rate=market.rate, **reading))


def _show(priced: Priced, market: HistoryMarket) -> None:
    page, length = priced.case.page, priced.contract.length
    table = credited_history(priced.contract, market)
    first, last = table.iloc[0], table.iloc[-1]
    account, index = (text.percent(last[name] ** (1 / (length * len(table))) - 1, 1) for name in ("account", "index"))
    page.remark(
        f"From {text.day(first['start'])} to {text.day(last['end'])} it would have credited {account} a year, while "
        f"the index returned {index} without dividends. The worst of {text.count(len(table), 'credit')} was "
        f"{text.percent(table['credit'].min(), 1)}."
    )
    figure = charts.chart(charts.date_axis("End of the segment"), charts.axis("Return", percent=True), 270)
    charts.bars(figure, table["end"], table["return"], "Index", GREY)
    charts.bars(figure, table["end"], table["credit"], "Credit", BLUE)
    caption = "The terms are held for the whole history, where an insurer would set them anew at each renewal."
    page.chart("Credits on the history", figure, caption)

    figure = charts.chart(charts.date_axis("Date"), "Value of 100", 270)
    for name, colour in (("index", GREY), ("account", BLUE)):
        charts.line(figure, [first["start"], *table["end"]], [100, *100 * table[name]], name.capitalize(), colour)
    page.chart("The account and the index", figure, heading=True)

    days = {name: table[name].dt.strftime("%Y-%m-%d") for name in ("start", "end")}
    page.report.data["Credited on the history"] = table.assign(**days)
    written = {"From": days["start"], "To": days["end"]}
    for name, label in (("return", "Index return"), ("credit", "Credit")):
        written[label] = table[name].map(lambda each: text.percent(each, 2))
    page.table("Credits by segment", pd.DataFrame(written).assign(Account=100 * table["account"]))
