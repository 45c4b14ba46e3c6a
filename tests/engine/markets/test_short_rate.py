import numpy as np
import pytest

from hedgelab.engine import InputError
from hedgelab.engine.markets.history import HistoryMarket
from hedgelab.engine.markets.scenarios import ScenariosMarket

RATES = {"mean_reversion": 0.1, "volatility": 0.03, "correlation": 0.6}
JUMPS = {"jump_probability": 0.0, "jump_min": 0.02, "jump_mean": 0.03, "jump_max": 0.2, "jump_shape": 30}
# Each grows as cash does, less the dividend.
MARKETS = {
    "black-scholes": {"drift": 0.02},
    "heston": {"drift": 0.02},
    "merton": {"drift": 0.02, "volatility": 0.15, "jump_rate": 1, "jump_mean": -0.1, "jump_volatility": 0.1},
    "regime-switching": {"drifts": (0.02, 0.02)},
    "garch-jump": {"drift": 0.02, "volatility": 0.2, "alpha": 0.03, "beta": 0.9, "gamma": 0.1, **JUMPS},
}


def drawn(scenario, *figures):
    plan = scenario.plan()
    blocks = [plan.paths(number) for number in range(plan.blocks)]
    return [np.hstack([figure(paths) for paths in blocks]) for figure in figures]


def is_near(samples, mean):
    return abs(samples.mean() - mean) < 4 * samples.std() / len(samples) ** 0.5


@pytest.mark.parametrize("model", MARKETS)
def test_discounted_bonds_shares_and_options_are_martingales(make_scenario, model):
    rates = RATES | {"correlation": 0} if model == "heston" else RATES
    proxy = {"drift": 0.03, "volatility": 0.1, "correlation": 0.5}
    market = {"model": model, "dividend": 0.01, "rates": rates, "proxy": proxy, **MARKETS[model]}
    hedge = {"rebalances": 2, "volatility": 0.2}
    scenario = make_scenario(hedge, market=market, contract={"term": 4}, paths=12_800)
    plan = scenario.plan()
    half, discount = plan.jobs[0].rows[1:2], lambda paths, row: np.exp(-paths.interest[row])
    bonds, shares, proxies, calls = drawn(
        scenario,
        lambda paths: (discount(paths, half) * plan.ledger(0, paths).desk.believed.bond(half, 15))[0],
        lambda paths: discount(paths, -1) * paths.spot[-1],
        lambda paths: discount(paths, -1) * paths.proxy[-1],
        lambda paths: discount(paths, -1) * np.maximum(paths.spot[-1] - 100, 0),
    )
    assert is_near(bonds, np.exp(-0.03 * 15))
    assert is_near(shares, 100 * np.exp(-0.01 * 4))
    assert is_near(proxies, 100)
    if pricing := scenario.market.pricing_model:
        assert is_near(calls, scenario.contract.value(pricing, scenario.market).price)


@pytest.mark.parametrize("reversion", [0, 0.3])
@pytest.mark.parametrize("steps", [1, 7])
def test_any_step_gives_the_joint_law_of_the_rate_its_integral_and_the_price(make_scenario, reversion, steps):
    market, count = {"rates": RATES | {"mean_reversion": reversion}}, 51_200
    scenario = make_scenario({"rebalances": steps}, market=market, contract={"term": 10}, paths=count)
    rate, interest, log_spot = drawn(
        scenario, lambda paths: paths.short_rate[-1], lambda paths: paths.interest[-1], lambda paths: paths.log_spot[-1]
    )
    # Each is a sum of shocks, weighted by how long before the end they came.
    ago = (np.arange(10_000) + 0.5) / 1000
    lasting = np.exp(-reversion * ago)
    weights = np.array([0.03 * lasting, 0.03 * (lasting.cumsum() - lasting / 2) / 1000, 0.2 + 0 * ago])
    wanted = weights @ weights.T / 1000 * np.array([[1, 1, 0.6], [1, 1, 0.6], [0.6, 0.6, 1]])
    scale = np.sqrt(np.outer(wanted.diagonal(), wanted.diagonal()))
    found = np.cov([rate, interest, log_spot - interest])
    np.testing.assert_allclose(found / scale, wanted / scale, atol=4 * (2 / count) ** 0.5)
    assert is_near(np.exp(-interest), np.exp(-0.3))


def test_rates_leave_the_prices_own_draws_alone(make_scenario):
    still, moving = (make_scenario(market={"rates": each}).plan().paths(0) for each in (None, RATES))
    over_cash = moving.log_spot - moving.interest
    np.testing.assert_allclose(over_cash, still.log_spot - 0.03 * still.times[:, None], atol=1e-13)


@pytest.mark.parametrize("kind", [HistoryMarket, ScenariosMarket])
def test_recorded_prices_have_no_rates(kind):
    with pytest.raises(InputError, match=r"^rates: .*holds prices and no interest rates"):
        kind(spot=100, rate=0.03, rates=RATES)


def test_heston_refuses_correlated_rates(make_scenario):
    with pytest.raises(InputError, match=r"^market\.rates\.correlation: must be 0"):
        make_scenario(market={"model": "heston", "rates": RATES})
