"""Black-Scholes values of all a book's calls, from one table per date over the logarithm of the index.

The calls are worth S x A - B, where A = sum of units e^(-qt) N(d1) and B = sum of units x strike e^(-rt) N(d2). With
strikes shared between the nodes of an even grid, the slopes of A and B are Gaussian blurs of those nodes. A blur is a
product of Fourier transforms, so one sweep back over the payment dates gathers them all. A path then costs one
look-up a date, however many policies there are. A digital is minus a call's slope by its strike, and so a dipole.
"""

import math
from collections.abc import Hashable
from functools import partial

import numpy as np

from ... import allowance
from ...arrays import Floats, Rows, kernel
from ...pricing.option import Greeks
from ...pricing.pricer import State
from ..grid_cache import GridCache
from ..view import View
from .payments import Payments, call_greeks

# Up to this many calls, pricing each is as quick as the grid, and has no grid error.
_FEW_CALLS = 4
_WANTED_STEP = 0.006
_NODE_COUNTS = (2048, 4096)
# The grid reaches this many standard deviations past the outermost strikes. Beyond it, A and B are constant.
_REACH = 5.5
# A strike further than this from the median, in logarithms, is as good as never or always reached.
_FARTHEST = 8.0
# A blur narrower than this many steps would ring.
_LEAST_BLUR = 1.5
_BYTES_A_GRID = 200 << 20


class Grid:
    """Safe to share between threads: two that want the same new table both build it, and get the same one."""

    def __init__(self, payments: Payments, variance: float, rate: float, dividend: float) -> None:
        self._dates, self._variance = payments.dates, variance
        logs = np.log(payments.strikes)
        middle, last = float(np.median(logs)), payments.dates[-1]
        logs = np.clip(logs, middle - _FARTHEST, middle + _FARTHEST)
        margin = _REACH * math.sqrt(variance * last) + (abs(rate - dividend) + variance / 2) * last + 0.2
        width = np.ptp(logs) + 2 * margin
        self._nodes = next((count for count in _NODE_COUNTS if width <= count * _WANTED_STEP), _NODE_COUNTS[-1])
        self._low, self._step = logs.min() - margin, width / (self._nodes - 1)

        turn = 2j * np.pi * np.fft.rfftfreq(self._nodes, self._step)
        # What a unit of variance, and a year, do to the transforms of A's slope and of B's.
        self._blur = np.stack([turn**2 + turn, turn**2 - turn]) / 2
        self._year = variance * self._blur + (rate - dividend) * turn - np.array([[dividend], [rate]])
        # Turns a slope into its integral over the step that ends on each node.
        self._cell = np.sinc(turn.imag * self._step / (2 * np.pi)) * np.exp(-turn * self._step / 2)
        self._spectra = self._sweep(payments, logs)
        self._tables: dict[tuple[int, float], Floats] = {}

    @property
    def size(self) -> int:
        """In bytes."""
        return self._spectra.nbytes + len(self._tables) * self._nodes * 16

    def _sweep(self, payments: Payments, logs: Floats) -> np.ndarray:
        """On each payment date, for all calls due then or later: A's slope, B's, and A's weighted by the term."""
        dates, nodes = payments.dates, self._nodes
        node, above = np.divmod((logs - self._low) / self._step, 1)
        cells, size = payments.due * nodes + node.astype(np.intp), len(dates) * nodes
        spectra = np.zeros((len(dates), 3, nodes // 2 + 1), complex)

        def spectrum(weights: Floats, by_node: Floats | float = 1.0) -> np.ndarray:
            binned = np.bincount(cells, weights * (1 - above), size) + np.bincount(cells + 1, weights * above, size)
            return np.fft.rfft(binned.reshape(len(dates), nodes) * by_node)

        calls, digitals = payments.units * ~payments.digital, payments.units * payments.digital
        spectra[:, 0], spectra[:, 1] = spectrum(calls), spectrum(calls * np.minimum(payments.strikes, np.exp(logs)))
        if digitals.any():
            # A's dipole is put on the nodes at their own levels, so that S x A - B leaves exactly the digital.
            turn = 2j * np.pi * np.fft.rfftfreq(nodes, self._step)
            at_nodes = np.exp(-self._low - self._step * np.arange(nodes))
            spectra[:, 0] += turn * spectrum(digitals, at_nodes)
            spectra[:, 1] += (turn - 1) * spectrum(digitals)
        gaps = np.diff(dates).round(12)
        factors = {gap: np.exp(gap * self._year) for gap in set(gaps)}
        for date in reversed(range(len(gaps))):
            spectra[date] += _earlier(spectra[date + 1], gaps[date], factors[gaps[date]])
        return spectra

    def _table(self, first: int, time: float, most_bytes: int) -> Floats:
        """(nodes x 4): A, B, A's slope, and that slope weighted by the term."""
        if (table := self._tables.get((first, time))) is not None:
            return table
        allowance.check()
        wait = max(self._dates[first] - time, 0.0)
        extra = max((_LEAST_BLUR * self._step) ** 2 - self._variance * wait, 0.0)
        spectra = _earlier(self._spectra[first], wait, np.exp(wait * self._year + extra * self._blur))
        columns = np.fft.irfft(np.vstack([spectra[:2] * self._cell, spectra[::2] / self._step]))
        columns[:2] = columns[:2].cumsum(axis=1)
        columns[2:, [0, -1]] = 0
        table = np.ascontiguousarray(columns.T, np.float32)
        if self.size < most_bytes:
            self._tables[first, time] = table
        return table

    def greeks(
        self, times: Floats, firsts: Rows, index: Floats, log_index: Floats, delta_only: bool, most_bytes: int
    ) -> Greeks:
        """On (dates x paths), of the calls from each date's first unpaid payment on."""
        found = np.zeros((len(times), 1 if delta_only else 4, index.shape[1]))
        places = (log_index - self._low) / self._step
        for row, (first, time) in enumerate(zip(firsts.tolist(), times.tolist(), strict=True)):
            if first < len(self._dates):
                _look_up(self._table(first, time, most_bytes), places[row], found[row])
        delta = found[:, 0]
        if delta_only:
            return Greeks(np.zeros(()), delta, np.zeros(()), np.zeros(()))
        return Greeks(index * delta - found[:, 1], delta, found[:, 2] / index, found[:, 3] * index / 2)


def _earlier(spectra: np.ndarray, years: float, factors: np.ndarray) -> np.ndarray:
    return np.vstack([spectra[:2] * factors, (spectra[2] + years * spectra[0]) * factors[0]])


@kernel
def _look_up(table: Floats, places: Floats, found: Floats) -> None:
    last = len(table) - 1
    for j in range(len(places)):
        # Written so that a NaN, from a path that overflowed, stays inside the table.
        place = min(places[j], last) if places[j] > 0 else 0.0
        node = min(int(place), last - 1)
        above = place - node
        for part in range(len(found)):
            found[part, j] = table[node, part] * (1 - above) + table[node + 1, part] * above


_grids = GridCache[Grid]()


def unpaid_calls(
    key: Hashable, payments: Payments, view: View, index: State, times: Floats, firsts: Rows, delta_only: bool
) -> Greeks:
    """On (times x paths), of the calls from each time's first unpaid date on. `key` stands for the `payments`."""
    pricer, total = view.pricer, np.zeros((4, *index.spot.shape))
    if (firsts == len(payments.dates)).all():
        return Greeks(*total)
    if len(payments.units) <= _FEW_CALLS:
        for due, units, strike, digital in zip(
            payments.due, payments.units, payments.strikes, payments.digital, strict=True
        ):
            one = pricer.option(index, strike, np.maximum(payments.dates[due] - times, 0), 1, delta_only, digital)
            for part, each in zip(total, one, strict=True):
                part += (units * (firsts <= due))[:, None] * each
        return Greeks(*total)
    if len(view.paths.times) == 1:
        # Today's premium is worth the closed form.
        exact = call_greeks(pricer, index.spot.item(), payments.strikes, payments.dates[payments.due], payments.digital)
        return Greeks(*(np.full((1, 1), payments.units @ each) for each in exact))
    # The same on every path and date, though Leland's hedge sets one of its own.
    world = (float(pricer.variance(index).flat[0]), pricer.rate, pricer.dividend)
    grid = _grids.get((key, world), partial(Grid, payments, *world))
    # Grids that are used side by side must fit together, or each would be dropped just before its next turn.
    return grid.greeks(times, firsts, index.spot, index.log_spot, delta_only, _BYTES_A_GRID // pricer.among)
