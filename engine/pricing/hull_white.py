"""Hull and White's short rate, fitted to a flat curve: its bond prices, and what it adds to an option's variance."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, hyp1f1

from ..arrays import Floats
from ..inputs import Inputs, spec


class Rates(Inputs):
    """dr = (theta(t) - mean_reversion x r) dt + volatility dW, with the theta that makes today's curve flat.

    There is no risk premium, so paths and prices share these parameters.

    >>> Rates(mean_reversion=0.1, volatility=0.01).duration([1, 10, 100]).round(2)
    array([ 0.95,  6.32, 10.  ])
    """

    mean_reversion: Annotated[
        float,
        spec(
            "Rate mean reversion",
            "How fast the short rate returns to its usual level, per year. At 0 the whole curve moves in step.",
            ge=0,
            le=10,
            slider=(0, 0.5, 0.01),
            example=0.08,
        ),
    ]
    volatility: Annotated[
        float,
        spec(
            "Rate volatility",
            "Yearly standard deviation of the short rate's moves: 1% is 100 basis points.",
            unit="%",
            ge=0,
            le=0.1,
            slider=(0, 0.03, 0.0005),
            example=0.012,
        ),
    ]
    correlation: Annotated[
        float,
        spec(
            "Rate correlation",
            "Between the short rate's moves and the price's. Above 0, rates tend to fall when the price does.",
            ge=-1,
            le=1,
            slider=(-1, 1, 0.05),
        ),
    ] = 0.0

    def duration(self, term: ArrayLike) -> Floats:
        """B: the share of its value that a zero-coupon bond loses for each unit that the short rate rises."""
        return np.asarray(term) * exprel(-self.mean_reversion * np.asarray(term))

    def duration_integrals(self, term: ArrayLike) -> tuple[Floats, Floats]:
        """Those of B and of B^2 from 0 to `term`. The usual formulas lose every digit as mean reversion nears 0."""
        term = np.asarray(term, float)
        decay = -self.mean_reversion * term
        return term**2 / 2 * hyp1f1(1, 3, decay), term**3 / 3 * (2 * hyp1f1(1, 4, 2 * decay) - hyp1f1(1, 4, decay))

    def spread(self, time: ArrayLike) -> Floats:
        """The standard deviation of the short rate at `time`."""
        return self.volatility * np.sqrt(self.duration(2 * np.asarray(time)) / 2)

    def convexity(self, time: ArrayLike) -> Floats:
        """How far the mean short rate at `time` is above the flat curve, so that bonds earn no more than cash."""
        return (self.volatility * self.duration(time)) ** 2 / 2

    def extra_yield(self, times: Floats, terms: Floats, above: Floats) -> Floats:
        """Of bonds with `terms` to run, over the flat curve, where the short rate is so far `above` it at `times`."""
        times, terms = times[:, None], terms[:, None]
        return exprel(-self.mean_reversion * terms) * (above + self.spread(times) ** 2 / 2 * self.duration(terms))

    def added_variance(self, term: ArrayLike, volatility: Floats | float = 0.0) -> Floats:
        """What the bond adds to the variance of the log forward price until `term`, if the price has `volatility`."""
        once, squared = self.duration_integrals(term)
        return self.volatility * (self.volatility * squared + 2 * self.correlation * once * volatility)

    def vega_factor(self, term: ArrayLike, volatility: Floats | float) -> Floats:
        """The slope of the forward's whole variance by the price's own."""
        term = np.asarray(term)
        own = np.maximum(term * volatility, 1e-12)
        return np.asarray(1 + self.correlation * self.volatility * self.duration_integrals(term)[0] / own)
