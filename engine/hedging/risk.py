"""Risk figures of a sample of errors, their standard errors, and histograms on shared bins."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Figures:
    """`var` is the quantile at the chosen level, and `cte` the mean at or beyond it."""

    mean: float
    sd: float
    var: float
    cte: float
    skewness: float


def figures(errors: Floats, level: float) -> tuple[Figures, Figures]:
    """The figures and their standard errors, which hold for independent paths.

    Each standard error is the sd of the figure's influence function over sqrt(n). That of VaR needs the density at
    the quantile, which comes from the quantiles one binomial sd to either side.
    """
    count = len(errors)
    root, mean = math.sqrt(count), float(errors.mean())
    step = math.sqrt(level * (1 - level) / count)
    lower, var, upper = np.quantile(errors, [max(level - step, 0), level, min(level + step, 1)])
    centred = errors - mean
    spread = math.sqrt(centred @ centred / count)
    if spread <= 1e-14 * abs(mean) or spread < 1e-100:
        return Figures(mean, 0.0, mean, mean, 0.0), Figures(0.0, 0.0, 0.0, 0.0, 0.0)

    z = centred / spread
    square = z * z
    skewness = float(square @ z / count)
    sd = spread * math.sqrt(count / (count - 1))
    tail = errors[errors >= min(var, errors.max())]
    # Where many paths tie at VaR, as when an unhedged option expires worthless, all of them are in the tail.
    tail_share = max(1 - level, (len(tail) - 1) / count)
    return (
        Figures(mean, sd, float(var), float(tail.mean()), skewness),
        Figures(
            sd / root,
            sd * float(square.std()) / (2 * root),
            float(upper - lower) / 2,
            float(np.maximum(errors - var, 0).std()) / (tail_share * root),
            float((z * (square - 3) - 1.5 * skewness * square).std()) / root,
        ),
    )


@dataclass(frozen=True)
class Histogram:
    """`shares` is (samples x bins). `below` and `above` count each sample's values outside the edges."""

    edges: Floats
    shares: Floats
    below: tuple[int, ...]
    above: tuple[int, ...]


def histogram(
    samples: Sequence[Floats],
    bins: int = 80,
    clip: float = 0.002,
    spanning: Sequence[Floats] = (),
    include: Sequence[float] = (),
) -> Histogram:
    """Bins that span the points in `include`, and all but the outer `clip` of each tail of every sample.

    `spanning` names the samples that count for that, if not all do.
    """
    ends = [*np.ravel([np.quantile(sample, [clip, 1 - clip]) for sample in spanning or samples]), *include]
    low, high = min(ends), max(ends)
    margin = max(0.02 * (high - low), 1e-9 * max(abs(low), abs(high), 1))
    low, high = low - margin, high + margin
    return Histogram(
        np.linspace(low, high, bins + 1),
        np.array([np.histogram(sample, bins, (low, high))[0] / len(sample) for sample in samples]),
        tuple(int((sample < low).sum()) for sample in samples),
        tuple(int((sample > high).sum()) for sample in samples),
    )
