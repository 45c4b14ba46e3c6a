"""The value and Greeks of a book's pools on a block of paths."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ... import allowance
from ...arrays import Floats, Rows, kernel
from ...lazy import lazy
from ...pricing.black_scholes import BlackScholes
from ...pricing.option import AT_STRIKE, Greeks
from ...pricing.pricer import Pricer, State
from ..legs import Legs
from ..view import View
from .grid import unpaid_calls
from .payments import Claims, Payments, paying_rows
from .pools import Outlook, Pool, running_claims


@dataclass(frozen=True, eq=False)
class Valuation:
    """Pools as one model sees them today. If `funded`, they earn no further credit but what is assured."""

    pools: tuple[Pool, ...]
    pricer: Pricer
    funded: bool

    @lazy
    def legs(self) -> list[Legs]:
        return [Legs(1 + pool.assured) if self.funded else pool.legs for pool in self.pools]

    @lazy
    def outlooks(self) -> list[Outlook]:
        return [pool.outlook(self.pricer, legs) for pool, legs in zip(self.pools, self.legs, strict=True)]

    @lazy
    def claims(self) -> tuple[Claims, Claims]:
        """The running segments, and the claims whose value is the later segments' share of vega."""
        worth, vega = (
            [each[part][0] @ pool.due for pool, each in zip(self.pools, self.outlooks, strict=True)] for part in (0, 1)
        )
        lapses = [pool.first_lapses for pool in self.pools]
        nobody = [np.zeros_like(each) for each in lapses]
        return running_claims(self.pools, self.legs, worth, lapses), running_claims(self.pools, self.legs, vega, nobody)

    @lazy
    def payments(self) -> tuple[Payments, ...]:
        return tuple(map(Payments.of, self.claims))

    @lazy
    def dates(self) -> Floats:
        return np.unique(np.concatenate([pool.dates for pool in self.pools]))


@lru_cache(maxsize=64)
def valuation(
    pools: tuple[Pool, ...], variance: float, rate: float, dividend: float, funded: bool = False
) -> Valuation:
    return Valuation(pools, Pricer(BlackScholes.model_construct(volatility=variance**0.5), rate, dividend), funded)


class _Block(NamedTuple):
    """The rows that are asked for."""

    view: View
    rows: Rows
    times: Floats
    state: State
    scale: float
    """The index over the market's price."""
    delta_only: bool


def pooled_greeks(
    pools: tuple[Pool, ...],
    view: View,
    rows: Rows,
    scale: float,
    horizon: float,
    delta_only: bool,
    funded: bool = False,
) -> Greeks:
    """On (rows x paths), with all that has been paid and its interest. Greeks are by the market's price."""
    state, pricer = view.state(rows), view.pricer
    valued = valuation(pools, float(pricer.variance(state).flat[0]), pricer.rate, pricer.dividend, funded)
    block = _Block(view, rows, view.paths.times[rows], state, scale, delta_only)
    total = _running(valued, block, horizon)
    paid_on = paying_rows(valued.dates, view.paths.times, horizon)
    for pool, legs, outlook in zip(pools, valued.legs, valued.outlooks, strict=True):
        allowance.check()
        places = np.searchsorted(valued.dates, pool.dates)
        ends = paid_on[places[places < len(paid_on)]]
        if len(ends) and ends[0] <= rows[-1]:
            _add_later(pool, legs, outlook, block, ends[ends <= rows[-1]], total)
    return Greeks(*total)


def _running(valued: Valuation, block: _Block, horizon: float) -> Floats:
    """(4 x rows x paths) of the pools that are still in the segment that runs today."""
    view, rows, times, state, scale, delta_only = block
    index = State(state.spot * scale, state.log_spot + np.log(scale), state.variance)
    firsts = np.searchsorted(paying_rows(valued.payments[0].dates, view.paths.times, horizon), rows, side="right")

    def greeks(part: int) -> Greeks:
        payments, pricer = valued.payments[part], view.pricer
        calls = unpaid_calls((valued, part), payments, view, index, times, firsts, delta_only)
        shares = payments.to_come(payments.shares, pricer.dividend, times, firsts)
        rest = 0.0 if delta_only else shares * index.spot + payments.to_come(payments.cash, pricer.rate, times, firsts)
        return calls._replace(price=calls.price + rest, delta=calls.delta + shares)

    own, total = greeks(0), np.zeros((4, *state.spot.shape))
    total[1] = own.delta * scale
    if not delta_only:
        total[0], total[2], total[3] = own.price, own.gamma * scale**2, own.variance_vega + greeks(1).price
    return total


def _add_later(pool: Pool, legs: Legs, outlook: Outlook, block: _Block, ends: Rows, total: Floats) -> None:
    """Add a pool from the end of its running segment on. `ends` are the rows of the dates that have been reached."""
    view, rows, times, state, scale, delta_only = block
    paths, rate, count, reached = view.paths, view.pricer.rate, len(pool.dates), len(ends)
    closes, passed = paths.spot[ends], np.searchsorted(ends, rows, side="right")
    due, growth = _credit(closes, pool.levels / scale, pool.table, pool.due)

    if not delta_only:
        paid = due[:reached] * growth
        paid[0] += pool.first_lapses.sum()
        paid[1:] += due[count + 1 : count + reached] * growth[:-1]
        kept = np.cumsum(paid * np.exp(-view.interest(pool.dates[:reached])), axis=0)
        after = slice(np.searchsorted(passed, 1), None)
        total[0, after] += kept[passed[after] - 1] * np.exp(view.interest(times[after]))

    live = slice(*np.searchsorted(passed, [1, count]))
    if live.start == live.stop:
        return
    # The segments that have opened, the first of the later ones counting as 0.
    opened, later = passed[live] - 1, slice(1, min(reached + 1, count))
    growth, base = growth[: count - 1], closes[: count - 1]
    left = np.maximum(pool.dates[opened + 1] - times[live], 0)
    variance = None if state.variance is None else state.variance[live]
    moved = State(*_since_reset(paths.spot, paths.log_spot, rows[live], ends[opened]), variance)
    one, units = legs.greeks(view.pricer, moved, left, delta_only), (outlook.worth[later] @ due) * growth
    _add(total[1, live], one.delta, units / base, opened)
    if not delta_only:
        total[0, live] += (due[count:][later] * growth)[opened] * np.exp(-rate * left)[:, None]
        _add(total[0, live], one.price, units, opened)
        _add(total[2, live], one.gamma, units / base**2, opened)
        _add(total[3, live], one.variance_vega, units, opened)
        _add(total[3, live], one.price, (outlook.vega[later] @ due) * growth, opened)


@kernel
def _payoff(table: Floats, index: Floats, out: Floats) -> None:
    """`Legs.payoff`, without its temporary arrays."""
    for j in range(len(out)):
        out[j] = table[0, 0] + table[0, 1] * index[j]
    for leg in range(1, len(table)):
        units, strike, digital = table[leg, 0], table[leg, 1], table[leg, 3]
        for j in range(len(out)):
            above = index[j] - strike
            out[j] += units * ((1.0 if above >= -AT_STRIKE * strike else 0.0) if digital else max(above, 0.0))


@kernel
def _credit(closes: Floats, levels: Floats, table: Floats, due: Floats) -> tuple[Floats, Floats]:
    """By path: what is `due` once each member has had the running segment's credit, and the growth to each close."""
    count = closes.shape[1]
    credited, growth = np.zeros((len(due), count)), np.ones(closes.shape)
    index, paid = np.empty(count), np.empty(count)
    for member in range(len(levels)):
        for j in range(count):
            index[j] = closes[0, j] / levels[member]
        _payoff(table, index, paid)
        for payment in range(len(due)):
            amount = due[payment, member]
            if amount != 0:
                for j in range(count):
                    credited[payment, j] += amount * paid[j]
    for i in range(1, len(closes)):
        for j in range(count):
            index[j] = closes[i, j] / closes[i - 1, j]
        _payoff(table, index, paid)
        for j in range(count):
            growth[i, j] = growth[i - 1, j] * paid[j]
    return credited, growth


@kernel
def _since_reset(spot: Floats, log_spot: Floats, rows: Rows, resets: Rows) -> tuple[Floats, Floats]:
    shape = (len(rows), spot.shape[1])
    growth, logs = np.empty(shape), np.empty(shape)
    for i in range(len(rows)):
        for j in range(spot.shape[1]):
            growth[i, j] = spot[rows[i], j] / spot[resets[i], j]
        for j in range(spot.shape[1]):
            logs[i, j] = log_spot[rows[i], j] - log_spot[resets[i], j]
    return growth, logs


@kernel
def _add(total: Floats, greek: Floats, units: Floats, segments: Rows) -> None:
    for i in range(len(total)):
        held = units[segments[i]]
        for j in range(total.shape[1]):
            total[i, j] += held[j] * greek[i, j]
