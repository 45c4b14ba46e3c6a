"""Calls an engine function, or finds its earlier answer."""

import hashlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from ..engine.version import engine_version
from . import codec
from .store import current_store

_P = ParamSpec("_P")
_T = TypeVar("_T")

_log = logging.getLogger(__name__)
_in_progress: dict[str, Future[Any]] = {}
_lock = threading.Lock()


@cache
def code_version() -> str:
    return hashlib.sha256(engine_version().encode() + Path(codec.__file__).read_bytes()).hexdigest()


def cached(function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """`function(*args, **kwargs)`, for a module-level function of the engine.

    Threads that ask for the same thing at once share one computation, so treat the answer as read-only. If the one
    that is computing fails or is cancelled, the next takes over.
    """
    name = f"{function.__module__}.{function.__qualname__}"
    if not name.startswith(codec.ENGINE) or "<" in name or hasattr(function, "__self__"):
        raise TypeError(f"{name} is not a module-level function of the engine, so its answers could go stale")
    named = sorted(kwargs.items())
    key = codec.fingerprint((code_version(), name, args, named))
    while True:
        mine: Future[Any] = Future()
        with _lock:
            first = _in_progress.setdefault(key, mine)
        if first is not mine:
            with suppress(CancelledError):
                return cast(_T, first.result())
            continue
        try:
            mine.set_result(_load_or_compute(key, lambda: function(*args, **kwargs), [*args, *dict(named).values()]))
            return cast(_T, mine.result())
        finally:
            with _lock:
                del _in_progress[key]
            mine.cancel()


def _load_or_compute(key: str, compute: Callable[[], Any], arguments: list[Any]) -> Any:
    store = current_store()
    if (stored := store.get(key)) is not None:
        try:
            return codec.decode(stored, arguments)
        except Exception:
            _log.debug("unreadable cache entry", exc_info=True)
    value = compute()
    store.set(key, codec.encode(value, arguments))
    return value
