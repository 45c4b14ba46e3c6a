"""The two-regime lognormal model, fitted to a history by maximum likelihood.

The regime holds for a calendar month, as it does in the market that is simulated, and every return in the month counts.
Month ends alone would give a volatility that a daily hedger never meets: 15% for the S&P 500, whose days show 19%.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ..arrays import Floats
from ..files.history.reader import History
from ..inputs import InputError

_FEWEST_MONTHS = 48
# (chance of leaving calm, chance of leaving turbulence, turbulent variance over the sample's)
_STARTS = ((0.05, 0.2, 2.5), (0.02, 0.05, 1.6), (0.15, 0.4, 4.0))
# The likelihood grows without limit as one regime shrinks onto a single month. Fits that reach this are discarded.
_LEAST_VARIANCE_SHARE = 0.02
_SAME_LIKELIHOOD = 1e-3
# What a market accepts. One share's turbulent months can show more.
_MOST_DRIFT = 0.9


@dataclass(frozen=True)
class RegimeFit:
    """Each pair has the calm regime first."""

    drifts: tuple[float, float]
    volatilities: tuple[float, float]
    switch: tuple[float, float]
    converged: bool

    @property
    def parameters(self) -> dict[str, tuple[float, float]]:
        """The keys of a `regime-switching` market."""
        return {"drifts": self.drifts, "volatilities": self.volatilities, "switch": self.switch}

    def notes(self, history: History) -> tuple[str, ...]:
        """A word wherever the parameters may not look like the history that they were fitted to."""
        notes = []
        if not self.converged:
            notes.append(
                "The search for two regimes stopped before it converged, so others may fit the history better."
            )
        if self.volatilities[1] < history.volatility:
            notes.append(
                f"Both regimes' volatilities are below the history's {history.volatility:.1%}. The rest of its spread "
                "comes from switching between their drifts."
            )
        if max(map(abs, self.drifts)) == _MOST_DRIFT:
            notes.append(f"A regime's drift is held to {_MOST_DRIFT:.0%} a year in size.")
        return tuple(notes)


def _months(history: History, returns: Floats) -> Floats:
    """(3 x months x 1): how many returns end in each month, their sum, and the sum of their squares."""
    _, month = np.unique(history.dates[1:].astype("datetime64[M]"), return_inverse=True)
    return np.array([np.bincount(month, returns**power) for power in range(3)], float)[..., None]


def _surprise(parameters: Floats, months: Floats) -> float:
    """Minus the log likelihood, up to a constant, by Hamilton's filter from the stationary mix."""
    leaving, means, log_variances = parameters.reshape(3, 2)
    count, total, squares = months
    logs = -(count * log_variances + (squares - 2 * means * total + count * means**2) / np.exp(log_variances)) / 2
    larger = logs.max(axis=1, keepdims=True)
    leave_first, leave_second = expit(leaving).tolist()
    first, likelihood = leave_second / (leave_first + leave_second), float(larger.sum())
    for if_first, if_second in np.exp(logs - larger).tolist():
        density = first * if_first + (1 - first) * if_second
        likelihood += math.log(density)
        first *= if_first / density
        first = first * (1 - leave_first) + (1 - first) * leave_second
    return -likelihood


def fit_regimes(history: History) -> RegimeFit:
    from scipy.optimize import minimize

    returns = np.diff(np.log(history.closes))
    centre, scale = returns.mean(), returns.std()
    months = _months(history, (returns - centre) / (scale or 1))
    if months.shape[1] < _FEWEST_MONTHS or scale < 1e-8:
        raise InputError(
            f"fitting two regimes takes at least {_FEWEST_MONTHS} months of moving prices, "
            f"and this history has {months.shape[1]} months."
        )
    least = math.log(_LEAST_VARIANCE_SHARE)
    bounds = [(-12.0, 12.0)] * 2 + [(-10.0, 10.0)] * 2 + [(least, 8.0)] * 2
    starts = ([*logit(leaving), 0, 0, *np.log([0.5, turbulence])] for *leaving, turbulence in _STARTS)
    tried = [minimize(_surprise, start, (months,), bounds=bounds) for start in starts]
    fits = [fit for fit in tried if fit.x[4:].min() > least]
    if not fits:
        raise InputError("the history does not separate into two regimes. Use a longer one, or Black-Scholes.")

    best = min(fits, key=lambda fit: fit.fun)
    # A search can give up at the very top, where its slopes are rounding. Another that ends as high vouches for it.
    converged = any(fit.success and fit.fun < best.fun + _SAME_LIKELIHOOD for fit in fits)
    leaving, means, log_variances = best.x.reshape(3, 2)
    variances = history.per_year * scale**2 * np.exp(log_variances)
    drifts = history.per_year * (centre + scale * means) + variances / 2
    calm, turbulent = np.argsort(variances)

    def ordered(values: Floats) -> tuple[float, float]:
        return float(values[calm]), float(values[turbulent])

    drifts = np.clip(drifts, -_MOST_DRIFT, _MOST_DRIFT)
    return RegimeFit(ordered(drifts), ordered(np.sqrt(variances)), ordered(expit(leaving)), converged)
