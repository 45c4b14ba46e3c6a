"""Esipov and Guo (1999), step one: what it costs to write a strip of puts and delta hedge each of them.

Nothing here knows of correlation or required return, so a change in those needs no new simulation.
"""

import math
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from ...arrays import Floats
from ...contracts.european import Put
from ...hedging.hedge import Cost
from ...hedging.plan import Job, Plan
from ...hedging.runner import run
from ...hedging.scenario import PathCount, Seed
from ...hedging.strategies.delta import Delta
from ...inputs import Inputs, spec
from ...markets.garch_jump import DAYS_A_YEAR, GarchJumpMarket
from ...pricing.black_scholes import Volatility

# At a spot of 100, amounts read as percentages of it.
SPX = GarchJumpMarket(
    spot=100,
    rate=0.06,
    drift=0.1386,
    volatility=0.1195,
    alpha=0.0332,
    beta=0.9122,
    gamma=0.0925,
    jump_probability=0.0099,
    jump_min=0.02,
    jump_mean=0.027,
    jump_max=0.25,
    jump_shape=33,
)
# How many of the largest costs measure the steepness of the tail.
_TAIL = 10


def strikes_around_forward(width: float = 0.25, count: int = 11) -> tuple[float, ...]:
    """Evenly spaced strikes over the forward, from 1 - `width` to 1 + `width`."""
    return tuple(np.linspace(1 - width, 1 + width, count).round(10).tolist())


class Strip(Inputs):
    """Puts of one term on one market. The defaults are the paper's one-year case."""

    market: GarchJumpMarket = SPX
    term: Annotated[
        float,
        spec("Term", "Time until the puts expire.", unit="years", ge=0.02, le=30, slider=(0.25, 5, 0.25)),
    ] = 1.0
    moneyness: Annotated[
        tuple[Annotated[float, spec("Strike", "Over the forward.", ge=0.01, le=10)], ...],
        spec("Strikes", "Each over the forward.", min_length=1, max_length=101),
    ] = strikes_around_forward()
    cost: Cost = 0.0005
    hedge_volatility: Volatility | None = None
    """By default the market's, which leaves out its jumps."""
    rebalances_a_year: Annotated[
        int,
        spec("Rebalances a year", "The paper hedges daily.", ge=1, le=DAYS_A_YEAR, stops=(4, 12, 21, 63, 126, 252)),
    ] = DAYS_A_YEAR
    paths: PathCount = 5000
    seed: Seed = 1

    @property
    def strikes(self) -> Floats:
        market = self.market
        return np.array(self.moneyness) * market.spot * math.exp((market.rate - market.dividend) * self.term)

    def at_volatility(self, volatility: float) -> "Strip":
        return self.replace(market=self.market.replace(volatility=volatility))

    def plan(self) -> Plan:
        rebalances = max(round(self.term * self.rebalances_a_year), 1)
        hedge = Delta(name="Delta", rebalances=rebalances, volatility=self.hedge_volatility, cost=self.cost)
        jobs = [Job(Put(strike=strike, term=self.term), hedge) for strike in self.strikes]
        return Plan.of(self.market, jobs, self.paths, self.seed)


@dataclass(frozen=True)
class Costs:
    """The present value of payoff and trading costs, less gains on the hedge. Arrays have an entry per strike."""

    strip: Strip
    samples: Floats
    """(strikes x paths)"""
    black_scholes: Floats
    """At the hedge volatility."""
    trading: Floats
    trading_error: Floats
    extra_error: Floats
    """The standard error of the mean cost without trading costs."""
    mean: Floats
    sd: Floats
    skewness: Floats
    kurtosis: Floats
    largest: Floats
    largest_error: Floats
    """The sd of the largest cost from one run to the next. It is rough, and more paths do not shrink it."""


def hedging_costs(strip: Strip) -> Costs:
    """Write and hedge every put of the strip on the same paths.

    >>> costs = hedging_costs(Strip(moneyness=(0.75, 1.0), paths=1000))
    >>> costs.samples.shape, costs.black_scholes.round(2).tolist()
    ((2, 1000), [0.03, 4.76])
    """
    errors, trading, premiums = np.stack(run(strip.plan()), axis=1)
    samples, root = errors + premiums, math.sqrt(strip.paths)
    mean, sd = samples.mean(axis=1), samples.std(axis=1, ddof=1)
    z = (samples - mean[:, None]) / np.maximum(sd, 1e-100)[:, None]
    square = z * z
    # Beyond a high threshold the tail is taken as exponential. Its maximum is then Gumbel, with sd pi / sqrt(6)
    # times the mean excess.
    beyond = min(_TAIL, strip.paths - 1)
    top = np.partition(samples, -beyond - 1, axis=1)[:, -beyond - 1 :]
    return Costs(
        strip,
        samples,
        black_scholes=premiums[:, 0].copy(),
        trading=trading.mean(axis=1),
        trading_error=trading.std(axis=1, ddof=1) / root,
        extra_error=(errors - trading).std(axis=1, ddof=1) / root,
        mean=mean,
        sd=sd,
        skewness=(square * z).mean(axis=1),
        kurtosis=(square * square).mean(axis=1),
        largest=top.max(axis=1),
        largest_error=math.pi / math.sqrt(6) * (top[:, 1:] - top[:, :1]).mean(axis=1),
    )


def cumulative(sample: Floats) -> tuple[Floats, Floats]:
    """Costs, and the share of paths at or below each: a few hundred points that crowd towards both tails."""
    shares = (1 - np.cos(np.linspace(0, math.pi, 301))) / 2
    return np.quantile(sample, shares), shares


class IndexPath(NamedTuple):
    times: Floats
    level: Floats
    volatility: Floats
    """Of the next day's shock, as a yearly figure."""
    jumps: Floats
    """The jump, as a return, that ended each day."""


def index_path(strip: Strip, path: int) -> IndexPath:
    """One of the paths on which the strip is hedged, counting from 0."""
    plan = strip.plan()
    block, column = plan.locate(path)
    paths = plan.paths(block)
    assert paths.variance is not None and paths.jumps is not None
    return IndexPath(paths.times, paths.spot[:, column], np.sqrt(paths.variance[:, column]), paths.jumps[:, column])
