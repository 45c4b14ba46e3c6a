"""Keeps an analysis to a second or two of one core, whatever the scenario, by running fewer paths."""

import numpy as np

from ..arrays import Rows
from ..hedging.plan import Plan
from ..inputs import InputError
from ..markets.draws import BLOCK_PATHS

WORK = 1.5e8
"""In `Plan.work_per_path` x paths."""
# What Python itself spends on a block of one hedge, and again on each option that it rolls, per path.
_OVERHEAD = 80
# How far a single block, which is the least that can run, may go over the budget.
_LEEWAY = 4


def work_of(plan: Plan) -> float:
    """Per path. With many runs of few dates, the overhead is most of it."""
    return plan.work_per_path + _OVERHEAD * sum(1 + len(job.hedge.extra_dates(job.contract)) for job in plan.jobs)


def affordable_blocks(work_per_path: float, work: float = WORK) -> int:
    blocks = work / (work_per_path * BLOCK_PATHS)
    if blocks < 1 / _LEEWAY:
        raise InputError("With so many dates this would take too long. Rebalance less often, or shorten the term.")
    return max(int(blocks), 1)


def sampled_paths(plan: Plan, blocks: int) -> Rows:
    """Which paths `run(plan, most_blocks=blocks)` returns, in its order."""
    if blocks >= plan.blocks:
        return np.arange(plan.count)
    return np.concatenate([plan.block(number).paths for number in range(blocks)])
