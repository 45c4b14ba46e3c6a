"""A contract as what happens to one running number on evenly spaced dates."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...arrays import Floats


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

    def span(self, event: int, fall: float, rise: float) -> tuple[float, float]:
        """Outside these numbers reached, that value is a straight line.

        `fall` and `rise` are as far as the price's logarithm can move from this event to the last.
        """
        raise NotImplementedError

    @property
    def most_added(self) -> float:
        return np.inf

    @property
    def dates(self) -> Floats:
        """The start, and then each event's."""
        return self.period * np.arange(self.events + 1)

    def reached(self, running: Floats, growth: Floats) -> Floats:
        return running + np.minimum(growth - 1, self.most_added) if self.adds else running * growth
