"""A bound on the processor time and memory of some work, for what no estimate foresees. By default there is none."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class OverdrawnError(Exception):
    """Not an `InputError`, which an analysis may take for a property of its inputs and leave in the cache."""


@dataclass
class Allowance:
    seconds: float
    """Of processor time, over all threads. Waiting for a core costs nothing, so a busy server refuses no more."""
    size: float
    """In bytes, of any one thing that `reserve` is asked for."""
    spent: float = 0.0
    lock: threading.Lock = field(default_factory=threading.Lock)


@dataclass
class _Meter:
    allowance: Allowance
    read_at: float

    def read(self) -> None:
        before, self.read_at = self.read_at, time.thread_time()
        with self.allowance.lock:
            self.allowance.spent += self.read_at - before


_meter: ContextVar[_Meter | None] = ContextVar("meter", default=None)


def current() -> Allowance | None:
    """This thread's, to hand to one that works for it."""
    return meter.allowance if (meter := _meter.get()) else None


@contextmanager
def within(allowance: Allowance | None) -> Iterator[None]:
    """Charge this thread's work to `allowance`."""
    meter = _Meter(allowance, time.thread_time()) if allowance else None
    token = _meter.set(meter)
    try:
        yield
    finally:
        _meter.reset(token)
        if meter:
            meter.read()


def check() -> None:
    """Stop here if the time is used up. It belongs in every loop whose length the inputs decide."""
    if meter := _meter.get():
        meter.read()
        if meter.allowance.spent > meter.allowance.seconds:
            raise OverdrawnError(
                f"This was stopped after {meter.allowance.seconds:g} seconds of computing. "
                "Shorten the term, or use fewer dates, paths, hedges or policies"
            )


def reserve(size: float, what: str, advice: str) -> None:
    """Stop here if `what` would take too many bytes."""
    if (allowance := current()) and size > allowance.size:
        raise OverdrawnError(
            f"{what} would take {size / 2**20:,.0f} MB, and the most here is {allowance.size / 2**20:,.0f}. {advice}"
        )
