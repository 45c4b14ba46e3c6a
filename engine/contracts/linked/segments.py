"""Segments in a chain: each one's credit is locked in, and the next starts from the index's new level."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Floats, Rows
from ...inputs import InputError
from ...lazy import lazy
from ...markets.base import Market
from ...markets.paths import SAME_DATE, nearest_rows
from ...pricing.black_scholes import BlackScholes
from ...pricing.option import Greeks
from ...pricing.pricer import Model, Pricer, State
from ..base import Contract, Cover
from ..flat_curve import flat_curve_rho, on_flat_curve
from ..legs import Legs
from ..valuer.walk import require_prices
from ..view import View
from .credit import Credit, Progress


@dataclass(frozen=True)
class Chain:
    """A contract's fixings on a block of paths."""

    view: View
    credit: Credit
    dates: Floats
    """0, and then every fixing."""

    @lazy
    def rows(self) -> Rows:
        return nearest_rows(self.view.paths.times, self.dates)

    @lazy
    def times(self) -> Floats:
        """`dates`, moved to those on which the market has a price. The view of today alone has none to come."""
        times = self.view.paths.times
        return np.where(self.dates <= times[-1] + SAME_DATE, times[self.rows], self.dates)

    @lazy
    def edges(self) -> Rows:
        """The rows on which segments open, and then that of the term."""
        return self.rows[:: self.credit.fixings]

    @lazy
    def levels(self) -> Floats:
        fixings = self.credit.fixings
        places = fixings * np.arange(len(self.edges) - 1)[:, None] + np.arange(fixings + 1)
        prices = self.view.paths.spot[self.rows[places]]
        return prices / prices[:, :1]

    @lazy
    def accounts(self) -> Floats:
        """On each of `edges`."""
        growth = self.credit.growth(self.levels)
        return np.vstack([np.ones_like(growth[0]), growth.cumprod(axis=0)])

    def running(self, rows: Rows) -> Rows:
        """Each row's segment. At the term, the last is still running."""
        return self._passed(rows) // self.credit.fixings

    def _passed(self, rows: Rows) -> Rows:
        return np.searchsorted(self.times[1:-1], self.view.paths.times[rows] + SAME_DATE)

    def progress(self, view: View, rows: Rows, segment: Rows) -> Progress:
        """`view` may be another model's, of the same paths."""
        paths, state, fixings = view.paths, view.state(rows), self.credit.fixings
        opened, first = self.edges[segment], segment * fixings
        growth = state.of(state.spot / paths.spot[opened], state.log_spot - paths.log_spot[opened])
        fixed = np.minimum(self._passed(rows) - first, fixings - 1)
        ahead = self.times[np.stack([first + fixings, first + fixed + 1])] - paths.times[rows]
        left, to_fixing = np.where(ahead > SAME_DATE, ahead, 0.0)
        return Progress(growth, left, to_fixing, fixed, segment, self.levels)

    def package(self, segment: int, view: View, rows: Rows) -> Greeks:
        """Of the options that pay one segment's credit on an account of 1."""
        if self.credit.legs is not None:
            return self._package(segment, view, rows)
        return Greeks(*on_flat_curve(lambda flat: self._package(segment, flat, rows), view, rows, self._end(segment)))

    def package_rho(self, segment: int, view: View, rows: Rows) -> Floats:
        if self.credit.legs is not None:
            return view.rho(rows, self._end(segment), self._package(segment, view, rows))
        return flat_curve_rho(lambda flat: self._package(segment, flat, rows).price, view, rows, self._end(segment))

    def _end(self, segment: int) -> float:
        return float(self.times[(segment + 1) * self.credit.fixings])

    def _package(self, segment: int, view: View, rows: Rows) -> Greeks:
        progress, base = self.progress(view, rows, np.full(len(rows), segment)), view.paths.spot[self.edges[segment]]
        price, delta, gamma, vega = self.credit.greeks(view.pricer, progress)
        account = view.pricer.bond(progress.state, progress.left)
        return Greeks(price - account, delta / base, gamma / base**2, vega)

    def turnover(self, segment: int, view: View) -> tuple[Floats, Floats]:
        opening, legs = self.edges[segment : segment + 1], self.credit.legs
        if legs is None:
            price = self.package(segment, view, opening).price
            return np.abs(price), np.zeros(price.shape)
        progress = self.progress(view, opening, np.array([segment]))
        return legs.turnover(view.pricer, progress.state, progress.left)


class Segmented(Contract):
    """Pays the product over its segments of 1 + credit. A subclass supplies `segments` and `credit`.

    Under Black-Scholes the segments are independent, so the value is what is locked in, times the value of the running
    segment, times that of a fresh one for each segment to come.
    """

    effort = 3.0

    @property
    def segments(self) -> int:
        raise NotImplementedError

    @property
    def credit(self) -> Credit:
        raise NotImplementedError

    @property
    def assured(self) -> float:
        """The credit, not below 0, that counts as part of the bond because it is paid whatever happens."""
        return 0.0

    @property
    def length(self) -> float:
        """Of a segment, in years."""
        return self.term / self.segments

    @property
    def deposit(self) -> float:
        return 1.0

    @property
    def is_european(self) -> bool:
        return self.segments == 1 and self.credit.legs is not None

    @property
    def needs_black_scholes(self) -> bool:
        return not self.is_european

    def legs_at(self, spot: float, dividend: float = 0.0) -> Legs:
        """Those of the first segment."""
        legs = self.credit.legs
        assert legs is not None, "asked only of a credit that has legs"
        return legs.on_index(spot)

    def dates(self) -> Floats:
        return np.linspace(0, self.term, self.segments * self.credit.fixings + 1)

    def check(self, market: Market) -> None:
        if self.credit.fixings > 1:
            require_prices(market, self.dates(), "method", "one every month")
        else:
            require_prices(market, self.dates(), "segment", f"one every {self.length:.4g} years")

    def chain(self, view: View) -> Chain:
        return Chain(view, self.credit, self.dates())

    def fresh(self, pricer: Pricer, variance: Floats | None = None) -> Greeks:
        """Of 1 + credit as a segment opens: (1 x 1), or shaped like `variance`."""
        credit, ones = self.credit, np.ones((1, 1) if variance is None else variance.shape)
        left, start = np.full(len(ones), self.length), np.zeros(len(ones), np.intp)
        levels = np.ones((1, credit.fixings + 1, len(ones[0])))
        opening = Progress(State(ones, ones - 1, variance), left, left / credit.fixings, start, start, levels)
        return credit.greeks(pricer, opening)

    def option_cost(self, model: Model, market: Market) -> float:
        """One segment needs no independence, so any model with a price for it will do."""
        if not self.can_be_bought_under(model):
            raise InputError("must be 'black-scholes': no other has a price for a monthly method.", "model")
        return float(self.fresh(market.pricer(model)).price.item() - np.exp(-market.rate * self.length))

    def payoff(self, view: View) -> Floats:
        return self.chain(view).accounts[-1]

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        # A single segment of options is valued by the pricer alone, which allows for moving rates.
        return (self.flat_greeks if self.is_european else super().greeks)(view, rows, delta_only)

    def flat_greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        chain = self.chain(view)
        segment = chain.running(rows)
        progress = chain.progress(view, rows, segment)
        running = chain.credit.greeks(view.pricer, progress, delta_only)
        base, scale, vega = view.paths.spot[chain.edges[segment]], chain.accounts[segment], running.variance_vega
        if self.segments > 1:
            fresh, to_come = self.fresh(view.pricer, progress.state.variance), (self.segments - 1 - segment)[:, None]
            scale = scale * fresh.price**to_come
            if not delta_only:
                vega = vega + running.price * to_come * fresh.variance_vega / np.maximum(fresh.price, 1e-300)
        if delta_only:
            return running._replace(delta=running.delta * scale / base)
        return Greeks(
            running.price * scale, running.delta * scale / base, running.gamma * scale / base**2, vega * scale
        )

    def _funded(self, view: View, rows: Rows) -> Floats:
        """What is locked in, and any credit that is assured on it."""
        chain = self.chain(view)
        segment = chain.running(rows)
        assured = (1 + self.assured) ** (self.segments - segment)
        return chain.accounts[segment] * (assured[:, None] * view.bond(rows, self.term))

    def embedded_option(self, market: Market) -> tuple[float, float]:
        if self.credit.legs and (options := self.legs_at(market.spot).options):
            return options[0].strike, options[0].size
        return super().embedded_option(market)

    def strike_growth(self, view: View, row: int) -> Floats:
        chain = self.chain(view)
        return view.paths.spot[chain.edges[chain.running(np.array([row]))[0]]] / view.first_spot

    def purchase_dates(self) -> Floats:
        return self.length * np.arange(self.segments)

    def can_be_bought_under(self, model: Model) -> bool:
        return self.credit.legs is not None or isinstance(model, BlackScholes)

    def covers(self, view: View) -> Iterator[Cover]:
        chain = self.chain(view)
        units, openings = chain.accounts[:-1], chain.edges[:-1]
        if self.segments > 1:
            variance = view.state(openings).variance
            (fresh,) = on_flat_curve(lambda flat: self.fresh(flat.pricer, variance)[:1], view, openings, self.term)
            units = units * fresh ** np.arange(self.segments - 1, -1, -1)[:, None]
        for segment, held in enumerate(units):
            first, last = chain.edges[segment : segment + 2]
            greeks, turnover = partial(chain.package, segment), partial(chain.turnover, segment)
            bond = 1.0 if self.segments == 1 else 0.0
            yield Cover(first, last, held, greeks, turnover, partial(chain.package_rho, segment), bond)
