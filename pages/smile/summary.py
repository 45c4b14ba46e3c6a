"""The smile page's finding and headline figures, and how it writes volatilities and prices."""

from functools import partial

import numpy as np
import pandas as pd

from ...engine.arrays import Floats
from ...engine.papers.esipov_guo.prices import FLAT, Prices, change_error, flat_level
from ...engine.papers.esipov_guo.study import Costs, Strip
from ...reports import text
from ..components.baseline import Measure, compared_headlines
from ..components.page import Headline, Page
from .sidebar import Setting

PER_SPOT = "% of spot"
CAPITAL = (
    "Capital is what the put adds to the dealer's 99% VaR, less its price. As in the paper that is mean + 2.326 × "
    "correlation × SD, which treats the cost as normal and so leaves out its heavy tail."
)
_IN_WORDS = {
    "pr1": "their mean hedging cost plus a return on capital (Pr1)",
    "pr2": "all that they add to the dealer's VaR (Pr2)",
    "pr3": "their largest simulated hedging cost (Pr3)",
    "pr4": "Pr1 plus 1% of their largest hedging cost (Pr4)",
}


def strike_names(strip: Strip) -> list[str]:
    return [text.percent(each) for each in strip.moneyness]


def forward_place(strip: Strip) -> int:
    return strip.moneyness.index(1.0)


def volatility_text(prices: Prices, at: int) -> str:
    """In percent, with its standard error."""
    if np.isnan(prices.volatility[at]):
        return "none"
    return text.with_error(100 * prices.volatility[at], 100 * prices.volatility_error[at])


def with_errors(values: Floats, standard_errors: Floats) -> list[str]:
    return list(map(text.with_error, values, standard_errors))


def story(setting: Setting) -> str:
    strip, market = setting.strip, setting.strip.market
    moves = [word for word, on in (("cluster", market.alpha or market.gamma), ("jump", market.jump_probability)) if on]
    return (
        f"You sell {text.lasting(strip.term).partition(' ')[2]} puts on an index, at each strike for what it costs to "
        f"hedge with shares. Its returns {text.listed(moves) or 'neither cluster nor jump'}. The hedge leaves "
        f"{'a risk that you charge for' if setting.loading else 'a risk, which you bear for nothing'}."
    )


def finding(prices: Prices, setting: Setting) -> str:
    strip, known = setting.strip, np.flatnonzero(np.isfinite(prices.volatility))
    opening = f"With puts priced at {_IN_WORDS[setting.rule] if setting.loading else 'the mean cost of hedging'}"
    if not len(known):
        return f"{opening}, none has an implied volatility."
    volatility, names, forward = prices.volatility, strike_names(strip), forward_place(strip)
    realised = f"the index realises {text.percent(strip.market.all_in_volatility, 2)}"
    if (level := flat_level(prices)) is not None:
        furthest = np.abs(volatility[known] - level).max()
        within = f"{max(100 * furthest, 0.01):.2f} of a point" if furthest < FLAT else "sampling error"
        return f"{opening}, the smile is flat at {text.percent(level, 2)}, to within {within}; {realised}."
    shown = dict.fromkeys(at for at in (known[0], forward, known[-1]) if at in known)
    first, *others = shown
    further = " and ".join(f"{text.percent(volatility[at], 1)} at {names[at]}" for at in others)
    return (
        f"{opening}, implied volatility is {text.percent(volatility[first], 1)} at a strike of {names[first]} of the "
        f"forward{', ' if others else ''}{further}; {realised}."
    )


def volatility_headline(label: str, prices: Prices, at: int) -> Headline:
    help = "The Black-Scholes volatility that gives the price of the put at this strike, with its standard error."
    volatility, error = 100 * prices.volatility[at], 100 * prices.volatility_error[at]
    if np.isnan(volatility):
        return Headline(label, "None", "no volatility gives the price", help)
    return Headline(label, f"{text.rounded(volatility, error)}%", text.plus_minus(error), help)


def price_headline(label: str, prices: Prices) -> Headline:
    at = forward_place(prices.costs.strip)
    error = prices.price_error[at]
    help = "Of the put struck at the forward, as a percentage of the spot, with its standard error."
    return Headline(
        label, f"{text.rounded(prices.price[at], error)}%", f"{text.plus_minus(error)} of spot".strip(), help
    )


def _measures(prices: Prices, rule_name: str) -> list[Measure]:
    strip = prices.costs.strip
    at, realised = forward_place(strip), strip.market.all_in_volatility

    def implied(where: str, place: int) -> Measure:
        points = 100 * prices.volatility[place]
        return Measure(volatility_headline(f"Implied at {where}", prices, place), None if np.isnan(points) else points)

    help = "The yearly standard deviation of the index's daily returns, in closed form."
    jumps = "with jumps" if strip.market.jump_probability else "no jumps"
    capital = f"{text.number(prices.capital[at], 2)}%"
    return [
        Measure(price_headline(f"{rule_name} at the forward", prices), prices.price[at]),
        implied("the forward", at),
        implied(strike_names(strip)[0], 0),
        Measure(Headline("Realised volatility", text.percent(realised, 2), jumps, help), 100 * realised),
        Measure(
            Headline("Capital allocated", capital, "of spot", f"For the put at the forward. {CAPITAL}"),
            prices.capital[at],
        ),
    ]


def headlines(page: Page, setting: Setting, prices: Prices, before: Prices | None) -> None:
    now = _measures(prices, setting.rule_name)
    if before is None:
        compared_headlines(page, now, None)
        return
    error, at = partial(change_error, before, prices), forward_place(setting.strip)
    errors = [
        error("price", at),
        100 * error("volatility", at),
        100 * error("volatility", 0),
        None,
        error("capital", at),
    ]
    compared_headlines(page, now, _measures(before, setting.rule_name), errors)


def prices_table(by_rule: dict[str, Prices]) -> pd.DataFrame:
    strip = next(iter(by_rule.values())).costs.strip
    columns = {"Strike": strike_names(strip)}
    columns |= {name: with_errors(each.price, each.price_error) for name, each in by_rule.items()}
    for name, each in by_rule.items():
        columns[f"{name} volatility"] = [volatility_text(each, at) for at in range(len(each.price))]
    return pd.DataFrame(columns)


def errors_by_strike(costs: Costs) -> dict[str, Floats]:
    """For the downloads: the hedging errors of puts sold at their Black-Scholes value."""
    names = (f"Put at {name} of the forward" for name in strike_names(costs.strip))
    return dict(zip(names, costs.samples - costs.black_scholes[:, None], strict=True))
