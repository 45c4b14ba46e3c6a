"""Sends a run's blocks to a Dask cluster in place of the thread pool. The blocks, and so the results, are the same."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version

from ..inputs import InputError
from .runner import running

_PATIENCE = 4
# About a third of a second of one core, next to which a task's trip over the network is small.
_BATCH_WORK = 5e7


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Runs that start within the block go to the scheduler at `address`. Dask redoes the work of a lost worker."""

    def refusal(reason: str) -> InputError:
        return InputError(reason, "--scheduler")

    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise refusal("needs Dask. Install Hedge Lab with its extra: pip install '.[cluster]'.") from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise refusal(
            f"no Dask scheduler answers at '{address}'. Check that it is running, and give it as tcp://HOST:PORT."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise refusal(f"the scheduler at {address} has no workers.") from None
        ours = version("hedgelab")
        if any(theirs != ours for theirs in client.run(version, "hedgelab", on_error="return").values()):
            raise refusal(f"every worker needs Hedge Lab {ours} installed, and at least one lacks it.")
        threads = sum(client.nthreads().values())
        try:
            with running(executor=client.get_executor(pure=False), in_flight=2 * threads, batch_work=_BATCH_WORK):
                yield
        except (CancelledError, KilledWorker, ConnectionError):
            raise refusal(f"the cluster at {address} was lost, or kept losing its workers, during the run.") from None
