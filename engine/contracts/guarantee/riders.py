"""What happens to a guarantee at the end of each period. The running number is the account over the benefit base."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, kernel
from ..valuer.rule import Outcome, Reach, Rule


class Flows(NamedTuple):
    """Of one event, per unit of base in force before it."""

    fees: Floats
    death_claims: Floats
    withdrawal_claims: Floats
    maturity_claims: Floats
    staying: Floats
    """The share of policies that go on."""
    base: Floats
    """What the base of each has grown to."""


ALL_FLOWS = (-1.0, 1.0, 1.0, 1.0)


@dataclass(frozen=True)
class Riders(Rule):
    """Rates are per period, except `roll_up`. A unit is 1 of base in force."""

    dividend: float
    fee: float
    withdrawal: float
    death_benefit: float
    maturity_benefit: float
    roll_up: float
    ratchet: bool
    lapse: float
    survival: tuple[float, ...]
    """Through each period."""
    counted: tuple[float, ...] = ALL_FLOWS
    """The weights of fees, and of claims on death, withdrawal and maturity, in what is paid."""

    def _is_anniversary(self, event: int) -> bool:
        return (event + 1) % round(1 / self.period) == 0

    def _event(self, event: int, reached: Floats) -> Floats:
        anniversary = self._is_anniversary(event)
        return _event(
            reached,
            math.exp(self.dividend),
            -math.expm1(-self.fee),
            self.survival[event],
            self.death_benefit,
            self.withdrawal,
            self.maturity_benefit if event == self.events - 1 else 0.0,
            1 + self.roll_up if anniversary else 1.0,
            self.ratchet and anniversary,
            self.lapse,
            self.counted,
        )

    def flows(self, event: int, reached: Floats) -> Flows:
        return Flows(*self._event(event, reached)[3:])

    def apply(self, event: int, reached: Floats) -> Outcome:
        found = self._event(event, reached)
        return Outcome(found[0], found[1], found[2])

    def kinks(self, event: int) -> list[float]:
        accounts = [self.death_benefit, self.withdrawal]
        if event == self.events - 1:
            accounts.append(self.withdrawal + self.maturity_benefit)
        elif self._is_anniversary(event) and (self.ratchet or self.lapse):
            accounts.append(self.withdrawal + 1 + self.roll_up)
        elif self.lapse:
            accounts.append(self.withdrawal + 1)
        return [account * math.exp(self.fee - self.dividend) for account in accounts]

    def span(self, event: int, reach: Reach) -> tuple[float, float]:
        later, leak = self.events - 1 - event, self.fee - self.dividend
        # A ratchet brings any large account back to 1, so nothing after it matters.
        ahead = min(later, -(event + 1) % round(1 / self.period)) if self.ratchet else later
        rolled_up = math.log1p(self.roll_up) * (ahead * self.period + 1)
        most = max(self.death_benefit, self.maturity_benefit, 1) + self.withdrawal * (ahead + 1)
        high = most * math.exp(reach(ahead)[0] + max(leak, 0) * (ahead + 1) + rolled_up)
        if self.withdrawal:
            # Below one withdrawal the account is emptied, and only the death benefit still depends on it.
            return min(each for each in self.kinks(event) if each), high
        # Lapses depend on the account all the way down, but below a thousandth by too little to matter.
        least = min(each for each in (self.death_benefit, self.maturity_benefit, 1e-3 if self.lapse else 1) if each)
        return least * math.exp(min(leak, 0) * (later + 1) - reach(later)[1]), high


@kernel
def _event(
    reached: Floats,
    dividend: float,
    fee: float,
    survival: float,
    death_benefit: float,
    withdrawal: float,
    maturity_benefit: float,
    roll_up: float,
    ratchet: bool,
    lapse: float,
    counted: tuple[float, ...],
) -> Floats:
    """The fields of an `Outcome` and then of `Flows`, by row."""
    found = np.empty((9, len(reached)))
    for j in range(len(reached)):
        account = reached[j] * dividend
        fees = account * fee
        account -= fees
        on_death = (1 - survival) * max(death_benefit - account, 0.0)
        on_withdrawal = survival * max(withdrawal - account, 0.0)
        account = max(account - withdrawal, 0.0)
        at_maturity = survival * max(maturity_benefit - account, 0.0)
        base = max(roll_up, account) if ratchet else roll_up
        staying = survival * (1 - lapse * min(account / base, 1.0))

        paid = counted[0] * fees + counted[1] * on_death + counted[2] * on_withdrawal + counted[3] * at_maturity
        found[0, j], found[1, j], found[2, j] = paid, staying * base, account / base
        found[3, j], found[4, j], found[5, j], found[6, j] = fees, on_death, on_withdrawal, at_maturity
        found[7, j], found[8, j] = staying, base
    return found
