"""A model at work on simulated paths."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .black_scholes import BlackScholes
from .black_scholes_paths import greeks_on_paths
from .heston import Heston, mean_variance, memory
from .heston_tables import greeks_from_tables
from .merton import Merton
from .option import Greeks

Model = BlackScholes | Heston | Merton


class State(NamedTuple):
    """The underlying on (dates x paths). Without `variance`, a model keeps to its own."""

    spot: Floats
    log_spot: Floats
    variance: Floats | None


@dataclass(frozen=True)
class Pricer:
    model: Model
    rate: float
    dividend: float

    def variance(self, state: State) -> Floats:
        """The variance that the model goes by: (dates x paths), or one row for all dates."""
        if state.variance is not None:
            return state.variance
        if isinstance(self.model, Merton):
            return np.full((1, state.spot.shape[1]), self.model.variance)
        own = self.model.v0 if isinstance(self.model, Heston) else self.model.volatility**2
        return np.full((1, state.spot.shape[1]), own)

    def option(
        self, state: State, strike: float, terms: Floats, sign: float, delta_only: bool = False, digital: bool = False
    ) -> Greeks:
        """Calls (`sign` 1) or puts (-1) with `terms` years to run, one term per date. A `digital` one pays 1.

        With `delta_only` the other Greeks may be left as a scalar zero.
        """
        spot, log_spot, variance = state.spot, state.log_spot, self.variance(state)
        if spot.size == 1 and state.variance is None:
            # Today's premium is worth an integral of its own.
            kind = "call" if sign > 0 else "put"
            exact = self.model.digital if digital else self.model.greeks
            return exact(spot, strike, terms[:, None], self.rate, self.dividend, kind)
        if isinstance(self.model, Merton):

            def lognormal(shift: Floats, in_all: Floats) -> Greeks:
                yearly = in_all / np.where(terms > 0, terms, 1.0)[:, None] + np.zeros(spot.shape)
                moved = State(spot * np.exp(shift), log_spot + shift, yearly)
                plain = replace(self, model=BlackScholes(volatility=0))
                return plain.option(moved, strike, terms, sign, digital=digital)

            return self.model.mixed(spot, terms[:, None], lognormal)
        terms_of_option = (strike, terms, self.rate, self.dividend, float(sign))
        if isinstance(self.model, Heston):
            return greeks_from_tables(self.model, spot, log_spot, variance, *terms_of_option, digital)
        return greeks_on_paths(spot, log_spot, np.sqrt(variance), *terms_of_option, delta_only, digital)

    def variance_to_come(self, state: State, terms: Floats) -> tuple[Floats, Floats]:
        """The expected integral of variance over each date's term, and its derivative by today's variance."""
        ahead = terms[:, None]
        if isinstance(self.model, Heston):
            return mean_variance(self.model, ahead, self.variance(state)), memory(self.model, ahead)
        return self.variance(state) * ahead, ahead

    def of_fund(self, fraction: float) -> "Pricer":
        """The pricer of a fund that keeps `fraction` in the stock and reinvests its dividends."""
        model = self.model.scaled(fraction) if fraction else BlackScholes(volatility=0)
        return replace(self, model=model, dividend=0.0)
