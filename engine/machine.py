"""How much of the machine a run may use."""

import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from threadpoolctl import ThreadpoolController

from .inputs import InputError

_lock, _held, _holders = threading.Lock(), ExitStack(), 0


def worker_threads() -> int:
    """`HEDGELAB_THREADS`, or else the cores that this process may use."""
    given = os.environ.get("HEDGELAB_THREADS", "").strip()
    if not given:
        return usable_cores()
    if not given.isdecimal() or not 1 <= float(given) <= 1024:
        raise InputError(f"must be a whole number from 1 to 1024, not '{given}'.", "HEDGELAB_THREADS")
    return int(given)


def usable_cores(root: Path = Path("/")) -> int:
    """A container sees all of its host's cores, and is stalled if it keeps more of them busy than its quota."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([visible, *(math.ceil(quota) for quota in _quotas(root))])


def _quotas(root: Path) -> Iterator[float]:
    """In cores, those of this process's control group and of the groups above it, in either version of cgroups."""
    try:
        groups = [line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()]
    except OSError:
        return
    for _, controllers, name in groups:
        if not controllers:
            mount, files = "sys/fs/cgroup", ["cpu.max"]
        elif "cpu" in controllers.split(","):
            mount, files = "sys/fs/cgroup/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (group, *group.parents):
            # No quota is written as "max" or as -1.
            with suppress(OSError, ValueError):
                words = " ".join((root / mount / folder / file).read_text() for file in files).split()
                quota, period = map(int, words)
                if quota > 0:
                    yield quota / period


@lru_cache(maxsize=1)
def _blas(modules: int) -> ThreadpoolController:
    """Finding the libraries takes milliseconds, so it is done again only when an import may have brought another."""
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS's own threads would fight the pool's. The limit is process-wide, so the last to leave lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _held.enter_context(_blas(len(sys.modules)).limit(limits=1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _held.close()
