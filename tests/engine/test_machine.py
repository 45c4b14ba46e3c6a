import os

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from hedgelab.engine import InputError, simulate
from hedgelab.engine.hedging.runner import running
from hedgelab.engine.machine import one_blas_thread, usable_cores, worker_threads

V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/", {"cpu.max": "max 100000\n"}, 16),
        ("0::/", {"cpu.max": "6400000 100000\n"}, 16),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000\n", "a/cpu.max": "250000 100000\n"}, 3),
        ("4:memory:/\n2:cpu,cpuacct:/docker/f00", V1 | {"cpu/cpu.cfs_quota_us": "400000\n"}, 4),
        ("1:cpu:/\n0::/", V1 | {"cpu/cpu.cfs_quota_us": "-1\n"}, 16),
        (None, {}, 16),
    ],
)
def test_the_core_count_keeps_to_a_containers_quota(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    written = {f"sys/fs/cgroup/{name}": content for name, content in files.items()}
    for name, content in (written | {"proc/self/cgroup": groups} if groups else {}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert usable_cores(tmp_path) == cores


def test_the_environment_sets_the_threads(monkeypatch):
    for given, threads in (("7", 7), ("", usable_cores())):
        monkeypatch.setenv("HEDGELAB_THREADS", given)
        assert worker_threads() == threads
    for given in ("0", "-1", "1.5", "many", "9" * 5000):
        monkeypatch.setenv("HEDGELAB_THREADS", given)
        with pytest.raises(InputError, match="HEDGELAB_THREADS: must be a whole number"):
            worker_threads()


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.mark.skipif(not blas_threads(), reason="this BLAS has no setting for threads")
def test_blas_has_one_thread_during_runs_and_the_callers_afterwards(make_scenario):
    during = set()
    with threadpool_limits(3, user_api="blas"):
        with running(progress=lambda _: during.update(blas_threads())):
            simulate(make_scenario(paths=300))
        assert (during, blas_threads()) == ({1}, {3})

        # As two visitors' runs overlap: the first to start is the first to end.
        first, second = one_blas_thread(), one_blas_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert blas_threads() == {1}
        assert blas_threads() == {3}
