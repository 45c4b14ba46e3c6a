"""The difference in risk between two hedges that saw the same paths."""

import math
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..hedging.risk import figures

Objective = Literal["cte", "sd"]


def _influence(errors: Floats, level: float, objective: Objective) -> Floats:
    """Up to a constant, what each path adds to the figure."""
    found = figures(errors, level)[0]
    if objective == "cte":
        return np.maximum(errors - found.var, 0) / (1 - level)
    return (errors - found.mean) ** 2 / (2 * found.sd) if found.sd else np.zeros(len(errors))


def paired_error(first: Floats, second: Floats, level: float, objective: Objective = "cte") -> float:
    """The standard error of the difference in CTE or sd, over independent paths. Noise that they share cancels."""
    difference = _influence(first, level, objective) - _influence(second, level, objective)
    return float(difference.std()) / math.sqrt(len(difference))
