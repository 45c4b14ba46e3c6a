"""Risk figures of a sample of errors, their standard errors, and histograms on shared bins."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

# With fewer, two stated standard errors to each side of VaR or CTE hold the true value noticeably less than 95% of the
# time: at 10 paths as little as 84%.
_ENOUGH_IN_THE_TAIL = 50


@dataclass(frozen=True)
class Figures:
    """`var` is the quantile at the chosen level, and `cte` the mean of the worst 1 - level of outcomes."""

    mean: float
    sd: float
    var: float
    cte: float
    skewness: float


class Tail(NamedTuple):
    var: float
    cte: float
    weights: Floats
    """Each path's part in CTE. They sum to 1."""


def tail(errors: Floats, level: float) -> Tail:
    """The worst 1 - level of the paths. Those that tie at its edge share equally the weight that the worse ones leave.

    >>> found = tail(np.array([0.0, 0.0, 0.0, 8.0]), 0.5)
    >>> found.var, found.cte
    (0.0, 4.0)
    """
    return _tail(errors, _sorted_from(errors, level), level)


def _sorted_from(errors: Floats, level: float) -> Floats:
    """A copy that is in order from just below that quantile on, which is far quicker than all of it."""
    first = max(int(level * (len(errors) - 1)) - 1, 0)
    ordered = np.partition(errors, first)
    ordered[first:].sort()
    return ordered


def _tail(errors: Floats, ordered: Floats, level: float) -> Tail:
    size = len(errors) * (1 - level)
    worst = ordered[-max(math.ceil(size - 1e-9), 1) :]
    edge = worst[0]
    worse, tied = errors > edge, errors == edge
    weights = worse / size
    weights[tied] = (size - np.count_nonzero(worse)) / np.count_nonzero(tied) / size
    return Tail(_quantile(ordered, level), float(edge + (worst - edge).sum() / size), weights)


def _quantile(ordered: Floats, level: float) -> float:
    """`np.quantile`, without its own search."""
    place, share = divmod(min(max(level, 0), 1) * (len(ordered) - 1), 1)
    below, above = ordered[int(place)], ordered[min(int(place) + 1, len(ordered) - 1)]
    return float(below + share * (above - below))


def thin_tail(paths: int, level: float) -> str:
    """A warning if too few paths lie in the tail, and otherwise nothing."""
    if (size := paths * (1 - level)) >= _ENOUGH_IN_THE_TAIL - 1e-9:
        return ""
    return (
        f"The worst {100 * (1 - level):.4g}% is only {size:.3g} of these {paths:,} paths, so VaR and CTE are rough, "
        "and less certain than any standard error says. At this level they take "
        f"{math.ceil(_ENOUGH_IN_THE_TAIL / (1 - level) - 1e-6):,} paths or more."
    )


def measure(errors: Floats, level: float) -> tuple[Figures, dict[str, Floats]]:
    """The figures, and by figure its influence function: up to a constant, what each path adds to it.

    That of VaR needs the density at the quantile, which comes from the quantiles one binomial sd to either side.
    """
    count, mean = len(errors), float(errors.mean())
    centred = errors - mean
    # A dot product of this length would wake the threads of BLAS, which then spin against the next run.
    spread = math.sqrt((centred * centred).mean())
    if spread <= 1e-14 * abs(mean) or spread < 1e-100:
        return Figures(mean, 0.0, mean, mean, 0.0), {each.name: np.zeros(count) for each in fields(Figures)}

    z = centred / spread
    square = z * z
    skewness, sd = float((square * z).mean()), spread * math.sqrt(count / (count - 1))
    step = math.sqrt(level * (1 - level) / count)
    ordered = _sorted_from(errors, level - step)
    var, cte, weights = _tail(errors, ordered, level)
    lower, upper = _quantile(ordered, level - step), _quantile(ordered, level + step)
    return Figures(mean, sd, var, cte, skewness), {
        "mean": sd * z,
        "sd": sd * square / 2,
        "var": weights * ((upper - lower) / 2 * math.sqrt(count) / (weights.std() or 1)),
        "cte": np.maximum(errors - var, 0) / (1 - level),
        "skewness": z * (square - 3) - 1.5 * skewness * square,
    }


def figures(errors: Floats, level: float) -> tuple[Figures, Figures]:
    """The figures and their standard errors, which hold for independent paths."""
    found, influences = measure(errors, level)
    return found, Figures(**{name: float(each.std()) / math.sqrt(len(errors)) for name, each in influences.items()})


def paired_errors(first: Floats, second: Floats, level: float) -> Figures:
    """The standard errors of the differences between two runs' figures. Noise that they share cancels.

    Paths with the same number may share random numbers, and others are independent. One run may be the longer.
    """
    (_, before), (_, after) = measure(first, level), measure(second, level)

    def of(name: str) -> float:
        difference = np.zeros(max(len(first), len(second)))
        for side, influence in ((-1, before[name]), (1, after[name])):
            difference[: len(influence)] += side * (influence - influence.mean()) / len(influence)
        return math.sqrt(difference @ difference)

    return Figures(**{name: of(name) for name in before})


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
    # Where all values are one, the axis is still given a width that reads as numbers.
    margin = max(0.02 * (high - low), 1e-9 * max(abs(low), abs(high), 1)) if high > low else max(0.1 * abs(low), 1.0)
    low, high = low - margin, high + margin
    return Histogram(
        np.linspace(low, high, bins + 1),
        np.array([np.histogram(sample, bins, (low, high))[0] / len(sample) for sample in samples]),
        tuple(int((sample < low).sum()) for sample in samples),
        tuple(int((sample > high).sum()) for sample in samples),
    )
