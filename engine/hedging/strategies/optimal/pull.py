"""How hard a hedge leans against its own shortfall, which depends on the market alone.

Where shares earn more than cash, a hedge that is behind should hold more of them, and one that is ahead fewer
(Schweizer, 1995). A pull b leaves 1 - b x return of a shortfall, and the best b is mean return over mean square.
Where variance moves, each return counts for as much of a squared shortfall as will be left from the variance that it
leads to (Cerny and Kallsen, 2007). Without that, a calm market would invite a pull that the next crash punishes.
"""

from dataclasses import dataclass

import numpy as np

from ....arrays import Floats
from ....markets.paths import nearest_rows

_MOST_BANDS = 6
_PATHS_A_BAND = 250
# Returns this small are rounding.
_LEAST_SQUARE = 1e-24


@dataclass(frozen=True)
class Pull:
    times: Floats
    levels: Floats
    """The middle of each band of variance."""
    strengths: Floats
    """(dates x bands)"""

    @classmethod
    def of(cls, times: Floats, returns: Floats, variance: Floats | None) -> "Pull":
        """From (dates x paths), by backward induction on a chain that moves between bands of variance."""
        count = 1 if variance is None else min(max(returns.shape[1] // _PATHS_A_BAND, 1), _MOST_BANDS)
        variance = np.zeros(returns.shape) if variance is None else variance
        marks = np.quantile(variance, np.linspace(0, 1, 2 * count + 1)) if count > 1 else np.zeros(3)
        _, bands = np.unique(np.searchsorted(marks[2:-1:2], variance), return_inverse=True)
        bands, count = bands.reshape(returns.shape), int(bands.max()) + 1
        # The variance after the last date is not seen, and nothing is left to learn from it.
        moves = (count * bands + np.vstack([bands[1:], bands[-1:]])).ravel()
        sums = np.array([np.bincount(moves, returns.ravel() ** power, count**2) for power in range(3)])
        visits = np.bincount(bands.ravel())
        moments = sums.reshape(3, count, count) / visits[:, None]

        strengths, left = np.empty((len(times), count)), np.ones(count)
        for date in reversed(range(len(times))):
            level, mean, square = moments @ left
            strengths[date] = mean / np.maximum(square, _LEAST_SQUARE)
            left = np.maximum(level - strengths[date] * mean, 1e-9 * level)
            left /= left.max()
        return cls(times, np.bincount(bands.ravel(), variance.ravel()) / visits, strengths)

    def at(self, times: Floats, variance: Floats | None, paths: int) -> Floats:
        """(dates x paths)"""
        strengths = self.strengths[nearest_rows(self.times, times)]
        if variance is None or len(self.levels) == 1:
            return np.repeat(strengths, paths, axis=1)
        return np.array([np.interp(seen, self.levels, each) for seen, each in zip(variance, strengths, strict=True)])
