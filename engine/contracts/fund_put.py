"""Portfolio insurance: a put on a fund that keeps a fixed fraction of its value in the stock."""

import math
from typing import Annotated, Literal

import numpy as np

from ..arrays import Floats, Rows
from ..inputs import spec
from ..markets.base import Market
from ..markets.paths import take
from ..pricing.option import Greeks
from ..pricing.pricer import State
from .base import Contract, Strike, term_spec
from .view import View

# Greeks take a dozen temporary arrays. This many dates at a time keeps them in the CPU cache on a long daily hedge.
_DATES_AT_ONCE = 256


class FundPut(Contract):
    """The fund starts at the spot, is rebalanced continuously and reinvests dividends. With fraction a it is

        A_t = S_0 (S_t / S_0)^a exp(((1 - a) r + a q) t + a (1 - a) / 2 x integrated variance).

    Where rates move, r t is what the bank account has earned. It follows the stock's model with every volatility
    multiplied by a. Greeks are with respect to the stock. Where prices jump, the formula is right only to second
    order in the size of a jump.
    """

    label = "Put on a fund"
    effort = 2.0

    kind: Literal["fund-put"] = "fund-put"
    term: Annotated[float, term_spec((1, 30, 1), 10.0)]
    strike: Strike
    fraction: Annotated[
        float,
        spec(
            "Fraction in stock",
            "The rest is in cash. Above 100% the fund borrows.",
            unit="%",
            ge=0,
            le=3,
            slider=(0, 2, 0.05),
            example=0.5,
        ),
    ]

    def log_growth(self, view: View, time: Floats | float, integrated_variance: Floats | float) -> Floats:
        """log g, where the fund is g x S^fraction."""
        a, pricer = self.fraction, view.pricer
        carry = (1 - a) * pricer.rate + a * pricer.dividend
        return np.asarray((1 - a) * math.log(view.first_spot) + carry * time + a * (1 - a) / 2 * integrated_variance)

    def _log_fund(self, view: View, rows: Rows) -> Floats:
        paths = view.paths
        growth = self.log_growth(view, paths.times[rows, None], take(paths.integrated_variance, rows))
        if paths.interest is not None:
            earned = take(paths.interest, rows) - view.pricer.rate * paths.times[rows, None]
            growth = growth + (1 - self.fraction) * earned
        return growth + self.fraction * take(paths.log_spot, rows)

    def final_fund(self, view: View) -> Floats:
        """The fund's value at the term, on each path."""
        return np.exp(self._log_fund(view, np.array([view.paths.row(self.term)]))[0])

    def payoff(self, view: View) -> Floats:
        return np.maximum(self.strike - self.final_fund(view), 0)

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        shape = (len(rows), view.paths.log_spot.shape[1])
        wanted = ("delta",) if delta_only else Greeks._fields
        found = {name: np.empty(shape) if name in wanted else np.zeros(()) for name in Greeks._fields}
        for first in range(0, len(rows), _DATES_AT_ONCE):
            dates = slice(first, first + _DATES_AT_ONCE)
            part = self._greeks(view, rows[dates], delta_only)
            for name in wanted:
                found[name][dates] = getattr(part, name)
        return Greeks(**found)

    @property
    def prices_rates(self) -> bool:
        return True

    def rho(self, view: View, rows: Rows) -> Floats:
        fund, put = self._on_fund(view, rows, delta_only=False)
        return view.pricer.rho(fund, view.terms(rows, self.term), put)

    def _on_fund(self, view: View, rows: Rows, delta_only: bool) -> tuple[State, Greeks]:
        """The fund, and the put's Greeks with respect to it."""
        a, stock, log_fund = self.fraction, view.state(rows), self._log_fund(view, rows)
        variance = None if stock.variance is None else a * a * stock.variance
        fund = stock._replace(spot=np.exp(log_fund), log_spot=log_fund, variance=variance)
        return fund, view.pricer.of_fund(a).option(fund, self.strike, view.terms(rows, self.term), -1, delta_only)

    def _greeks(self, view: View, rows: Rows, delta_only: bool) -> Greeks:
        a, stock, (fund, put) = self.fraction, view.state(rows), self._on_fund(view, rows, delta_only)
        exposure = a * fund.spot / stock.spot
        delta = put.delta * exposure
        if delta_only:
            return put._replace(delta=delta)
        return Greeks(
            put.price, delta, put.gamma * exposure**2 + delta * (a - 1) / stock.spot, put.variance_vega * a * a
        )

    def embedded_option(self, market: Market) -> tuple[float, float]:
        return self.strike, 1.0
