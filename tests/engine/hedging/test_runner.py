import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from hedgelab.engine import InputError, simulate
from hedgelab.engine.hedging.risk import figures, histogram
from hedgelab.engine.hedging.runner import run, running


@pytest.mark.parametrize("market", [{}, {"model": "heston"}, {"model": "history"}])
def test_the_same_seed_gives_identical_errors_with_one_worker_or_many(make_scenario, market):
    scenario, found = make_scenario({"volatility": 0.2}, market=market, paths=3000), []
    for workers, work in ((1, 1e9), (5, 1)):
        with ThreadPoolExecutor(workers) as pool, running(executor=pool, in_flight=workers, batch_work=work):
            found.append(simulate(scenario).hedges[0].errors)
    assert (found[0] == found[1]).all()


def test_more_paths_extend_the_same_sample_and_another_seed_does_not(make_scenario):
    few, many, other = (
        simulate(make_scenario(**keys)).hedges[0].errors for keys in ({"paths": 300}, {"paths": 900}, {"seed": 2})
    )
    assert (few == many[:300]).all()
    assert len(np.unique(np.concatenate([many, other]))) == len(many) + len(other)


def test_a_run_is_dropped_when_its_progress_callback_raises(make_scenario):
    measured, lock = [], threading.Lock()

    def measure(ledger):
        with lock:
            measured.append(1)
        return ledger.outcome()

    def stop(done):
        raise KeyboardInterrupt

    with (
        ThreadPoolExecutor(2) as pool,
        running(executor=pool, in_flight=3, batch_work=1, progress=stop),
        pytest.raises(KeyboardInterrupt),
    ):
        run(make_scenario(paths=100_000).plan(), measure)
    assert 1 <= len(measured) <= 3


def test_paths_that_overflow_give_a_message(make_scenario):
    contract = {"kind": "annual-reset", "participation": 10, "term": 100}
    with pytest.raises(InputError, match="beyond what can be computed"):
        simulate(make_scenario(market={"drift": 0.9}, contract=contract))


def test_figures_of_an_exponential_sample_and_their_standard_errors():
    samples = np.random.default_rng(1).exponential(size=(300, 20_000))
    found, claimed = (
        np.array([list(vars(each).values()) for each in side])
        for side in zip(*(figures(sample, 0.9) for sample in samples), strict=True)
    )
    assert found.mean(axis=0) == pytest.approx([1, 1, np.log(10), np.log(10) + 1, 2], rel=0.01)
    assert claimed.mean(axis=0) == pytest.approx(found.std(axis=0), rel=0.15)
    assert found[0, 4] == pytest.approx(stats.skew(samples[0]))


def test_a_histogram_counts_what_it_clips():
    narrow, wide = np.random.default_rng(2).normal(0, [[1], [10]], (2, 5000))
    bins = histogram([narrow, wide], spanning=[narrow])
    assert bins.shares.sum(axis=1) + np.add(bins.below, bins.above) / 5000 == pytest.approx(1)
    assert bins.above[1] > 1500
    assert histogram([np.full(9, 3.0)]).shares.sum() == 1
