"""The two-regime lognormal model, fitted to a history's monthly returns by maximum likelihood."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..files.history.reader import History
from ..inputs import InputError

_FEWEST_MONTHS = 60
# (chance of staying calm, chance of leaving turbulence, turbulent variance over the sample's)
_STARTS = ((0.95, 0.2, 2.5), (0.98, 0.05, 1.6), (0.85, 0.4, 4.0))
# The likelihood grows without limit as one regime shrinks onto a single month. Such fits are discarded.
_LEAST_VARIANCE_SHARE = 0.02


@dataclass(frozen=True)
class RegimeFit:
    """The keys of a `regime-switching` market, calm regime first."""

    drifts: tuple[float, float]
    volatilities: tuple[float, float]
    switch: tuple[float, float]


def monthly_returns(history: History) -> Floats:
    """Log returns between the last closes of consecutive months. A last month that is cut short is left out."""
    months = history.dates.astype("datetime64[M]")
    ends = np.flatnonzero(months[1:] != months[:-1])
    if history.per_year <= 12 or (history.dates[-1] + np.timedelta64(4, "D")).astype("datetime64[M]") > months[-1]:
        ends = np.append(ends, len(months) - 1)
    return np.diff(np.log(history.closes[ends]))[np.diff(months[ends]).astype(int) == 1]


def fit_regimes(history: History) -> RegimeFit:
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    returns = monthly_returns(history)
    if len(returns) < _FEWEST_MONTHS or returns.std() < 1e-8:
        raise InputError(
            f"fitting two regimes takes at least {_FEWEST_MONTHS} months of moving prices, "
            f"and this history has {len(returns)} months."
        )
    centre, scale = returns.mean(), returns.std()
    model = MarkovRegression((returns - centre) / scale, k_regimes=2, switching_variance=True)
    fits = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for stay, leave, turbulence in _STARTS:
            try:
                fit = model.fit([stay, leave, 0.1, -0.3, 0.5, turbulence], cov_type="none", disp=False)
            except (np.linalg.LinAlgError, RuntimeError, ValueError):
                continue
            if np.isfinite([fit.llf, *fit.params]).all() and fit.params[4:].min() > _LEAST_VARIANCE_SHARE:
                fits.append(fit)
    if not fits:
        raise InputError("the history does not separate into two regimes. Use a longer one, or Black-Scholes.")

    stay, leave, *rest = max(fits, key=lambda fit: fit.llf).params
    means, variances = 12 * (centre + scale * np.array(rest[:2])), 12 * scale**2 * np.array(rest[2:])
    calm, turbulent = np.argsort(variances)

    def ordered(values: Floats) -> tuple[float, float]:
        return float(values[calm]), float(values[turbulent])

    return RegimeFit(ordered(means + variances / 2), ordered(np.sqrt(variances)), ordered(np.array([1 - stay, leave])))
