import datetime
import pickle
import shutil
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import diskcache
import numpy as np
import pandas as pd
import pytest

from hedgelab.cache import cached, codec, memo, store
from hedgelab.cache.store import Store, current_store
from hedgelab.engine import simulate
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging.runner import running
from hedgelab.engine.version import engine_version


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HEDGELAB_CACHE_DIR", str(tmp_path))
    return tmp_path / "results"


@pytest.fixture
def ask(folder, make_scenario):
    """Asks the cache for a scenario, checks the answer, and says whether it had to be computed."""
    usual = make_scenario(paths=300)

    def computed(scenario=usual):
        runs = []
        with running(admit=runs.append):
            answer = cached(simulate, scenario)
        pd.testing.assert_frame_equal(answer.summary(), simulate(scenario).summary(), check_exact=True)
        return bool(runs)

    return computed


def edit_database(folder, statement, *values):
    with closing(sqlite3.connect(folder / "cache.db")) as database, database:
        database.execute(statement, values)


def in_a_new_thread(function):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


def test_equal_inputs_hit_and_any_change_misses(ask, make_scenario, monkeypatch):
    assert [ask(), ask()] == [True, False]
    assert not ask(make_scenario({"cost": 0}, market={"spot": 100.0, "dividend": 0}, paths=300.0))
    assert ask(make_scenario({"cost": 1e-9}, paths=300))
    monkeypatch.setattr(memo, "code_version", lambda: "edited")
    assert ask()


def test_the_key_follows_a_data_files_content_and_the_file_is_not_stored(ask, folder, make_scenario):
    def scenario(last):
        rows = "".join(f"{day:%Y-%m-%d},{100 + day.day}\n" for day in pd.bdate_range("2020-01-01", periods=40))
        file = DataFile("prices.csv", f"Date,Close\n{rows}2020-02-26,{last}\n".encode())
        return make_scenario(
            {"volatility": 0.2, "rebalances": 5}, market={"model": "history", "file": file}, contract={"term": 0.1}
        )

    assert [ask(scenario(120)), ask(scenario(120)), ask(scenario(121))] == [True, False, True]
    assert not any(b"2020-02-26" in file.read_bytes() for file in folder.iterdir())


def test_the_code_version_follows_the_engines_source(tmp_path, monkeypatch):
    monkeypatch.setattr(memo, "engine_version", lambda: engine_version.__wrapped__(tmp_path))
    versions = []
    for source in (b"x = 1\n", b"x = 1\r\n", b"x = 2\n"):
        (tmp_path / "kernel.py").write_bytes(source)
        versions.append(memo.code_version.__wrapped__())
    assert versions[0] == versions[1] != versions[2]


def test_values_come_back_as_they_went_in():
    frame = pd.DataFrame({"name": ["a", "b"], "day": pd.to_datetime(["2020-01-01", None]), "x": [1.5, np.nan]})
    plain = {"day": datetime.date(2020, 1, 2), 3: [None, (True, "x", float("inf"))]}
    back = codec.decode(codec.encode((frame, plain, np.eye(2)), []), [])
    pd.testing.assert_frame_equal(back[0], frame)
    assert back[1] == plain
    assert (back[2] == np.eye(2)).all()


def test_only_engine_functions_and_classes_are_accepted():
    with pytest.raises(TypeError, match="stale"):
        cached(lambda: 1)
    with pytest.raises(TypeError, match="cannot be cached"):
        codec.encode(threading.Event(), [])


def test_a_pickle_planted_in_the_cache_is_never_loaded(ask, folder, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    ask()
    edit_database(folder, "UPDATE Cache SET mode = ?, value = ?", diskcache.core.MODE_PICKLE, pickle.dumps(Trap()))
    assert [ask(), ask()] == [True, False]
    assert not (tmp_path / "sprung").exists()


def test_a_truncated_value_is_a_miss(ask, folder):
    ask()
    edit_database(folder, "UPDATE Cache SET value = substr(value, 1, 500)")
    assert [ask(), ask()] == [True, False]


def test_a_corrupt_database_is_a_miss_and_is_replaced(ask, folder):
    folder.mkdir()
    (folder / "cache.db").write_bytes(b"not a database" * 1000)
    assert [ask(), ask()] == [True, False]


def test_a_deleted_folder_is_a_miss_in_a_new_thread(ask, folder):
    ask()
    shutil.rmtree(folder)
    assert [in_a_new_thread(ask), in_a_new_thread(ask)] == [True, False]


def test_a_folder_that_cannot_be_made_is_a_miss(ask, folder):
    folder.write_text("a file is in the way")
    assert [ask(), ask()] == [True, True]


def test_a_read_only_folder_is_a_miss(ask, monkeypatch):
    # Permissions do not bind root, so the database is opened read-only instead.
    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **options: connect(f"file:{path}?mode=ro", uri=True, **options)
    )
    assert [ask(), ask()] == [True, True]


@pytest.mark.parametrize("lock", ["BEGIN IMMEDIATE", "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE"])
def test_a_locked_database_is_a_miss_that_is_waited_for_once(tmp_path, monkeypatch, lock):
    clock, first = SimpleNamespace(monotonic=lambda: 0), Store(tmp_path)
    first.set("key", b"value")
    first._open().close()
    monkeypatch.setattr(store, "time", clock)
    monkeypatch.setattr(store, "_PATIENCE", 0.01)
    # diskcache sleeps only in its minute of retries.
    monkeypatch.setattr(diskcache.core, "time", SimpleNamespace(time=time.time, sleep=lambda _: pytest.fail("stalled")))
    starting = Store(tmp_path)
    with closing(sqlite3.connect(tmp_path / "cache.db")) as holder:
        holder.executescript(lock)
        assert starting.get("key") is None
    assert starting.get("key") is None
    clock.monotonic = lambda: 60
    assert starting.get("key") == b"value"


@pytest.mark.parametrize("written", ["~/kept", "$HOME/kept"])
def test_the_home_folder_may_be_abbreviated(ask, tmp_path, monkeypatch, written):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("HEDGELAB_CACHE_DIR", written)
    assert [ask(), ask()] == [True, False]
    assert [each.name for each in tmp_path.iterdir()] == ["home"]
    assert (tmp_path / "home/kept/results/cache.db").exists()


def test_a_full_disk_is_a_miss_and_leaves_no_partial_file(ask, folder, make_scenario):
    large = make_scenario(paths=5000)
    current_store()._open()._sql("PRAGMA max_page_count = 1")
    assert ask(large)
    assert all(file.name.startswith("cache.db") for file in folder.iterdir())
    assert [ask(large), ask(large)] == [True, False]


def test_the_size_is_bounded_and_an_oversized_item_evicts_nothing(tmp_path):
    kept = Store(tmp_path, size_limit=1_000_000)
    for number in range(100):
        kept.set(str(number), bytes(30_000))
    kept.set("huge", bytes(900_000))
    assert 10 < sum(kept.get(str(number)) is not None for number in range(100)) <= 33
    assert kept.get("99") is not None
    assert kept.get("huge") is None


@pytest.mark.parametrize("first_is_cancelled", [False, True])
def test_six_threads_asking_at_once_share_one_computation(folder, make_scenario, first_is_cancelled):
    scenario, runs, together = make_scenario(paths=20_000), [], threading.Barrier(6)

    def admit(plan):
        runs.append(plan)
        if first_is_cancelled and len(runs) == 1:
            raise InterruptedError

    def visitor(_):
        together.wait()
        try:
            with running(admit=admit):
                return cached(simulate, scenario).hedges[0].error
        except InterruptedError:
            return None

    with ThreadPoolExecutor(6) as pool:
        answers = [answer for answer in pool.map(visitor, range(6)) if answer]
    assert (len(runs), len(answers), len(set(answers))) == (1 + first_is_cancelled, 6 - first_is_cancelled, 1)
