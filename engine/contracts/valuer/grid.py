"""A rule's Black-Scholes value, by backward induction from its last event.

For each event the grid keeps one curve: the value of that event and all later ones, over the number reached. On any
earlier date of the period, the value and Greeks are integrals of that curve over the price's move.
"""

import math
import threading
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...lazy import lazy
from .integrals import REACH, Curve, expect, fit, look_up
from .rule import Rule

# Nodes to one standard deviation of a move, and the widest step between them.
_NODES_A_SD = 6
_WIDEST_STEP = 0.04
# These bound time and memory when the volatility is near 0.
_NODES_A_CURVE = 50_000
_NODES_A_GRID = 2_000_000
_LEAST_SD = 3e-6
# Curves reach this many standard deviations of the time left, but no further than this in logarithms.
_CURVE_REACH = 4.5
_FARTHEST = 12.0
# Corners that are closer than this are one.
_SAME_PLACE = 1e-7
_INSIDE = 1e-13
_NODES_IN_TABLES = 3_000_000
_NODES_A_TABLE = 8_000
_BYTES_IN_ALL = 300 << 20


class World(NamedTuple):
    """What a Black-Scholes hedger assumes."""

    variance: float
    rate: float
    dividend: float


class Grid:
    """Safe to share between threads. No result depends on which tables it happens to hold."""

    def __init__(self, rule: Rule, world: World) -> None:
        self._rule, self._world = rule, world
        self._tables: dict[tuple[int, float], Floats] = {}
        self._building = threading.Lock()
        self._curve_bytes = self._table_bytes = 0

    @property
    def size(self) -> int:
        """In bytes."""
        return self._curve_bytes + self._table_bytes

    @lazy
    def _curves(self) -> list[Curve]:
        rule, curves = self._rule, list[Curve]()
        for event in reversed(range(rule.events)):
            edges, firsts, places = self._nodes(event)
            paid, units, running = rule.apply(event, places if rule.adds else np.exp(places))
            nodes = np.zeros((len(places), 4))
            nodes[:, 0] = paid
            if curves:
                later = self._integral(curves[-1], rule.period, running, np.zeros(len(places)))
                nodes[:, :2] += (units * later[::3]).T
            fit(firsts, nodes)
            curves.append(Curve(edges, firsts, nodes))
        self._curve_bytes = sum(curve.nodes.nbytes for curve in curves)
        return curves[::-1]

    def _move(self, years: float) -> tuple[float, float]:
        """The mean and standard deviation of the price's log return."""
        variance, rate, dividend = self._world
        sd = max(math.sqrt(variance * years), _LEAST_SD)
        return (rate - dividend) * years - sd * sd / 2, sd

    def _step(self, years: float) -> float:
        return min(self._move(years)[1] / _NODES_A_SD, _WIDEST_STEP)

    def _nodes(self, event: int) -> tuple[Floats, np.ndarray, Floats]:
        """A curve's edges, its pieces' first nodes, and every node's place."""
        rule = self._rule
        mean, sd = self._move((rule.events - 1 - event) * rule.period)
        fall, rise = (min(max(drift, 0) + _CURVE_REACH * sd, _FARTHEST) for drift in (-mean, mean + sd * sd))
        marks = [*rule.span(event, fall, rise), *rule.kinks(event)]
        low, high, *kinks = marks if rule.adds else [math.log(mark) for mark in marks if mark > 0]
        step = max(self._step(rule.period), (high - low) / min(_NODES_A_CURVE, _NODES_A_GRID / rule.events))
        edges = [low - 3 * step]
        for edge in sorted([*(kink for kink in kinks if low - step < kink < high + step), high + 3 * step]):
            if edge - edges[-1] > _SAME_PLACE:
                edges.append(edge)
        counts = [max(math.ceil((stop - start) / step), 3) for start, stop in pairwise(edges)]
        pieces = [
            start + (stop - start) / count * np.arange(count + 1)
            for (start, stop), count in zip(pairwise(edges), counts, strict=True)
        ]
        for piece in pieces:
            # Where the value jumps, each piece must see its own side.
            piece[0] += _INSIDE
            piece[-1] -= _INSIDE
        return np.array(edges), np.cumsum([0, *map(len, pieces)]), np.concatenate(pieces)

    def _places(self, running: Floats) -> Floats:
        return running if self._rule.adds else np.log(np.maximum(running, 1e-300))

    def _integral(self, curve: Curve, wait: float, running: Floats, moved: Floats) -> Floats:
        rule, (mean, sd) = self._rule, self._move(wait)
        means = moved + mean if rule.adds else self._places(running) + moved + mean
        found = expect(*curve, rule.adds, rule.most_added, running, means, sd)
        found[3] += wait / 2 * found[2]
        return found * math.exp(-self._world.rate * wait)

    def _curve(self, event: int) -> Curve:
        # The second thread of a run waits for the first one's curves, and does not build them again.
        with self._building:
            return self._curves[event]

    def greeks(self, event: int, wait: float, running: Floats, moved: Floats, dates: int, found: Floats) -> None:
        """Fill `found` with the value of one unit, S x delta, S^2 x gamma and variance vega, or if it has one row
        with the second alone.

        It is `wait` years before `event`, and the price's logarithm has `moved` since the last left `running`.
        A run of few enough `dates` gets a table for each, which all its blocks share.
        """
        rule, curve, wait = self._rule, self._curve(event), round(wait, 12)
        parts = slice(1, 2) if len(found) == 1 else slice(None)
        (mean, sd), step = self._move(wait), self._step(wait)
        margin = abs(mean) + (REACH + sd) * sd + 2 * step
        low = curve.edges[0] - (math.expm1(min(margin, 3)) if rule.adds else margin)
        count = math.ceil((curve.edges[-1] + margin - low) / step)
        # A sum and the move since it was last added to are two numbers, and a table has room for one.
        if dates == 1 or count > min(_NODES_A_TABLE, _NODES_IN_TABLES / dates) or (rule.adds and moved.any()):
            found[:] = self._integral(curve, wait, running, moved)[parts]
            return
        if (table := self._tables.get((event, wait))) is None:
            places = low + step * np.arange(count)
            table = self._integral(curve, wait, places if rule.adds else np.exp(places), np.zeros(count))
            if self._table_bytes > 32 * _NODES_IN_TABLES:
                self._tables, self._table_bytes = {}, 0
            self._tables[event, wait] = table
            self._table_bytes += table.nbytes
        look_up(table[parts], low, step, rule.adds, self._places(running) + moved, found)


_grids: dict[tuple[Rule, World], Grid] = {}
_lock = threading.Lock()


def shared_grid(rule: Rule, world: World) -> Grid:
    """One grid for all the blocks of a run. The least recently used make way once memory is short."""
    with _lock:
        grid = _grids.pop((rule, world), None) or Grid(rule, world)
        held = grid.size + sum(each.size for each in _grids.values())
        while held > _BYTES_IN_ALL and _grids:
            held -= _grids.pop(next(iter(_grids))).size
        _grids[rule, world] = grid
        return grid
