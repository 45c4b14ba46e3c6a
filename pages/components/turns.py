"""Reruns take turns, in the order that they were asked for.

Python runs one thread at a time, so thirty reruns started together would all end last. In turns half are done by half
time, and one that a visitor has overtaken with another move is dropped before it has cost anything.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Turns:
    """A turn that outlasts its `lease`, in seconds, goes on but no longer holds others up."""

    def __init__(self, at_once: int, lease: float, patience: float) -> None:
        self._at_once, self._lease, self._patience = at_once, lease, patience
        self._waiting: list[threading.Event] = []
        self._started: dict[threading.Event, float] = {}
        self._lock = threading.Lock()

    @contextmanager
    def take(self, waiting: Callable[[int], None]) -> Iterator[None]:
        """Every `patience` seconds `waiting` is told how many are ahead. If it raises, the place is given up."""
        called, due = threading.Event(), time.monotonic() + self._patience
        with self._lock:
            self._waiting.append(called)
        try:
            # Nobody announces the end of a lease, so those who wait look for themselves.
            while ahead := self._call_next(called):
                if not called.wait(min(self._lease, self._patience) / 2) and time.monotonic() > due:
                    due = time.monotonic() + self._patience
                    waiting(ahead)
            yield
        finally:
            with self._lock:
                if self._started.pop(called, None) is None:
                    self._waiting.remove(called)
            self._call_next(called)

    def _call_next(self, own: threading.Event) -> int:
        """How many are still ahead of `own`."""
        with self._lock:
            now = time.monotonic()
            free = self._at_once - sum(now - start < self._lease for start in self._started.values())
            for called in self._waiting[: max(free, 0)]:
                self._started[self._waiting.pop(0)] = now
                called.set()
            return self._waiting.index(own) + len(self._started) if own in self._waiting else 0
