"""The Heston parameters that best fit an option chain."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from ..files.chain.reader import Chain, read_chain
from ..files.data_file import DataFile
from ..inputs import InputError, suggest
from ..pricing.heston import Heston
from .heston_fit import BOUNDS, Descent, Misfit, Weights, fit_from
from .quotes import listed, market_quotes, quoted_volatility

_FEWEST_QUOTES = 5
_FEWEST_STRIKES = 3
# (kappa, xi as a multiple of the volatility, rho): an index's usual shape first, then shapes far from it.
_SHAPES = ((2, 4, -0.7), (0.5, 1.5, -0.3), (8, 10, -0.5), (3, 4, 0.4), (1, 8, -0.9), (15, 5, 0), (0.2, 4, 0.7))


class SpreadTest(NamedTuple):
    """MacKay's (1.54): the squared price errors may not add up to more than the squared bid-ask spreads."""

    squared_errors: float
    squared_spreads: float
    inside: float
    """The share of model prices that lie between the bid and the ask."""

    @property
    def passed(self) -> bool:
        return self.squared_errors <= self.squared_spreads


@dataclass(frozen=True, eq=False)
class Calibration:
    """`table` is that of `MarketQuotes`, with `model_price`, and `model_`, `bid_` and `ask_volatility`.

    `agreeing` counts the starts that ended as well as the best. `spread_test` is None without bids and asks.
    """

    model: Heston
    table: pd.DataFrame
    weights: Weights
    objective: float
    starts: int
    agreeing: int
    spread_test: SpreadTest | None
    dropped: dict[str, int]
    warnings: tuple[str, ...]

    @property
    def rmse(self) -> float:
        """The root mean square error in implied volatility, whatever the weights."""
        return math.sqrt(((self.table["model_volatility"] - self.table["volatility"]) ** 2).mean())

    @property
    def flat_rmse(self) -> float:
        """The same for the best single Black-Scholes volatility."""
        return float(self.table["volatility"].std(ddof=0))

    def by_expiry(self) -> pd.DataFrame:
        """One row an expiry: `term`, `forward`, `rate`, `quotes` and `rmse`."""
        table = self.table.assign(
            rate=-np.log(self.table["discount"]) / self.table["term"] + 0.0,
            rmse=(self.table["model_volatility"] - self.table["volatility"]) ** 2,
        )
        rows = table.groupby("term", as_index=False).agg(
            forward=("forward", "first"), rate=("rate", "first"), quotes=("strike", "size"), rmse=("rmse", "mean")
        )
        return rows.assign(rmse=np.sqrt(rows["rmse"]))


def calibrate(
    chain: Chain,
    *,
    weights: Weights = "volatility",
    min_days: float = 30,
    moneyness: tuple[float, float] = (0.8, 1.2),
    starts: int = 4,
) -> Calibration:
    """Fit from several starts and keep the best.

    "volatility" minimises the squared errors in implied volatility. "spread" is MacKay's method: it minimises the
    squared errors in price, each over its bid-ask spread, and prefers a fit that passes her test to one that fails.
    """
    if weights not in get_args(Weights):
        raise InputError(f"'{weights}' is not known. {suggest(weights, get_args(Weights))}", "weights")
    if starts not in range(1, len(_SHAPES) + 1):
        raise InputError(f"must be a whole number from 1 to {len(_SHAPES)}, not {starts}.", "starts")
    quotes = market_quotes(chain, min_days=min_days, moneyness=moneyness)
    table, strikes = quotes.table, quotes.table["strike"].nunique()
    if len(table) < _FEWEST_QUOTES or strikes < _FEWEST_STRIKES:
        dropped = f" Dropped: {listed(quotes.dropped)}." if quotes.dropped else ""
        raise InputError(
            f"the chain is too thin to fit: five parameters need at least {_FEWEST_QUOTES} quotes at "
            f"{_FEWEST_STRIKES} strikes, and it has {len(table)} at {strikes}.{dropped}"
        )

    descents = [fit_from(table, start, weights) for start in starting_models(table)[: int(starts)]]
    fitted = [_with_model(table, descent.model) for descent in descents]
    tests = [_spread_test(each) for each in fitted]
    rejected = [weights == "spread" and test is not None and not test.passed for test in tests]
    chosen = min(range(len(descents)), key=lambda index: (rejected[index], descents[index].objective))
    best = descents[chosen]
    agreeing = sum(math.isclose(each.objective, best.objective, rel_tol=0.01, abs_tol=1e-8) for each in descents)
    warnings = (*quotes.warnings, *_doubts(best, table, rejected[chosen]))
    return Calibration(
        best.model,
        fitted[chosen],
        weights,
        best.objective,
        len(descents),
        agreeing,
        tests[chosen],
        quotes.dropped,
        warnings,
    )


def calibrate_file(file: DataFile, reading: dict[str, Any], **options: Any) -> Calibration:
    """`calibrate` with arguments that can be cached. `reading` holds the options of `read_chain`."""
    return calibrate(read_chain(file, **reading), **options)


def starting_models(table: pd.DataFrame) -> list[Heston]:
    """Starts whose variances are those at the money, at the first expiry and the last."""
    nearest = (table["strike"] / table["forward"] - 1).abs().groupby(table["term"]).idxmin()
    v0, theta = np.clip(table.loc[nearest, "volatility"].to_numpy()[[0, -1]] ** 2, 1e-4, 3).tolist()
    return [
        Heston(v0=v0, kappa=kappa, theta=theta, xi=min(multiple * math.sqrt(theta), 5), rho=rho)
        for kappa, multiple, rho in _SHAPES
    ]


def as_json(calibration: Calibration) -> dict[str, Any]:
    """What `hedgelab calibrate --json` prints."""
    test = calibration.spread_test
    return {
        **calibration.model.model_dump(),
        "quotes": len(calibration.table),
        "rmse": calibration.rmse,
        "flat_rmse": calibration.flat_rmse,
        "weights": calibration.weights,
        "objective": calibration.objective,
        "starts": calibration.starts,
        "starts_agreeing": calibration.agreeing,
        "spread_test": None if test is None else {**test._asdict(), "passed": test.passed},
        "expiries": calibration.by_expiry().to_dict("records"),
        "dropped": calibration.dropped,
        "warnings": list(calibration.warnings),
    }


def _with_model(table: pd.DataFrame, model: Heston) -> pd.DataFrame:
    misfit = Misfit(table)
    prices = misfit.prices(model)
    return table.assign(
        model_price=prices * table["discount"],
        model_volatility=misfit.volatilities(prices),
        bid_volatility=quoted_volatility(table, "bid"),
        ask_volatility=quoted_volatility(table, "ask"),
    )


def _spread_test(table: pd.DataFrame) -> SpreadTest | None:
    if table["bid"].isna().any():
        return None
    return SpreadTest(
        squared_errors=float(((table["model_price"] - table["price"]) ** 2).sum()),
        squared_spreads=float(((table["ask"] - table["bid"]) ** 2).sum()),
        inside=float(table["model_price"].between(table["bid"], table["ask"]).mean()),
    )


def _doubts(best: Descent, table: pd.DataFrame, rejected: bool) -> list[str]:
    """Why the parameters may mean less than they seem to."""
    doubts = []
    if (expiries := table["term"].nunique()) < 3:
        doubts.append(
            f"{'One expiry' if expiries == 1 else 'Two expiries'} cannot tell v0, kappa and theta apart: "
            "other values fit as well, and give other prices at other terms."
        )
    if best.model.xi < 0.02:
        doubts.append("The quotes show almost no smile, so xi is near 0 and rho means little.")
    else:
        for name, limits in BOUNDS.items():
            doubts += [
                f"The fit stops at the limit of {limit:g} for {name}, so the quotes do not pin it down."
                for limit in limits
                if math.isclose(getattr(best.model, name), limit, rel_tol=1e-3)
            ]
    if not best.converged:
        doubts.append("The search was still creeping when it stopped: quite different parameters fit about as well.")
    if rejected:
        doubts.append("No start passes MacKay's test: the price errors are larger, on the whole, than the spreads.")
    return doubts
