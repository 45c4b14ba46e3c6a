"""A figure printed in a paper, beside the engine's own value for it."""

from dataclasses import dataclass, field
from typing import Any, Literal

Status = Literal["matches", "differs", "fails"]


@dataclass(frozen=True)
class Discrepancy:
    """A printed figure that an independent recomputation did not reproduce either."""

    recomputed: float
    tolerance: float
    reason: str
    """Why the paper is off, or that the cause is not established."""


@dataclass(frozen=True)
class Printed:
    """`tolerance` covers the paper's rounding and, for a simulated figure, the sampling error of both runs."""

    label: str
    printed: float
    computed: float
    tolerance: float
    link: dict[str, Any] = field(default_factory=dict)
    """The URL parameters that show this figure on the paper's page."""
    discrepancy: Discrepancy | None = None
    remark: str = ""
    at_most: bool = False
    """Set where the paper prints only an upper bound."""

    @property
    def status(self) -> Status:
        gap = self.computed - self.printed
        if known := self.discrepancy:
            if not abs(self.computed - known.recomputed) <= known.tolerance:
                return "fails"
            return "matches" if abs(gap) <= self.tolerance else "differs"
        return "matches" if (gap if self.at_most else abs(gap)) <= self.tolerance else "fails"

    @property
    def note(self) -> str:
        known = self.discrepancy
        why = f"{known.reason} An independent recomputation gives {known.recomputed:g}." if known else ""
        return f"{self.remark} {why}".strip()
