import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import cloudpickle
import pandas as pd
import pytest
from distributed import Client

from hedgelab import engine
from hedgelab.cli import main
from hedgelab.engine import InputError, simulate
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging import cluster
from hedgelab.engine.hedging.cluster import on_cluster
from hedgelab.engine.hedging.runner import running


class Dask:
    """A scheduler and workers in processes of their own, which nothing restarts."""

    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        options = ["--port", "0", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", folder / "found.json"]
        self.scheduler = self._start("scheduler", *options)
        self.client = stack.enter_context(Client(scheduler_file=folder / "found.json", set_as_default=False))
        self.address = self.client.scheduler.address

    def _start(self, role, *options, **settings):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        quiet = {"stderr": subprocess.DEVNULL, "cwd": self.folder}
        process = self.stack.enter_context(subprocess.Popen([*command, *options], env=os.environ | settings, **quiet))
        self.stack.callback(process.kill)
        return process

    def workers(self, count, **settings):
        wanted = len(self.client.nthreads()) + count
        options = [self.address, "--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0"]
        started = [self._start("worker", *options, **settings) for _ in range(count)]
        self.client.wait_for_workers(wanted, timeout=120)
        return started


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        yield Dask(stack, tmp_path)


def once(action):
    """A progress callback that acts after the first batch."""
    waiting = [action]
    return lambda done: waiting and waiting.pop()()


def test_a_cluster_gives_the_pools_errors_while_a_worker_is_left_and_then_says_so(dask, make_scenario, monkeypatch):
    scenario = make_scenario({}, {"strategy": "delta-vega", "option_term": 2}, market={"model": "heston"}, paths=8000)
    expected, (first, second) = simulate(scenario), dask.workers(2)
    with on_cluster(dask.address), running(batch_work=1):
        with running(progress=once(first.kill)):
            found = simulate(scenario)
        for ours, theirs in zip(expected.hedges, found.hedges, strict=True):
            assert (ours.errors == theirs.errors).all()

        monkeypatch.setattr(cluster, "_GRACE", 1)
        with running(progress=once(second.kill)), pytest.raises(InputError, match="every worker was lost"):
            simulate(scenario)


def test_a_data_file_is_sent_once_a_run_and_a_lost_scheduler_is_one_message(
    dask, make_scenario, capfd, caplog, monkeypatch
):
    rows = "".join(
        f"{day:%Y-%m-%d},{100 + day.day},{'x' * 200}\n" for day in pd.bdate_range("2000-01-01", periods=5000)
    )
    file = DataFile("prices.csv", f"Date,Close,Remark\n{rows}".encode())
    market = {"model": "history", "file": file}
    hedge = {"strategy": "none", "volatility": 0.2, "rebalances": 5}
    scenario = make_scenario(hedge, market=market, contract={"term": 0.1}, paths=5000)
    dask.workers(2)

    sizes, submit = [], Client.submit

    def measured(client, *task, **options):
        sizes.append(len(cloudpickle.dumps(task)))
        return submit(client, *task, **options)

    monkeypatch.setattr(Client, "submit", measured)
    with on_cluster(dask.address), running(batch_work=1):
        found = simulate(scenario)
    assert (found.hedges[0].errors == simulate(scenario).hedges[0].errors).all()
    assert sum(size > len(file.content) for size in sizes) == 1 < len(sizes) / 15
    assert min(dask.client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 1

    dask.client.close()
    capfd.readouterr()
    with (
        pytest.raises(InputError, match=f"the scheduler at {dask.address} was lost"),
        on_cluster(dask.address),
        running(batch_work=1, progress=once(dask.scheduler.kill)),
    ):
        simulate(scenario)
    assert "Traceback" not in capfd.readouterr().err + caplog.text


def test_a_worker_with_other_code_is_refused_whenever_it_joins(dask, make_scenario, tmp_path):
    edited = tmp_path / "edited" / "hedgelab"
    shutil.copytree(Path(engine.__file__).parent, edited / "engine", ignore=shutil.ignore_patterns("*.nb?"))
    (edited / "__init__.py").touch()
    with (edited / "engine/hedging/ledger.py").open("a") as source:
        source.write("EDITED = True\n")

    (faithful,) = dask.workers(1)
    with on_cluster(dask.address):
        dask.workers(1, PYTHONPATH=str(edited.parent))
        faithful.kill()
        with pytest.raises(InputError, match="does not run the same code"):
            simulate(make_scenario())
    with pytest.raises(InputError, match="does not run the same code"), on_cluster(dask.address):
        pytest.fail("nothing may be sent")


def test_an_unreachable_scheduler_gives_one_clear_message(capsys, request):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["run", str(request.config.rootpath / "examples" / "call.toml"), "--scheduler", address]) == 2
    assert (
        capsys.readouterr().err
        == f"hedgelab: --scheduler: no Dask scheduler answers at '{address}'. Check that it is running, and give it as tcp://HOST:PORT.\n"
    )
