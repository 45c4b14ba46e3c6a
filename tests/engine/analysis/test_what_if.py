import numpy as np
import pytest

from hedgelab.engine import InputError, simulate
from hedgelab.engine.analysis.assumptions import assumptions
from hedgelab.engine.analysis.what_if import Response, grid, tornado, varied
from hedgelab.engine.hedging.scenario import Scenario

BASE = {"spot": 100, "rate": 0.03}
LOGNORMAL = BASE | {"model": "black-scholes", "drift": 0.07, "volatility": 0.2}
HESTON = BASE | {"model": "heston", "drift": 0.03, "v0": 0.04, "kappa": 2, "theta": 0.04, "xi": 0.5, "rho": -0.7}
REGIMES = BASE | {"model": "regime-switching", "drifts": (0.1, -0.1), "volatilities": (0.1, 0.3), "switch": (0.04, 0.2)}
JUMPS = {"jump_probability": 0.01, "jump_min": 0.02, "jump_mean": 0.027, "jump_max": 0.25, "jump_shape": 33}
GARCH = LOGNORMAL | JUMPS | {"model": "garch-jump", "alpha": 0.0332, "beta": 0.9122, "gamma": 0.0925}
PUT = {"kind": "put", "strike": 100, "term": 1}
USUAL = (0.05, Response())


def scenario(market=LOGNORMAL, contract=PUT, paths=512, **hedge):
    hedge = {"name": "h", "strategy": "delta", "rebalances": 12} | hedge
    return Scenario(market=market, contract=contract, hedges=[hedge], paths=paths)


def cte(case):
    return simulate(case).hedges[0].error.cte


def bars(found):
    return {bar.assumption.key: bar for bar in found.bars}


@pytest.mark.parametrize(
    ("response", "believed", "priced"),
    [(Response(), 0.2, 0.2), (Response(knows=True), 0.24, 0.2), (Response(knows=True, reprices=True), 0.24, 0.24)],
)
def test_a_bar_is_the_scenario_with_that_one_change(response, believed, priced):
    found = tornado(scenario(), 0, 0.05, response)
    high = bars(found)["market.volatility"].high
    after = scenario(LOGNORMAL | {"volatility": 0.24}, PUT | {"implied_volatility": priced}, volatility=believed)
    assert (high.value, high.change) == (0.24, pytest.approx(cte(after) - cte(scenario())))
    widths = [np.ptp([0, bar.low.change or 0, bar.high.change]) for bar in found.bars]
    assert widths == sorted(widths, reverse=True)


def test_the_price_is_held_unless_what_is_sold_changes():
    def premium(changes, **response):
        return varied(scenario(), 0, changes, Response(**response)).jobs[0].premium

    for changes in ({"hedge.volatility": 0.24}, {"market.rate": 0.05}, {"market.dividend": 0.02}):
        assert premium(changes) == premium({}) != premium(changes, reprices=True)
    for changes in ({"contract.strike": 110}, {"market.spot": 90}):
        assert premium(changes) == premium(changes, reprices=True) > premium({})


def test_a_heston_hedger_keeps_the_old_parameters_unless_told():
    unaware, aware = (
        varied(scenario(HESTON), 0, {"market.theta": 0.06}, Response(knows, reprices=True)).jobs[0]
        for knows in (False, True)
    )
    assert (unaware.belief.theta, aware.belief.theta) == (0.04, 0.06)
    assert aware.premium > unaware.premium


def test_pairs_and_the_proxy_are_assumptions_too():
    market = REGIMES | {"proxy": {"drift": 0.03, "volatility": 0.2, "correlation": 0.8}}
    case = scenario(market, strategy="proxy", volatility=0.2)
    labels = {each.key: each.label for each in assumptions(case, 0)}
    assert len(set(labels.values())) == len(labels)
    assert labels["market.proxy.correlation"] == "Proxy correlation"
    changed = varied(case, 0, {"market.volatilities2": 0.4, "market.proxy.correlation": 0.5}, Response()).market
    assert (changed.volatilities, changed.proxy.correlation) == ((0.1, 0.4), 0.5)
    assert not any("proxy" in each.key for each in assumptions(scenario(market, volatility=0.2), 0))


def test_a_step_that_cannot_run_is_shortened_or_left_as_a_gap():
    found = bars(tornado(scenario(GARCH, rebalances=252, paths=256), 0, *USUAL))
    assert 0.9122 < found["market.beta"].high.value < 1 - 0.0332 - 0.0925 / 2
    assert found["hedge.rebalances"].high.change is None
    assert "at most 252" in found["hedge.rebalances"].high.gap
    assert found["contract.term"].low.change is not None


def test_the_heat_map_has_gaps_exactly_where_garch_explodes():
    case = scenario(GARCH, PUT | {"term": 0.25}, paths=256)
    found = grid(case, 0, "market.alpha", "market.beta", *USUAL)
    explodes = found.across + found.up[:, None] + 0.0925 / 2 >= 1
    assert explodes.any()
    np.testing.assert_array_equal(np.isnan(found.change), explodes)
    assert set(found.gaps) == set(zip(*np.nonzero(explodes), strict=True))
    # This alpha runs only because beta falls with it.
    corner = GARCH | {"alpha": found.across[-1], "beta": found.up[0]}
    assert found.change[0, -1] == pytest.approx(cte(scenario(corner, PUT | {"term": 0.25}, paths=256)) - cte(case))


def test_the_heat_map_needs_two_different_assumptions():
    with pytest.raises(InputError, match="two different"):
        grid(scenario(), 0, "market.rate", "market.rate", *USUAL)


def test_a_history_has_no_standard_errors():
    found = tornado(scenario(BASE | {"model": "history"}, PUT | {"term": 0.1}, volatility=0.2, rebalances=5), 0, *USUAL)
    assert {bar.high.standard_error for bar in found.bars} == {None}


def test_long_work_uses_fewer_paths():
    assert tornado(scenario(rebalances=2520, paths=100_000), 0, *USUAL).paths < 1000


def test_a_map_that_needs_new_tables_for_every_cell_is_smaller():
    case = scenario(HESTON, PUT | {"term": 0.1}, rebalances=1, paths=256, strategy="none")
    sizes = [grid(case, 0, "market.xi", "market.rho", 0.025, Response(knows)).change.shape for knows in (False, True)]
    assert sizes == [(7, 7), (5, 5)]
