"""Contracts that are a sum of cash, shares and European options, the plain call and put among them."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ..arrays import Floats, Rows
from ..inputs import InputError, Inputs, spec
from ..markets.base import Market
from ..pricing.option import Greeks
from .base import TODAY, Contract, Cover, Strike
from .legs import Leg, Legs
from .view import View


class EuropeanContract(Contract):
    """A subclass supplies `legs_at`. Because its options can be bought, it can be hedged statically."""

    @property
    def is_european(self) -> bool:
        return True

    def covers(self, view: View) -> Iterator[Cover]:
        owed = self.legs_in(view)
        legs = owed._replace(cash=0.0)

        def greeks(priced: View, rows: Rows) -> Greeks:
            return legs.greeks(priced.pricer, priced.state(rows), priced.terms(rows, self.term))

        def turnover(priced: View) -> tuple[Floats, Floats]:
            return legs.turnover(priced.pricer, priced.state(TODAY), priced.terms(TODAY, self.term))

        def rho(priced: View, rows: Rows) -> Floats:
            return priced.rho(rows, self.term, greeks(priced, rows))

        yield Cover(0, view.paths.row(self.term), np.ones(view.paths.spot.shape[1]), greeks, turnover, rho, owed.cash)

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        return self.legs_in(view).greeks(view.pricer, view.state(rows), view.terms(rows, self.term), delta_only)

    def payoff(self, view: View) -> Floats:
        return self.legs_in(view).payoff(view.paths.spot[view.paths.row(self.term)])

    def embedded_option(self, market: Market) -> tuple[float, float]:
        options = self.legs_at(market.spot, market.dividend).options
        return (options[0].strike, options[0].size) if options else super().embedded_option(market)


class Call(EuropeanContract):
    label = "Call"

    kind: Literal["call"] = "call"
    strike: Strike

    def legs_at(self, spot: float, dividend: float = 0.0) -> Legs:
        return Legs(options=(Leg(1, self.strike),))


class Put(EuropeanContract):
    label = "Put"

    kind: Literal["put"] = "put"
    strike: Strike

    def legs_at(self, spot: float, dividend: float = 0.0) -> Legs:
        return Legs(options=(Leg(1, self.strike, -1),))


class OptionLeg(Inputs):
    type: Annotated[
        Literal["call", "put", "digital-call", "digital-put"],
        spec("Type", "A digital pays 1. At the strike, the digital call pays and the put does not.", example="call"),
    ]
    strike: Strike
    units: Annotated[
        float, spec("Units", "How many are in one unit of the contract.", ge=-1e9, le=1e9, slider=(-5, 5, 0.5))
    ] = 1.0

    @property
    def leg(self) -> Leg:
        return Leg(self.units, self.strike, 1 if self.type.endswith("call") else -1, self.type.startswith("digital"))


class Options(EuropeanContract):
    """Any calls, puts and digitals with one expiry.

    >>> straddle = Options(term=1, legs=[{"type": "call", "strike": 100}, {"type": "put", "strike": 100}])
    >>> straddle.legs_at(100).payoff(np.array([90.0, 100.0, 125.0]))
    array([10.,  0., 25.])
    """

    label = "Several options"

    kind: Literal["options"] = "options"
    premium: Annotated[
        float | None,
        spec("Premium", "Per unit, net. By default, the hedger's model value.", ge=-1e15, le=1e15, example=1.0),
    ] = None
    legs: Annotated[
        tuple[OptionLeg, ...],
        spec(
            "Legs",
            "A list of tables, each with a type, a strike and units.",
            max_length=50,
            example=({"type": "call", "strike": 100.0}, {"type": "put", "strike": 100.0}),
        ),
    ]

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if not any(each.units for each in self.legs):
            raise InputError("must hold at least one option whose units are not 0.", "legs")
        return self

    @property
    def effort(self) -> float:  # type: ignore[override]
        return len(self.legs)

    def legs_at(self, spot: float, dividend: float = 0.0) -> Legs:
        return Legs(options=tuple(each.leg for each in self.legs if each.units))
