"""A list of annuities, with deaths and lapses, hedged as one position. One unit is the whole book, in money."""

import math
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ...arrays import Floats, Rows
from ...files.policies.reader import Policies, read_policies
from ...files.policies.samples import sample_policies
from ...inputs import InputError, spec
from ...markets.base import Market
from ...markets.paths import SAME_DATE, merge_dates, nearest_rows
from ...markets.recorded import File
from ...pricing.option import Greeks
from ...pricing.pricer import State
from ..annuities import ReinvestDividends
from ..decrements import Exits, expected_exits
from ..lives import LifeContract, read_under
from ..view import View
from .grid import shared_grid
from .payments import Payments, account_shares, claims_of, payment_dates

NOT_A_RESERVE = "This is exploration, not a statutory reserve or capital figure."
# Up to this many calls, pricing each is as quick as the grid, and has no grid error.
_FEW_CALLS = 4
# An index this many times above or below the policies' levels at issue is more likely to be on another scale.
_OFF_SCALE = 5
_FURTHEST_PRICE = 0.05


class Book(LifeContract):
    """Payments are kept with interest until `term`. Policies still in force then count at their model value."""

    label = "Annuity book"
    needs_fixed_volatility = True
    effort = 5.0

    kind: Literal["book"] = "book"
    term: Annotated[
        float,
        spec(
            "Horizon",
            "By default, until the last policy matures. Policies still in force then count at their model value.",
            unit="years",
            ge=1e-4,
            le=100,
            slider=(0.25, 10, 0.25),
        ),
    ] = math.nan
    file: File | None = None
    sheet: str | None = None
    index_level: Annotated[
        float | None,
        spec(
            "Index level today",
            "On the scale of the policies' index levels at issue. By default, the market's spot.",
            ge=1e-6,
            le=1e9,
            example=100.0,
        ),
    ] = None
    lapse_rate: Annotated[
        float,
        spec(
            "Lapse rate",
            "The share of policies given up each year. A lapse forfeits the option.",
            unit="%",
            ge=0,
            le=0.99,
            slider=(0, 0.2, 0.005),
        ),
    ] = 0.0
    reinvest_dividends: ReinvestDividends = False

    @model_validator(mode="after")
    def _reads_its_files(self) -> Self:
        if "term" not in self.model_fields_set:
            # Past the freeze, and without marking it as given, so that a copy with another file finds its own.
            self.__dict__["term"] = float(self.policies.remaining_term.max())
        _payments(self, 0.0)
        return self

    @property
    def policies(self) -> Policies:
        return read_under("file", read_policies, self.file or sample_policies(), sheet=self.sheet)

    def exits(self) -> Exits:
        return expected_exits(self.policies, self.deaths, self.lapse_rate)

    def reinvested(self, dividend: float) -> float:
        """The yield that variable annuities' accounts earn."""
        return dividend if self.reinvest_dividends else 0.0

    @property
    def deposit(self) -> float:
        return float(self.policies.deposit.sum())

    @property
    def has_account(self) -> bool:
        return bool(self.policies.variable.any())

    def account_shares(self, view: View, rows: Rows) -> Floats:
        times, shares = _account_shares(self, self.reinvested(view.pricer.dividend))
        months = np.searchsorted(nearest_rows(view.paths.times, times[times < self.term]), rows, side="right") - 1
        return shares[months] * self.index_today(view.first_spot) / view.first_spot

    def dates(self) -> Floats:
        dates = _payments(self, 0.0).dates
        return merge_dates(dates[dates < self.term - SAME_DATE], np.array([self.term]))

    def index_today(self, spot: float) -> float:
        """On the scale of the policy list."""
        if self.index_level is None and (doubt := self._doubt_about(spot)):
            raise InputError(
                f"is needed: {doubt}, the market's spot. Set the index level today.", "contract.index_level"
            )
        return self.index_level or spot

    def _doubt_about(self, level: float) -> str:
        usual = _usual_level(self)
        if 1 / _OFF_SCALE < usual / level < _OFF_SCALE:
            return ""
        return f"the policies were issued at index levels near {usual:,.6g}, far from {level:,.6g}"

    @property
    def needs_black_scholes(self) -> bool:
        return True

    def embedded_option(self, market: Market) -> tuple[float, float]:
        """The calls that the book is short of, at their mean strike."""
        payments, scale = _payments(self, self.reinvested(market.dividend)), self.index_today(market.spot) / market.spot
        units = np.maximum(payments.units, 0)
        if not units.any():
            return super().embedded_option(market)
        return float(units @ payments.strikes / units.sum()) / scale, float(units.sum()) * scale

    def notes(self) -> tuple[str, ...]:
        policies = self.policies
        notes = [NOT_A_RESERVE, *policies.warnings, *super().notes()]
        if self.index_level and (doubt := self._doubt_about(self.index_level)):
            notes.append(f"Check the index level today: {doubt}.")
        remaining = policies.remaining_term
        days = 365 * np.abs(payment_dates(remaining, float(remaining.max())) - remaining)
        if moved := int((days > 2).sum()):
            notes.append(f"Payments are monthly, which moves {moved:,} maturities by up to {days.max():.0f} days.")
        if self.term < remaining.max() - SAME_DATE:
            notes.append(f"Policies still in force after {self.term:g} years count at the hedger's model value.")
        return tuple(notes)

    def payoff(self, view: View) -> Floats:
        return self.greeks(view, np.array([view.paths.row(self.term)])).price[0]

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        payments = _payments(self, self.reinvested(view.pricer.dividend))
        scale, state = self.index_today(view.first_spot) / view.first_spot, view.state(rows)
        index = State(state.spot * scale, state.log_spot + math.log(scale), state.variance)
        firsts = np.searchsorted(self._payment_rows(payments, view.paths.times), rows, side="right")
        calls = self._calls(view, index, view.paths.times[rows], firsts, delta_only)
        price, delta = self._without_calls(view, rows, payments.cash, payments.shares, delta_only)
        delta = calls.delta * scale + delta
        if delta_only:
            return calls._replace(delta=delta)
        return Greeks(calls.price + price, delta, calls.gamma * scale**2, calls.variance_vega)

    def funded(self, view: View, rows: Rows) -> Floats:
        payments = _payments(self, self.reinvested(view.pricer.dividend))
        return self._without_calls(view, rows, payments.funded_cash, payments.funded_shares)[0]

    def _without_calls(
        self, view: View, rows: Rows, cash: Floats, shares: Floats, delta_only: bool = False
    ) -> tuple[Floats, Floats]:
        """The value and delta of all that has been paid, and of the `cash` and `shares` on the dates to come."""
        payments, pricer = _payments(self, self.reinvested(view.pricer.dividend)), view.pricer
        scale = self.index_today(view.first_spot) / view.first_spot
        times, paid_on = view.paths.times[rows], self._payment_rows(payments, view.paths.times)
        firsts = np.searchsorted(paid_on, rows, side="right")

        def still_owed(amounts: Floats, rate: float) -> Floats:
            later = np.append((amounts * np.exp(-rate * payments.dates))[::-1].cumsum()[::-1], 0)
            return (later[firsts] * np.exp(rate * times))[:, None]

        delta = still_owed(shares, pricer.dividend) * scale
        if delta_only:
            return np.zeros(()), delta
        paid = payments.paid(view.paths.spot[paid_on[: firsts[-1]]] * scale)
        paid = paid * np.exp(-pricer.rate * payments.dates[: len(paid), None])
        kept = np.vstack([np.zeros(paid.shape[1]), paid.cumsum(axis=0)])[firsts] * np.exp(pricer.rate * times)[:, None]
        return delta * view.state(rows).spot + still_owed(cash, pricer.rate) + kept, delta

    def _payment_rows(self, payments: Payments, times: Floats) -> Rows:
        """The row whose price settles each payment up to the term. Today's settles none."""
        dates = payments.dates[payments.dates <= self.term + SAME_DATE]
        rows = np.maximum(nearest_rows(times, dates), 1)
        if len(times) > 1 and len(far := dates[np.abs(times[rows] - dates) > _FURTHEST_PRICE]):
            raise InputError(
                f"has no price near {far[0]:.3g} years, when the book pays. A book needs monthly prices or finer.",
                "market",
            )
        return rows

    def _calls(self, view: View, index: State, times: Floats, firsts: Rows, delta_only: bool) -> Greeks:
        """Of the calls that have not been paid."""
        payments, pricer = _payments(self, self.reinvested(view.pricer.dividend)), view.pricer
        total = np.zeros((4, *index.spot.shape))
        if (firsts == len(payments.dates)).all():
            return Greeks(*total)
        if len(payments.units) <= _FEW_CALLS:
            for due, units, strike in zip(payments.due, payments.units, payments.strikes, strict=True):
                one = pricer.option(index, strike, np.maximum(payments.dates[due] - times, 0), 1, delta_only)
                for part, each in zip(total, one, strict=True):
                    part += (units * (firsts <= due))[:, None] * each
            return Greeks(*total)
        if len(view.paths.times) == 1:
            # Today's premium is worth the closed form.
            terms = payments.dates[payments.due]
            exact = pricer.model.greeks(index.spot.item(), payments.strikes, terms, pricer.rate, pricer.dividend)
            return Greeks(*(np.full((1, 1), payments.units @ each) for each in exact))
        # The same on every path and date, though Leland's hedge sets one of its own.
        variance = float(pricer.variance(index).flat[0])
        grid = shared_grid(self, payments, variance, pricer.rate, pricer.dividend)
        return grid.greeks(times, firsts, index.spot, index.log_spot, delta_only)


@lru_cache(maxsize=32)
def _payments(book: Book, reinvested: float) -> Payments:
    return Payments.of(claims_of(book.policies, book.exits(), reinvested))


@lru_cache(maxsize=32)
def _account_shares(book: Book, reinvested: float) -> tuple[Floats, Floats]:
    return account_shares(book.policies, book.exits(), reinvested)


@lru_cache(maxsize=32)
def _usual_level(book: Book) -> float:
    return float(np.median(book.policies.index_at_issue))
