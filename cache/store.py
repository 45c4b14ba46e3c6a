"""Bytes on disk under string keys, bounded in size. No method raises: a fault is a miss."""

import hashlib
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import platformdirs
from diskcache.core import MODE_RAW

SIZE_LIMIT = 512 << 20
# A larger item would push most of the others out.
_ITEMS_AT_LEAST = 16
# In seconds: how long to wait for a locked database, and then how long to do without it.
_PATIENCE, _REST = 1, 5

_log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):
    """diskcache unpickles what it reads, which would let whoever can write the folder run code.

    Values also stay inside the database, where a write is all or nothing, so a full disk leaves no partial file.
    """

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("pickled key")
        return key

    def store(self, value: bytes, read: bool, key: Any = None) -> tuple[int, int, None, memoryview]:
        return 0, MODE_RAW, None, sqlite3.Binary(value)

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes:
        return bytes(value) if mode == MODE_RAW and isinstance(value, bytes) else b""


class _RestingError(Exception):
    """The database was locked a moment ago. A page asks for many results, and must not wait for each."""


class Store:
    def __init__(self, folder: Path, size_limit: int = SIZE_LIMIT) -> None:
        self._folder = folder
        self._database = folder / diskcache.core.DBNAME
        self._size_limit = size_limit
        self._cache: diskcache.Cache | None = None
        self._lock = threading.Lock()
        self._resting_until = 0.0

    def get(self, key: str) -> bytes | None:
        stored = self._attempt(lambda cache: cache.get(key)) or b""
        seal, value = stored[:32], stored[32:]
        return value if seal == _seal(key, value) else None

    def set(self, key: str, value: bytes) -> None:
        if len(value) <= self._size_limit / _ITEMS_AT_LEAST:
            self._attempt(lambda cache: (cache.set(key, _seal(key, value) + value), cache.cull()))

    def _open(self) -> diskcache.Cache:
        with self._lock:
            if time.monotonic() < self._resting_until:
                raise _RestingError
            if self._cache is None or not self._database.exists():
                self._check_unlocked()
                self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._cache = diskcache.Cache(
                    str(self._folder),
                    timeout=_PATIENCE,
                    disk=_BytesOnly,
                    size_limit=self._size_limit,
                    eviction_policy="least-recently-used",
                    # Mapped pages would count as the server's own memory.
                    sqlite_mmap_size=0,
                )
            return self._cache

    def _check_unlocked(self) -> None:
        """While it opens a database, diskcache ignores its timeout and waits a minute for a lock."""
        if not self._database.exists():
            return
        with closing(sqlite3.connect(self._database, timeout=_PATIENCE)) as probe:
            try:
                probe.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError:
                self._resting_until = time.monotonic() + _REST
                raise

    def _attempt(self, action: Callable[[diskcache.Cache], Any]) -> Any:
        try:
            return action(self._open())
        except _RestingError:
            return None
        except diskcache.Timeout:
            self._resting_until = time.monotonic() + _REST
            return None
        except Exception as error:
            _log.debug("cache fault", exc_info=True)
            self._cache = None
            # A busy, full or read-only database is an OperationalError, and may well recover.
            if type(error) is sqlite3.DatabaseError:
                with suppress(OSError):
                    for file in self._folder.glob(f"{diskcache.core.DBNAME}*"):
                        file.unlink()
            return None


def _seal(key: str, value: bytes) -> bytes:
    return hashlib.sha256(key.encode() + value).digest()


_store_in = cache(Store)


def current_store() -> Store:
    """In `HEDGELAB_CACHE_DIR`, or else the user's cache folder."""
    folder = os.environ.get("HEDGELAB_CACHE_DIR") or platformdirs.user_cache_dir("hedgelab", appauthor=False)
    # A compose file or a service's unit passes these on as written, and diskcache expands both.
    return _store_in(Path(os.path.expandvars(os.path.expanduser(folder)), "results"))  # noqa: PTH111
