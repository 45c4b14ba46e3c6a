"""The participation, cap or fee at which an annuity is worth exactly its deposit."""

from itertools import pairwise
from typing import Literal

import numpy as np

from ..contracts import AnnualReset, PointToPoint, VariableAnnuity
from ..inputs import InputError
from ..markets.base import Market
from ..pricing.black_scholes import BlackScholes
from ..pricing.pricer import Model

Annuity = PointToPoint | VariableAnnuity | AnnualReset
Lever = Literal["participation", "cap", "monthly_fee"]
"""The field of an annuity that is solved for."""

LEVER_NAMES: dict[Lever, str] = {"participation": "participation", "cap": "cap", "monthly_fee": "monthly fee"}

# Value need not be monotone: under a cap, more participation also deepens the losses that the guarantee lets through.
# So the range is walked upwards, in steps that are finest near its start, until the value crosses the deposit.
_STEPS = np.append(0, np.geomspace(0.01, 1, 21))
_EXACT = 1e-12


class NoFairTermsError(InputError):
    """No accepted value of the lever makes the contract worth its deposit. The message says why."""


def levers(kind: type[Annuity]) -> tuple[Lever, ...]:
    """What can be solved for in a kind of annuity, the usual one first."""
    return tuple(lever for lever in LEVER_NAMES if lever in kind.model_fields)


def fair(contract: Annuity, lever: Lever, model: Model, market: Market) -> Annuity:
    """The contract with `lever` at the lowest value for which `model` prices one unit at 1.

    >>> from ..markets import BlackScholesMarket
    >>> market = BlackScholesMarket(spot=100, rate=0.02, drift=0.06, volatility=0.19)
    >>> contract = PointToPoint(term=10, participation=1)
    >>> round(fair(contract, "participation", market.pricing_model, market).participation, 6)
    0.572255
    """
    from scipy.optimize import brentq

    if lever not in (offered := levers(type(contract))):
        raise InputError(f"is not a term of '{contract.kind}'. Solve for {' or '.join(offered)}.", lever)
    if contract.needs_black_scholes and not isinstance(model, BlackScholes):
        raise InputError(f"must be 'black-scholes': no other has a closed form for '{contract.kind}'.", "model")

    def at(setting: float) -> Annuity:
        return contract.replace(**{lever: float(setting)})

    def excess(setting: float) -> float:
        return float(at(setting).value(model, market).price) - 1

    low, high = _range(contract, lever)
    excesses = [excess(low)]
    if abs(excesses[0]) < _EXACT:
        return at(low)
    for left, right in pairwise(np.minimum(low + (high - low) * _STEPS, high)):
        excesses.append(excess(right))
        if excesses[-1] * excesses[0] <= 0:
            return at(brentq(excess, left, right, xtol=_EXACT))
    raise NoFairTermsError(_why_none(lever, low, high, 1 + min(excesses, key=abs)))


def _range(contract: Annuity, lever: Lever) -> tuple[float, float]:
    """What the contract accepts."""
    limits = type(contract).model_fields[lever].metadata
    high = next(limit.le for limit in limits if hasattr(limit, "le"))
    return (max(contract.floor, 0) if lever == "cap" and isinstance(contract, AnnualReset) else 0.0), high


def _why_none(lever: Lever, low: float, high: float, nearest: float) -> str:
    name = LEVER_NAMES[lever]
    opening = f"No fair {name} exists: at every {name} from {100 * low:g}% to {100 * high:,g}% the contract is worth"
    if nearest > 1:
        return (
            f"{opening} at least {100 * nearest:.5g}% of the deposit. "
            "The guarantee costs more than the deposit can earn: lower it, or raise the interest rate."
        )
    cure = {"participation": "the cap or the guarantee", "cap": "the participation", "monthly_fee": "the guarantee"}
    return f"{opening} at most {100 * nearest:.5g}% of the deposit. Raise {cure[lever]}, or lower the dividend yield."
