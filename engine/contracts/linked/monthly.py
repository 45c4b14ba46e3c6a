"""Credits that read the index every month. They have no formula, so each is stated as a rule for the valuer."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...pricing.option import AT_STRIKE, Greeks
from ...pricing.pricer import Pricer
from ..legs import Legs
from ..valuer.grid import Standpoint
from ..valuer.ladder import per_price, value_at
from ..valuer.rule import Outcome, Reach, Rule
from .credit import Progress

_MONTH = 1 / 12
# A sum of returns does not get this far, so a strike beyond it needs no nodes.
_LARGEST_SUM = 50.0


@dataclass(frozen=True)
class _Sum(Rule):
    """The running number is the sum of the capped returns so far. The last month pays `formula` on 1 + that."""

    adds = True

    formula: Legs
    cap: float

    @property
    def most_added(self) -> float:
        return self.cap

    def apply(self, event: int, reached: Floats) -> Outcome:
        paid = self.formula.payoff(np.maximum(1 + reached, 0)) if event == self.events - 1 else np.zeros(reached.shape)
        return Outcome(paid, np.ones(reached.shape), reached)

    def _corners(self) -> list[float]:
        # A digital steps up a hair below its strike.
        strikes = (1.0, *(leg.strike for leg in self.formula.options if leg.strike < _LARGEST_SUM))
        corners = [strike * (1 - AT_STRIKE) - 1 for strike in strikes]
        # Unlike a return, a sum of them can pass -100%, where the credit stops falling.
        return [*corners, -1.0] if np.ptp(self.formula.payoff(np.array([0, 1e-6]))) > 1e-9 else corners

    def kinks(self, event: int) -> list[float]:
        # There is a chance that every later month earns exactly the cap, which keeps each corner sharp.
        later = self.events - 1 - event
        return [corner - (later * self.cap if later else 0) for corner in self._corners()]

    def span(self, event: int, reach: Reach) -> tuple[float, float]:
        later, corners = self.events - 1 - event, self._corners()
        if not later:
            return min(corners), max(corners)
        fall, rise = reach(later)
        # Caps take the rises out, so a sum drifts down by up to a tenth of a month's reach each month.
        return min(corners) - min(later * self.cap, 2 * rise), max(corners) + fall + later * reach(1)[0] / 10


@dataclass(frozen=True)
class _Shortfall(Rule):
    """Pays what the sum of the prices lacks of a target, or if `digital` 1 for any lack.

    A unit is 1 still lacking, and the running number is the price over that.
    """

    digital: bool

    def apply(self, event: int, reached: Floats) -> Outcome:
        lacking = 1 - reached
        units = (lacking > 0).astype(float) if self.digital else np.maximum(lacking, 0)
        paid = units if event == self.events - 1 else np.zeros(reached.shape)
        return Outcome(paid, units, reached / np.where(lacking > 0, lacking, 1))

    def kinks(self, event: int) -> list[float]:
        return [1.0]

    def span(self, event: int, reach: Reach) -> tuple[float, float]:
        later = self.events - 1 - event
        return np.exp(-reach(later)[1]) / (later + 1), 1.0


@dataclass(frozen=True)
class _Monthly:
    formula: Legs
    """1 + credit as options on 1 + R."""
    fixings: int

    @property
    def legs(self) -> None:
        return None

    def growth(self, levels: Floats) -> Floats:
        raise NotImplementedError

    def _value(self, pricer: Pricer, progress: Progress, delta_only: bool) -> Floats:
        """As `Grid.greeks` gives it, on dates with some time left."""
        raise NotImplementedError

    def greeks(self, pricer: Pricer, progress: Progress, delta_only: bool = False) -> Greeks:
        found, due = self._value(pricer, progress, delta_only), progress.left == 0
        found[:, due] = 0
        if due.any() and not delta_only:
            found[0, due] = self.growth(progress.levels)[progress.segment[due]]
        return per_price(found, progress.state.spot)


def _follow(rule: Rule, running: float, progress: Progress) -> tuple[Standpoint, Floats]:
    """Where each date stands, and how many units it has. All segments run side by side."""
    levels, place = progress.levels, (progress.fixed, progress.segment)
    growth = (levels[:, 1:] / levels[:, :-1]).swapaxes(0, 1).reshape(rule.events, -1)
    _, units, numbers = (each.reshape(-1, len(levels), levels.shape[2]) for each in rule.follow(running, growth))
    moved = np.log(progress.state.spot / levels[progress.segment, progress.fixed])
    return Standpoint(progress.fixed, progress.to_fixing, numbers[place], moved), units[place]


@dataclass(frozen=True)
class MonthlySum(_Monthly):
    """R is the sum of the monthly returns, each at most `cap`."""

    cap: float | None

    @property
    def _rule(self) -> _Sum:
        return _Sum(self.fixings, _MONTH, self.formula, np.inf if self.cap is None else self.cap)

    def growth(self, levels: Floats) -> Floats:
        rule = self._rule
        return rule.apply(self.fixings - 1, rule.reached(np.zeros(()), levels[:, 1:] / levels[:, :-1]).sum(axis=1)).paid

    def _value(self, pricer: Pricer, progress: Progress, delta_only: bool) -> Floats:
        return value_at(self._rule, _follow(self._rule, 0.0, progress)[0], pricer, progress.state, delta_only)


@dataclass(frozen=True)
class MonthlyAverage(_Monthly):
    """1 + R is the mean of the month-end prices. By parity every option on it is a put, which one grid values at
    any strike, and a forward."""

    def growth(self, levels: Floats) -> Floats:
        return self.formula.payoff(levels[:, 1:].mean(axis=1))

    def _value(self, pricer: Pricer, progress: Progress, delta_only: bool) -> Floats:
        cash, shares = self.formula.cash, self.formula.shares
        found = np.zeros((1 if delta_only else 4, *progress.state.spot.shape))
        for leg in self.formula.options:
            rule = _Shortfall(self.fixings, _MONTH, leg.digital)
            at, units = _follow(rule, 1 / (leg.strike * (1 - AT_STRIKE) * self.fixings), progress)
            size = leg.units * (-leg.sign if leg.digital else leg.strike)
            found += size * units * value_at(rule, at, pricer, progress.state, delta_only)
            if leg.sign > 0 and leg.digital:
                cash += leg.units
            elif leg.sign > 0:
                cash, shares = cash - leg.units * leg.strike, shares + leg.units

        to_come, drift = self.fixings - progress.fixed, pricer.rate - pricer.dividend
        forwards = np.exp(drift * _MONTH * np.arange(self.fixings)).cumsum()[to_come - 1] * np.exp(
            drift * progress.to_fixing
        )
        discount = np.exp(-pricer.rate * (progress.to_fixing + (to_come - 1) * _MONTH))[:, None]
        exposure = discount * shares / self.fixings * forwards[:, None] * progress.state.spot
        if delta_only:
            return found + exposure
        so_far = progress.levels.cumsum(axis=1)[progress.segment, progress.fixed] - 1
        found[0] += exposure + discount * (cash + shares * so_far / self.fixings)
        found[1] += exposure
        return found
