"""One segment's credit: what it pays, and what it is worth on the way. The index starts every segment at 1."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...arrays import Floats, Rows
from ...pricing.option import Greeks
from ...pricing.pricer import Pricer, State
from ..legs import Legs


class Progress(NamedTuple):
    """Where some dates stand in their segments."""

    state: State
    """The index over its level when the segment opened, on (dates x paths)."""
    left: Floats
    """By date, the years until the segment ends."""
    to_fixing: Floats
    """By date, the years until the index is next read."""
    fixed: Rows
    """By date, how many of the segment's fixings have passed. The last never has: at the end it is due at once."""
    segment: Rows
    """By date, the segment's place in `levels`."""
    levels: Floats
    """(segments x 1 + fixings x paths): 1, and then the index at each fixing. Those after `fixed` are the future."""


class Credit(Protocol):
    @property
    def fixings(self) -> int:
        """How often the index is read in a segment, at equal intervals that end with it."""

    @property
    def legs(self) -> Legs | None:
        """1 + credit as options on the closing level, if it depends on nothing else."""

    def growth(self, levels: Floats) -> Floats:
        """1 + credit on (segments x paths), from `levels` as in `Progress`."""

    def greeks(self, pricer: Pricer, progress: Progress, delta_only: bool = False) -> Greeks:
        """Of 1 + credit, paid at the segment's end, by `progress.state`. With no time left it is the payment."""


@dataclass(frozen=True)
class LegsCredit:
    """A credit that depends on the closing level alone, which any model can value."""

    legs: Legs
    fixings: int = 1

    def growth(self, levels: Floats) -> Floats:
        return self.legs.payoff(levels[:, -1])

    def greeks(self, pricer: Pricer, progress: Progress, delta_only: bool = False) -> Greeks:
        return self.legs.greeks(pricer, progress.state, progress.left, delta_only)
