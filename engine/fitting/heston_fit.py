"""One bounded least-squares descent from one set of Heston parameters to a table of quotes."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..inputs import InputError
from ..pricing.heston import Heston
from ..pricing.implied import implied_volatility_or_gap
from .quotes import black

Weights = Literal["volatility", "spread"]

BOUNDS = {"v0": (1e-5, 4.0), "kappa": (0.01, 50.0), "theta": (1e-4, 4.0), "xi": (1e-3, 10.0), "rho": (-0.999, 0.999)}
_LOWER, _UPPER = np.array(list(BOUNDS.values())).T
# The pricer's rounding, as a share of the forward. Below it a price says nothing about volatility.
_NOISE = 1e-11
_STEP = 1e-6
_MOST_EVALUATIONS = 80


class Descent(NamedTuple):
    """Where a start ended. `objective` is the weighted sum of squares there."""

    model: Heston
    objective: float
    converged: bool


class Misfit:
    """The weighted errors of a model on `MarketQuotes.table`, and their slopes. Prices are held undiscounted."""

    def __init__(self, table: pd.DataFrame, weights: Weights = "volatility") -> None:
        self.forward, self.strike, self.term = (table[name].to_numpy() for name in ("forward", "strike", "term"))
        self.kind = table["kind"].to_numpy(dtype=str)
        self.by_price = weights == "spread"
        discount = table["discount"].to_numpy()
        self.target = table["price"].to_numpy() / discount if self.by_price else table["volatility"].to_numpy()
        self.scale = discount / np.sqrt(_spreads(table)) if self.by_price else np.ones(len(table))

    def prices(self, model: Heston) -> Floats:
        return model.price(self.forward, self.strike, self.term, kind=self.kind)

    def volatilities(self, prices: Floats) -> Floats:
        ceiling = np.minimum(self.forward, self.strike) * (1 - _NOISE)
        prices = np.clip(prices, _NOISE * self.forward, ceiling)
        return implied_volatility_or_gap(prices, self.forward, self.strike, self.term, kind=self.kind)

    def errors(self, point: Floats) -> Floats:
        # The optimiser asks for slopes only where it last asked for errors, so they reuse this work.
        self._greeks = _model(point).greeks(self.forward, self.strike, self.term, kind=self.kind)
        self._fitted = self._greeks.price if self.by_price else self.volatilities(self._greeks.price)
        return self.scale * (self._fitted - self.target)

    def slopes(self, point: Floats) -> Floats:
        """The slope in v0 comes free with the price; the other four are differences of prices."""
        columns = [self._greeks.variance_vega]
        for index in range(1, len(point)):
            moved = point.copy()
            step = _STEP * max(abs(point[index]), 0.1) * (-1 if point[index] > _UPPER[index] / 2 else 1)
            moved[index] += step
            columns.append((self.prices(_model(moved)) - self._greeks.price) / step)
        per_price = self.scale
        if not self.by_price:
            variance = self._fitted**2 * self.term
            vega = 2 * black(self.forward, self.strike, variance, self.kind).variance_vega / self._fitted
            per_price = (self._greeks.price > _NOISE * self.forward) / np.maximum(vega, _NOISE * self.forward)
        return np.column_stack(columns) * per_price[:, None]


def fit_from(table: pd.DataFrame, start: Heston, weights: Weights = "volatility") -> Descent:
    """Descend from `start` to the nearest minimum within `BOUNDS`, by SciPy's trust-region reflective method."""
    from scipy.optimize import least_squares

    misfit = Misfit(table, weights)
    first = np.clip([getattr(start, name) for name in BOUNDS], _LOWER, _UPPER)
    found = least_squares(
        misfit.errors,
        first,
        misfit.slopes,
        bounds=(_LOWER, _UPPER),
        x_scale=np.maximum(np.abs(first), [1e-3, 1, 1e-3, 0.3, 0.5]),
        ftol=1e-8,
        xtol=1e-8,
        gtol=1e-11,
        max_nfev=_MOST_EVALUATIONS,
    )
    return Descent(_model(found.x), 2 * float(found.cost), bool(found.success))


def _model(point: Floats) -> Heston:
    return Heston(**dict(zip(BOUNDS, point.tolist(), strict=True)))


def _spreads(table: pd.DataFrame) -> Floats:
    spreads = (table["ask"] - table["bid"]).to_numpy()
    if not (spreads > 0).any():
        raise InputError("the file has no bid-ask spreads to weight by. Use equal weights in volatility.", "weights")
    # A bid equal to its ask would take all the weight.
    return np.maximum(spreads, spreads[spreads > 0].min())
