"""A rule at work on paths: what it has paid, where it stands, and what the rest of it is worth."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Rows
from ...inputs import InputError
from ...markets.base import Market
from ...markets.paths import SAME_DATE, Paths, nearest_rows, take
from ...pricing.option import Greeks
from ..view import View
from .grid import World, shared_grid
from .rule import Rule

# An event takes the nearest price, if that is within this share of a period.
_FURTHEST_PRICE = 0.25


@dataclass(frozen=True)
class Walk:
    """Arrays are (the start and each event that the paths reach x paths). Nothing here depends on a model."""

    paths: Paths
    dates: Floats
    """Of the start and all events."""
    rows: Rows
    running: Floats
    units: Floats
    paid: Floats

    @classmethod
    def of(cls, rule: Rule, paths: Paths, running: Floats | float, start: float = 0.0) -> "Walk":
        """One unit that has the number `running` at the time `start`."""
        dates = start + rule.dates
        rows = nearest_rows(paths.times, dates[dates < paths.times[-1] + SAME_DATE])
        growth = np.exp(np.diff(take(paths.log_spot, rows), axis=0))
        numbers, units, paid = np.zeros((3, len(rows), growth.shape[1]))
        numbers[0], units[0] = running, 1
        for event, grown in enumerate(growth):
            paid[event + 1], units[event + 1], numbers[event + 1] = rule.apply(
                event, rule.reached(numbers[event], grown)
            )
        units = units.cumprod(axis=0)
        paid[1:] *= units[:-1]
        return cls(paths, dates, rows, numbers, units, paid)

    def done(self, rows: Rows) -> Rows:
        """How many events there have been by each row, its own included."""
        return np.searchsorted(self.rows[1:], rows, side="right")

    def moved(self, rows: Rows) -> Floats:
        """The price's log return since the last of them."""
        return take(self.paths.log_spot, rows) - self.paths.log_spot[self.rows[self.done(rows)]]

    def kept(self, rows: Rows, rate: float) -> Floats:
        """All that has been paid by each row, with interest."""
        today = (self.paid * np.exp(-rate * self.dates[: len(self.paid), None])).cumsum(axis=0)
        return today[self.done(rows)] * np.exp(rate * self.paths.times[rows, None])

    def to_come(self, rule: Rule, world: World, rows: Rows, delta_only: bool = False) -> Greeks:
        """On (rows x paths), of the later events, if from now on the units in force follow `rule`."""
        grid, times, done, moved = shared_grid(rule, world), self.paths.times, self.done(rows), self.moved(rows)
        found = np.zeros((len(rows), 1 if delta_only else 4, moved.shape[1]))
        for row, (event, time) in enumerate(zip(done.tolist(), times[rows].tolist(), strict=True)):
            if event < rule.events:
                wait = float(self.dates[event + 1]) - time
                grid.greeks(event, wait, self.running[event], moved[row], len(times), found[row])
        found *= self.units[done][:, None]
        spot = take(self.paths.spot, rows)
        if delta_only:
            return Greeks(np.zeros(()), found[:, 0] / spot, np.zeros(()), np.zeros(()))
        return Greeks(found[:, 0], found[:, 1] / spot, found[:, 2] / spot / spot, found[:, 3])


def world_of(view: View) -> World:
    """The variance must be the same on every path and date, though Leland's hedge sets one of its own."""
    pricer = view.pricer
    return World(float(pricer.variance(view.state(np.zeros(1, np.intp))).flat[0]), pricer.rate, pricer.dividend)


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
