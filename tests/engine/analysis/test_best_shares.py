import pytest

from hedgelab.engine import BlackScholes, simulate
from hedgelab.engine.analysis.best_shares import split_spread

JUMPS = {"jump_rate": 0.8, "jump_mean": -0.12, "jump_volatility": 0.1}
MERTON = {"model": "merton", "drift": 0.07, "volatility": 0.15, **JUMPS}
MONTHLY = {"rebalances": 12}


def test_the_parts_are_those_of_running_both_hedges(make_scenario):
    hedges = MONTHLY, MONTHLY | {"strategy": "optimal"}
    scenario = make_scenario(*hedges, market=MERTON, contract={"quantity": -10})
    found, (delta, best) = split_spread(scenario, 0), simulate(scenario).hedges
    assert (found.sd, found.least) == (delta.error.sd, best.error.sd)
    assert found.removable > 2 * found.removable_error
    assert split_spread(scenario, 1).removable == 0

    held, model = found.holdings, BlackScholes(volatility=scenario.market.usual_volatility)
    assert held.time == 0.5
    assert held.delta == pytest.approx(-10 * model.greeks(held.spots, 100, 0.5, 0.03).delta)


def test_options_can_do_better_and_no_hedge_is_set_against_a_monthly_one(make_scenario):
    scenario = make_scenario(
        {"strategy": "static", "rebalances": 1}, {"strategy": "none", "rebalances": 1}, market=MERTON
    )
    bought, idle = split_spread(scenario, 0), split_spread(scenario, 1)
    assert bought.removable == pytest.approx(-bought.least)
    assert idle.best.rebalances == 12
    assert idle.removable > idle.least
