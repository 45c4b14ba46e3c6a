"""The one sale that all the lessons are about. Interest is left out, so that every sum can be checked by hand."""

import math
from typing import Any

from ...engine.hedging.scenario import Scenario
from ...engine.markets.garch_jump import GarchJumpMarket

SHARES, PRICE, VOLATILITY = 100, 50.0, 0.2
TIMETABLES = {"monthly": 3, "weekly": 13, "daily": 63, "4 times a day": 252}
"""Trades in the three months."""
JUMP, JUMP_CHANCE, COST = 0.08, 0.004, 0.005

_MARKET: dict[str, Any] = {"spot": PRICE, "rate": 0.0, "drift": 0.0}
_CALL = {"kind": "call", "strike": PRICE, "term": 0.25, "quantity": SHARES}


def smooth(volatility: float = VOLATILITY) -> dict[str, Any]:
    return _MARKET | {"model": "black-scholes", "volatility": volatility}


def jumpy() -> dict[str, Any]:
    """As volatile in all as the smooth market, so that the price is right and only the jumps differ."""
    jumps: dict[str, Any] = {
        "jump_probability": JUMP_CHANCE,
        **dict.fromkeys(("jump_min", "jump_mean", "jump_max"), JUMP),
    }
    keys: dict[str, Any] = (
        _MARKET | jumps | {"model": "garch-jump", "alpha": 0.0, "beta": 0.0, "gamma": 0.0, "jump_shape": 1.0}
    )
    from_jumps = GarchJumpMarket(**keys, volatility=0).all_in_volatility
    return keys | {"volatility": round(math.sqrt(VOLATILITY**2 - from_jumps**2), 4)}


def hedge(name: str, strategy: str, timetable: str = "weekly", cost: float = 0.0) -> dict[str, Any]:
    rebalances = TIMETABLES[timetable]
    return {"name": name, "strategy": strategy, "rebalances": rebalances, "volatility": VOLATILITY, "cost": cost}


def sale(market: dict[str, Any], *hedges: dict[str, Any]) -> Scenario:
    tables: dict[str, Any] = {"market": market, "contract": _CALL, "hedges": hedges}
    return Scenario(**tables)
