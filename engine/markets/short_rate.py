"""The short rate and its integral, drawn exactly over steps of any length."""

import math

import numpy as np

from ..arrays import Floats, kernel
from ..pricing.hull_white import Rates
from .draws import Block

_MOTION_STREAM, _WITHIN_STREAM = 10, 11


def draw_rates(rates: Rates, times: Floats, block: Block, noise: Floats | None) -> Floats:
    """(2 x dates x paths): how far the short rate is above the flat curve, and the integral of that since time 0.

    `noise` is the Brownian motion behind the price. Over a step, the integral's shock is that of B dW. It takes two
    draws: the step of W itself, and one for what W did within the step, which the price does not depend on.
    """
    motion, steps = block.brownian(times, _MOTION_STREAM), np.diff(times)
    if rates.correlation:
        assert noise is not None, "a market keeps its noise when `needs_noise` says so"
        motion = rates.correlation * noise + math.sqrt(1 - rates.correlation**2) * motion
    once, squared = rates.duration_integrals(steps)
    loadings = np.column_stack([rates.duration(steps), once / steps, np.sqrt(squared - once**2 / steps)])
    found = _step(motion, block.normals(len(steps), _WITHIN_STREAM), loadings, rates.mean_reversion, rates.volatility)
    found[0] += rates.convexity(times)[:, None]
    found[1] += rates.added_variance(times)[:, None] / 2
    return found


@kernel
def _step(motion: Floats, within: Floats, loadings: Floats, reversion: float, volatility: float) -> Floats:
    """x and its integral I, where dx = volatility dW - reversion dI."""
    found = np.zeros((2, *motion.shape))
    level, total = found[0], found[1]
    for i in range(len(within)):
        carried, by_step, by_rest = loadings[i, 0], loadings[i, 1], loadings[i, 2]
        for j in range(motion.shape[1]):
            move = volatility * (motion[i + 1, j] - motion[i, j])
            earned = carried * level[i, j] + by_step * move + by_rest * volatility * within[i, j]
            level[i + 1, j] = level[i, j] + move - reversion * earned
            total[i + 1, j] = total[i, j] + earned
    return found
