"""What every contract has. Values, Greeks and payoffs are those of one unit."""

from collections.abc import Callable, Iterator
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from ..arrays import Floats, Rows
from ..inputs import InputError, Inputs, spec
from ..markets.base import Market
from ..markets.paths import take
from ..pricing.option import Greeks
from ..pricing.pricer import Model
from .flat_curve import flat_curve_rho, on_flat_curve, shifts
from .legs import Legs
from .view import View

TODAY = np.zeros(1, np.intp)

Strike = Annotated[
    float, spec("Strike", "The price at which the option pays.", ge=1e-6, le=1e12, slider=(50, 150, 1), example=100.0)
]


def term_spec(slider: tuple[float, float, float], example: float) -> object:
    return spec("Term", "Time until the contract pays.", unit="years", ge=1e-4, le=100, slider=slider, example=example)


class Cover(NamedTuple):
    """A package of options that pays what a contract owes for the time between two rows of the paths."""

    first: int
    last: int
    units: Floats
    """By path, how many packages one unit of the contract needs."""
    greeks: Callable[[View, Rows], Greeks]
    """Of one package, on any of those rows."""
    turnover: Callable[[View], tuple[Floats, Floats]]
    """The value of the options, and of the shares, that are traded to open one package: each (1 x paths)."""
    rho: Callable[[View, Rows], Floats]
    """Of one package, where rates move."""
    bond: float = 0.0
    """What one unit owes for certain at the term besides, if these are its only options."""


class Contract(Inputs):
    """What was sold. A subclass supplies `kind`, `label`, `flat_greeks` and `payoff`."""

    label: ClassVar[str]
    needs_fixed_volatility: ClassVar[bool] = False
    """Set where it cannot be valued at a volatility that differs by path and date."""
    effort: ClassVar[float] = 1.0
    """Roughly what its Greeks cost, next to a call's."""

    kind: str
    term: Annotated[float, term_spec((0.05, 5, 0.05), 1.0)]
    quantity: Annotated[
        float,
        spec(
            "Quantity",
            "Sold if positive, bought if negative.",
            ge=-1e12,
            le=1e12,
            stops=(-100, -10, -1, 1, 10, 100, 1000),
        ),
    ] = 1.0
    premium: Annotated[
        float | None, spec("Premium", "Per unit. By default, the hedger's model value.", ge=0, le=1e15, example=1.0)
    ] = None
    implied_volatility: Annotated[
        float | None,
        spec(
            "Implied volatility",
            "The Black-Scholes volatility at which it trades and is marked.",
            unit="%",
            ge=0,
            le=3,
            slider=(0.01, 0.8, 0.005),
            example=0.2,
        ),
    ] = None

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if self.premium is not None and self.implied_volatility is not None:
            raise InputError("cannot be given together with implied_volatility: each sets the price.", "premium")
        if abs(self.quantity) < 1e-12:
            raise InputError("cannot be 0. It is positive for a sale and negative for a purchase.", "quantity")
        return self

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        """On (rows x paths). The value includes anything paid earlier, with interest."""
        return Greeks(*on_flat_curve(lambda flat: self.flat_greeks(flat, rows, delta_only), view, rows, self.maturity))

    def flat_greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        """`greeks` if the pricer's rate holds from each row on. What was paid earlier has earned `view.interest`.

        A contract that `prices_rates` supplies `greeks` and `rho` instead.
        """
        raise NotImplementedError

    def rho(self, view: View, rows: Rows) -> Floats:
        """On (rows x paths), the value's slope by the short rate, in a market whose rates move."""
        if self.is_european:
            return view.rho(rows, self.term, self.greeks(view, rows))
        return flat_curve_rho(lambda flat: self.flat_greeks(flat, rows).price, view, rows, self.maturity)

    @property
    def prices_rates(self) -> bool:
        """Whether its value allows for rates that will move. If not, it is that on a flat curve at the day's yield."""
        return self.is_european

    def valuations(self, market: Market) -> int:
        """At how many constant rates its Greeks are worked out, each with pricing tables of its own."""
        return 1 if market.rates is None or self.prices_rates else len(shifts(market.rates, self.maturity))

    @property
    def maturity(self) -> float:
        """The date whose yield it is valued at, and whose bond hedges its rho."""
        return self.term

    def payoff(self, view: View) -> Floats:
        """Everything that is paid on each path, with interest to the term."""
        raise NotImplementedError

    @property
    def needs_black_scholes(self) -> bool:
        """Whether no other model can value it."""
        return False

    @property
    def is_european(self) -> bool:
        """Whether it is a sum of cash, shares and options that expire at the term, which `legs_at` then gives."""
        return False

    def legs_at(self, spot: float, dividend: float = 0.0) -> Legs:
        """`spot` is the price at the sale. The `dividend` yield matters to an account that reinvests it."""
        raise NotImplementedError

    def legs_in(self, view: View) -> Legs:
        return self.legs_at(view.first_spot, view.pricer.dividend)

    def purchase_dates(self) -> Floats:
        """When the options of `covers` are bought. Empty if no options pay what it owes."""
        return np.zeros(1 if self.is_european else 0)

    def covers(self, view: View) -> Iterator[Cover]:
        """The options that pay what it owes, in the amounts that the model of `view` calls for."""
        raise NotImplementedError

    def can_be_bought_under(self, model: Model) -> bool:
        """Whether that model has a price for the options of `covers`."""
        return True

    def check(self, market: Market) -> None:
        """Raise `InputError` unless the market has the prices that the payoff depends on."""

    def funded(self, view: View, rows: Rows) -> Floats:
        """On (rows x paths), the part of the value that needs no option: an annuity's bond or account, and anything
        paid earlier. The rest is the value of its options."""
        if self.prices_rates:
            return self._funded(view, rows)
        return on_flat_curve(lambda flat: [self._funded(flat, rows)], view, rows, self.maturity)[0]

    def _funded(self, view: View, rows: Rows) -> Floats:
        return np.zeros(take(view.paths.spot, rows).shape)

    def account_shares(self, view: View, rows: Rows) -> Floats:
        """On each row, the shares that policyholders' accounts hold, if it `has_account`."""
        raise NotImplementedError

    @property
    def has_account(self) -> bool:
        """Whether it pays out an account that is invested in the underlying, as a variable annuity does."""
        return False

    @property
    def deposit(self) -> float | None:
        """What policyholders paid in for one unit. None for options."""
        return None

    @property
    def par(self) -> float | None:
        """What one unit is worth if its terms are fair. None for options, which are sold for their value."""
        return self.deposit

    def dates(self) -> Floats:
        """The dates whose prices the payoff depends on."""
        return np.array([self.term])

    def embedded_option(self, market: Market) -> tuple[float, float]:
        """The strike of the option inside one unit, and how many of it there are."""
        return market.spot, 1 / market.spot

    def strike_growth(self, view: View, row: int) -> Floats | None:
        """By path, how far that strike has moved by `row`, as a factor. None where it never moves."""
        return None

    def notes(self) -> tuple[str, ...]:
        """What a reader of the results should know about this contract."""
        return ()

    def value(self, model: Model, market: Market) -> Greeks:
        """Today's value and Greeks, as scalars."""
        return Greeks(*(np.ravel(each)[0] for each in self.greeks(View.of(model, market), TODAY)))

    def option_cost(self, model: Model, market: Market) -> float:
        """The value of one segment's credit at its start, per 1 of account: what an option budget must pay for."""
        raise InputError(f"is for an indexed annuity's credits, and this contract is '{self.kind}'.", "budget")
