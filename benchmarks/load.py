"""A lecture hall on servers of our own, over loopback. Each crowd starts with an empty cache of results."""

import asyncio
import random
import time
from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import partial

import numpy as np
import psutil
from server import behind_nginx
from visitor import Visitor

from hedgelab.engine.machine import worker_threads
from hedgelab.pages.components.site import PAGES

SECONDS, PAUSE, ROUNDS, MEGABYTES = 120, 10, 5, 2500
SLIDING = [name for name in PAGES if name != "check"]
# Just inside the dashboard's limit on work.
LARGEST = "preset=heston&paths=380000&hedge1.rebalances=520&hedge2.rebalances=520&hedge3.rebalances=520&seed="

Behaviour = Callable[[Sequence[Visitor], random.Random], Awaitable[None]]


async def _each_in_their_time(visitors: Sequence[Visitor], rng: random.Random, hog: bool = False) -> None:
    until = time.monotonic() + SECONDS

    async def slide(visitor: Visitor, rng: random.Random) -> None:
        due = time.monotonic() - rng.uniform(0, PAUSE)
        while (due := due + PAUSE) < until:
            await asyncio.sleep(due - time.monotonic())
            await visitor.slide(rng.uniform(0.1, 0.6))

    async def repeat_the_largest_run(visitor: Visitor) -> None:
        await visitor.arrive()
        while time.monotonic() < until:
            visitor.query = f"{LARGEST}{rng.randrange(10**6)}"
            await visitor.rerun()
        await visitor.leave()
        visitors[0].faults += visitor.faults

    sliding = [slide(visitor, random.Random(rng.random())) for visitor in visitors]
    await asyncio.gather(*sliding, *([repeat_the_largest_run(Visitor(visitors[0].url, "lab"))] if hog else []))


async def _all_at_once(visitors: Sequence[Visitor], rng: random.Random, on_a_step: bool = True) -> None:
    for _ in range(ROUNDS):
        await asyncio.sleep(2)
        await asyncio.gather(*(visitor.slide(rng.uniform(0.1, 0.6), on_a_step) for visitor in visitors))


async def _crowd(visitors: Sequence[Visitor], behave: Behaviour, pids: Sequence[int]) -> float:
    """The processes' peak memory, in MB."""
    memory = []

    async def watch() -> None:
        while True:
            memory.append(sum(psutil.Process(pid).memory_info().rss for pid in pids) / 2**20)
            await asyncio.sleep(1)

    watching = asyncio.create_task(watch())
    await asyncio.gather(*(visitor.arrive() for visitor in visitors))
    await behave(visitors, random.Random(1))
    await asyncio.gather(*(visitor.leave() for visitor in visitors))
    watching.cancel()
    return max(memory)


# The title, processes, visitors, their pages and behaviour, and the quantile of waits that has a target in seconds.
CROWDS: tuple[tuple[str, int, int, Sequence[str], Behaviour, float, float], ...] = (
    ("A hundred, each every ten seconds", 2, 100, SLIDING, _each_in_their_time, 0.95, 3),
    ("Thirty at once, over all pages", 2, 30, SLIDING, _all_at_once, 0.5, 1.5),
    ("Thirty at once in the lab, no two alike", 2, 30, ["lab"], partial(_all_at_once, on_a_step=False), 0.5, 1.5),
    ("Thirty on one process, beside the largest run", 1, 30, SLIDING, partial(_each_in_their_time, hog=True), 0.95, 3),
)


def measure() -> Iterator[tuple[str, str, str, bool]]:
    for title, processes, count, pages, behave, quantile, target in CROWDS:
        with behind_nginx(processes, HEDGELAB_THREADS=str(max(worker_threads() // processes, 1))) as site:
            visitors = [Visitor(site.url, pages[number * len(pages) // count]) for number in range(count)]
            for number, visitor in enumerate([each for each in visitors if each.page == "backtest"][::2]):
                visitor.rows = 4000 + number
            memory = asyncio.run(_crowd(visitors, behave, site.pids))
        waits = [wait for visitor in visitors for wait in visitor.waits]
        faults = [fault for visitor in visitors for fault in visitor.faults]
        median, slow = np.quantile(waits, [0.5, 0.95])
        yield (
            title,
            f"median {median:.2f} s, 95th percentile {slow:.2f} s, {len(waits)} moves, {memory:,.0f} MB, "
            f"{len(faults)} errors or leaks {faults[:1] or ''}",
            f"{quantile:.0%} within {target} s, {MEGABYTES:,} MB, none",
            np.quantile(waits, quantile) < target and memory < MEGABYTES and not faults,
        )
