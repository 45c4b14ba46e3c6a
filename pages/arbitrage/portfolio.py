"""A portfolio of options on one underlying: its goal and limits, holdings, payoff and profit."""

from string import ascii_uppercase
from typing import Any

import pandas as pd
import streamlit as st

from ...engine.arrays import Floats
from ...engine.hedging.risk import thin_tail
from ...engine.papers.ahmad_wilmott.optimiser import Limits
from ...engine.papers.ahmad_wilmott.portfolio import (
    PAPER_MARKET,
    PAPER_OPTIONS,
    Allocation,
    Appraisal,
    Portfolio,
    appraise,
    payoff_diagram,
)
from ...engine.papers.ahmad_wilmott.samples import Assessment, Estimate
from ...reports import charts, distributions, text
from ...reports.palette import GREY, VIOLET
from ..components.fields import fields
from ..components.page import Headline, Page
from .sidebar import Setting, criteria_controls
from .table import options_on_offer
from .trade import comparison_table, profit_histograms

_GOALS = {"mean": "Mean", "quantile": "Quantile", "chance": "Chance", "utility": "Utility", "table": "As typed"}
_GOAL_HELP = (
    "What the quantities maximise: the mean profit, the profit that is beaten at the risk level (under More), the "
    "chance of beating the target, or the certainty equivalent. “As typed” takes them from the table."
)
# Beyond this ratio of simulated to formula SD, the formulas say little about what a trader would see.
_NOISY = 2.5


def portfolio_view(page: Page, setting: Setting) -> None:
    controls, market = page.controls, setting.trade.market
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        goal: Any = controls.choice("goal", "Goal", _GOALS, help=_GOAL_HELP, buttons=True)
        with st.popover("Limits and target", icon=":material/tune:"):
            limits = Limits(**fields(controls, Limits, () if goal == "table" else Limits.model_fields, "limit."))
            criteria = criteria_controls(page, setting)
        if setting.preset != "portfolio":
            help = "The table starts as the paper's, whose market has 20% volatility and no drift."
            st.button("Load the paper's case", help=help, on_click=controls.apply, args=({"preset": "portfolio"}, ""))
    top, (left, right) = st.container(), st.columns([5, 6], gap="medium")
    with left:
        options = options_on_offer(controls, market.spot, goal == "table")
    portfolio = Portfolio(
        market=market, options=options, goal=goal, limits=limits, criteria=criteria, sampling=setting.sampling
    )
    appraisal = page.compute(appraise, portfolio)
    with top:
        _headlines(page, portfolio, appraisal)
    with right:
        _holdings(page, portfolio, appraisal.allocation)
    left, right = st.columns(2, gap="medium")
    with left:
        _payoff(page, portfolio, appraisal.allocation)
    with right:
        _distribution(page, setting, appraisal)
    caption = f"In today's money, on {setting.sampling.paths:,} paths that had no part in choosing the portfolio."
    comparison_table(page, appraisal.comparison, criteria, trading(setting), caption)
    with st.expander("Correlations between the options' profits"):
        _correlations(page, appraisal.allocation)


def trading(setting: Setting) -> str:
    return f"{setting.sampling.rebalances:,} rebalances a year"


def simulated_headline(label: str, estimate: Estimate | None, help: str, percent: bool = False) -> Headline:
    assert estimate
    value, error = ((100 if percent else 1) * (each or 0) for each in estimate)
    return Headline(
        label,
        text.rounded(value, error) + ("%" if percent else ""),
        f"{text.plus_minus(error)} rebalanced".strip(),
        help,
    )


def rebalanced_sample(setting: Setting, profits: Floats, figures: Assessment) -> distributions.Sample:
    assert figures.low and figures.tail_mean
    tail = figures.low.value, figures.tail_mean.value
    return distributions.Sample("Rebalanced", profits, setting.colours["implied"], *tail)


def _headlines(page: Page, portfolio: Portfolio, appraisal: Appraisal) -> None:
    allocation, (formula, _, rebalanced), criteria = appraisal.allocation, appraisal.comparison, portfolio.criteria
    assert formula.certainty_equivalent
    exact, simulated = "By formula, for continuous hedging.", "Simulated, trading only on the hedging dates."
    equivalent, side = formula.certainty_equivalent.value, "received" if allocation.cost < 0 else "paid"
    page.headlines(
        [
            Headline("Portfolio premium", text.number(abs(allocation.cost)), side, "Net, for the options alone."),
            Headline(
                "Mean profit", text.number(allocation.mean), f"SD {text.number(allocation.sd)}, continuous", exact
            ),
            Headline(
                "Certainty equivalent", text.number(equivalent), f"risk aversion {criteria.risk_aversion:g}", exact
            ),
            simulated_headline(f"{text.percent(1 - criteria.level)} quantile", rebalanced.low, simulated),
            simulated_headline(
                f"Chance of beating {criteria.target:,.10g}", rebalanced.chance, simulated, percent=True
            ),
        ],
        "Portfolio figures",
    )
    page.notes(filter(None, [thin_tail(portfolio.sampling.paths, criteria.level)]), warn=True)
    if rebalanced.sd.value > _NOISY * allocation.sd > 0:
        note = (
            f"Trading only on the hedging dates leaves an SD of {text.number(rebalanced.sd.value, 2)}, against the "
            f"formula's {text.number(allocation.sd, 2)}. Rebalance more often (under More), or hold smaller positions."
        )
        page.notes([note], warn=True)


def _holdings(page: Page, portfolio: Portfolio, allocation: Allocation) -> None:
    letters = ascii_uppercase[: len(portfolio.options)]
    columns = {
        "Option": [
            f"{letter}: {each.strike:g} {each.kind}" for letter, each in zip(letters, portfolio.options, strict=True)
        ],
        "Price": allocation.prices,
        "Fair value": allocation.values,
        "Mean profit": allocation.means,
        "SD": allocation.sds,
        "Bought": allocation.quantities,
    }
    caption = "Figures are for one option, bought and hedged at implied. Fair value is at the actual volatility."
    papers = Portfolio(market=PAPER_MARKET, options=PAPER_OPTIONS)
    if portfolio == papers.replace(criteria=portfolio.criteria, sampling=portfolio.sampling):
        columns["Paper"] = [f"{option.bought:.2f}".replace("-", "−") for option in PAPER_OPTIONS]
        caption += " The paper's quantities are near the optimum, but their SD is a little over the limit."
    idle = [letter for letter, usable in zip(letters, allocation.usable, strict=True) if not usable]
    if idle and portfolio.goal != "table":
        caption += f" Left out, with no edge or too far from the money: {', '.join(idle)}."
    page.table("Holdings", pd.DataFrame(columns), caption)


def _payoff(page: Page, portfolio: Portfolio, allocation: Allocation) -> None:
    spots, worth, hedged = payoff_diagram(portfolio, allocation.quantities)
    mixed = len({option.term for option in portfolio.options}) > 1
    figure = charts.chart(f"Price at {'the first ' if mixed else ''}expiry", "Payoff (negative is paid out)", 320)
    charts.line(figure, spots, hedged, "With the opening delta hedge", VIOLET)
    charts.line(figure, spots, worth, "Options alone", GREY, dash="dash", width=2)
    charts.rule(figure, y=0)
    caption = "Not a profit: it is before premiums, interest and later trades." + (
        " Longer options are at implied value." if mixed else ""
    )
    page.chart("Payoff", figure, caption, heading=True)


def _distribution(page: Page, setting: Setting, appraisal: Appraisal) -> None:
    profits = appraisal.profits
    samples = [
        rebalanced_sample(setting, profits.rebalanced, appraisal.comparison.rebalanced),
        distributions.Sample("Continuous", profits.continuous, VIOLET),
    ]
    page.report.errors = {f"Portfolio, {sample.name.lower()}": -sample.values for sample in samples}
    page.chart("Profit of the portfolio", *profit_histograms(samples, setting.scenario.level, 320), heading=True)


def _correlations(page: Page, allocation: Allocation) -> None:
    letters = list(ascii_uppercase[: len(allocation.prices)])
    table = pd.DataFrame(allocation.correlations, columns=letters)
    table.insert(0, "Option", letters)
    page.table("Correlations", table, "For one of each, bought. Multiply by the two SDs for the covariance.")
