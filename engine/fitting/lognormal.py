"""Black-Scholes drift and volatility from a price history, and the Heston risk premium that agrees with them."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..files.history.reader import History
from ..hedging.risk import histogram
from ..inputs import InputError
from ..pricing.heston import Heston


class LognormalFit(NamedTuple):
    """Yearly figures. `drift` is the growth of the expected price: the mean log return plus half the variance."""

    drift: float
    volatility: float
    drift_error: float
    volatility_error: float
    returns: int


def fit_lognormal(history: History) -> LognormalFit:
    """Maximum likelihood for independent normal log returns. The standard errors assume that too."""
    returns = np.diff(np.log(history.closes))
    count, per_year = len(returns), history.per_year
    variance = float(returns.var()) * per_year
    return LognormalFit(
        drift=float(returns.mean()) * per_year + variance / 2,
        volatility=math.sqrt(variance),
        drift_error=math.sqrt((variance * per_year + variance**2 / 2) / count),
        volatility_error=math.sqrt(variance / (2 * count)),
        returns=count,
    )


def return_densities(history: History) -> tuple[Floats, Floats, Floats]:
    """Log returns at the middles of bins, the history's density in each (NaN if empty), and the fitted normal's."""
    returns = np.diff(np.log(history.closes))
    bins = histogram([returns], bins=min(80, 2 * math.isqrt(len(returns)) + 4), clip=0)
    middles, observed = (bins.edges[1:] + bins.edges[:-1]) / 2, bins.shares[0] / np.diff(bins.edges)
    sd = max(returns.std(), 1e-12)
    normal = np.exp(-(((middles - returns.mean()) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))
    return middles, np.where(observed > 0, observed, np.nan), normal


def matching_risk_premium(model: Heston, volatility: float) -> float:
    """The premium at which real-world variance settles at `volatility` squared.

    That level is kappa theta / (kappa - premium), so the premium is kappa (1 - theta / volatility^2).

    >>> model = Heston(v0=0.0286, kappa=5.1793, theta=0.0178, xi=0.1309, rho=-0.7025)
    >>> round(matching_risk_premium(model, 0.19), 3)
    2.626
    """
    if not 1e-6 < volatility < math.inf:
        raise InputError(f"must be above 0 for a risk premium to match it, not {volatility:.2g}.", "volatility")
    if model.kappa * model.theta == 0:
        raise InputError("no risk premium can match a volatility while kappa or theta is 0.")
    return model.kappa * (1 - model.theta / volatility**2)
