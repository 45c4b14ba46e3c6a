"""A block of paths as one model sees it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Rows
from ..markets.base import Market
from ..markets.paths import SAME_DATE, Paths, take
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
        return cls(Pricer(model, market.rate, market.dividend), paths, market.spot, variance)

    def state(self, rows: Rows) -> State:
        variance = None if self.variance is None else take(self.variance, rows)
        return State(take(self.paths.spot, rows), take(self.paths.log_spot, rows), variance)

    def terms(self, rows: Rows, expiry: float) -> Floats:
        """Years from each row to `expiry`."""
        left = expiry - self.paths.times[rows]
        return np.where(left > SAME_DATE, left, 0.0)
