"""Sell a contract on every day of a real history, and hedge it."""

from functools import partial

from ...engine import simulate
from ...engine.analysis.backtest import episodes, worst_episodes
from ...reports import text
from ..components.page import Headline, Page, headlines_of
from . import tabs as views
from .models import against_models
from .sidebar import backtest_scenario

METHOD = r"""
The contract is sold at the close of every day in the history, with that day's price rescaled to 100, and hedged until
it expires. A year is 252 daily rows, 52 weekly or 12 monthly ones, and the interest rate is constant.

The **hedge volatility** sets both the premium and the deltas. It is fixed, or the sample volatility of the last $n$
returns up to that day's close, or the latest value of an implied series on or before that day. Nothing looks ahead,
but a fixed volatility that you choose after seeing the result does. The VIX measures a 30-day variance swap, which is
dearer than an option at the money, so it flatters a seller.

Neighbouring sales share nearly all their days: twenty years hold some 5,000 one-year paths, but only twenty separate
years. That is why no figure of the history has a standard error.

In *History against model* each model is fitted to the very rows that were hedged, which gives it every advantage, and
runs for a year or more before the sale. A hedger who follows trailing volatility does so on the simulated prices too.
No model has an implied volatility, so there both sides keep to its mean.
"""
EXERCISES = (
    "Find the worst episode. Did the price fall a long way, or move a lot? Compare the two volatilities in its row.",
    "Switch between a fixed and the trailing volatility. What happens to sales just before a crash, and just after?",
    "In *History against model*, which model comes closest to the real CTE, and does it still at a level of 99%?",
)


def show(page: Page) -> None:
    scenario = backtest_scenario(page)
    result = page.compute(simulate, scenario)
    table, (hedge, idle) = episodes(result), result.hedges
    worst = worst_episodes(table, 1).iloc[0]

    outcome = (
        f"lost {text.number(worst['error'], 3)}"
        if worst["error"] > 0
        else f"still gained {text.number(-worst['error'], 3)}"
    )
    page.finding(
        f"Sold on each of {result.paths:,} dates from {table['sold'].iloc[0]:%Y} to {table['sold'].iloc[-1]:%Y}, "
        f"the hedged contract lost money on {text.percent((table['error'] > 0).mean(), 0)} of them; the worst sale, on "
        f"{text.day(worst['sold'])}, {outcome} on a premium that averaged {text.number(abs(hedge.premium), 3)}."
    )
    figures = (
        hedged._replace(detail=f"{unhedged.value} unhedged")
        for hedged, unhedged in zip(
            headlines_of(hedge, scenario.level), headlines_of(idle, scenario.level), strict=True
        )
    )
    page.headlines(
        [
            *figures,
            Headline(
                "Worst sale",
                text.on_scale(worst["error"], hedge.error.sd),
                text.day(worst["sold"]),
                "The largest error of any start date. Each sale's price is rescaled to start at 100.",
            ),
        ]
    )
    page.notes(result.notes[1:], warn=True)
    page.views(
        {
            "dates": ("By start date", partial(views.by_start_date, page, result, table)),
            "worst": ("Worst episodes", partial(views.worst, page, result, table)),
            "model": ("History against model", partial(against_models, page, result)),
            "data": ("The data", partial(views.the_data, page, scenario)),
        }
    )
    page.finish(METHOD, EXERCISES, result)
