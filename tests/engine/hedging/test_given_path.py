import numpy as np
import pytest
from scipy.stats import norm

from hedgelab.engine import InputError
from hedgelab.engine.hedging.given_path import read_prices, walk_prices
from hedgelab.engine.hedging.traces import walk
from hedgelab.engine.papers import hull


@pytest.fixture
def hulls(make_scenario):
    return make_scenario({"rebalances": 20}, market=hull.MARKET, contract=hull.CONTRACT | {"quantity": hull.QUANTITY})


def test_hulls_path_costs_what_a_hand_made_table_says(hulls):
    table, prices = walk_prices(hulls, 0, hull.PRICES), np.array(hull.PRICES)
    left = np.arange(20, 0, -1) / 52
    delta = norm.cdf((np.log(prices[:-1] / 50) + 0.07 * left) / (0.2 * np.sqrt(left)))
    owed, spent = 0.0, []
    for bought, price in zip(1e5 * np.diff([0, *delta]), prices, strict=False):
        spent.append(owed + bought * price)
        owed = spent[-1] * np.exp(0.05 / 52)
    assert table.spent[:-1].tolist() == pytest.approx(spent)
    assert (table.spent + table.interest)[19] == pytest.approx(owed)
    assert round(table.spent[20] + table.liability[20]) == 263_242


@pytest.mark.parametrize("strategy", ["delta", "stop-loss", "whalley-wilmott", "delta-gamma", "none"])
def test_a_simulated_path_given_back_has_the_same_trades(make_scenario, strategy):
    scenario = make_scenario({"strategy": strategy, "rebalances": 12, "cost": 0.002}, market={"dividend": 0.02})
    simulated = walk(scenario, 0, 7)
    given = walk_prices(scenario, 0, simulated.spot.tolist())
    assert given.to_numpy() == pytest.approx(simulated.to_numpy(), abs=1e-4)


def test_the_hedge_keeps_its_timetable_and_trades_at_most_once_a_price(hulls):
    for rebalances, prices in ((4, hull.PRICES[::5]), (80, hull.PRICES)):
        retimed = hulls.replace(hedges=[hulls.hedges[0].replace(rebalances=rebalances)])
        assert walk_prices(retimed, 0, hull.PRICES).spot.tolist() == pytest.approx(prices)


def test_the_first_price_is_the_one_at_the_sale(make_scenario):
    annuity = make_scenario(contract={"kind": "annual-reset", "participation": 0.6, "term": 2})
    table, same = (walk_prices(annuity, 0, prices) for prices in ([4000, 4400, 4000], [100, 110, 100]))
    assert table.pnl.tolist() == pytest.approx(same.pnl.tolist())


@pytest.mark.parametrize(
    "pasted",
    [
        "49.5 48 1050.25",
        "49.5,48,1050.25",
        "[49.5, 48, 1,050.25]",
        "49,5; 48; 1.050,25",
        "Close\n$49.50\n$48.00\n$1,050.25\n",
        "Week\tPrice\tDelta\n0\t49.5\t0.5\n1\t48\t0.4\n2\t1050.25\t1",
        "Date,Close\n2024-01-05,49.5\n2024-01-12,48\n2024-01-19,1050.25",
        "0,49.5\n1,48.0\n2,1050.25",
        "49.5 48\n1050.25.",
    ],
)
def test_prices_are_read_as_people_paste_them(pasted):
    assert read_prices(pasted) == (49.5, 48, 1050.25)


def test_one_long_number_is_taken_for_a_row():
    assert read_prices("100,101,102") == (100, 101, 102)


@pytest.mark.parametrize(
    ("pasted", "keys", "message"),
    [
        ("49 fifty 51", {}, "entry 2 is “fifty”"),
        ("49", {}, "at least two"),
        ("49 -3 51", {}, "entry 2 is -3"),
        ("49 50 51", {"contract": {"kind": "annual-reset", "participation": 0.6, "term": 3}}, "one for year 1"),
    ],
)
def test_a_path_that_cannot_be_used_is_refused_with_the_reason(make_scenario, pasted, keys, message):
    with pytest.raises(InputError, match=f"prices: .*{message}"):
        walk_prices(make_scenario(**keys), 0, read_prices(pasted))
