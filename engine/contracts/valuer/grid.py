"""A rule's Black-Scholes value, by backward induction from its last event.

For each event the grid keeps one curve: the value of that event and all later ones, over the number reached. On any
earlier date of the period, the value and Greeks are integrals of that curve over the price's move.
"""

import math
import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import allowance
from ...arrays import Floats, Rows
from ...lazy import lazy
from ..grid_cache import GridCache
from .integrals import REACH, Curve, Tables, expect, fit, lay_out, look_up
from .rule import Rule

# Nodes to one standard deviation of a move, in a curve and in a table, and the widest step between them.
_NODES_A_SD, _TABLE_NODES_A_SD = 4, 6
_WIDEST_STEP = 0.04
# These bound time and memory when the volatility is near 0.
_NODES_A_CURVE = 50_000
_NODES_A_GRID = 2_000_000
_LEAST_SD = 3e-6
# Curves reach this many standard deviations of the time left, but no further than this in logarithms.
_CURVE_REACH = 4.5
_FARTHEST = 12.0
# Beyond its ends a curve is drawn straight on, so they must be clear of any ripple from a corner.
_MARGIN = 0.005
# Corners that are closer than this are one.
_SAME_PLACE = 1e-7
# A date gets no table if it would need more nodes than this, or take its calendar's tables past that.
_NODES_A_TABLE = 8_000
NODES_IN_TABLES = 3_000_000
_BYTES_IN_TABLES = 100 << 20


class World(NamedTuple):
    """What a Black-Scholes hedger assumes."""

    variance: float
    rate: float
    dividend: float


class Standpoint(NamedTuple):
    """Where a rule stands on some dates."""

    events: Rows
    """By date, the next event."""
    waits: Floats
    """By date, the years until it."""
    running: Floats
    """On (dates x paths), the number that the event before left. Where it is NaN, nothing is worked out."""
    moved: Floats
    """On (dates x paths), the price's log return since then."""


class Grid:
    """Safe to share between threads. No result depends on which tables it happens to hold."""

    def __init__(self, rule: Rule, world: World) -> None:
        self._rule, self._world = rule, world
        self._tables: dict[bytes, Tables] = {}
        # A run's other threads wait for the first one's work, and do not repeat it.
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
                later = self._integral(curves[-1], rule.period, self._places(running), np.zeros(len(places)))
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

    def _reach(self, periods: int) -> tuple[float, float]:
        mean, sd = self._move(periods * self._rule.period)
        fall, rise = (min(max(drift, 0) + _CURVE_REACH * sd, _FARTHEST) for drift in (-mean, mean + sd * sd))
        return fall, rise

    def _nodes(self, event: int) -> tuple[Floats, Rows, Floats]:
        """A curve's edges, its pieces' first nodes, and every node's place."""
        rule = self._rule
        marks = [*rule.span(event, self._reach), *rule.kinks(event)]
        low, high, *kinks = marks if rule.adds else [math.log(mark) for mark in marks if mark > 0]
        step = min(self._move(rule.period)[1] / _NODES_A_SD, _WIDEST_STEP)
        step = max(step, (high - low + 2 * _MARGIN) / min(_NODES_A_CURVE, _NODES_A_GRID / rule.events))
        margin = 3 * step + _MARGIN
        edges = [low - margin]
        for edge in sorted([*(kink for kink in kinks if low - step < kink < high + step), high + margin]):
            if edge - edges[-1] > _SAME_PLACE:
                edges.append(edge)
        return np.array(edges), *lay_out(np.array(edges), step)

    def _places(self, running: Floats) -> Floats:
        return running if self._rule.adds else np.log(np.maximum(running, 1e-300))

    def _integral(self, curve: Curve, wait: float, places: Floats, moved: Floats) -> Floats:
        allowance.check()
        rule, (mean, sd) = self._rule, self._move(wait)
        means = moved + mean if rule.adds else places + moved + mean
        found = expect(*curve, rule.adds, rule.most_added, places, means, sd)
        found[3] += wait / 2 * found[2]
        return found * math.exp(-self._world.rate * wait)

    def _table(self, curve: Curve, wait: float, low: float, step: float, count: int) -> Floats:
        if not count:
            return np.zeros((4, 0))
        places = low + step * np.arange(count)
        table = self._integral(curve, wait, places, np.zeros(count))
        if self._rule.adds:
            # The cap carries corners into the table. Near them, and beyond its ends, it says that it does not know.
            corners = np.append(curve.edges[1:-1] - self._rule.most_added, places[[0, -1]])
            table[:, (np.abs(places[:, None] - corners) < step).any(axis=1)] = np.nan
        return table

    def _tabulate(self, events: Rows, waits: Floats, tabled: Rows, most_nodes: int) -> Tables:
        curves = [self._curves[event] for event in events]
        means, sds = np.array([self._move(wait) for wait in waits]).reshape(-1, 2).T
        steps = np.minimum(sds / _TABLE_NODES_A_SD, _WIDEST_STEP)
        margins = np.abs(means) + (REACH + sds) * sds + 2 * steps
        lows, highs = np.array([curve.edges[[0, -1]] for curve in curves]).reshape(-1, 2).T
        lows, counts = lows - margins, np.ceil((highs - lows + 2 * margins) / steps).astype(np.intp)
        counts[(counts > _NODES_A_TABLE) | (tabled == 0)] = 0
        counts[counts.cumsum() > most_nodes] = 0
        tables = [self._table(*each) for each in zip(curves, waits, lows, steps, counts, strict=True)]
        return Tables(counts.cumsum() - counts, counts, lows, steps, np.hstack([np.zeros((4, 0)), *tables]))

    def _tables_for(self, events: Rows, waits: Floats, tabled: Rows, most_nodes: int) -> Tables:
        key = np.concatenate([events, waits, tabled, [most_nodes]]).tobytes()
        with self._building:
            if key not in self._tables:
                if self._table_bytes > _BYTES_IN_TABLES:
                    self._tables, self._table_bytes = {}, 0
                self._tables[key] = self._tabulate(events, waits, tabled, most_nodes)
                self._table_bytes += len(key) + sum(each.nbytes for each in self._tables[key])
            return self._tables[key]

    def greeks(self, at: Standpoint, delta_only: bool = False, most_nodes: int = NODES_IN_TABLES) -> Floats:
        """(4 x dates x paths): the value of one unit, S x delta, S^2 x gamma and variance vega; or the second alone.

        The blocks of a run ask for the same dates, and share a table for each.
        """
        places, parts = self._places(at.running), slice(1, 2) if delta_only else slice(None)
        # Today's premium is worth an integral of its own.
        tabled = np.full(len(places), places.size > 1, np.intp)
        if self._rule.adds:
            # A sum and the move since it was last added to are two numbers, and a table has room for one.
            tabled[at.moved.any(axis=1)] = 0
        tables = self._tables_for(at.events, at.waits, tabled, most_nodes)
        found = look_up(*tables._replace(nodes=tables.nodes[parts]), places + at.moved)
        missing = (np.isnan(found[0]) | (tables.counts == 0)[:, None]) & ~np.isnan(places)
        for date in np.flatnonzero(missing.any(axis=1)):
            curve, wait, paths = self._curves[at.events[date]], at.waits[date], missing[date]
            found[:, date, paths] = self._integral(curve, wait, places[date, paths], at.moved[date, paths])[parts]
        return found


_grids = GridCache[Grid]()


def shared_grid(rule: Rule, world: World) -> Grid:
    return _grids.get((rule, world), partial(Grid, rule, world))
