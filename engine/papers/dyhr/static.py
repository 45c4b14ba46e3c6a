"""Dyhr's static hedge: its positions, its fit, how it converges, and what it cannot reach under Heston."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...analysis.frequency import fit_order
from ...arrays import Floats
from ...contracts.fund_put import FundPut
from ...hedging.ledger import Ledger
from ...hedging.plan import Job, Plan
from ...hedging.risk import figures
from ...hedging.runner import run
from ...hedging.strategies.spanning import Spanning, Target, final_prices
from .study import StockMarket, spanned_price

METHODS = {"mixed": "Puts, calls, shares and bond", "puts": "Puts only", "least-squares": "Least squares"}
STRIKE_COUNTS = (2, 5, 10, 20, 50, 100, 200)
MANY_STRIKES = 1000
NEGLIGIBLE = 1e-6
"""As a share of the strike, a miss that is only rounding."""
_SAMPLES = 768


def target_of(market: StockMarket, contract: FundPut) -> Target:
    return Target.of(contract, market.pricing_model, market)


def positions(market: StockMarket, contract: FundPut, hedge: Spanning) -> pd.DataFrame:
    """A row per holding: instrument, strike, units and cost. Bond and shares count as delivered at the term."""
    held, term = hedge.portfolio(market, contract), contract.term
    rows = [
        ("Bond", math.nan, held.bond, math.exp(-market.rate * term)),
        ("Shares", math.nan, held.shares, market.spot * math.exp(-market.dividend * term)),
        *zip(np.where(held.signs > 0, "Call", "Put").tolist(), held.strikes, held.units, held.prices, strict=True),
    ]
    table = pd.DataFrame(rows, columns=["instrument", "strike", "units", "cost"])
    table["cost"] *= table["units"]
    return table[table["units"] != 0].reset_index(drop=True)


def payoff_fit(market: StockMarket, contract: FundPut, hedge: Spanning) -> tuple[Floats, Floats, Floats]:
    """Final prices to beyond the kink, and what the contract and the portfolio pay at each."""
    target, held = target_of(market, contract), hedge.portfolio(market, contract)
    top = 1.5 * max(target.kink, *held.strikes)
    final = np.union1d(top * np.linspace(0, 1, 300) ** 2, [target.kink, *held.strikes])
    return final, target.payoff(final), held.payoff(final)


class StaticCurve(NamedTuple):
    """One method at each number of strikes. An order is None where there is nothing left to converge."""

    prices: Floats
    misses: Floats
    """The root of the mean squared gap to the spanned payoff, discounted, under the pricing measure."""
    price_order: float | None
    miss_order: float | None


class StaticConvergence(NamedTuple):
    curves: dict[str, StaticCurve]
    limit: float
    """The price with every strike. It is the contract's only if the fund does not depend on the path."""


def static_convergence(
    market: StockMarket, contract: FundPut, counts: Sequence[int] = STRIKE_COUNTS
) -> StaticConvergence:
    target, term = target_of(market, contract), contract.term
    final, chances = final_prices(market.pricing_model, market, term)
    limit = spanned_price(market, target, term)

    def order(sizes: Floats) -> float | None:
        return fit_order(np.array(counts, float), sizes)[0] if sizes.min() > NEGLIGIBLE * contract.strike else None

    hedge, curves = Spanning(name="Static"), {}
    for method in METHODS:
        held = [hedge.replace(method=method, options=count).portfolio(market, contract) for count in counts]
        prices = np.array([each.price(market, term) for each in held])
        squares = [(each.payoff(final) - target.payoff(final)) ** 2 @ chances for each in held]
        misses = math.exp(-market.rate * term) * np.sqrt(squares)
        # Least squares leaves a miss whose mean is zero, so its price is right at any count.
        price_order = None if method == "least-squares" else order(np.abs(prices - limit))
        curves[method] = StaticCurve(prices, misses, price_order, order(misses))
    return StaticConvergence(curves, limit)


class Remainder(NamedTuple):
    """What a thousand puts leave of the error, at each fraction in stock."""

    fractions: Floats
    sd: Floats
    standard_error: Floats
    errors: Floats
    """On the first few hundred paths, at the contract's own fraction."""
    volatilities: Floats
    """Realised over the term, on those paths."""


def _error_and_volatility(ledger: Ledger) -> Floats:
    variance = ledger.desk.paths.integrated_variance[-1] / ledger.desk.contract.term
    return np.stack([ledger.outcome()[0], np.sqrt(variance)])


def remainder(market: StockMarket, contract: FundPut, fractions: Sequence[float], paths: int, seed: int) -> Remainder:
    """The contract's own fraction is added to `fractions`."""
    shown = sorted({*fractions, contract.fraction})
    hedge = Spanning(name="Static", method="puts", options=MANY_STRIKES)
    jobs = [Job(contract.replace(fraction=fraction), hedge) for fraction in shown]
    outcomes = run(Plan.of(market, jobs, paths, seed), _error_and_volatility)
    sd, standard_error = np.array([[each.sd for each in figures(errors, 0.95)] for errors, _ in outcomes]).T
    errors, volatilities = outcomes[shown.index(contract.fraction)][:, :_SAMPLES]
    return Remainder(np.array(shown), sd, standard_error, errors, volatilities)
