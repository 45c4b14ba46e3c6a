import numpy as np
import pytest

from hedgelab.engine import InputError, simulate
from hedgelab.engine.contracts import Options


def options(*legs, **keys):
    return {
        "kind": "options",
        "legs": [dict(zip(("type", "strike", "units"), leg, strict=False)) for leg in legs],
        **keys,
    }


def test_legs_pay_their_sum_and_a_digital_call_pays_on_its_strike():
    contract = Options(
        term=1, **options(("put", 95, -2), ("digital-call", 100, 3), ("digital-put", 100), ("call", 105))
    )
    assert contract.legs_at(100).payoff(np.array([90, 99.99, 100, 110])) == pytest.approx([-9, 1, 3, 8])


@pytest.mark.parametrize("model", ["black-scholes", "heston"])
def test_the_error_of_a_straddle_is_that_of_its_call_and_its_put(make_scenario, model):
    contracts = (options(("call", 100), ("put", 100, 2)), {"kind": "call"}, {"kind": "put"})
    both, call, put = (
        simulate(make_scenario(market={"model": model}, contract=each, paths=256)).hedges[0].errors
        for each in contracts
    )
    assert both == pytest.approx(call + 2 * put, abs=1e-9)


def test_a_digitals_error_halves_only_when_trading_is_sixteen_times_as_fast(make_scenario):
    scenario = make_scenario(
        {"rebalances": 16}, {"rebalances": 256}, contract=options(("digital-call", 100)), paths=8000
    )
    slow, fast = simulate(scenario).summary()["sd"]
    assert fast / slow == pytest.approx(16**-0.25, rel=0.12)


@pytest.mark.parametrize(
    ("legs", "message"),
    [
        ((), "contract.legs: must hold at least one"),
        ((("call", 100, 0),), "contract.legs: must hold at least one"),
        ((("call", 100), ("binary", 100)), r"contract.legs\[2\].type: must be"),
        ((("call", -1),), r"contract.legs\[1\].strike: must be at least"),
    ],
)
def test_a_bad_leg_is_named(make_scenario, legs, message):
    with pytest.raises(InputError, match=message):
        make_scenario(contract=options(*legs))
