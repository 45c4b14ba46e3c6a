"""The `garch-jump` market that fits a daily price history.

Jumps do not feed that market's variance, so they must be kept out of the GARCH fit; but which days are jumps depends
on the fitted variance. The two are therefore estimated in turns until they agree.
"""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..inputs import InputError
from ..markets.garch_jump import DAYS_A_YEAR

FEWEST_RETURNS = 250
_MOST_ROUNDS = 8
_MOST_PERSISTENCE = 0.999
_MOST_DRIFT = _MOST_JUMP = 0.9
_FEWEST_FOR_SHAPE = 5
# `arch` swaps the process's warning filters during a fit. Two at once would put back each other's, for good.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class GarchFit:
    """The arrays have an entry for each return."""

    parameters: dict[str, float]
    """Keys of `GarchJumpMarket`, to four decimals."""
    standard_errors: dict[str, float]
    returns: Floats
    shock_sd: Floats
    """The daily sd that was expected of each return, without jumps."""
    is_jump: NDArray[np.bool]
    notes: tuple[str, ...]


def fit_garch_jump(
    closes: Floats, per_year: int = DAYS_A_YEAR, threshold: float = 3.0, jump_min: float = 0.02
) -> GarchFit:
    """A jump is a move of more than `jump_min` that is also more than `threshold` of its day's standard deviations.

    The long-run volatility is that of the other days: the GARCH constant gives it badly when persistence is near 1.
    """
    returns = _daily_returns(closes, per_year)
    is_jump = np.zeros(len(returns), bool)
    for left in reversed(range(_MOST_ROUNDS)):
        estimates, errors, shock_sd, converged = _fit_gjr(returns, is_jump)
        moves = np.abs(returns - returns[~is_jump].mean())
        found = moves > np.maximum(threshold * shock_sd, jump_min)
        if not left or (found == is_jump).all():
            break
        is_jump = found

    notes, count = [], int(is_jump.sum())
    if not converged:
        notes.append("The GARCH search stopped before it converged, so other parameters may fit the history better.")
    if unsettled := int((found != is_jump).sum()):
        notes.append(
            f"The fit did not settle on which days are jumps. Days still in doubt after {_MOST_ROUNDS} rounds: "
            f"{unsettled}."
        )
    alpha, beta, gamma = estimates["alpha"], estimates["beta"], max(estimates["gamma"], -estimates["alpha"])
    if (persistence := alpha + beta + gamma / 2) > _MOST_PERSISTENCE:
        alpha, beta, gamma = (each * _MOST_PERSISTENCE / persistence for each in (alpha, beta, gamma))
        notes.append(
            f"The fit's persistence is {persistence:.4f}, which leaves variance next to no long-run level. "
            f"Alpha, beta and gamma are scaled down to a persistence of {_MOST_PERSISTENCE}."
        )
    if abs(drift := returns.mean() * DAYS_A_YEAR) > _MOST_DRIFT:
        notes.append(f"The history's drift of {drift:.0%} a year is held to {_MOST_DRIFT:.0%} in size.")
    parameters = {
        "drift": np.clip(drift, -_MOST_DRIFT, _MOST_DRIFT),
        "volatility": returns[~is_jump].std(ddof=1) * np.sqrt(DAYS_A_YEAR),
        "alpha": alpha,
        "beta": beta,
        "gamma": gamma,
        "jump_probability": count / (2 * len(returns)),
        **_jump_sizes(moves[is_jump], jump_min),
    }
    errors["drift"] = float(returns.std(ddof=1) * DAYS_A_YEAR / np.sqrt(len(returns)))
    errors["jump_probability"] = count**0.5 / (2 * len(returns))
    if count < _FEWEST_FOR_SHAPE:
        notes.append(f"Days that count as jumps: {count}. That is too few to fit the shape of their sizes.")
    else:
        errors["jump_mean"] = float(moves[is_jump].std(ddof=1) / count**0.5)
    rounded = {name: round(float(value), 4) + 0.0 for name, value in parameters.items()}
    return GarchFit(rounded, errors, returns, shock_sd, is_jump, tuple(notes))


def _daily_returns(closes: Floats, per_year: int) -> Floats:
    if per_year != DAYS_A_YEAR:
        raise InputError(f"has {per_year} prices a year, and this model needs one for each trading day.", "history")
    returns = closes[1:] / closes[:-1] - 1
    if len(returns) < FEWEST_RETURNS:
        raise InputError(f"has {len(returns)} returns, and a GARCH fit needs at least {FEWEST_RETURNS}.", "history")
    if np.median(np.abs(returns - np.median(returns))) < 1e-6:
        raise InputError("has the same return on most days, so there is no volatility to fit.", "history")
    if abs(returns[worst := int(np.abs(returns).argmax())]) > 0.8:
        raise InputError(
            f"moves by {returns[worst]:+.0%} at price number {worst + 2:,}, more than the model's jumps can. "
            "Is that a split or a typing error?",
            "history",
        )
    return returns


def _fit_gjr(returns: Floats, is_jump: NDArray[np.bool]) -> tuple[dict[str, float], dict[str, float], Floats, bool]:
    """Estimates and robust standard errors from the days without a jump, every day's sd, and whether it converged."""
    from arch import arch_model

    kept = np.flatnonzero(~is_jump)
    # The optimiser works best on numbers near 1.
    scale = returns[kept].std()
    with _one_at_a_time, np.errstate(all="ignore"):
        fit = arch_model(returns[kept] / scale, p=1, o=1, q=1, rescale=False).fit(disp="off", show_warning=False)
        estimates, errors = (
            {name: float(each[f"{name}[1]"]) for name in ("alpha", "beta", "gamma")}
            for each in (fit.params, fit.std_err.fillna(0))
        )
    if not np.isfinite(fit.loglikelihood):
        raise InputError("gives no GARCH fit: the search did not converge. Try a longer or another span.", "history")
    # A jump leaves the variance as it was, so its day has that of the next ordinary one.
    following = np.minimum(np.searchsorted(kept, np.arange(len(returns))), len(kept) - 1)
    return estimates, errors, np.asarray(fit.conditional_volatility)[following] * scale, not fit.convergence_flag


def _jump_sizes(sizes: Floats, least: float) -> dict[str, float]:
    """The beta distribution with the sizes' mean and variance. It reaches past the largest, since worse can come."""
    if not len(sizes):
        return {}
    most = min(max(0.25, 1.5 * sizes.max()), _MOST_JUMP)
    # The mean must still lie above the smallest size once both are rounded.
    found = {"jump_min": least, "jump_mean": max(sizes.mean(), least + 2e-4), "jump_max": most}
    if len(sizes) >= _FEWEST_FOR_SHAPE:
        mean, variance = (found["jump_mean"] - least) / (most - least), sizes.var(ddof=1) / (most - least) ** 2
        shape = (1 - mean) * (mean * (1 - mean) / max(variance, 1e-12) - 1)
        found["jump_shape"] = round(np.clip(shape, 1, 1e4), 1)
    return found
