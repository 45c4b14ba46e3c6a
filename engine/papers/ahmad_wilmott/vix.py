"""Implied against realised volatility on the S&P 500: the paper's figure 1, on the years of the built-in VIX."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ...arrays import Floats
from ...files.history.reader import built_in_history
from ...hedging.risk import histogram


class Spread(NamedTuple):
    """One series of volatilities, binned by its logarithm."""

    values: Floats
    shares: Floats
    normal: Floats
    """The shares that a normal law with the same mean and sd of logarithms would give."""
    mean: float
    log_sd: float
    log_skewness: float


class VolatilityRecord(NamedTuple):
    dates: np.ndarray
    edges: Floats
    implied: Spread
    realised: Spread
    dear: float
    """The share of days on which the VIX was the higher."""

    @property
    def middles(self) -> Floats:
        return np.sqrt(self.edges[1:] * self.edges[:-1])


def implied_and_realised(window: int, ahead: bool) -> VolatilityRecord:
    """Realised volatility is over the `window` trading days up to each date, or with `ahead` those after it."""
    index, vix = built_in_history("sp500"), built_in_history("vix")
    returns = pd.Series(np.diff(np.log(index.closes)), index.dates[1:])
    realised = returns.rolling(window).std().shift(-window if ahead else 0) * index.per_year**0.5
    both = pd.concat([pd.Series(vix.closes, vix.dates), realised], axis=1, join="inner").dropna()
    series = both.to_numpy().T
    bins = histogram(list(np.log(series)), bins=40, clip=0)
    spreads = []
    for values, shares in zip(series, bins.shares, strict=True):
        logs = np.log(values)
        centre, sd = logs.mean(), float(logs.std(ddof=1))
        normal, skewness = np.diff(ndtr((bins.edges - centre) / sd)), float((((logs - centre) / sd) ** 3).mean())
        spreads.append(Spread(values, shares, normal, float(values.mean()), sd, skewness))
    dear = float((series[0] > series[1]).mean())
    return VolatilityRecord(both.index.to_numpy(), np.exp(bins.edges), spreads[0], spreads[1], dear)
