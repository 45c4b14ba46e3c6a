"""Keeps an analysis to a second or two of one core, whatever the scenario, by running fewer paths."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Rows
from ..contracts.book.contract import Book
from ..contracts.flat_curve import shifts
from ..contracts.guarantee.contract import Guarantee
from ..hedging.plan import Plan
from ..inputs import InputError
from ..markets.base import Market
from ..markets.draws import BLOCK_PATHS
from ..pricing.heston import Heston

WORK = 1.5e8
"""In `Plan.work_per_path` x paths."""
# What Python itself spends on a block of one hedge, and again on each option that it rolls, per path.
_OVERHEAD = 80
_HESTON_TABLES = 5e6
_BOOK_DATE = 4e4
# How far the tables and a single block, which are the least that can run, may go over the budget.
_LEEWAY = 3
# A guarantee's curve for one event, or its table for one date. It lasts decades, so it gets a leeway of its own.
_GUARANTEE_DATE = 5e4
_GUARANTEE_LEEWAY = 15
# Moving rates take five grids or more in place of each one. Waiting longer is better than having no answer.
_RATES_LEEWAY = 2
_LEARNING_LEEWAY = 5


def work_of(plan: Plan) -> float:
    """Per path. With many runs of few dates, the overhead is most of it."""
    return plan.work_per_path + _OVERHEAD * sum(1 + len(job.hedge.extra_dates(job.contract)) for job in plan.jobs)


def setup_of(plans: Sequence[Plan]) -> float:
    """Building pricing tables and learning hedges, which take as long however few paths there are."""
    return _tables_of(plans) + _guarantees_of(plans) + _lessons_of(plans)


def _lessons_of(plans: Sequence[Plan]) -> float:
    lessons = {(job.hedge, job.learns_in, job.contract) for plan in plans for job in plan.jobs}
    return sum(hedge.learning_work(market, contract) for hedge, market, contract in lessons)


def _rates_of(market: Market, maturity: float) -> list[float]:
    """Those at which a grid is built."""
    return (market.rate + shifts(market.rates, maturity)).tolist() if market.rates else [market.rate]


def _guarantees_of(plans: Sequence[Plan]) -> float:
    dates: dict[object, int] = {}
    for plan in plans:
        for job in plan.jobs:
            if isinstance(job.contract, Guarantee):
                riders = job.contract.riders(plan.market.dividend)
                own = job.hedge if job.hedge.strategy == "leland" else None
                for rate in _rates_of(plan.market, job.contract.maturity):
                    grid = (riders, job.belief, own, rate)
                    dates |= {grid: riders.events, (grid, len(job.rows)): len(job.rows)}
    return _GUARANTEE_DATE * sum(dates.values())


def _tables_of(plans: Sequence[Plan]) -> float:
    hestons: set[tuple[Heston, object]] = set()
    book_dates: set[tuple[int, float]] = set()
    for plan in plans:
        for job in plan.jobs:
            if isinstance(job.belief, Heston):
                hestons.add((job.belief.replace(v0=0), plan.market.rates))
            if isinstance(job.contract, Book):
                own = job.hedge if job.hedge.strategy == "leland" else None
                for rate in _rates_of(plan.market, job.contract.maturity):
                    grid = hash((job.contract, job.belief, own, rate, plan.market.dividend))
                    book_dates.update((grid, time) for time in plan.times[job.rows].round(9))
    return _HESTON_TABLES * len(hestons) + _BOOK_DATE * len(book_dates)


def affordable_blocks(plans: Sequence[Plan], share: float = 1.0, extra: float = 0.0) -> int:
    """How many each plan may run on a `share` of the budget. `extra` is a measure's own work per path."""
    block = BLOCK_PATHS * (sum(map(work_of, plans)) + extra)
    most = WORK * (_RATES_LEEWAY if any(plan.market.rates for plan in plans) else 1)
    if block + _tables_of(plans) > _LEEWAY * most or _guarantees_of(plans) > _GUARANTEE_LEEWAY * most:
        raise InputError("With so many dates this would take too long. Rebalance less often, or shorten the term.")
    if _lessons_of(plans) > _LEARNING_LEEWAY * WORK:
        raise InputError("Learning the best hedge with shares would take too long. Rebalance less often.")
    return max(int(share * WORK / max(block, 1)), 1)


def sampled_paths(plan: Plan, blocks: int) -> Rows:
    """Which paths `run(plan, most_blocks=blocks)` returns, in its order."""
    if blocks >= plan.blocks:
        return np.arange(plan.count)
    return np.concatenate([plan.block(number).paths for number in range(blocks)])
