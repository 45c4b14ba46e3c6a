import math

import numpy as np
import pytest

from hedgelab.engine import BlackScholes, simulate
from hedgelab.engine.analysis.attribution import PARTS, attribute, attribute_path, split
from hedgelab.engine.hedging.runner import run
from hedgelab.engine.hedging.scenario import Scenario

BASE = {"spot": 100, "rate": 0.05, "dividend": 0.03}
LOGNORMAL = BASE | {"model": "black-scholes", "drift": 0.08, "volatility": 0.2}
HESTON = BASE | {"model": "heston", "drift": 0.02, "v0": 0.06, "kappa": 2, "theta": 0.04, "xi": 0.4, "rho": -0.7}
HISTORY = BASE | {"model": "history", "trailing_window": 63}
PROXY = LOGNORMAL | {"proxy": {"drift": 0.05, "volatility": 0.25, "correlation": 0.8, "dividend": 0.06}}
CALL = {"kind": "call", "strike": 100, "term": 1}
FUND = {"kind": "fund-put", "strike": 110, "term": 3, "fraction": 0.5}
RESET = {"kind": "annual-reset", "term": 2, "participation": 0.6, "cap": 0.15, "quantity": 100}


def scenario(market=LOGNORMAL, contract=CALL, paths=1024, **hedge):
    hedge = {"name": "h", "strategy": "delta", "rebalances": 252} | hedge
    return Scenario(market=market, contract=contract, hedges=[hedge], paths=paths)


def parts_of(case):
    return dict(zip((*PARTS, "error"), run(case.plan(), split)[0], strict=True))


def size(values):
    """Root mean square, so that a bias counts as well as a spread."""
    return math.sqrt(np.mean(values**2))


def call_price(volatility):
    return float(BlackScholes(volatility=volatility).price(100, 100, 1, 0.05, 0.03))


@pytest.mark.parametrize(
    ("case", "main", "most_left"),
    [
        (scenario(), "gamma", 0.15),
        (scenario(volatility=0.3), "gamma", 0.03),
        (scenario(contract=CALL | {"quantity": -30}, volatility=0.15), "gamma", 0.06),
        (scenario(strategy="none"), "delta", 0.01),
        (scenario(strategy="buy-and-hold", shares=-0.5, rebalances=52), "delta", 0.01),
        (scenario(contract=CALL | {"premium": 5}), "mispricing", 0.02),
        (scenario(cost=0.01), "costs", 0.02),
        (scenario(HESTON), "vega", 0.1),
        (scenario(HESTON, strategy="minimum-variance"), "vega", 0.12),
        (scenario(HISTORY, volatility_source="trailing"), "vega", 0.1),
        (scenario(PROXY, strategy="proxy", rule="observed"), "basis", 0.01),
        (scenario(contract=FUND, volatility=0.12), "gamma", 0.05),
        (scenario(contract=RESET, volatility=0.1, rebalances=504), "gamma", 0.15),
        (scenario(volatility=0.15, strategy="delta-gamma", option_term=2, option_roll=0.5), "options", 0.1),
    ],
)
def test_the_part_that_theory_names_is_the_largest_and_little_is_left(case, main, most_left):
    parts = parts_of(case)
    error = simulate(case).hedges[0].errors
    np.testing.assert_allclose(sum(parts[name] for name in PARTS), error, atol=1e-9)
    assert max(PARTS, key=lambda name: size(parts[name])) == main
    assert size(parts["remainder"]) < most_left * size(error)


def test_the_remainder_shrinks_faster_than_the_error():
    coarse, fine = (parts_of(scenario(rebalances=count)) for count in (16, 256))
    shares = [size(each["remainder"]) / size(each["error"]) for each in (coarse, fine)]
    assert shares[1] < 0.6 * shares[0]
    assert size(fine["delta"]) == size(fine["vega"]) == 0


def test_mean_gamma_is_the_price_of_the_wrong_volatility():
    found = attribute(scenario(LOGNORMAL | {"drift": 0.02}, volatility=0.15, paths=4096), 0)
    row = PARTS.index("gamma")
    assert found.mean[row] == pytest.approx(call_price(0.2) - call_price(0.15), abs=3 * found.mean_error[row])


def test_a_buyer_at_a_low_implied_volatility_gains_the_difference_at_once_and_still_pays_costs():
    case = scenario(contract=CALL | {"implied_volatility": 0.17, "quantity": -10}, cost=0.002, rebalances=52)
    parts = parts_of(case)
    np.testing.assert_allclose(parts["mispricing"], -10 * (call_price(0.2) - call_price(0.17)))
    assert parts["costs"].mean() == pytest.approx(simulate(case).hedges[0].costs)
    assert parts["costs"].min() > 0


def test_a_static_hedge_bought_today_loses_only_the_gap_in_price():
    parts = parts_of(scenario(volatility=0.15, static_years=1))
    np.testing.assert_allclose(parts["options"], call_price(0.2) - call_price(0.15))
    np.testing.assert_allclose(parts["error"], parts["options"])


def test_a_spanning_portfolio_overpays_for_its_options_and_gains_on_the_fund_s_extra_variance():
    case = scenario(contract=FUND, volatility=0.12, strategy="spanning", options=60)
    parts, held = parts_of(case), case.hedges[0].portfolio(case.market, case.contract)
    believed = BlackScholes(volatility=0.12).price(100, held.strikes, 3, 0.05, 0.03, "put")
    np.testing.assert_allclose(parts["options"], held.units @ (held.prices - believed))
    assert parts["gamma"].mean() < 0
    assert size(parts["delta"]) < 0.05 * size(parts["error"])


def test_a_later_static_switch_leaves_almost_no_remainder():
    parts = parts_of(scenario(volatility=0.15, static_years=0.5))
    assert parts["options"].min() > 0
    assert size(parts["remainder"]) < 0.02 * size(parts["error"])


@pytest.mark.parametrize("instrument", [{"option_term": 2, "option_roll": 1}, {"instrument": "variance-swap"}])
def test_a_vega_hedge_removes_the_vega_part(instrument):
    plain, hedged = parts_of(scenario(HESTON)), parts_of(scenario(HESTON, strategy="delta-vega", **instrument))
    assert size(hedged["vega"]) < 0.05 * size(plain["vega"])
    assert size(hedged["remainder"]) < 0.1 * size(plain["error"])


def test_totals_and_the_worst_path_are_those_of_the_result():
    case = scenario(HESTON, rebalances=12)
    case = case.replace(hedges=(*case.hedges, case.hedges[0].replace(name="other", rebalances=26, cost=0.001)))
    found, outcome = attribute(case, 1), simulate(case).hedges[1]
    assert (found.mean[-1], found.tail[-1]) == pytest.approx((outcome.error.mean, outcome.error.cte))
    assert found.tail[:-1].sum() == pytest.approx(outcome.error.cte)
    assert found.variance_share[:-1].sum() == pytest.approx(1)
    assert found.tail_error[-1] == pytest.approx(outcome.standard_error.cte, rel=0.1)
    assert attribute_path(case, 1, int(outcome.errors.argmax()))[:-1].sum() == pytest.approx(outcome.errors.max())


def test_a_history_has_no_standard_errors():
    found = attribute(scenario(HISTORY, volatility=0.2, rebalances=12), 0)
    assert found.mean_error is found.tail_error is None
