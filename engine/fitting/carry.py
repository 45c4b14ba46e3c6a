"""The interest rate and dividend yield that an option chain's own prices imply."""

from typing import NamedTuple

import numpy as np

from .calibration import Calibration


class Carry(NamedTuple):
    rate: float
    dividend: float | None
    """None with one expiry, whose forward says nothing of how forwards grow."""


def carry_of(fit: Calibration) -> Carry:
    """Flat ones, to a basis point. Long expiries count for most, since a short one's rate is mostly noise."""
    rows = fit.by_expiry()
    rate = float(np.average(rows["rate"], weights=rows["term"] ** 2))
    if len(rows) < 2:
        return Carry(round(rate, 4), None)
    growth = np.polyfit(rows["term"], np.log(rows["forward"]), 1)[0]
    return Carry(round(rate, 4) + 0.0, round(float(rate - growth), 4) + 0.0)
