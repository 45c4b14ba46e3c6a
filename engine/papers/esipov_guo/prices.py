"""Esipov and Guo, step two: four rules that turn a distribution of cost into a price. Nothing here simulates.

Pr1 = mean + zeta rho sd (1 - exp(-(required return - rate) term))      Pr3 = the largest cost
Pr2 = mean + zeta rho sd                                                Pr4 = Pr1 + Pr3 / 100
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from ...arrays import Floats
from ...hedging.risk import paired_errors
from ...inputs import InputError, Inputs, spec, suggest
from ...pricing.black_scholes import BlackScholes
from ...pricing.implied import implied_volatility_or_gap
from .study import Costs, Strip

RULES = {
    "pr1": "Pr1, return on capital",
    "pr2": "Pr2, no capital",
    "pr3": "Pr3, largest cost",
    "pr4": "Pr4, Pr1 + 1% of Pr3",
}
ZETA = 2.326
"""The normal 99% quantile, to the paper's digits."""
# A smaller time value, as a share of the strike, is lost in the ledger's rounding.
_LEAST_TIME_VALUE = 1e-12
FLAT = 0.002
"""How near to one level, in volatility, a curve must stay to be called flat."""


class Loading(Inputs):
    """What the dealer charges for risk. The defaults are the paper's."""

    correlation: Annotated[
        float,
        spec("Correlation", "Of the hedged put's P&L with the dealer's portfolio.", ge=0, le=1, slider=(0, 1, 0.01)),
    ] = 0.5
    required_return: Annotated[
        float,
        spec("Required return", "A year, on the capital allocated.", unit="%", ge=0, le=5, slider=(0, 1, 0.01)),
    ] = 0.3


Weights = tuple[float, float, float]
"""Of the mean cost, its sd and the largest cost."""


@dataclass(frozen=True)
class Prices:
    """One rule's prices, by strike. Each is Black-Scholes value + `extra` + trading costs + `load`."""

    costs: Costs
    rule: str
    price: Floats
    price_error: Floats
    extra: Floats
    """What the hedge is expected to cost beyond the Black-Scholes value, before trading costs."""
    load: Floats
    load_error: Floats
    capital: Floats
    """What the put adds to the portfolio's 99% VaR, less its price; never below 0."""
    volatility: Floats
    """NaN where no volatility gives the price."""
    volatility_error: Floats
    low: Floats
    high: Floats
    """The volatilities two standard errors below and above the price."""
    weights: Weights
    capital_weights: Weights
    """Where there is any capital."""


def price(costs: Costs, loading: Loading | None, rule: str = "pr1") -> Prices:
    """Without a `loading` nothing is charged or held for risk, and every rule gives the mean cost."""
    if rule not in RULES:
        raise InputError(f"'{rule}' is not known. {suggest(rule, RULES)}", "rule")
    strip = costs.strip
    weights, at_risk = (1.0, 0.0, 0.0), 0.0
    if loading:
        at_risk = ZETA * loading.correlation
        charged = at_risk * -math.expm1(-(loading.required_return - strip.market.rate) * strip.term)
        weights = {"pr1": (1, charged, 0), "pr2": (1, at_risk, 0), "pr3": (0, 0, 1), "pr4": (1, charged, 0.01)}[rule]
    of_mean, of_sd, of_largest = weights
    value = of_mean * costs.mean + of_sd * costs.sd + of_largest * costs.largest
    error = _standard_error(costs, *weights)

    volatility = put_volatility(strip, value)
    low, high = (put_volatility(strip, value + side * error) for side in (-2, 2))
    # An end of the band that is no possible price stops at 0 below, and mirrors the other end above.
    low = np.where(np.isnan(low), 0 * volatility, low)
    high = np.where(np.isnan(high), 2 * volatility - low, high)
    return Prices(
        costs,
        rule,
        value,
        error,
        extra=costs.mean - costs.trading - costs.black_scholes,
        load=value - costs.mean,
        load_error=_standard_error(costs, of_mean - 1, of_sd, of_largest),
        capital=np.maximum(costs.mean + at_risk * costs.sd - value, 0) * bool(loading),
        volatility=volatility,
        volatility_error=np.where(np.isnan(volatility), np.nan, (high - low) / 4),
        low=low,
        high=high,
        weights=weights,
        capital_weights=(1 - of_mean, at_risk - of_sd, -of_largest),
    )


def _standard_error(costs: Costs, of_mean: float, of_sd: float, of_largest: float) -> Floats:
    """Of a weighted sum: the delta method for mean and sd, plus the largest cost's as if it moved in step with them."""
    spread = of_mean**2 + of_mean * of_sd * costs.skewness + of_sd**2 * (costs.kurtosis - 1) / 4
    return costs.sd * np.sqrt(np.maximum(spread, 0) / costs.strip.paths) + of_largest * costs.largest_error


def change_error(before: Prices, after: Prices, figure: Literal["price", "volatility", "capital"], at: int) -> float:
    """The standard error of the change in a figure at one strike.

    Mean and sd are paired path by path. The largest costs of two runs count as independent, which overstates it.
    """

    def parts(prices: Prices) -> tuple[Floats, float]:
        """What each path adds to the figure, and the error that the largest cost adds."""
        costs, weights = prices.costs, np.array(prices.weights)
        if figure == "capital":
            weights = np.array(prices.capital_weights) * (prices.capital[at] > 0)
        elif figure == "volatility":
            weights = weights * np.nan_to_num(prices.volatility_error[at]) / (prices.price_error[at] or 1)
        centred = costs.samples[at] - costs.mean[at]
        return weights[0] * centred + weights[1] * centred**2 / (2 * costs.sd[at] or 1), weights[
            2
        ] * costs.largest_error[at]

    (old, old_largest), (new, new_largest) = parts(before), parts(after)
    same_run = before.costs.strip == after.costs.strip
    largest = abs(new_largest - old_largest) if same_run else math.hypot(old_largest, new_largest)
    return float(paired_errors(old, new, 0.5).mean + largest)


def flat_level(prices: Prices) -> float | None:
    """The level of a flat smile: one that is well measured at its best strike and leaves it only by sampling error."""
    known = np.isfinite(prices.volatility)
    volatility, error = prices.volatility[known], prices.volatility_error[known]
    if len(error) < 3 or error.min() > FLAT / 2:
        return None
    level = float(volatility[error.argmin()])
    return level if (np.abs(volatility - level) < np.maximum(FLAT, 3 * error)).all() else None


def put_value(strip: Strip, volatility: float) -> Floats:
    """Black-Scholes, at each strike."""
    market, model = strip.market, BlackScholes(volatility=volatility)
    return model.price(market.spot, strip.strikes, strip.term, market.rate, market.dividend, "put")


def put_volatility(strip: Strip, values: Floats) -> Floats:
    """The inverse of `put_value`, with NaN for a price that has no volatility."""
    market, strikes = strip.market, strip.strikes
    found = implied_volatility_or_gap(values, market.spot, strikes, strip.term, market.rate, market.dividend, "put")
    return np.where(values - put_value(strip, 0) > _LEAST_TIME_VALUE * strikes, found, np.nan)
