"""Sends a run's blocks to a Dask cluster in place of the thread pool. The blocks, and so the results, are the same."""

import logging
import pickle
import platform
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from ..inputs import InputError
from ..version import LIBRARIES, engine_version
from .runner import running

# In seconds: the wait for an answer, and for a worker to come back when all are lost.
_PATIENCE, _GRACE = 4, 15
# About a third of a second of one core, next to which a task's trip over the network is small.
_BATCH_WORK = 5e7


def _refusal(reason: str) -> InputError:
    return InputError(reason, "--scheduler")


def _other_code(machine: str) -> InputError:
    return _refusal(
        f"a worker on {machine} does not run the same code as this command. Install the same Hedge Lab there, "
        f"with the same versions of {', '.join(LIBRARIES)}, and restart it."
    )


def _guarded() -> Callable[..., Any]:
    """What a worker runs. Being local, it travels whole, so it also runs where Hedge Lab is older or missing.

    Every task checks, since a worker may join at any time. One with other code answers with its machine's name.
    """
    ours, module = engine_version(), engine_version.__module__

    def task(packed: bytes | None = None, *arguments: Any) -> Any:
        try:
            same = import_module(module).engine_version() == ours
        except Exception:
            same = False
        if not same:
            return platform.node()
        return packed and pickle.loads(packed)(*arguments)

    return task


class _Cluster(Executor):
    """A function that is submitted again and again, with the plan and data files that it holds, is sent only once."""

    def __init__(self, client: Any) -> None:
        self._client, self._task = client, _guarded()
        self._function: object = None
        self._turns: list[str] = []

    def check_workers(self) -> None:
        for answer in self._client.run(self._task, on_error="return").values():
            if isinstance(answer, str):
                raise _other_code(answer)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        if function is not self._function:
            # A task's result, unlike scattered data, is made again if the workers that hold it are lost.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                packed = import_module("cloudpickle").dumps(function)
                self._function, self._packed = function, self._client.submit(bytes, packed, pure=False)
        # Left to itself, Dask would crowd the tasks onto the worker that got the function first.
        self._turns = self._turns or [name for name, threads in self._client.nthreads().items() for _ in range(threads)]
        place = {"workers": [self._turns.pop()], "allow_other_workers": True} if self._turns else {}
        return _Batch(self._client, self._client.submit(self._task, self._packed, *arguments, pure=False, **place))


class _Batch(Future[Any]):
    def __init__(self, client: Any, future: Any) -> None:
        super().__init__()
        self._client, self._future = client, future

    def result(self, timeout: float | None = None) -> Any:
        """Dask itself would wait for ever for a worker."""
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _GRACE:
            with suppress(TimeoutError):
                if isinstance(answer := self._future.result(timeout=1), str):
                    raise _other_code(answer)
                return answer
            if self._client.nthreads():
                last_seen = time.monotonic()
        raise _refusal(f"every worker was lost during the run, and none came back within {_GRACE} seconds.")

    def cancel(self) -> bool:
        """Dask drops a task that nobody wants. Unlike cancelling it, this needs no answer from the scheduler."""
        self._future.release()
        return True


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """It logs a traceback for each thing that a lost connection breaks, where one message says it all."""
    log = logging.getLogger("distributed")
    silenced = {each: each.level for each in (log, log.getChild("client"))}
    for each in silenced:
        each.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for each, level in silenced.items():
            each.setLevel(level)


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Runs that start within the block go to the scheduler at `address`. Dask redoes the work of a lost worker."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise _refusal("needs Dask. Install Hedge Lab with its extra: pip install '.[cluster]'.") from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise _refusal(
            f"no Dask scheduler answers at '{address}'. Check that it is running, and give it as tcp://HOST:PORT."
        ) from None
    # A lost connection also breaks tasks in the client's own event loop, which would report each as it is collected.
    loop: Any = client.loop
    loop.asyncio_loop.set_exception_handler(lambda *_: None)
    with _quiet_dask(), client:
        try:
            with suppress(TimeoutError):
                client.wait_for_workers(1, timeout=_PATIENCE)
            if not (threads := sum(client.nthreads().values())):
                raise _refusal(f"the scheduler at {address} has no workers.")
            cluster = _Cluster(client)
            cluster.check_workers()
            with running(executor=cluster, in_flight=2 * threads, batch_work=_BATCH_WORK):
                yield
        except KilledWorker:
            raise _refusal(f"the cluster at {address} kept losing its workers. They may be short of memory.") from None
        except Exception as error:
            # What Dask raises depends on how far it has got with closing the connection.
            if client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise _refusal(f"the scheduler at {address} was lost during the run.") from None
