import time

import pytest

from hedgelab.engine import InputError, simulate
from hedgelab.engine.allowance import Allowance, OverdrawnError, check, within
from hedgelab.engine.hedging.runner import run


def test_the_pools_threads_are_charged_to_whoever_started_the_run(make_scenario):
    used = []

    def measure(ledger):
        start = time.thread_time()
        while time.thread_time() < start + 0.02:
            pass
        used.append(time.thread_time() - start)
        return ledger.outcome()

    with within(allowance := Allowance(1e6, 1e9)):
        run(make_scenario().plan(), measure)
    assert allowance.spent >= sum(used) > 0


def test_a_run_stops_when_time_is_up_and_the_next_is_free_of_it(make_scenario):
    with pytest.raises(OverdrawnError) as stopped, within(Allowance(1, 1e9, spent=2)):
        simulate(make_scenario())
    assert not isinstance(stopped.value, InputError)
    check()
    assert simulate(make_scenario()).paths == 2000


@pytest.mark.parametrize(
    "contract",
    [
        {"kind": "guarantee", "term": 3, "withdrawal": 0.0731},
        {"kind": "index-linked", "method": "monthly-sum", "cap": 0.01731},
        {"kind": "book", "sample": "mixed"},
    ],
    ids=lambda contract: contract["kind"],
)
def test_a_valuation_outside_any_run_stops_too_and_leaves_nothing_half_built(make_scenario, contract):
    scenario = make_scenario(contract=contract)
    with pytest.raises(OverdrawnError), within(Allowance(1, 1e9, spent=2)):
        scenario.contract.value(scenario.market.pricing_model, scenario.market)
    assert scenario.contract.value(scenario.market.pricing_model, scenario.market).price > 0
