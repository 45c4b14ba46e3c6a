"""Finds a policy's coefficients, from the last span of dates back to the first.

Call the hedger's value, less capital and gains, the shortfall. Over one span it moves linearly in the coefficients:

    shortfall at the end = carried x shortfall at the start + pulled slips - coefficients . gains of the regressors

What the rest of the contract will really cost differs from the hedger's value by a function of the regressors, which
is 0 at the end. Least squares gives that function at each span's start from the next one's, with the coefficients.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from .policy import Frame, Policy

_FOLDS = 4
# By how many standard errors a fit may trail the usual holding, since a rare path can decide a variance. Among few
# paths some fit wins by luck, so there it must lead.
_MAY_TRAIL, _MUST_LEAD, _FEW_PATHS = 0.5, 2.0, 2000
# Tried against each other: how far coefficients are shrunk to 0, and over how many spans their evidence is pooled.
_RIDGES = np.array([1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1, 10, 1000])
_BANDWIDTHS = np.array([0.1, 0.7, 1.5, 4])


class Sample(NamedTuple):
    """Of some paths: (spans x regressors x paths), or (spans x paths)."""

    opening: Floats
    """The regressors as each span opens."""
    gains: Floats
    """What holding each regressor in shares adds by the span's end, after the pull's answer to it."""
    carried: Floats
    """How much of a shortfall the pull leaves."""
    pulled: Floats
    """The usual holding's error over the span, after the pull's answer to it."""
    plain: Floats
    """The same with no pull."""

    @classmethod
    def of(cls, spans: Floats) -> "Sample":
        count = (spans.shape[1] - 3) // 2
        return cls(spans[:, :count], spans[:, count:-3], spans[:, -3], spans[:, -2], spans[:, -1])

    def moments(self, pulls: Floats) -> Floats:
        """For each span, the sums of products of: what a unit of each regressor in the opening cost comes to, the
        gains, the next span's opening regressors, and the slips."""
        found = []
        for span, (opening, gains, carried, pulled, _) in enumerate(zip(*self, strict=True)):
            closing = self.opening[span + 1] if span + 1 < len(self.opening) else np.zeros(opening.shape)
            columns = np.vstack([carried * opening + pulls[span] * gains, gains, closing, pulled])
            found.append(columns[: 2 * len(gains)] @ columns.T)
        return np.array(found)

    def errors(self, coefficients: Floats, capitals: Floats) -> Floats:
        """(policies x paths), from (policies x spans x regressors), but for a constant."""
        shortfall = -capitals[:, None]
        for span, gains in enumerate(self.gains):
            shortfall = self.carried[span] * shortfall + self.pulled[span] - coefficients[:, span] @ gains
        return shortfall


def _solve(squares: Floats, products: Floats, ridges: Floats) -> Floats:
    """Ridge regressions, which broadcast. A regressor that is 0 on every path gets no weight."""
    sizes = np.sqrt(np.diagonal(squares, axis1=-2, axis2=-1))
    sizes = np.where(sizes > 1e-100, sizes, np.inf)
    scaled = squares / sizes[..., None] / sizes[..., None, :] + ridges[..., None] * np.eye(sizes.shape[-1])
    return np.asarray(np.linalg.solve(scaled, (products / sizes)[..., None])[..., 0] / sizes)


def _fit(moments: Floats, today: Floats, pulls: Floats) -> tuple[Floats, Floats]:
    """The coefficients and capital of a policy for each bandwidth and ridge. `today` holds today's regressors."""
    spans, count = len(moments), len(today)
    cost, gain, closing = (slice(n * count, (n + 1) * count) for n in range(3))
    # The cost to come is far better determined than the holdings, and an error in it misleads every earlier span.
    ridges = np.repeat(np.stack([_RIDGES / 100, _RIDGES], axis=1), count, axis=1)
    costs, evidence = np.zeros((len(ridges), spans + 1, count)), np.empty((len(ridges), spans, count))
    for span in reversed(range(spans)):
        products = costs[:, span + 1] @ moments[span, :, closing].T + moments[span, :, -1]
        costs[:, span] = _solve(moments[span, :, : 2 * count], products, ridges)[:, cost]
        evidence[:, span] = products[:, gain] - costs[:, span] @ moments[span, gain, cost].T

    # Jumps are rare, so one span alone says little about what to hold against them.
    weights = np.exp(-((np.subtract.outer(np.arange(spans), np.arange(spans)) / _BANDWIDTHS[:, None, None]) ** 2) / 2)
    squares = np.tensordot(weights, moments[:, gain, gain], 1)[:, None]
    holdings = _solve(squares, weights[:, None] @ evidence, _RIDGES[:, None, None])
    coefficients = (holdings + pulls[:, None] * costs[:, :-1]).reshape(-1, spans, count)
    return coefficients, np.tile(costs[:, 0] @ today, len(_BANDWIDTHS))


def regress(frame: Frame, summaries: Floats) -> Policy:
    """The smoothing is that which does best on paths left out of the fit."""
    spans = summaries.reshape(len(frame.starts), -1, summaries.shape[1])
    whole, pulls = Sample.of(spans), frame.usual_pulls
    folds = [Sample.of(each) for each in np.array_split(spans, _FOLDS, axis=2)]
    moments = [fold.moments(pulls) for fold in folds]

    def fit(left_out: int | None) -> tuple[Floats, Floats]:
        kept = np.sum([each for n, each in enumerate(moments) if n != left_out], axis=0)
        return _fit(kept, whole.opening[0, :, 0], pulls)

    def squares(errors: Floats) -> Floats:
        return np.asarray((errors - errors.mean(axis=-1, keepdims=True)) ** 2)

    tried = np.hstack([squares(fold.errors(*fit(n))) for n, fold in enumerate(folds)])
    best, (coefficients, capitals) = int(tried.mean(axis=1).argmin()), fit(None)
    excess = tried[best] - np.hstack([squares(fold.plain.sum(axis=0)) for fold in folds])
    allowed = -_MUST_LEAD if len(excess) < _FEW_PATHS else _MAY_TRAIL
    if excess.mean() < allowed * excess.std() / np.sqrt(len(excess)):
        return Policy(frame, coefficients[best], float(capitals[best]), pulls=True)
    return Policy(frame, np.zeros(coefficients[best].shape), 0.0, pulls=False)
