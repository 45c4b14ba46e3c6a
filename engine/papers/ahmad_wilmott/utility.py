"""The certainty equivalent of hedged options under exponential utility, from the equation in the paper's section 9.

Q = E exp(-aversion x profit) solves a heat equation in the log price with a sink: aversion times the rate at which
profit accrues. The certainty equivalent is -log(Q) / aversion. The two terms are applied in turns (Strang splitting),
each exactly and neither able to make Q negative.
"""

from itertools import pairwise

import numpy as np
from scipy.special import ive, ndtr

from ...arrays import Floats
from .moments import Purchases

_HALF_CELLS = 400
_REACH = 7.0
_STEPS, _FEWEST_STEPS = 96, 16
_TINY = 1e-300


class UtilityEquation:
    """For a list of options on one underlying. Building it is most of the work; any quantities then solve quickly."""

    def __init__(self, options: Purchases, aversion: float) -> None:
        self._aversion, self._certain = aversion, options.certain
        volatility, longest = float(np.max(options.actual)), float(np.max(options.term))
        cell = _REACH * volatility * np.sqrt(longest) / _HALF_CELLS
        dates = _dates(options.term)
        middles = (dates[1:] + dates[:-1]) / 2

        # The grid moves with the median path, which removes the drift. Gamma becomes a spike at expiry, so it is
        # averaged over each cell, not sampled.
        each = options.reshaped(lambda field: field[:, None, None])
        gap, variance = each.bell(middles[:, None])
        edges = cell * (np.arange(-_HALF_CELLS, _HALF_CELLS + 2) - 0.5)
        shares = np.diff(ndtr((edges + gap) / np.sqrt(np.maximum(variance, _TINY))))
        self._accruals = (variance > 0) * each.weight * np.diff(dates)[:, None] / cell * shares
        self._kernels = [_heat_kernel(volatility**2 * step / cell**2) for step in np.diff(middles, prepend=0)]

    def solve(self, quantities: Floats) -> tuple[float, Floats]:
        """The certainty equivalent and its gradient, which is each option's mean profit when paths are weighted by
        marginal utility. Those weights are the forward solution times the backward one.
        """
        sinks = -self._aversion * np.tensordot(quantities, self._accruals, 1)
        forward, log_q = np.empty_like(sinks), 0.0
        mass = 1.0 * (np.arange(sinks.shape[1]) == _HALF_CELLS)
        for step, (kernel, sink) in enumerate(zip(self._kernels, sinks, strict=True)):
            forward[step] = _log(np.convolve(mass, kernel, "same")) + sink
            mass, log_total = _normalised(forward[step])
            log_q += log_total

        weights, backward = np.empty_like(sinks), np.zeros_like(sinks[0])
        for step in reversed(range(len(sinks))):
            weights[step] = _normalised(forward[step] + backward)[0]
            backward = _log(np.convolve(_normalised(backward + sinks[step])[0], self._kernels[step], "same"))
        equivalent = float(quantities @ self._certain - log_q / self._aversion)
        return equivalent, self._certain + np.tensordot(self._accruals, weights, 2)


def _dates(terms: Floats) -> Floats:
    """Through every expiry, in steps that shorten before each."""
    dates = [np.zeros(1)]
    for start, end in pairwise(np.unique(np.append(terms, 0))):
        steps = max(round(_STEPS * (end - start) / np.max(terms)), _FEWEST_STEPS)
        dates.append(start + (end - start) * np.sin(np.linspace(0, np.pi / 2, steps + 1)[1:]))
    return np.concatenate(dates)


def _heat_kernel(variance: float) -> Floats:
    """The exact spread of heat on a grid, for a `variance` in cells squared."""
    half = ive(np.arange(min(int(_REACH * np.sqrt(variance)) + 6, _HALF_CELLS)), variance)
    whole = np.concatenate([half[:0:-1], half])
    return whole / whole.sum()


def _log(values: Floats) -> Floats:
    return np.log(np.maximum(values, _TINY))


def _normalised(logs: Floats) -> tuple[Floats, float]:
    """Weights that sum to 1, and the log of what they summed to. Large positions would overflow without this."""
    top = logs.max()
    weights = np.exp(logs - top)
    total = weights.sum()
    return weights / total, float(top + np.log(total))
