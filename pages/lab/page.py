"""The home page: any market against any hedge."""

from functools import partial

import streamlit as st

from ...engine import simulate
from ...reports import distributions, text
from ..components.page import Headline, Page, headlines_of
from ..components.site import PAGES, link
from ..views import attribution, best_hedge, frequency, outcomes, what_if
from .sidebar import hints, lab_scenario

METHOD = r"""
Someone sells a contract, believes a model, follows a strategy and pays costs, while the market does something else.
On each path the **hedging error** is what is left, in today's money:

$$
\text{error} = \text{PV}(\text{payoff} + \text{trading costs} - \text{gains on the hedge}) - \text{premium}
$$

Positive is a loss. Cash earns the interest rate and shares earn the dividend. Every hedge sees the same paths, and
moving a slider keeps the same random numbers, so a difference between two results is real.

**VaR** is the error's quantile at the chosen level, and **CTE** its mean at or beyond that. For a delta hedge of a
call under Black-Scholes, Derman and Kamal (1999) give
$\text{SD} \approx \sqrt{\pi/4}\;\text{vega}\times\sigma/\sqrt{N}$ with $N$ rebalances.

**Why did it lose?** expands the position over each interval in the hedger's own model. With $\Delta$, $\Gamma$ and
$\mathcal{V}$ net of the hedge, $x$ the return over cash and $v$ the hedger's variance, an interval adds

$$
\Delta\,S\,x + \tfrac12\,\Gamma\,S^2\,(x^2 - v\,\delta t) + \mathcal{V}\,(\delta v - \mathbb{E}\,\delta v).
$$

**Find the best hedge** runs every candidate on the same paths for the same premium. The least of many noisy figures
is too low, so the winner is measured again on paths that did not choose it. **What if** changes one or two
assumptions and keeps the random numbers. All three use fewer paths where the work would be long, and say how many.
"""
EXERCISES = (
    "Guess how many rebalances halve the SD of the weekly hedge. Check it in the Rebalancing tab.",
    "Choose the preset *The wrong volatility*. Which hedger loses on average, and could faster trading save them?",
    "Choose *Jumps*, and compare the slope in the Rebalancing tab with the one under Black-Scholes. Why is it flatter?",
)


def show(page: Page) -> None:
    scenario = lab_scenario(page)
    result = page.compute(simulate, scenario)

    best = min(result.hedges, key=lambda hedge: hedge.error.sd)
    page.finding(distributions.finding(result))
    side = "received" if scenario.contract.quantity > 0 else "paid"
    help = f"These figures are for “{best.name}”, in today's money. The premium is its model's value, or as set."
    premium = Headline("Premium", text.number(abs(best.premium)), side, help)
    page.headlines([premium, *headlines_of(best, scenario.level)])
    page.notes([*result.notes, *hints(scenario)])
    page.views(
        {
            "distribution": ("Distribution", partial(outcomes.distribution, page, result)),
            "time": ("P&L over time", partial(outcomes.over_time, page, result)),
            "rebalancing": ("Rebalancing", partial(frequency.against_rebalances, page, result)),
            "path": ("Walk one path", partial(outcomes.one_path, page, result)),
            "why": ("Why did it lose?", partial(attribution.why, page, result)),
            "best": ("Find the best hedge", partial(best_hedge.best, page, result)),
            "what-if": ("What if", partial(what_if.what_if, page, result)),
        }
    )
    page.finish(METHOD, EXERCISES, result)

    with st.expander("Where next"):
        for name, entry in PAGES.items():
            if name != "lab":
                link(name, f"**{entry.title}.** {entry.question}")
