"""A contract as what happens to one running number on evenly spaced dates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...arrays import Floats

Reach = Callable[[int], tuple[float, float]]
"""How far the price's logarithm can fall, and rise, in so many periods."""


class Outcome(NamedTuple):
    """Of one event, for each unit that was in force before it."""

    paid: Floats
    units: Floats
    """How many units go on."""
    running: Floats
    """The running number with which they do."""


@dataclass(frozen=True)
class Rule:
    """Events are numbered from 0, and each ends a period. Equal rules share a grid.

    Over a period the running number grows with the price. In a rule that `adds`, it gains the period's return
    instead, up to `most_added`. What it has `reached` by the period's end decides the event.
    """

    adds: ClassVar[bool] = False

    events: int
    period: float

    def apply(self, event: int, reached: Floats) -> Outcome:
        raise NotImplementedError

    def kinks(self, event: int) -> list[float]:
        """The numbers reached at which the value of this event and all later ones has a corner."""
        raise NotImplementedError

    def span(self, event: int, reach: Reach) -> tuple[float, float]:
        """Outside these numbers reached, that value is a straight line."""
        raise NotImplementedError

    @property
    def most_added(self) -> float:
        return np.inf

    @property
    def dates(self) -> Floats:
        """The start, and then each event's."""
        return self.period * np.arange(self.events + 1)

    def follow(self, running: Floats | float, growth: Floats) -> Outcome:
        """Take one unit through the first events, given the price's `growth` over their periods (events x paths).

        Each field has a row for the start and one for each event, and is per unit at the start.
        """
        paid, units, numbers = np.zeros((3, len(growth) + 1, growth.shape[1]))
        numbers[0], units[0] = running, 1
        for event, grown in enumerate(growth):
            outcome = self.apply(event, self.reached(numbers[event], grown))
            paid[event + 1], units[event + 1] = outcome.paid * units[event], outcome.units * units[event]
            numbers[event + 1] = outcome.running
        return Outcome(paid, units, numbers)

    def reached(self, running: Floats, growth: Floats) -> Floats:
        return running + np.minimum(growth - 1, self.most_added) if self.adds else running * growth
