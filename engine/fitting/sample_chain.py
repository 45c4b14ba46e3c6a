"""A generated option chain, for trying calibration without vendor data. `examples/chain.csv` is a copy of it."""

import datetime
from functools import cache

import numpy as np

from ..files.data_file import DataFile
from ..pricing.heston import Heston
from .quotes import black

SAMPLE_MODEL = Heston(v0=0.025, kappa=3, theta=0.055, xi=1.1, rho=-0.7)
_SPOT, _RATE, _DIVIDEND = 1000.0, 0.03, 0.015
_QUOTE_DATE = datetime.date(2025, 1, 2)
_DAYS = (15, 43, 78, 169, 351, 715)
_TICK = 0.05
# The scatter of a quote's middle about the model, in volatility.
_NOISE = 0.0015


@cache
def sample_chain() -> DataFile:
    """`SAMPLE_MODEL`'s prices, with noise, spreads and ticks, and so with some quotes that have no bid."""
    random = np.random.default_rng(1)
    strikes = np.arange(750.0, 1251.0, 25.0)
    lines = [
        "Generated sample: not market data",
        f"Quote date,{_QUOTE_DATE}",
        f"Spot,{_SPOT:g}",
        "expiry,strike,type,bid,ask",
    ]
    for days in _DAYS:
        term, expiry = days / 365, _QUOTE_DATE + datetime.timedelta(days)
        forward, volatility = _SPOT * np.exp((_RATE - _DIVIDEND) * term), np.sqrt(SAMPLE_MODEL.theta)
        vega = 2 * black(forward, strikes, volatility**2 * term, "call").variance_vega / volatility
        noise = _NOISE * vega * random.standard_normal(len(strikes))
        values = {kind: SAMPLE_MODEL.price(_SPOT, strikes, term, _RATE, _DIVIDEND, kind) for kind in ("call", "put")}
        # A call and its put share their noise, which keeps parity; it must not swamp the cheaper of the two.
        noise = np.clip(noise, *np.multiply.outer([-0.05, 0.05], np.minimum(*values.values())))
        for kind, value in values.items():
            half_spread = _TICK + 0.1 * np.sqrt(value)
            bids, asks = (np.round((value + noise + side * half_spread) / _TICK).clip(0) * _TICK for side in (-1, 1))
            lines += [
                f"{expiry},{strike:g},{kind},{abs(bid):.2f},{ask:.2f}"
                for strike, bid, ask in zip(strikes, bids, asks, strict=True)
            ]
    return DataFile("chain.csv", "\n".join([*lines, ""]).encode())
