"""The figures that Wacek prints, recomputed."""

from typing import Any

from ..printed import Discrepancy, Printed
from .static import Funding, black_scholes, payoff, tips_held, unhedged_loss
from .strategies import CONTINUOUS, HOLD, OWN_PRICE, REBALANCED, TIPS, TREASURIES, closed_forms, simulation
from .study import Case, coefficient_of_variation

PRINTED = {
    TREASURIES: Funding(2.7100, 3.8007),
    HOLD: Funding(2.4639, 1.75623),
    REBALANCED: Funding(2.4708, 0.4405),
    CONTINUOUS: Funding(2.4705, 0.0),
    OWN_PRICE: Funding(2.4705, 3.6870),
    TIPS: Funding(2.7100, 3.2946),
}
PRINTED_UNHEDGED_LOSS = 0.2402

_TRIALS = 10_000
_STANDARD_ERRORS = 3


def _exact(label: str, printed: float, decimals: int, computed: float, view: str, **more: Any) -> Printed:
    """The paper works from rounded steps, so its last digit may be off by one."""
    return Printed(label, printed, float(computed), 10.0**-decimals, {"view": view}, **more)


def figures() -> tuple[Printed, ...]:
    case = Case()
    owed, exact, greeks = payoff(case), closed_forms(case), black_scholes(case)
    # Our values are exact. A run of the paper's size says only how far its own simulation may have strayed.
    sampled = simulation(case, _TRIALS, seed=1).estimates

    def simulated(label: str, strategy: str, figure: str, remark: str = "") -> Printed:
        printed, computed, uncertainty = (
            getattr(each, figure) for each in (PRINTED[strategy], exact[strategy], sampled[strategy].standard_error)
        )
        remark = remark or f"The paper's simulations had {_TRIALS:,} trials; ours is the exact value."
        return Printed(label, printed, computed, _STANDARD_ERRORS * uncertainty, {"view": "prices"}, remark=remark)

    text_sd = Discrepancy(1.75622, 1e-5, "The text disagrees with the paper's own appendix, whose 1.75623 is right.")
    variance = Discrepancy(3.0843, 1e-4, "Two digits are swapped: the appendix's next line is the root of 3.0843.")
    own_price = "Matched by computing delta from the proxy's own price. The paper simulated it; ours is exact."
    limit = "The paper gives the limit of continuous trading; ours is the exact cost of trading daily."
    return (
        _exact("Mean price at expiry", 100.7149, 4, case.mean, "case-b"),
        _exact("Its coefficient of variation", 0.05857, 5, case.cv, "case-b"),
        _exact("Expected value of the share delivered", 56.4009, 4, owed.delivered, "case-b"),
        _exact("Expected strike received", 53.6835, 4, owed.received, "case-b"),
        _exact("Expected payoff", 2.7174, 4, owed.mean, "case-b"),
        _exact("Variance of the payoff", 14.4456, 4, owed.variance, "case-b"),
        _exact("SD of the payoff", PRINTED[TREASURIES].sd, 4, exact[TREASURIES].sd, "case-b"),
        _exact("Case B: pure premium", PRINTED[TREASURIES].cost, 4, exact[TREASURIES].cost, "case-b"),
        _exact("Black-Scholes price", PRINTED[CONTINUOUS].cost, 4, exact[CONTINUOUS].cost, "prices"),
        _exact("Black-Scholes delta", 0.530321, 6, float(greeks.delta), "case-a"),
        _exact("Expected loss at that price, unhedged", PRINTED_UNHEDGED_LOSS, 4, unhedged_loss(case), "unhedged"),
        _exact("Case A, buy and hold: shares", 0.560005, 6, owed.shares, "case-a"),
        _exact("Case A, buy and hold: premium", PRINTED[HOLD].cost, 4, exact[HOLD].cost, "prices"),
        _exact("Case A, buy and hold: SD in the text", 1.7527, 4, exact[HOLD].sd, "prices", discrepancy=text_sd),
        _exact("Case A, buy and hold: SD in the appendix", PRINTED[HOLD].sd, 5, exact[HOLD].sd, "prices"),
        _exact(
            "Case A, buy and hold: variance in the appendix",
            3.80433,
            5,
            exact[HOLD].sd ** 2,
            "prices",
            discrepancy=variance,
        ),
        _exact("Case A, daily: cost", PRINTED[REBALANCED].cost, 4, exact[REBALANCED].cost, "prices"),
        simulated("Case A, daily: SD", REBALANCED, "sd"),
        simulated("Case C, proxy at correlation 0.6, daily: cost", OWN_PRICE, "cost", limit),
        simulated("Case C, proxy at correlation 0.6, daily: SD", OWN_PRICE, "sd", own_price),
        _exact("TIPS: holding", 56.2466, 4, tips_held(case), "case-c"),
        _exact(
            "TIPS: coefficient of variation",
            0.02341,
            5,
            coefficient_of_variation(case.tips_volatility, case.term),
            "case-c",
            remark="That is a volatility of 10% a year.",
        ),
        _exact("TIPS: cost", PRINTED[TIPS].cost, 4, exact[TIPS].cost, "prices"),
        simulated("TIPS: SD", TIPS, "sd"),
    )
