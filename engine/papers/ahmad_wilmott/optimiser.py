"""The best quantities of several options within limits on sd, position and cost."""

from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from scipy.special import expit, log_expit, logsumexp

from ...arrays import Floats
from ...inputs import InputError, Inputs, spec

Objective = Callable[[Floats], tuple[float, Floats]]
"""From quantities to the figure to maximise, and its gradient."""

# Options with the same gamma make the correlations singular. With this floor they share a position equally.
_LEAST_EIGENVALUE = 1e-8
_SLACK = 1e-6


class Limits(Inputs):
    """The sd is always limited: an option on its right side never loses, so any investor would want more of it."""

    sd: Annotated[
        float,
        spec("SD limit", "The most SD of profit under continuous hedging.", ge=1e-6, le=1e9, slider=(0.1, 5, 0.1)),
    ] = 1.0
    position: Annotated[
        float | None,
        spec(
            "Position limit",
            "The most of any one option, bought or sold.",
            ge=1e-6,
            le=1e9,
            slider=(0.1, 10, 0.1),
            example=2.0,
        ),
    ] = None
    budget: Annotated[
        float | None,
        spec(
            "Budget",
            "The most premium paid, net of premium received. If negative, the portfolio must bring in that much.",
            ge=-1e12,
            le=1e12,
            slider=(-30, 30, 0.5),
            example=-2.0,
        ),
    ] = None


class Region:
    """The portfolios within the limits. It works in coordinates in which the sd limit is the unit ball."""

    def __init__(self, covariance: Floats, prices: Floats, limits: Limits) -> None:
        sd, count = np.sqrt(np.diag(covariance)), len(prices)
        values, vectors = np.linalg.eigh(covariance / np.outer(sd, sd))
        self._basis = limits.sd * vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE)) / sd[:, None]
        # Linear limits are rows @ quantities <= caps.
        self._rows, self._caps = np.zeros((0, count)), np.zeros(0)
        self._inside: Floats = np.zeros(count)
        if limits.position is not None:
            self._rows, self._caps = np.vstack([np.eye(count), -np.eye(count)]) / limits.position, np.ones(2 * count)
        if limits.budget is not None:
            if limits.budget < 0:
                self._inside = self._raising(-limits.budget, prices)
            scale = max(abs(limits.budget), float(prices.max()), _SLACK)
            self._rows, self._caps = (
                np.vstack([self._rows, prices / scale]),
                np.append(self._caps, limits.budget / scale),
            )

    def _raising(self, wanted: float, prices: Floats) -> Floats:
        """A portfolio within the other limits that brings in the `wanted` premium."""
        cheapest = self.maximise(linear(-prices))
        if (most := abs(float(prices @ cheapest))) < wanted:
            raise InputError(
                f"no portfolio brings in {wanted:,.6g}: within the other limits the most is {most:,.4g}. "
                "Raise the budget, or loosen the SD or position limit.",
                "budget",
            )
        return cheapest * wanted / most

    def maximise(self, objective: Objective, starts: Sequence[Floats] = ()) -> Floats:
        """The best of the local optima from `starts`. A concave objective needs none."""
        from scipy.optimize import minimize

        basis, rows, caps = self._basis, self._rows @ self._basis, self._caps
        limits = {
            "type": "ineq",
            "fun": lambda point: np.append(caps - rows @ point, 1 - point @ point),
            "jac": lambda point: np.vstack([-rows, -2 * point]),
        }

        def loss(point: Floats, scale: float) -> tuple[float, Floats]:
            value, gradient = objective(basis @ point)
            return -value / scale, -(gradient @ basis) / scale

        points = [np.linalg.solve(basis, start) for start in starts or [self._inside]]
        for start in list(points):
            scale = float(np.linalg.norm(loss(start, 1.0)[1])) or 1.0
            options = {"ftol": 1e-11, "maxiter": 60}
            found = minimize(loss, start, (scale,), "SLSQP", True, constraints=limits, options=options)  # type: ignore[call-overload]
            points.append(self._pulled_inside(found.x))
        return basis @ min(points, key=lambda point: loss(point, 1.0)[0])

    def _pulled_inside(self, point: Floats) -> Floats:
        """The solver may stop just beyond a limit. The region is convex, so a step towards its inside mends that."""
        inside = np.linalg.solve(self._basis, self._inside)
        for share in (0, *np.logspace(-6, 0, 25)):
            moved = point + share * (inside - point)
            if moved @ moved <= 1 + _SLACK and (self._rows @ self._basis @ moved <= self._caps + _SLACK).all():
                return moved
        return inside


def linear(gains: Floats) -> Objective:
    return lambda quantities: (float(gains @ quantities), gains)


def smooth_quantile(profits: Floats, level: float) -> Objective:
    """The profit that is beaten with probability `level`, averaged over nearby ranks so that it has a gradient."""
    count = profits.shape[1]
    width = max(min(level, 1 - level) / 4, 1 / count)
    weights = np.exp(-((((np.arange(count) + 0.5) / count - (1 - level)) / width) ** 2) / 2)
    weights /= weights.sum()

    def objective(quantities: Floats) -> tuple[float, Floats]:
        gradient = profits[:, np.argsort(quantities @ profits)] @ weights
        return float(gradient @ quantities), gradient

    return objective


def smooth_odds(profits: Floats, target: float, width: float) -> Objective:
    """The log odds of beating `target`, with the step blurred over `width`.

    Unlike the probability, it still has a slope when no path beats the target, or every path does.
    """

    def objective(quantities: Floats) -> tuple[float, Floats]:
        margins = (quantities @ profits - target) / width
        wins, losses = log_expit(margins), log_expit(-margins)
        won, lost = logsumexp(wins), logsumexp(losses)
        slopes = np.exp(wins - won) * expit(-margins) + np.exp(losses - lost) * expit(margins)
        return float(won - lost), profits @ slopes / width

    return objective
