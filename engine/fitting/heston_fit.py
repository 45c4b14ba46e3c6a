"""One bounded least-squares descent from one set of Heston parameters to a table of quotes."""

import math
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..inputs import InputError
from ..pricing.heston import Heston, Surface
from ..pricing.implied import invert
from ..pricing.option import check_option

Weights = Literal["volatility", "spread"]

BOUNDS = {"v0": (1e-5, 4.0), "kappa": (0.01, 50.0), "theta": (1e-4, 4.0), "xi": (1e-3, 10.0), "rho": (-0.999, 0.999)}
_LOWER, _UPPER = np.array(list(BOUNDS.values())).T
# The pricer's rounding, as a share of the forward. Below it a price says nothing about volatility.
_NOISE = 1e-11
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
        self._option = check_option(self.forward, self.strike, self.term, 0, 0, table["kind"].to_numpy(dtype=str))
        self._surface = Surface(self._option)
        self.by_price = weights == "spread"
        discount = table["discount"].to_numpy()
        self.target = table["price"].to_numpy() / discount if self.by_price else table["volatility"].to_numpy()
        self.scale = discount / np.sqrt(_spreads(table)) if self.by_price else np.ones(len(table))

    def prices(self, model: Heston) -> Floats:
        return self._surface.prices_and_slopes(model)[0]

    def volatilities(self, prices: Floats) -> Floats:
        ceiling = np.minimum(self.forward, self.strike) * (1 - _NOISE)
        return invert(prices.clip(_NOISE * self.forward, ceiling), self._option)

    def errors(self, point: Floats) -> Floats:
        # The optimiser asks for slopes only where it last asked for errors, so they reuse this work.
        self._prices, self._slopes = self._surface.prices_and_slopes(_model(point))
        self._fitted = self._prices if self.by_price else self.volatilities(self._prices)
        return self.scale * (self._fitted - self.target)

    def slopes(self, point: Floats) -> Floats:
        if self.by_price:
            return self._slopes * self.scale[:, None]
        spread, noise = self._fitted * np.sqrt(self.term), _NOISE * self.forward
        d1 = np.log(self.forward / self.strike) / spread + spread / 2
        vega = self.forward * np.exp(-d1 * d1 / 2) * np.sqrt(self.term / (2 * math.pi))
        return self._slopes * ((self._prices > noise) / np.maximum(vega, noise))[:, None]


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
