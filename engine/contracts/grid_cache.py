"""Pricing grids that are kept, so that one serves all the blocks of a run."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, Protocol, TypeVar


class _Sized(Protocol):
    @property
    def size(self) -> int:
        """In bytes. It may grow with use."""


_Grid = TypeVar("_Grid", bound=_Sized)


class GridCache(Generic[_Grid]):
    """Safe to share between threads. The least recently used make way once memory is short."""

    def __init__(self, most_bytes: int = 300 << 20) -> None:
        self._most_bytes, self._lock = most_bytes, threading.Lock()
        self._grids: dict[Hashable, _Grid] = {}

    def get(self, key: Hashable, build: Callable[[], _Grid]) -> _Grid:
        with self._lock:
            grid = self._grids.pop(key, None)
            held = sum(each.size for each in self._grids.values()) + (grid.size if grid else 0)
            while held > self._most_bytes and self._grids:
                held -= self._grids.pop(next(iter(self._grids))).size
            grid = self._grids[key] = grid or build()
            return grid

    def clear(self) -> None:
        with self._lock:
            self._grids.clear()
