"""The valuer's kernels: splines with corners, and their means over a lognormal move of the price.

A *place* is the running number itself in a rule that adds, and otherwise its logarithm. A *curve* is a cubic spline
over places in pieces, each with even nodes of its own, so that a corner falls between two pieces and stays sharp.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from ...arrays import Floats, Rows, strict_kernel

REACH = 6.0
"""In standard deviations, as far as a move is followed."""
# Where a curve is smooth, equal steps integrate it against a bell to nine digits, and their weights are known ahead.
_EVEN = np.linspace(-REACH, REACH, 21)
_EVEN_WEIGHTS = np.exp(-(_EVEN**2) / 2) / np.exp(-(_EVEN**2) / 2).sum()
# Between corners it takes Gauss and Legendre's points, on panels no wider than this.
_POINTS, _POINT_WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANEL = 3.0
_BELL = 1 / math.sqrt(2 * math.pi)
# With a larger standard deviation, the price's growth shifts weight to beyond the reach.
_WIDE = 0.25
_INSIDE = 1e-13

# A call would count references to its arrays, which takes longer than these functions' own work.
_inline = numba.njit(inline="always", error_model="numpy")


class Curve(NamedTuple):
    edges: Floats
    """The places at which pieces begin and end."""
    firsts: Rows
    """Each piece's first node, and then the number of nodes. A piece has at least four."""
    nodes: Floats
    """(nodes x 4): the value, its variance vega, and the second difference of each, over 6."""


class Tables(NamedTuple):
    """A table of the value and Greeks at even places for each of some dates, end to end."""

    firsts: Rows
    counts: Rows
    """0 for a date that has none."""
    lows: Floats
    steps: Floats
    nodes: Floats
    """(4 x nodes)"""


@strict_kernel
def lay_out(edges: Floats, step: float) -> tuple[Rows, Floats]:
    """A curve's `firsts`, and the places of its nodes, which are at most `step` apart."""
    firsts = np.zeros(len(edges), np.intp)
    for piece in range(len(edges) - 1):
        firsts[piece + 1] = firsts[piece] + max(math.ceil((edges[piece + 1] - edges[piece]) / step), 3) + 1
    places = np.empty(firsts[-1])
    for piece in range(len(edges) - 1):
        first, last = firsts[piece], firsts[piece + 1] - 1
        for i in range(first, last + 1):
            places[i] = edges[piece] + (edges[piece + 1] - edges[piece]) / (last - first) * (i - first)
        # Where the value jumps, each piece must see its own side.
        places[first] += _INSIDE
        places[last] -= _INSIDE
    return firsts, places


@strict_kernel
def fit(firsts: Rows, nodes: Floats) -> None:
    """Fill in the second differences. At a piece's ends they are taken from its outer four nodes."""
    factors = np.zeros(len(nodes))
    for piece in range(len(firsts) - 1):
        first, last = firsts[piece], firsts[piece + 1] - 1
        for part in range(2):
            value, bend = nodes[:, part], nodes[:, part + 2]
            for end, way in ((first, 1), (last, -1)):
                inner = 4 * value[end + 2 * way] - 5 * value[end + way] - value[end + 3 * way]
                bend[end] = (2 * value[end] + inner) / 6
            for i in range(first + 1, last):
                factors[i] = 1 / (4 - factors[i - 1])
                bend[i] = (value[i - 1] - 2 * value[i] + value[i + 1] - bend[i - 1]) * factors[i]
            for i in range(last - 1, first, -1):
                bend[i] -= factors[i] * bend[i + 1]


@_inline
def _spline(nodes: Floats, first: int, last: int, steps: float) -> tuple[float, float]:
    """The value and its vega, so many `steps` into the piece from node `first` to `last`."""
    i = min(first + int(steps), last - 1)
    above = steps - (i - first)
    below = 1 - above
    low, high = below * (below * below - 1), above * (above * above - 1)
    return (
        below * nodes[i, 0] + above * nodes[i + 1, 0] + low * nodes[i, 2] + high * nodes[i + 1, 2],
        below * nodes[i, 1] + above * nodes[i + 1, 1] + low * nodes[i, 3] + high * nodes[i + 1, 3],
    )


@_inline
def _beyond(distance: float, step: float, adds: bool) -> float:
    """How far a place is from an end node, in steps to its neighbour, along a straight line in the running number."""
    return distance / step if adds else math.expm1(distance) / math.expm1(step)


@_inline
def _at(edges: Floats, firsts: Rows, nodes: Floats, adds: bool, place: float) -> tuple[float, float]:
    piece = 0
    while piece < len(edges) - 2 and place >= edges[piece + 1]:
        piece += 1
    first, last = firsts[piece], firsts[piece + 1] - 1
    step = (edges[piece + 1] - edges[piece]) / (last - first)
    if edges[0] <= place <= edges[-1]:
        return _spline(nodes, first, last, (place - edges[piece]) / step)
    if place > edges[-1]:
        end, inner, share = last, last - 1, _beyond(place - edges[-1], -step, adds)
    else:
        end, inner, share = first, first + 1, _beyond(place - edges[0], step, adds)
    return (
        nodes[end, 0] + share * (nodes[inner, 0] - nodes[end, 0]),
        nodes[end, 1] + share * (nodes[inner, 1] - nodes[end, 1]),
    )


@strict_kernel
def expect(
    edges: Floats, firsts: Rows, nodes: Floats, adds: bool, cap: float, sums: Floats, means: Floats, sd: float
) -> Floats:
    """(4 x points): a curve's mean, S x its delta, S^2 x its gamma, and the mean of the curve's vega.

    With a normal move of mean `means` and `sd`, the place is the move itself, or in a rule that `adds` it is
    `sums` + min(exp(move) - 1, `cap`). The derivatives are those of the bell, so a corner needs no special care.
    """
    found = np.zeros((4, len(means)))
    top, pieces, log_cap = REACH + sd, len(edges) - 1, math.log1p(cap)
    returns, mean_of_returns = np.empty(len(_EVEN)), math.nan
    for j in range(len(means)):
        mean = means[j]
        if math.isnan(mean + sums[j]):
            continue
        lowest, highest = mean - REACH * sd, mean + top * sd
        if not adds and (highest < edges[0] or lowest > edges[-1]):
            # Out here the curve is a straight line, so its mean is its value at the forward.
            forward, outwards = mean + sd * sd / 2, 1.0 if lowest > edges[-1] else -1.0
            found[0, j], found[3, j] = _at(edges, firsts, nodes, adds, forward)
            found[1, j] = (_at(edges, firsts, nodes, adds, forward + outwards)[0] - found[0, j]) / math.expm1(outwards)
            continue
        # Moments are taken about the middle, or a small `sd` would magnify the integral's own error.
        middle = _at(edges, firsts, nodes, adds, sums[j] + min(math.expm1(mean), cap) if adds else mean)[0]
        value = slope = bend = vega = 0.0
        smooth, piece = sd < _WIDE and not (adds and highest > log_cap), 0
        if smooth and adds:
            # The nodes of a curve share one mean, and so its exponentials.
            if mean != mean_of_returns:
                for i in range(len(_EVEN)):
                    returns[i], mean_of_returns = math.expm1(mean + sd * _EVEN[i]), mean
            lowest, highest = sums[j] + returns[0], sums[j] + returns[-1]
        while piece < pieces - 1 and lowest > edges[piece + 1]:
            piece += 1
        if smooth and edges[piece] <= lowest and highest <= edges[piece + 1]:
            first, last = firsts[piece], firsts[piece + 1] - 1
            density = (last - first) / (edges[piece + 1] - edges[piece])
            for i in range(len(_EVEN)):
                z, weight = _EVEN[i], _EVEN_WEIGHTS[i]
                place = sums[j] + returns[i] if adds else mean + sd * z
                here, its_vega = _spline(nodes, first, last, (place - edges[piece]) * density)
                gain = weight * (here - middle)
                value, slope, bend, vega = value + gain, slope + gain * z, bend + gain * z * z, vega + weight * its_vega
        else:
            start, capped = -REACH, min((log_cap - mean) / sd, top) if adds else top
            # A stretch runs up to each corner in turn, and the last to the cap.
            for corner in range(1, pieces + 1):
                move = math.log1p(max(edges[corner] - sums[j], -1.0)) if adds else edges[corner]
                stop = capped if corner == pieces else min((move - mean) / sd, capped)
                if not stop > start:
                    continue
                panels = math.ceil((stop - start) / _PANEL)
                half = (stop - start) / panels / 2
                first, last, low, high = firsts[corner - 1], firsts[corner] - 1, edges[corner - 1], edges[corner]
                density = (last - first) / (high - low)
                for panel in range(panels):
                    for i in range(len(_POINTS)):
                        z = start + half * (2 * panel + 1 + _POINTS[i])
                        weight = half * _POINT_WEIGHTS[i] * math.exp(-z * z / 2) * _BELL
                        place = sums[j] + math.exp(mean + sd * z) - 1 if adds else mean + sd * z
                        if low <= place <= high:
                            here, its_vega = _spline(nodes, first, last, (place - low) * density)
                        else:
                            here, its_vega = _at(edges, firsts, nodes, adds, place)
                        gain = weight * (here - middle)
                        value, slope, bend = value + gain, slope + gain * z, bend + gain * z * z
                        vega += weight * its_vega
                start = stop
            if capped < top:
                here, its_vega = _at(edges, firsts, nodes, adds, sums[j] + cap)
                tail, bell = math.erfc(start / math.sqrt(2)) / 2, math.exp(-start * start / 2) * _BELL
                gain = here - middle
                value, slope, bend = value + gain * tail, slope + gain * bell, bend + gain * (tail + start * bell)
                vega += tail * its_vega
        found[0, j], found[1, j], found[3, j] = middle + value, slope / sd, vega
        found[2, j] = (bend - value) / (sd * sd) - slope / sd
    return found


@strict_kernel
def look_up(firsts: Rows, counts: Rows, lows: Floats, steps: Floats, nodes: Floats, places: Floats) -> Floats:
    """(parts x dates x paths) from `Tables` with any of their parts, by cubics through four nodes."""
    found = np.zeros((len(nodes), *places.shape))
    for part in range(len(nodes)):
        for date in range(len(places)):
            table, last = nodes[part, firsts[date] :], counts[date] - 1
            if last < 0:
                continue
            low, step, density = lows[date], steps[date], 1 / steps[date]
            for j in range(places.shape[1]):
                along = (places[date, j] - low) * density
                if 1 <= along < last - 1:
                    i = int(along)
                    t = along - i
                    outer = (table[i + 2] * (t + 1) - table[i - 1] * (t - 2)) * t * (t - 1)
                    inner = (table[i] * (t - 1) - table[i + 1] * t) * (t + 1) * (t - 2)
                    found[part, date, j] = outer * (1 / 6) + inner / 2
                elif not math.isnan(along):
                    end, way = (last, -1) if along > 1 else (0, 1)
                    share = _beyond((along - end) * step, way * step, False)
                    found[part, date, j] = table[end] + share * (table[end + way] - table[end])
    return found
