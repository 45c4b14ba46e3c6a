"""A block of paths as one model sees it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Rows
from ..markets.base import Market
from ..markets.paths import SAME_DATE, Paths, take
from ..pricing.option import Greeks
from ..pricing.pricer import Model, Pricer, State


@dataclass(frozen=True)
class View:
    pricer: Pricer
    paths: Paths
    first_spot: float
    variance: Floats | None = None
    """The variance that the model reads from the market. Without it, the model keeps to its own."""

    @classmethod
    def of(cls, model: Model, market: Market, paths: Paths | None = None, variance: Floats | None = None) -> "View":
        """Without `paths`, the view of today alone."""
        paths = paths or Paths(np.zeros(1), np.full((1, 1), np.log(market.spot)))
        return cls(market.pricer(model), paths, market.spot, variance)

    def state(self, rows: Rows) -> State:
        paths, variance = self.paths, None if self.variance is None else take(self.variance, rows)
        state = State(take(paths.spot, rows), take(paths.log_spot, rows), variance)
        if paths.short_rate is None:
            return state
        return state._replace(short_rate=take(paths.short_rate, rows), times=paths.times[rows])

    def bond(self, rows: Rows, expiry: float) -> Floats:
        """The value of 1 at `expiry`: (rows x paths), or one column where the rate is constant."""
        return self.pricer.bond(self.state(rows), self.terms(rows, expiry))

    def rho(self, rows: Rows, expiry: float, greeks: Greeks) -> Floats:
        """The slope by the short rate of a European claim that has these Greeks."""
        return self.pricer.rho(self.state(rows), self.terms(rows, expiry), greeks)

    def interest(self, dates: Floats) -> Floats:
        """The logarithm of the bank account: (dates x paths), or one column where the rate is constant."""
        return self.paths.interest_until(dates, self.pricer.rate)

    def terms(self, rows: Rows, expiry: float) -> Floats:
        """Years from each row to `expiry`."""
        left = expiry - self.paths.times[rows]
        left[left <= SAME_DATE] = 0
        return left
