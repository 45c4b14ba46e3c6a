"""A hedge replayed on every day of a real history, its worst episodes, and what a fitted model would have predicted."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..fitting.garch import fit_garch_jump
from ..fitting.lognormal import fit_lognormal
from ..fitting.regimes import fit_regimes
from ..hedging.result import Result
from ..hedging.scenario import Scenario
from ..inputs import InputError
from ..markets.history import HistoryMarket


def _market(scenario: Scenario) -> HistoryMarket:
    if not isinstance(scenario.market, HistoryMarket):
        raise InputError("must be 'history' for a backtest.", "market.model")
    return scenario.market


def episodes(result: Result) -> pd.DataFrame:
    """A row per day of sale for the first hedge: `sold`, `expired`, `error`, the index's `move`, and the volatility
    `assumed` on that day and `realised` until expiry."""
    market, hedge = _market(result.scenario), result.scenario.hedges[0]
    record, count = market.record, result.paths
    steps = len(record.dates) - count
    squares = np.concatenate([[0], np.cumsum(np.diff(record.log_closes) ** 2)])
    observed = record.observed_variances.get(hedge.volatility_source)
    return pd.DataFrame(
        {
            "sold": record.dates[:count],
            "expired": record.dates[steps:],
            "error": result.hedges[0].errors,
            "move": np.expm1(record.log_closes[steps:] - record.log_closes[:count]),
            "assumed": hedge.volatility if observed is None else np.sqrt(observed[:count]),
            "realised": np.sqrt(np.maximum(squares[steps:] - squares[:count], 0) / steps * market.dates_a_year),
        }
    )


def worst_episodes(table: pd.DataFrame, most: int = 8) -> pd.DataFrame:
    """The largest errors whose terms do not overlap, so that one crash counts once. The index is the path's number."""
    worst: list[int] = []
    left = table.sort_values("error", ascending=False, kind="stable")
    while len(left) and len(worst) < most:
        worst.append(left.index[0])
        first = left.iloc[0]
        left = left[(left["expired"] <= first["sold"]) | (left["sold"] >= first["expired"])]
    return table.loc[worst]


@dataclass(frozen=True)
class Prediction:
    """The backtest's contract and first hedge in a market fitted to its history."""

    scenario: Scenario
    fitted: dict[str, Any]
    """The market's keys that came from the fit."""
    notes: tuple[str, ...]


def predict(scenario: Scenario, model: str, paths: int) -> Prediction:
    """`model` is "black-scholes", "garch-jump" or "regime-switching". The fit sees the whole history."""
    market, hedge = _market(scenario), scenario.hedges[0]
    history = market.history
    notes: tuple[str, ...] = ()
    fitted: dict[str, Any]
    if model == "garch-jump":
        garch = fit_garch_jump(history.closes, history.per_year)
        fitted, notes = garch.parameters, garch.notes
    elif model == "regime-switching":
        fitted = asdict(fit_regimes(history))
    else:
        lognormal = fit_lognormal(history)
        fitted = {"drift": lognormal.drift, "volatility": lognormal.volatility}
    if hedge.volatility_source != "fixed":
        typical = float(np.sqrt(market.record.observed_variances[hedge.volatility_source]).mean())
        notes += (
            f"In the model the hedger keeps to {typical:.1%}, the mean of its {hedge.volatility_source} volatility.",
        )
        hedge = hedge.replace(volatility_source="fixed", volatility=typical)
    keys = {"model": model, "spot": market.spot, "rate": market.rate, "dividend": market.dividend, **fitted}
    try:
        return Prediction(scenario.replace(market=keys, hedges=(hedge,), paths=paths), fitted, notes)
    except InputError as error:
        raise InputError(f"The model fitted to this history cannot be simulated: {error}") from None
