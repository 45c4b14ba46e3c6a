"""Contracts that are a sum of cash, shares and European options, and the plain call and put."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Floats, Rows
from ..markets.base import Market
from ..pricing.option import Greeks
from ..pricing.pricer import Pricer, State
from .base import Contract, Strike
from .view import View


class Leg(NamedTuple):
    units: float
    strike: float
    sign: float = 1.0
    """1 for a call, -1 for a put."""


class Legs(NamedTuple):
    """What is delivered at expiry."""

    cash: float = 0.0
    shares: float = 0.0
    options: tuple[Leg, ...] = ()

    @classmethod
    def of_calls(cls, cash: float, calls: Iterable[Leg]) -> "Legs":
        """A call whose strike is not positive is always exercised, so it becomes shares and cash."""
        calls = tuple(calls)
        certain = [call for call in calls if call.strike <= 0]
        return cls(
            cash - sum(call.units * call.strike for call in certain),
            sum(call.units for call in certain),
            tuple(call for call in calls if call.strike > 0),
        )

    def payoff(self, spot: Floats) -> Floats:
        options = (leg.units * np.maximum(leg.sign * (spot - leg.strike), 0) for leg in self.options)
        return sum(options, self.cash + self.shares * spot)

    def greeks(self, pricer: Pricer, state: State, terms: Floats, delta_only: bool = False) -> Greeks:
        total = None
        for leg in self.options:
            one = pricer.option(state, leg.strike, terms, leg.sign, delta_only)
            if leg.units != 1:
                one = Greeks(*(np.multiply(each, leg.units, out=each if each.ndim else None) for each in one))
            total = one if total is None else Greeks(*map(np.add, total, one))
        price, delta, gamma, vega = total or np.zeros((4, *state.spot.shape))
        if self.cash and not delta_only:
            price += self.cash * np.exp(-pricer.rate * terms)[:, None]
        if self.shares:
            held = self.shares * np.exp(-pricer.dividend * terms)[:, None]
            price, delta = price + held * state.spot, delta + held
        return Greeks(price, delta, gamma, vega)


class EuropeanContract(Contract):
    """A subclass supplies `legs`. Because its options can be bought, it can be hedged statically."""

    def legs(self, spot: float, dividend: float = 0.0) -> Legs:
        """`spot` is the price at the sale. The `dividend` yield matters to an account that reinvests it."""
        raise NotImplementedError

    def legs_in(self, view: View) -> Legs:
        return self.legs(view.first_spot, view.pricer.dividend)

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        return self.legs_in(view).greeks(view.pricer, view.state(rows), view.terms(rows, self.term), delta_only)

    def payoff(self, view: View) -> Floats:
        return self.legs_in(view).payoff(view.paths.spot[view.paths.row(self.term)])

    def embedded_option(self, market: Market) -> tuple[float, float]:
        options = self.legs(market.spot, market.dividend).options
        return (options[0].strike, abs(options[0].units)) if options else super().embedded_option(market)


class Call(EuropeanContract):
    label = "Call"

    kind: Literal["call"] = "call"
    strike: Strike

    def legs(self, spot: float, dividend: float = 0.0) -> Legs:
        return Legs(options=(Leg(1, self.strike),))


class Put(EuropeanContract):
    label = "Put"

    kind: Literal["put"] = "put"
    strike: Strike

    def legs(self, spot: float, dividend: float = 0.0) -> Legs:
        return Legs(options=(Leg(1, self.strike, -1),))
