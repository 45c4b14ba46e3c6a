"""How well a hedge's gains follow the liability from period to period, as accountants and regulators ask.

Amounts are present values, so interest is not counted as a change. Variable annuities' accounts are left out of both
sides: they match each other exactly, and would flatter any hedge.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Rows
from ..contracts.base import Contract
from ..hedging.desk import Position
from ..hedging.ledger import Ledger
from ..hedging.plan import Job, Plan
from ..hedging.runner import run
from ..hedging.scenario import Scenario
from ..hedging.strategies.passive import Account, Unhedged
from ..inputs import InputError
from ..markets.paths import merge_dates, nearest_rows
from .budget import affordable_blocks

CORRIDOR = (0.8, 1.25)
THRESHOLDS = (0.1, 0.25, 0.35)
"""Those of Actuarial Guideline 35, as shares of the options' value at the quarter's start."""

_MOST_BLOCKS = 4
_SHOWN = 1500
_EFFORT = 12
# As a share of the options' usual value: a smaller change or value is rounding, and has no ratio.
_NOTHING = 1e-6


class Offset(NamedTuple):
    """Over the periods of all paths. A figure is None where the liability never changes."""

    periods: int
    slope: float | None
    r_squared: float | None
    within: float | None
    """The share of the periods with a change in which the gain is within `CORRIDOR` of it."""
    changes: Floats
    gains: Floats
    """With `changes`, a sample of the periods."""


@dataclass(frozen=True)
class Effectiveness:
    paths: int
    monthly: Offset
    quarterly: Offset
    breaches: tuple[float, ...]
    """By `THRESHOLDS`, the share of quarters whose mismatch so far passes it. Empty if none has options."""
    worthless: float
    """The share of quarters left out of that, because their options start with no value."""
    weekly: bool
    """Unset where the market has no weekly prices, so that the mismatch is taken at those that it has."""


def _ends(term: float, a_year: int) -> Floats:
    return np.append(np.arange(math.ceil(term * a_year - 1e-6)) / a_year, term)


class _Marks(Unhedged):
    def extra_dates(self, contract: Contract) -> Floats:
        return merge_dates(_ends(contract.term, 52), _ends(contract.term, 12))


@dataclass(frozen=True)
class _Marked(Ledger):
    """The same trades, booked on more dates."""

    held: tuple[Position, ...]

    @property
    def positions(self) -> list[Position]:
        return list(self.held)

    @classmethod
    def of(cls, ledger: Ledger) -> "_Marked":
        desk = ledger.desk
        fine = replace(desk, rows=np.arange(desk.rows[-1] + 1))
        held = []
        for each in ledger.positions:
            if each.mark is None:
                raise InputError("This hedge's options are not valued between their purchase and their expiry.")
            traded = desk.rows[each.first : each.first + len(each.prices)]
            units, prices = (
                np.repeat(each.units, np.diff(traded), axis=0),
                each.mark(fine.rows[traded[0] : traded[-1] + 1]),
            )
            held.append(replace(each, units=units, prices=prices, first=int(traded[0]), greeks=None, rho=None))
        return cls(fine, ledger.hedge, ledger.marked, ledger.agreed_premium, tuple(held))


def _marks(ledger: Ledger) -> Floats:
    """A measure. On every date: the gains so far, then the liability, and then the value of its options."""
    marked = _Marked.of(ledger)
    desk, liability = marked.desk, marked.liability()
    accounts = replace(marked, held=tuple(Account(name="accounts").positions(desk)))
    gains, of_accounts = (each.flows(by_date=True)[0].cumsum(axis=0) for each in (marked, accounts))
    options = liability - desk.contract.funded(ledger.marked, desk.rows) * desk.discount
    return desk.contract.quantity * np.vstack([gains - of_accounts, liability - of_accounts, options])


def _offset(gains: Floats, liability: Floats, ends: Rows, dust: float) -> Offset:
    x, y = (np.diff(each[ends], axis=0).T.ravel() for each in (liability, gains))
    shown = np.random.default_rng(0).permutation(len(x))[:_SHOWN]
    if x.std() <= dust:
        return Offset(len(x), None, None, None, x[shown], y[shown])
    (xx, xy), (_, yy) = np.cov(x, y)
    ratios = y[np.abs(x) > dust] / x[np.abs(x) > dust]
    within = float(((CORRIDOR[0] <= ratios) & (ratios <= CORRIDOR[1])).mean())
    return Offset(len(x), float(xy / xx), float(xy**2 / (xx * yy)) if yy else 0.0, within, x[shown], y[shown])


def effectiveness(scenario: Scenario, hedge: int) -> Effectiveness:
    """One hedge, counted from 0, until it stops trading."""
    market, contract, own = scenario.market, scenario.contract, scenario.hedges[hedge]
    marks = _Marks(**own.model_dump(include=set(_Marks.model_fields) - {"strategy", "rebalances", "rho_hedge"}))
    whole = Plan.of(market, [Job(contract, own), Job(contract, marks)], scenario.paths, scenario.seed)
    plan = replace(whole, jobs=whole.jobs[:1])
    times = plan.times[: plan.jobs[0].rows[-1] + 1]
    if len(times) < 2:
        raise InputError("This hedge buys the matching options at once, so there is no mismatch to follow.")
    blocks = affordable_blocks([plan], extra=_EFFORT * len(times) * contract.effort)
    gains, liability, options = np.split(run(plan, _marks, min(blocks, _MOST_BLOCKS))[0], 3)

    weeks, months, quarters = (np.unique(nearest_rows(times, _ends(times[-1], n))) for n in (52, 12, 4))
    dust = _NOTHING * max(np.abs(options).mean(), _NOTHING * np.abs(liability).mean(), 1e-200)
    mismatch = gains - liability
    worst = np.array(
        [
            np.abs(mismatch[np.append(weeks[(first < weeks) & (weeks < last)], last)] - mismatch[first]).max(axis=0)
            for first, last in pairwise(quarters)
        ]
    )
    opening = np.abs(options[quarters[:-1]])
    shares = worst[opening > dust] / opening[opening > dust]
    return Effectiveness(
        gains.shape[1],
        _offset(gains, liability, months, dust),
        _offset(gains, liability, quarters, dust),
        tuple(float((shares > each).mean()) for each in THRESHOLDS) if len(shares) else (),
        float((opening <= dust).mean()),
        (market.dates_a_year or 52) >= 52,
    )
