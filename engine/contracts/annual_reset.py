"""The annuity that credits and locks in each year's return. One unit is 1 of deposit."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ..arrays import Floats, Rows
from ..inputs import InputError, spec
from ..markets.base import Market
from ..markets.paths import SAME_DATE, nearest_rows
from ..pricing.option import Greeks
from ..pricing.pricer import State
from .annuities import AnnuityTerm, Participation, credited_legs
from .base import Contract
from .european import Legs
from .view import View


class AnnualReset(Contract):
    """Pays the product over the years of 1 + clip(participation x index return - spread, floor, cap).

    Under Black-Scholes the years are independent, so the value is what is locked in, times the value of the running
    year's call spread, times that of a fresh one for each year to come.
    """

    label = "Annual-reset annuity"
    needs_black_scholes = True
    effort = 3.0

    kind: Literal["annual-reset"] = "annual-reset"
    term: AnnuityTerm
    participation: Participation
    cap: Annotated[
        float | None,
        spec(
            "Yearly cap",
            "The most that is credited in a year.",
            unit="%",
            ge=0,
            le=1.5,
            slider=(0.01, 0.3, 0.0025),
            example=0.1,
        ),
    ] = None
    floor: Annotated[
        float,
        spec(
            "Yearly floor",
            "The least that is credited in a year.",
            unit="%",
            ge=-1,
            le=0.5,
            slider=(-0.1, 0.03, 0.0025),
        ),
    ] = 0.0
    spread: Annotated[
        float,
        spec(
            "Spread",
            "Taken off each year's credit, before the floor and cap.",
            unit="%",
            ge=-0.5,
            le=0.5,
            slider=(0, 0.05, 0.0025),
        ),
    ] = 0.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.term != round(self.term):
            raise InputError(f"must be a whole number of years for an annual reset, not {self.term:g}.", "term")
        if self.cap is not None and self.cap < self.floor:
            raise InputError(f"must be at least the floor ({self.floor:g}), not {self.cap:g}.", "cap")
        return self

    def dates(self) -> Floats:
        return np.arange(self.term + 1)

    @property
    def year(self) -> Legs:
        """One year's growth of the account, on an index that starts the year at 1."""
        return credited_legs(1.0, self.participation, self.spread, self.floor, self.cap)

    def _anniversaries(self, view: View) -> tuple[Rows, Floats]:
        """Their rows, and the account on each."""
        rows = nearest_rows(view.paths.times, self.dates())
        spot = view.paths.spot[rows]
        return rows, np.vstack([np.ones_like(spot[0]), self.year.payoff(spot[1:] / spot[:-1]).cumprod(axis=0)])

    def _years(self, times: Floats) -> Rows:
        """How many have been credited. At the term, the last is still running."""
        return np.minimum(times + SAME_DATE, self.term - 1).astype(np.intp)

    def embedded_option(self, market: Market) -> tuple[float, float]:
        options, spot = self.year.options, market.spot
        return (spot * options[0].strike, abs(options[0].units) / spot) if options else super().embedded_option(market)

    def strike_growth(self, view: View, row: int) -> Floats:
        paths = view.paths
        return paths.spot[paths.row(float(self._years(paths.times[row])))] / view.first_spot

    @property
    def deposit(self) -> float:
        return 1.0

    def funded(self, view: View, rows: Rows) -> Floats:
        """What is locked in, and any positive floor on it."""
        years = self._years(view.paths.times[rows])
        assured = (1 + max(self.floor, 0)) ** (self.term - years) * np.exp(
            -view.pricer.rate * view.terms(rows, self.term)
        )
        return self._anniversaries(view)[1][years] * assured[:, None]

    def payoff(self, view: View) -> Floats:
        return self._anniversaries(view)[1][-1]

    def greeks(self, view: View, rows: Rows, delta_only: bool = False) -> Greeks:
        times, state = view.paths.times[rows], view.state(rows)
        years = self._years(times)
        anniversaries, accounts = self._anniversaries(view)
        resets = anniversaries[years]
        base = view.paths.spot[resets]
        growth = State(state.spot / base, state.log_spot - view.paths.log_spot[resets], state.variance)
        running = self.year.greeks(view.pricer, growth, np.maximum(years + 1 - times, 0), delta_only)

        ones = np.ones((1, 1) if state.variance is None else state.spot.shape)
        fresh = self.year.greeks(view.pricer, State(ones, ones - 1, state.variance), np.ones(len(ones)))
        to_come = (self.term - 1 - years)[:, None]
        scale = accounts[years] * fresh.price**to_come
        if delta_only:
            return running._replace(delta=running.delta * scale / base)
        later_vega = running.price * to_come * fresh.variance_vega / np.maximum(fresh.price, 1e-300)
        return Greeks(
            running.price * scale,
            running.delta * scale / base,
            running.gamma * scale / base**2,
            (running.variance_vega + later_vega) * scale,
        )
