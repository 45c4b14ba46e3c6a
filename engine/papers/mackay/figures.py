"""Every number that MacKay prints, beside the value that the EIA page's engine gives for it."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...files.history.reader import built_in_history
from ...fitting.lognormal import fit_lognormal, matching_risk_premium
from ...hedging.result import HedgeResult, simulate
from ..printed import STANDARD_ERRORS, Discrepancy, Printed, Simulated, rounding
from .cases import CASES, FAIR_PARTICIPATIONS, HER_PATHS, preset_name
from .study import BLACK_SCHOLES_MARKET, HESTON_MARKET, MODELS, STRATEGIES, Study

PATHS = 10_000

_HER_ROUNDING, _RECOMPUTED_ROUNDING = rounding(4), rounding(3)

_NAMES = {"mean": "mean", "sd": "SD", "var": "VaR 95%", "cte": "CTE 95%"}
_BOUND_OF_GAMMA_HEDGE = 0.015
_WINDOW = (datetime.date(1996, 5, 20), datetime.date(2011, 5, 16))

_UNKNOWN = "The cause is not established."
_CUT_OFF = f"{_UNKNOWN} She cuts off the Heston integral at 50 and simulates with weekly Milstein steps."
_FLOORED = f"{_CUT_OFF} She also puts a floor under the hedging call's Greeks."

# What an independent recomputation gave, wherever that is not the printed figure either.
_RECOMPUTED = {
    "4.8": (_CUT_OFF, {"sd": 0.341, "var": -2.223, "cte": -2.135}),
    "4.10": (_CUT_OFF, {"mean": -3.037, "sd": 0.267, "var": -2.559, "cte": -2.471}),
    "4.12": (f"{_UNKNOWN} Her SD and CTE of the same hedge do come out.", {"mean": 3.44}),
    "4.15": (f"{_UNKNOWN} Her mean of the same hedge does come out.", {"cte": 0.104}),
    "4.16": (_CUT_OFF, {"mean": -0.010, "sd": 0.091}),
    "4.17": (_CUT_OFF, {"sd": 0.015, "cte": 0.034}),
    "4.18": (_FLOORED, {"cte": 0.058}),
    "4.19": (_FLOORED, {"sd": 0.009, "cte": 0.020}),
}

_SUMMED = "Her mean plus the distance that she gives from it to the CTE."
_REMARKS = {(number, "cte"): _SUMMED for number in ("4.4", "4.5", "4.12", "4.14", "4.15", "4.18")} | {
    ("4.15", "mean"): "The caption says delta + static, but the text and this mean are those of plain delta."
}


def figures() -> tuple[Printed, ...]:
    """Errors are in percent of the premium."""
    hedges: dict[str, HedgeResult] = {}
    quoted = {number: case for number, case in CASES.items() if case.printed}
    for cell in dict.fromkeys(case.cell for case in quoted.values()):
        strategies = {number: case.strategy for number, case in quoted.items() if case.cell == cell}
        result = simulate(cell.study().replace(paths=PATHS).scenario(*strategies.values()))
        hedges |= zip(strategies, result.hedges, strict=True)
    simulated = (row for number in quoted for row in _rows(number, hedges[number]))
    return (*_participations(), _risk_premium(), _volatility(), *simulated)


def _rows(number: str, hedge: HedgeResult) -> Iterator[Printed]:
    case = CASES[number]
    premium = case.cell.risk_premium
    market = "Black-Scholes market" if premium is None else f"Heston market, risk premium {premium:g}"
    title = f"Figure {number}, {MODELS[case.cell.hedger]} {STRATEGIES[case.strategy].lower()} in a {market}"
    bounds = dict.fromkeys(("sd", "var", "cte"), _BOUND_OF_GAMMA_HEDGE) if number == "4.3" else {}
    reason, recomputed = _RECOMPUTED.get(number, ("", {}))
    for name, printed in (case.printed | bounds).items():
        # The figures that the page shows, held to the scatter of the paths behind them.
        found = Simulated.of(hedge.errors, name)._replace(
            value=getattr(hedge.error, name), standard_error=getattr(hedge.standard_error, name)
        )
        margin = STANDARD_ERRORS * found.standard_error
        # The recomputation is taken to have had at least as many paths as this run.
        tolerance = _RECOMPUTED_ROUNDING + margin * math.sqrt(2)
        yield Printed(
            f"{title}: {_NAMES[name]}",
            printed,
            found.value,
            _HER_ROUNDING + margin * math.sqrt(1 + PATHS / HER_PATHS),
            {"preset": preset_name(number), "paths": PATHS},
            Discrepancy(recomputed[name], tolerance, reason) if name in recomputed else None,
            "She prints only this upper bound." if name in bounds else _REMARKS.get((number, name), ""),
            at_most=name in bounds,
            simulated=found,
        )


def _participations() -> Iterator[Printed]:
    for model, printed in FAIR_PARTICIPATIONS.items():
        computed = Study(hedger=model).sold().model_dump()["participation"]
        yield Printed(f"Fair participation under {MODELS[model]}", printed, computed, rounding(6), {"view": "payoff"})


def _risk_premium() -> Printed:
    volatility = BLACK_SCHOLES_MARKET.volatility
    return Printed(
        "Volatility risk premium at which real-world volatility is 19%",
        HESTON_MARKET.risk_premium,
        matching_risk_premium(HESTON_MARKET.pricing_model, volatility),
        # Her own rounding, and that of theta as it carries through.
        0.005 + 0.00005 * HESTON_MARKET.kappa / volatility**2,
        {"view": "premium"},
        remark="She finds it by simulation. Here it is kappa (1 − theta / 0.19²).",
    )


def _volatility() -> Printed:
    """From the part of her window that the built-in history covers."""
    first, last = _WINDOW
    daily = built_in_history(end=last)
    # Day 0 was a Thursday, so these weeks run from Saturday to Friday.
    weeks = (daily.dates.astype("datetime64[D]").astype(int) - 2) // 7
    ends = np.flatnonzero(np.diff(weeks))
    fit = fit_lognormal(replace(daily, dates=daily.dates[ends], closes=daily.closes[ends], per_year=52))
    missing = 1 - fit.returns / ((last - first).days // 7)
    return Printed(
        "S&P 500 volatility from weekly closes, on the part of her window from 1999",
        BLACK_SCHOLES_MARKET.volatility,
        fit.volatility,
        0.005 + STANDARD_ERRORS * fit.volatility_error * math.sqrt(missing),
        {"preset": preset_name("4.1")},
        remark=(
            f"Her window is May 1996 to May 2011, and the built-in history lacks its first {missing:.0%}. "
            f"Her drift of {BLACK_SCHOLES_MARKET.drift:.2%} depends too much on those years to be checked: "
            f"without them it is {fit.drift:.2%}."
        ),
    )
