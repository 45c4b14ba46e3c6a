"""Hedged options on several correlated underlyings: the paper's section 10."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from ...arrays import Floats
from ...files.option_table import LEAST_VOLATILITY, QuotedOption
from ...inputs import Inputs, spec
from ...markets.black_scholes import BlackScholesMarket
from ...markets.draws import Block
from .moments import Purchases, total_sd
from .samples import Assessment, Criteria, Profits, Sampling, assess, option_profits
from .study import MovingMarket

_COMMON_STREAM = 10
_CORRELATIONS = np.sin(np.linspace(0, np.pi / 2, 15))


class _Member(BlackScholesMarket):
    """One of several stocks. Run on one seed and one set of dates, any two have the given correlation."""

    effort = 2.0

    correlation: float
    number: int

    def motion(self, times: Floats, block: Block) -> Floats:
        common, own = block.brownian(times, _COMMON_STREAM), block.brownian(times, _COMMON_STREAM + 1 + self.number)
        return math.sqrt(self.correlation) * common + math.sqrt(1 - self.correlation) * own


class Basket(Inputs):
    """One position, shared equally between like options on several stocks, each hedged at implied."""

    market: MovingMarket
    option: QuotedOption
    stocks: Annotated[int, spec("Stocks", "How many share the position.", ge=1, le=12, slider=(1, 12, 1))] = 6
    correlation: Annotated[
        float, spec("Correlation", "Between any two stocks' returns.", ge=0, le=1, slider=(0, 1, 0.05))
    ] = 0.5
    dispersion: Annotated[
        float,
        spec(
            "Volatility range",
            "The stocks' actual volatilities are spread evenly, up to this far on each side of the market's.",
            unit="%",
            ge=0,
            le=0.5,
            slider=(0, 0.2, 0.01),
        ),
    ] = 0.0

    @property
    def volatilities(self) -> Floats:
        offsets = np.linspace(-1, 1, self.stocks) * (self.stocks > 1)
        return np.maximum(self.market.volatility + self.dispersion * offsets, LEAST_VOLATILITY)

    @property
    def purchases(self) -> Purchases:
        return Purchases.of(self.market, [self.option])._replace(actual=self.volatilities)

    @property
    def quantities(self) -> Floats:
        return np.full(self.stocks, self.option.bought / self.stocks)

    def sd(self, correlation: float) -> float:
        """Under continuous hedging. The paper only simulates this, but Result 4 extends to it."""
        covariance = self.purchases.covariance(np.where(np.eye(self.stocks), 1.0, correlation))
        return total_sd(covariance, self.quantities)


@dataclass(frozen=True)
class Diversification:
    mean: float
    sd: float
    profits: Profits
    continuous: Assessment
    rebalanced: Assessment
    alone: Floats
    """The rebalanced profit of the whole position on the middle stock."""
    correlations: Floats
    sds: Floats


def diversify(basket: Basket, sampling: Sampling, criteria: Criteria) -> Diversification:
    shared: dict[str, Any] = basket.market.model_dump(exclude={"volatility"}) | {"correlation": basket.correlation}
    each = [
        option_profits(_Member(**shared, volatility=float(actual), number=number), [basket.option], sampling)
        for number, actual in enumerate(basket.volatilities)
    ]
    by_stock = Profits(*np.concatenate(each, axis=1))
    profits = by_stock.of(basket.quantities)
    return Diversification(
        float(basket.quantities @ basket.purchases.mean()),
        basket.sd(basket.correlation),
        profits,
        assess(profits.continuous, criteria),
        assess(profits.rebalanced, criteria),
        basket.option.bought * by_stock.rebalanced[basket.stocks // 2],
        _CORRELATIONS,
        np.array([basket.sd(correlation) for correlation in _CORRELATIONS]),
    )
