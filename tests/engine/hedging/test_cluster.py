import os
import signal
import socket

from distributed import Client, LocalCluster

from hedgelab.cli import main
from hedgelab.engine import simulate
from hedgelab.engine.hedging.cluster import on_cluster
from hedgelab.engine.hedging.runner import running


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def test_a_cluster_gives_the_thread_pools_errors_even_when_a_worker_is_killed(make_scenario):
    scenario = make_scenario({}, {"strategy": "delta-vega", "option_term": 2}, market={"model": "heston"}, paths=8000)
    expected = simulate(scenario)
    with local_cluster(2) as cluster:
        with Client(cluster) as client:
            victims = list(client.run(os.getpid).values())[:1]

        def kill_a_worker(done):
            if victims and done < 0.5:
                os.kill(victims.pop(), signal.SIGTERM)

        with on_cluster(cluster.scheduler_address), running(progress=kill_a_worker, batch_work=1):
            found = simulate(scenario)
    assert not victims
    for ours, theirs in zip(expected.hedges, found.hedges, strict=True):
        assert (ours.errors == theirs.errors).all()


def test_an_unreachable_scheduler_gives_one_clear_message(capsys, request):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["run", str(request.config.rootpath / "examples" / "call.toml"), "--scheduler", address]) == 2
    assert (
        capsys.readouterr().err
        == f"hedgelab: --scheduler: no Dask scheduler answers at '{address}'. Check that it is running, and give it as tcp://HOST:PORT.\n"
    )
