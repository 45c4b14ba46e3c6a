import numpy as np
import pytest

from hedgelab.engine import InputError, simulate
from hedgelab.engine.hedging.traces import walk

STOP = {"strategy": "stop-loss", "rebalances": 20}


@pytest.mark.parametrize("quantity", [3, -3])
def test_it_is_covered_only_in_the_money(make_scenario, quantity):
    legs = [
        {"type": "call", "strike": 100, "units": 2},
        {"type": "put", "strike": 103},
        {"type": "digital-put", "strike": 99},
    ]
    contracts = {
        (1, 0): {"kind": "call"},
        (0, 1): {"kind": "put", "strike": 103},
        (2, 1): {"kind": "options", "legs": legs},
    }
    for (calls, puts), contract in contracts.items():
        for path in range(3):
            table = walk(make_scenario(STOP, contract={**contract, "quantity": quantity}), 0, path)[:-1]
            spot = table.spot.round(9)
            assert table.shares.tolist() == (quantity * (calls * (spot > 100) - puts * (spot < 103))).tolist()


def test_hulls_table_without_interest(make_scenario):
    """He prints the SD of the cost over the option's price, and leaves interest out of the cost."""
    counts, printed = (4, 5, 10, 20, 40, 80), (0.98, 0.93, 0.83, 0.79, 0.77, 0.76)
    market, contract = {"spot": 49, "rate": 0, "drift": 0.13}, {"strike": 50, "term": 20 / 52}
    scenario = make_scenario(
        *({**STOP, "rebalances": n} for n in counts), market=market, contract=contract, paths=50_000
    )
    assert np.array(simulate(scenario).summary()["sd"]) / 2.40 == pytest.approx(printed, abs=0.015)


@pytest.mark.parametrize(
    ("contract", "message"),
    [
        ({"kind": "index-linked"}, "rule for calls and puts"),
        ({"kind": "options", "legs": [{"type": "digital-call", "strike": 100}]}, "needs a call or a put"),
    ],
)
def test_it_is_refused_with_the_reason(make_scenario, contract, message):
    with pytest.raises(InputError, match=rf"hedges\[1\].strategy: .*{message}"):
        make_scenario(STOP, contract=contract)
