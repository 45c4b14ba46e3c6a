"""The lab's worked cases."""

from ...engine.papers import hull
from ..components.controls import Preset
from ..components.forms.products import legs_of
from ..components.forms.scenario import hedge, preset

_BLACK_SCHOLES = {"model": "black-scholes"}
_CALL = {"kind": "call", "term": 1.0}
_PUT = {"kind": "put", "term": 1.0}
_OPTIONS = {"kind": "options", "term": 0.25}
PRESETS = {
    "frequency": preset(
        "Hedging more often", _BLACK_SCHOLES, _CALL, hedge("none", 12), hedge("delta", 12), hedge("delta", 52)
    ),
    "hull": preset(
        "Hull's call",
        hull.MARKET,
        hull.CONTRACT | {"quantity": hull.QUANTITY},
        *(hedge(strategy, 20) for strategy in ("none", "stop-loss", "delta")),
        paths=50_000,
    ),
    "straddle": preset(
        "A short straddle",
        _BLACK_SCHOLES,
        _OPTIONS | legs_of("Straddle"),
        hedge("none", 13),
        hedge("delta", 13),
        hedge("delta", 63),
    ),
    "spread": preset(
        "A call spread",
        _BLACK_SCHOLES,
        _OPTIONS | legs_of("Call spread"),
        hedge("none", 13),
        hedge("delta", 13),
        hedge("delta", 63),
    ),
    "digital": preset(
        "A digital, a week to go",
        _BLACK_SCHOLES,
        _OPTIONS | legs_of("Digital") | {"term": 1 / 52, "quantity": 100.0},
        hedge("none", 5),
        hedge("delta", 40),
        hedge("delta", 5),
    ),
    "costs": preset(
        "Trading costs",
        _BLACK_SCHOLES,
        _PUT,
        *(hedge(strategy, 252, cost=0.002) for strategy in ("delta", "leland", "whalley-wilmott")),
        focus=1,
    ),
    "wrong-volatility": preset(
        "The wrong volatility",
        _BLACK_SCHOLES | {"volatility": 0.25},
        _CALL,
        *(hedge("delta", 252, volatility=volatility) for volatility in (0.25, 0.18, 0.32)),
        focus=2,
    ),
    "heston": preset(
        "Stochastic volatility",
        {"model": "heston"},
        _PUT,
        hedge("delta", 52),
        hedge("minimum-variance", 52),
        hedge("delta-vega", 52, option_term=2.0, option_roll=1.0),
    ),
    "jumps": preset(
        "Jumps",
        {"model": "garch-jump", "volatility": 0.12},
        _PUT,
        hedge("none", 12),
        hedge("delta", 12),
        hedge("delta", 252),
    ),
    "merton": preset(
        "What shares cannot hedge",
        {"model": "merton", "volatility": 0.15},
        _PUT,
        hedge("delta", 52),
        hedge("optimal", 52),
        hedge("delta-gamma", 52, instrument="put", option_term=2.0, option_roll=1.0, option_limit=2.0),
        focus=1,
        priced_at=0.205,
    ),
    "history": preset(
        "The real S&P 500", {"model": "history"}, _CALL, hedge("none", 12), hedge("delta", 12), hedge("delta", 252)
    ),
    "basis-risk": preset(
        "Hedging with a proxy",
        _BLACK_SCHOLES | {"proxy": True},
        _PUT,
        hedge("none", 12),
        hedge("proxy", 52),
        hedge("delta", 52),
        focus=2,
    ),
    "rates": preset(
        "Rates move",
        _BLACK_SCHOLES | {"rate": 0.04, "dividend": 0.01, "rates": True, "rates.correlation": 0.25},
        {"kind": "put", "term": 10.0, "strike": 120.0},
        hedge("delta", 120),
        hedge("delta", 120, rho_hedge=True),
    ),
    "custom": Preset("From scratch", {}),
}
