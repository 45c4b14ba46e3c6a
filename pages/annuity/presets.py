"""Five products of the kinds that are sold, each against no hedge, a monthly delta hedge, and bought options."""

from typing import Any

from ..components.controls import Preset
from ..components.forms.scenario import hedge, preset

_MARKET = {"model": "black-scholes", "rate": 0.04, "dividend": 0.015, "volatility": 0.17}


def _product(label: str, term: float, **terms: Any) -> Preset:
    contract = {"kind": "index-linked", "method": "point-to-point", "term": term, "quantity": 1e8, **terms}
    hedges = (hedge(strategy, frequency="12") for strategy in ("none", "delta", "static"))
    return preset(label, _MARKET, contract, *hedges, focus=2)


PRESETS = {
    "capped": _product("Capped, with a floor", 5.0, cap=0.08),
    "buffered": _product("Buffered", 6.0, cap=0.18, buffer=0.1),
    "trigger": _product("Trigger", 5.0, method="trigger", trigger_rate=0.065),
    "dual-direction": _product("Dual direction", 6.0, method="dual-direction", cap=0.125, buffer=0.1),
    "monthly-sum": _product("Monthly sum", 5.0, method="monthly-sum", cap=0.03),
    "custom": Preset("From scratch", {}),
}
