"""A rule at work on paths: what it has paid, where it stands, and what the rest of it is worth."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Rows
from ...inputs import InputError
from ...markets.base import Market
from ...markets.paths import Paths, nearest_rows, take
from ...pricing.option import Greeks
from ..view import View
from .grid import Standpoint
from .ladder import per_price, value_at
from .rule import Rule

# An event takes the nearest price, if that is within this share of a period.
_FURTHEST_PRICE = 0.25


@dataclass(frozen=True)
class Walk:
    """Arrays are (the start and each event that the paths reach x paths). Nothing here depends on a model."""

    times: Floats
    log_spot: Floats
    """The paths' own, on all their dates."""
    dates: Floats
    """Of the start and all events."""
    rows: Rows
    paid: Floats
    units: Floats
    running: Floats

    @classmethod
    def of(cls, rule: Rule, paths: Paths, running: float) -> "Walk":
        """One unit that has the number `running` today."""
        # A ledger asks for the same walk several times in a row.
        if (walk := paths.memo.get((rule, running))) is None:
            dates = rule.dates
            rows = nearest_rows(paths.times, dates[dates < paths.times[-1] + _FURTHEST_PRICE * rule.period])
            outcomes = rule.follow(running, np.exp(np.diff(paths.log_spot[rows], axis=0)))
            paths.memo.clear()
            walk = paths.memo[rule, running] = cls(paths.times, paths.log_spot, dates, rows, *outcomes)
        return walk

    def done(self, rows: Rows) -> Rows:
        """How many events there have been by each row, its own included."""
        return np.searchsorted(self.rows[1:], rows, side="right")

    def moved(self, rows: Rows) -> Floats:
        """The price's log return since the last of them."""
        return take(self.log_spot, rows) - self.log_spot[self.rows[self.done(rows)]]

    def kept(self, view: View, rows: Rows) -> Floats:
        """All that has been paid by each row, with interest."""
        today = (self.paid * np.exp(-view.interest(self.dates[: len(self.paid)]))).cumsum(axis=0)
        return today[self.done(rows)] * np.exp(view.interest(self.times[rows]))

    def standpoint(self, rows: Rows) -> tuple[Standpoint, Floats]:
        """Where each row stands, and the units in force. After the last event there are none."""
        done = self.done(rows)
        events = np.minimum(done, len(self.dates) - 2)
        waits = self.dates[events + 1] - np.where(done == events, self.times[rows], self.dates[events])
        units = self.units[done]
        units[done > events] = 0
        return Standpoint(events, waits, self.running[done], self.moved(rows)), units

    def to_come(self, rule: Rule, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        """On (rows x paths), of the later events, if from now on the units in force follow `rule`."""
        (at, units), state = self.standpoint(rows), view.state(rows)
        return per_price(units * value_at(rule, at, view.pricer, state, delta_only), state.spot)


def require_prices(market: Market, dates: Floats, key: str, events: str) -> None:
    """Refuse a market that has no price near one of the evenly spaced `dates`, which the contract's `key` sets."""
    if (a_year := market.dates_a_year) is None:
        return
    times = market.calendar(dates)
    if np.abs(times[nearest_rows(times, dates)] - dates).max() > _FURTHEST_PRICE * dates[1]:
        own = "steps_per_year" if "steps_per_year" in type(market).model_fields else "file"
        raise InputError(
            f"gives {a_year} {'price' if a_year == 1 else 'prices'} a year, and contract.{key} asks for {events}. "
            "Use finer prices, or change the contract.",
            f"market.{own}",
        )
