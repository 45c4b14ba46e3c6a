"""Esipov and Guo's printed prices and volatilities, beside the engine's.

The paper does not say how many paths it ran, so no sampling error of its own is allowed for: a price matches within its
rounding and three of our standard errors, and so does its volatility. Every simulated row is also held to an
independent recomputation.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ..printed import Discrepancy, Printed, Simulated, rounding, scatter
from .calibration import PAPER_QUOTE, Quote
from .prices import Loading, Prices, price, put_volatility
from .study import SPX, Costs, Strip, hedging_costs

STRIKES = (0.75, 1.0, 1.25)
CASES = {1: Strip(moneyness=STRIKES), 5: Strip(moneyness=STRIKES, term=5).at_volatility(0.17)}

# By term and rule, at the three strikes. Prices are per unit of spot.
_PRICES = {
    (1, "pr1"): (0.0035, 0.0568, 0.2538),
    (1, "pr2"): (0.0096, 0.0690, 0.2588),
    (1, "pr3"): (0.1165, 0.1426, 0.3106),
    (1, "pr4"): (0.0046, 0.0580, 0.2569),
    (5, "pr1"): (0.0709, 0.1769, 0.3371),
    (5, "pr2"): (0.0805, 0.1886, 0.3508),
    (5, "pr3"): (0.3117, 0.4972, 0.8334),
    (5, "pr4"): (0.0741, 0.1819, 0.3454),
}
_VOLATILITIES = {
    (1, "pr1"): (0.1829, 0.1423, 0.1436),
    (1, "pr2"): (0.2314, 0.1722, 0.1757),
    (1, "pr3"): (0.6434, 0.3582, 0.3479),
    (1, "pr4"): (0.1928, 0.1458, 0.1600),
    (5, "pr1"): (0.2229, 0.2124, 0.2117),
    (5, "pr2"): (0.2374, 0.2261, 0.2272),
    (5, "pr3"): (0.5982, 0.6190, 0.8310),
    (5, "pr4"): (0.2279, 0.2182, 0.2212),
}
# Independent prices, then volatilities.
_RECOMPUTED = {
    (1, "pr1"): ((0.0043, 0.0584, 0.2551), (0.187, 0.147, 0.151)),
    (1, "pr2"): ((0.0125, 0.0728, 0.2625), (0.245, 0.183, 0.190)),
    (5, "pr1"): ((0.0744, 0.1903, 0.3594), (0.223, 0.215, 0.213)),
    (5, "pr2"): ((0.0839, 0.2026, 0.3725), (0.238, 0.230, 0.229)),
}
# The median price of 100 runs of 1,000 paths by `plain_costs` in the tests (seeds 0 to 9, each cut in ten). Then how
# far a median of 21 runs may lie from it: to the runs' 14% or 86% quantile, which is three standard errors in rank.
_RECOMPUTED_MEDIANS = {
    (1, "pr3"): ((0.1364, 0.1998, 0.3464), (0.0778, 0.0632, 0.0437)),
    (1, "pr4"): ((0.0055, 0.0604, 0.2582), (0.0017, 0.0013, 0.0009)),
    (5, "pr3"): ((0.3490, 0.4854, 0.6976), (0.1037, 0.1468, 0.1899)),
    (5, "pr4"): ((0.0788, 0.1959, 0.3670), (0.0046, 0.0052, 0.0067)),
}

_PATHS = 20_000
_SHORT_RUNS, _SHORT_PATHS = 21, 1000
_ROUNDING = rounding(4)

_UNSTATED = (
    "The paper gives neither its path count nor the shape of its jumps, and the SD rests on rare large costs. "
    "Either could explain a gap of this size; the cause is not established."
)
_DISCOUNT = "The paper's five-year prices are about 6% below what its own volatilities give: one discount too many."
_STILL_OFF = "Correcting that does not close this gap."
_LARGEST = "This rule uses the largest simulated cost, which grows with the path count, and the paper states none."


def printed_volatilities(strip: Strip, loading: Loading | None, rule: str) -> tuple[float, ...]:
    """At `STRIKES`, if these are the paper's inputs; otherwise empty."""

    def world(each: Strip) -> dict[str, Any]:
        return each.model_dump(exclude={"moneyness", "paths", "seed"})

    same = (term for term, case in CASES.items() if loading == Loading() and world(case) == world(strip))
    return next((_VOLATILITIES[term, rule] for term in same), ())


def figures() -> tuple[Printed, ...]:
    rows = [_all_in_volatility()]
    for term, case in CASES.items():
        costs = hedging_costs(case.replace(paths=_PATHS))
        short = [hedging_costs(case.replace(paths=_SHORT_PATHS, seed=seed + 1)) for seed in range(_SHORT_RUNS)]
        for rule in ("pr1", "pr2"):
            rows += _from_moments(term, price(costs, Loading(), rule))
        for rule in ("pr3", "pr4"):
            rows += _from_largest(term, [price(each, Loading(), rule) for each in short])
    return (*rows, *_section_five())


def _label(term: int, rule: str, at: int, figure: str) -> str:
    return f"{term}-year put at {STRIKES[at]:.0%} of the forward: {rule.capitalize()} {figure}"


def _link(costs: Costs, rule: str) -> dict[str, Any]:
    strip = costs.strip
    return {
        "preset": "paper" if strip.term == 1 else "five-years",
        "rule": rule,
        "paths": strip.paths,
        "seed": strip.seed,
    }


def _price_scatter(found: Prices, at: int) -> float:
    sds = found.load[at] / found.costs.sd[at]
    return scatter(found.costs.samples[at] / SPX.spot, lambda batch: float(batch.mean() + sds * batch.std(ddof=1)))


def _from_moments(term: int, found: Prices) -> Iterator[Printed]:
    """The recomputation is allowed as much sampling error as our own run, and its rounding."""
    key = term, found.rule
    prices, volatilities = _RECOMPUTED[key]
    kinds = (
        ("price", _PRICES, found.price / SPX.spot, found.price_error / SPX.spot, prices, 4),
        ("volatility", _VOLATILITIES, found.volatility, found.volatility_error, volatilities, 3),
    )
    for figure, printed, computed, errors, recomputed, decimals in kinds:
        for at, error in enumerate(errors.tolist()):
            theirs, ours, tolerance = printed[key][at], float(computed[at]), _ROUNDING + 3 * error
            known = Discrepancy(recomputed[at], rounding(decimals) + 3 * math.sqrt(2) * error, _UNSTATED)
            if (term, figure) == (5, "price"):
                if abs(theirs * math.exp(SPX.rate) - ours) <= tolerance:
                    known = replace(known, reason=_DISCOUNT, cause="misprint")
                else:
                    known = replace(known, reason=f"{_DISCOUNT} {_STILL_OFF} {_UNSTATED}")
            run = Simulated(ours, error, _price_scatter(found, at)) if figure == "price" else None
            link = _link(found.costs, found.rule)
            yield Printed(_label(*key, at, figure), theirs, ours, tolerance, link, known, simulated=run)


def _from_largest(term: int, runs: list[Prices]) -> Iterator[Printed]:
    """A maximum settles on no value, so these rows take the median run of a stated length and allow only rounding."""
    key = term, runs[0].rule
    medians, reaches = np.array(_RECOMPUTED_MEDIANS[key])

    def volatility(prices: Floats) -> Floats:
        return put_volatility(CASES[term], SPX.spot * prices)

    centres = volatility(medians)
    spans = np.maximum(volatility(medians + reaches) - centres, centres - volatility(medians - reaches))
    middle = [runs[row] for row in np.argsort([run.price for run in runs], axis=0)[len(runs) // 2]]
    why = f"{_LARGEST} {_DISCOUNT}" if key == (5, "pr4") else _LARGEST
    kinds = (
        ("price", _PRICES, [run.price / SPX.spot for run in middle], medians, reaches, why),
        ("volatility", _VOLATILITIES, [run.volatility for run in middle], centres, spans, _LARGEST),
    )
    for figure, printed, computed, recomputed, tolerances, reason in kinds:
        for at, run in enumerate(middle):
            yield Printed(
                _label(*key, at, figure),
                printed[key][at],
                float(computed[at][at]),
                _ROUNDING,
                _link(run.costs, run.rule),
                Discrepancy(round(float(recomputed[at]), 4), float(tolerances[at]), reason),
                f"The median of {len(runs)} runs of {_SHORT_PATHS:,} paths. The tolerance is rounding alone.",
            )


def _all_in_volatility() -> Printed:
    reason = "The paper does not say how jump sizes spread, and ours is a choice. The cause is not established."
    known = Discrepancy(0.13455, rounding(5), reason)
    return Printed("Volatility with jumps", 0.1343, SPX.all_in_volatility, _ROUNDING, {"view": "index"}, known)


def _section_five() -> Iterator[Printed]:
    one, five = (Quote(term, PAPER_QUOTE).value(CASES[1]) / SPX.spot for term in CASES)
    # The volatility is printed to a tenth of a point, and the put's vega is 0.4.
    tolerance, remark = _ROUNDING + 0.4 * rounding(3), "The tolerance includes the rounding of the 21.4%."
    yield Printed("1-year put at the quoted 21.4%", 0.0852, one, tolerance, {"view": "quote"}, remark=remark)
    recomputed = Discrepancy(0.1891, _ROUNDING, _DISCOUNT, "misprint")
    yield Printed("5-year put at the quoted 21.4%", 0.1782, five, _ROUNDING, {"view": "quote"}, recomputed)

    costs = hedging_costs(CASES[1].replace(paths=_PATHS, moneyness=(1.0,)).at_volatility(0.17))
    found = price(costs, Loading())
    error = float(found.price_error[0]) / SPX.spot
    reason = "An objective volatility of 17% does not give the paper's quote; the cause is not established."
    yield Printed(
        "1-year put at the forward and an objective 17%: Pr1 price",
        0.0852,
        float(found.price[0]) / SPX.spot,
        _ROUNDING + 3 * error,
        _link(costs, "pr1") | {"market.volatility": 0.17},
        Discrepancy(0.077, 0.0005 + 3 * math.sqrt(2) * error, reason),
    )
