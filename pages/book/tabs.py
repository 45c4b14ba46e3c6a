"""The annuity book's finding, headline figures and tabs."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...engine.contracts.book import tables
from ...engine.contracts.book.contract import Book
from ...engine.files.policies.columns import RATES
from ...engine.hedging.result import HedgeResult, Result
from ...engine.hedging.risk import figures
from ...engine.hedging.traces import traces
from ...engine.markets.base import Market
from ...reports import charts, distributions, palette, text
from ..components.page import Headline, Page
from ..views import outcomes
from .sidebar import LEVELS

_CURVE = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)
_LISTED = 1000
_MEASURES = {
    "value": ("Value", "Value today"),
    "delta": ("Delta", "Value added by a 1% rise"),
    "gamma": ("Gamma", "Delta added by a 1% rise"),
    "vega": ("Vega", "Value added by a point of volatility"),
}
_EXITS = {"maturities": palette.BLUE, "lapses": palette.ORANGE, "deaths": palette.VERMILION}


class Money(NamedTuple):
    """The unit in which a book's amounts are shown."""

    scale: float
    word: str

    @classmethod
    def of(cls, result: Result) -> "Money":
        size = abs(result.hedges[0].premium)
        return cls(1e-6, "million") if size >= 1e7 else cls(1.0, "")

    def titled(self, title: str) -> str:
        return f"{title}, in {self.word}s" if self.word else f"{title}, in money"


def _cte(hedge: HedgeResult, level: float, money: Money) -> tuple[float, float]:
    """With its standard error, which is 0 where the paths give none."""
    found, uncertainty = figures(hedge.errors, level)
    return found.cte * money.scale, uncertainty.cte * money.scale * bool(hedge.standard_error)


def _valuation(result: Result) -> tuple[Book, Market, float]:
    scenario = result.scenario
    assert isinstance(scenario.contract, Book)
    return scenario.contract, scenario.market, scenario.hedges[0].volatility or 0.0


def finding(result: Result) -> str:
    money = Money.of(result)

    def outcome(hedge: HedgeResult) -> str:
        cte, uncertainty = _cte(hedge, LEVELS[-1], money)
        amount = text.rounded(abs(cte), uncertainty) if abs(cte) > 1e-9 * money.scale * hedge.premium else "0"
        return f"{'gains' if cte < 0 and amount != '0' else 'loses'} {amount} {money.word}".strip()

    idle, hedged = map(outcome, result.hedges)
    tail = text.percent(1 - LEVELS[-1])
    return f"Over its worst {tail} of paths the book on average {idle} without a hedge, and {hedged} with one."


def headlines(result: Result) -> list[Headline]:
    money = Money.of(result)
    help = "All expected payments at the hedger's Black-Scholes value. Every path starts with this much in cash."
    found = [Headline("Book value", text.number(result.hedges[0].premium * money.scale), money.word, help)]
    for level in LEVELS:
        for hedge, state in zip(result.hedges, ("no hedge", "hedged"), strict=True):
            cte, uncertainty = _cte(hedge, level, money)
            found.append(
                Headline(
                    f"{text.figure_names(level)['cte']}, {state}",
                    text.rounded(cte, uncertainty),
                    f"{text.plus_minus(uncertainty)} {money.word}".strip(),
                    f"The mean error over the worst {text.percent(1 - level)} of paths. Positive is a loss.",
                )
            )
    return found


def distribution(page: Page, result: Result) -> None:
    """A panel each: on shared bins, either the unhedged book is a flat line or the hedged one is a spike."""
    money = Money.of(result)
    title = f"{money.titled('Hedging error')} ({text.LOSS})"
    page.chart(
        "Distribution of hedging error", *distributions.separate(distributions.samples_of(result, money.scale), title)
    )
    caption = f"{money.titled('Amounts are present values')}, on {result.paths:,} paths."
    page.table("Figures", distributions.figures_table(result, money.scale), caption)


def tail(page: Page, result: Result) -> None:
    money, colours = Money.of(result), palette.hedge_colours(result.scenario.hedges)
    figure = charts.chart(charts.axis("CTE level", percent=True), f"{money.titled('CTE')} ({text.LOSS})")
    table = {"CTE level": [text.percent(level) for level in _CURVE]}
    for hedge in result.hedges:
        curve = [_cte(hedge, level, money) for level in _CURVE]
        values, uncertainties = np.transpose(curve)
        charts.line(figure, _CURVE, values, hedge.name, colours[hedge.name], legendgroup=hedge.name)
        charts.points(
            figure, _CURVE, values, None, colours[hedge.name], standard_error=uncertainties, legendgroup=hedge.name
        )
        table[hedge.name] = [text.with_error(*each) for each in curve]
    for level in LEVELS:
        charts.rule(figure, x=level)
    caption = "CTE is the mean error beyond each level. Whiskers, for independent paths, are two standard errors."
    page.chart("CTE by level", figure, caption)
    page.table(money.titled("CTE by level"), pd.DataFrame(table), heading=True)


def _years(title: str, table: pd.DataFrame) -> dict:
    return charts.axis(title, dtick=1 if table.index.max() <= 20 else 5)


def maturities(page: Page, result: Result) -> None:
    table = page.compute(tables.by_maturity, *_valuation(result))
    labels = {name: label for name, (label, _) in _MEASURES.items()}
    shown = page.controls.choice("measure", "Show", labels, help="The figure that the chart draws.", buttons=True)
    label, meaning = _MEASURES[shown]
    figure = charts.chart(_years("Year of maturity", table), f"{meaning}, in money", 320, showlegend=False)
    charts.bars(figure, table.index, table[shown], label, palette.BLUE)
    page.chart(f"{label} by maturity", figure)

    page.report.data["By maturity"] = table.reset_index()
    rows = pd.concat([table, table.sum().to_frame().T], ignore_index=True)
    written = {"Year": [*map(str, table.index), "All"], "Policies": rows["policies"].map("{:,.0f}".format)}
    written |= {title: rows[name].map(text.number) for name, title in {"deposit": "Deposits", **labels}.items()}
    caption = (
        "In money, after deaths and lapses. Delta is what a 1% rise in the index adds to the value, gamma what that "
        "rise adds to delta, and vega what a point of volatility adds to the value. A higher value is a loss."
    )
    page.table("Value and Greeks by maturity", pd.DataFrame(written), caption)


def decrements(page: Page, result: Result) -> None:
    book = _valuation(result)[0]
    table = page.compute(tables.run_off, book)
    figure = charts.chart(_years("Year from today", table), "Policies expected to leave", barmode="stack")
    for name, colour in _EXITS.items():
        charts.bars(figure, table.index, table[name], name.capitalize(), colour)
    shares = {name: text.percent(table[name].sum() / len(book.policies), 1) for name in _EXITS}
    caption = (
        f"{shares['maturities']} of the policies are expected to mature, {shares['lapses']} to lapse and "
        f"{shares['deaths']} to end in death. A death is paid the contract's formula on the next anniversary. "
        "A lapse gives up the option."
    )
    page.chart("Expected decrements", figure, caption)
    page.report.data["Decrements"] = table.reset_index()
    written = table.map("{:,.2f}".format).reset_index()
    page.table("Decrements by year", written.rename(columns=lambda name: name.replace("_", " ").capitalize()))


def over_time(page: Page, result: Result) -> None:
    money, found = Money.of(result), page.compute(traces, result.scenario)
    chosen = outcomes.pick_hedge(page, result, everything=True)
    drawn = distributions.profit_fan(
        found if chosen is None else [found[chosen]],
        palette.hedge_colours(result.scenario.hedges),
        f"{money.titled('P&L')} (negative is a loss)",
        money.scale,
    )
    drawn.figure.update_xaxes(title_text="Years from today")
    page.chart("P&L over time", *drawn)


def policies(page: Page, result: Result) -> None:
    # Not through the cache, which would write the visitor's policies to disk.
    book, market, volatility = _valuation(result)
    table = tables.listing(book, market, volatility, _LISTED)
    for name in table.select_dtypes(float):
        write = text.percent if name in RATES else "{:,.2f}".format if name == "value" else "{:,.10g}".format
        table[name] = table[name].map(write, na_action="ignore").fillna("")
    which = f"The first {_LISTED:,} of {len(book.policies):,}" if len(book.policies) > _LISTED else "The"
    table = table.rename(columns=lambda name: name.replace("_", " ").capitalize())
    page.table("Policies", table, f"{which} policies as they were read, each with its value today.")
