from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from hedgelab.engine import InputError, simulate
from hedgelab.engine.markets import BlackScholesMarket
from hedgelab.engine.markets.draws import Block

NONE = {"strategy": "none", "rebalances": 1}


def many_paths(market, times, blocks):
    return [market.paths(np.array(times, float), Block(1, number, np.arange(256))) for number in range(blocks)]


@pytest.mark.parametrize(
    ("market", "term", "strike"),
    [
        ({}, 2, 110),
        ({"model": "heston"}, 1, 90),
        ({"model": "heston", "kappa": 0.5, "xi": 1, "rho": -0.9}, 5, 100),
        ({"model": "heston", "v0": 0.02, "kappa": 4.4, "theta": 0.064, "xi": 1.4}, 0.1, 95),
        ({"model": "heston", "v0": 0.09, "xi": 0}, 1, 100),
        ({"model": "heston", "kappa": 0, "rho": 1}, 1, 100),
    ],
)
def test_at_the_pricing_drift_the_mean_payoff_is_the_price_however_rarely_one_hedges(
    make_scenario, market, term, strike
):
    contract = {"kind": "put", "term": term, "strike": strike}
    scenario = make_scenario(NONE, market={"drift": 0.02, "dividend": 0.01, **market}, contract=contract, paths=40_000)
    (hedge,) = simulate(scenario).hedges
    assert abs(hedge.error.mean) < 4 * hedge.standard_error.mean


def test_the_heston_kernel_matches_andersens_formulas(make_scenario):
    market = make_scenario(market={"model": "heston", "xi": 1.4, "risk_premium": 0.5}).market
    times, block = np.linspace(0, 1, 209), Block(1, 0, np.arange(256))
    own, shared = (np.diff(block.brownian(times, stream), axis=0) * 208**0.5 for stream in (0, 1))
    kappa, theta, xi, rho, dt = 1.0, 0.06, 1.4, -0.7, 1 / 208
    k1, k2 = dt / 2 * (kappa * rho / xi - 0.5) + np.array([-rho / xi, rho / xi])
    k3, decay = dt / 2 * (1 - rho**2), np.exp(-kappa * dt)
    loading = k2 + k3 / 2
    x, v = np.full(256, np.log(100)), np.full(256, 0.04)
    for z_price, z in zip(own, shared, strict=True):
        mean = theta + (v - theta) * decay
        psi = (v * decay + theta * (1 - decay) / 2) * xi**2 * (1 - decay) / kappa / mean**2
        inverse = 2 / np.minimum(psi, 1.5)
        b2 = inverse - 1 + np.sqrt(inverse * (inverse - 1))
        a, p = mean / (1 + b2), (psi - 1) / (psi + 1)
        beta = (1 - p) / mean
        following = np.where(psi <= 1.5, a * (b2**0.5 + z) ** 2, np.maximum(np.log((1 - p) / ndtr(-z)), 0) / beta)
        quadratic = np.exp(loading * b2 * a / (1 - 2 * loading * a)) / np.sqrt(1 - 2 * loading * a)
        k0 = -np.log(np.where(psi <= 1.5, quadratic, p + beta * (1 - p) / (beta - loading))) - (k1 + k3 / 2) * v
        x, v = x + 0.07 * dt + k0 + k1 * v + k2 * following + np.sqrt(k3 * (v + following)) * z_price, following
    paths = market.paths(times, block)
    assert (paths.variance == 0).any()
    np.testing.assert_allclose([paths.log_spot[-1], paths.variance[-1]], [x, v], atol=1e-7)


def test_a_risk_premium_moves_the_long_run_variance(make_scenario):
    market = make_scenario(market={"model": "heston", "kappa": 5, "xi": 0.2, "risk_premium": 2.5}).market
    assert np.mean([each.variance[-1] for each in many_paths(market, [0, 4], 16)]) == pytest.approx(0.08, rel=0.02)
    with pytest.raises(InputError, match=r"^risk_premium: must be below kappa.*without limit"):
        market.replace(risk_premium=5)


def test_regimes_start_stationary_and_switch_at_month_ends(make_scenario):
    market = make_scenario({"volatility": 0.2}, market={"model": "regime-switching"}).market
    blocks = many_paths(market, [0, 1 / 24, 1 / 12, 1], 100)
    turbulent = np.hstack([each.variance > 0.02 for each in blocks])
    assert turbulent.mean(axis=1) == pytest.approx(0.04 / 0.25, abs=0.01)
    assert (turbulent[0] == turbulent[1]).all()
    assert 1 - turbulent[2][turbulent[0]].mean() == pytest.approx(0.21, abs=0.025)
    monthly = np.diag(np.exp(np.array([0.15, -0.15]) / 12)) @ [[0.96, 0.04], [0.21, 0.79]]
    expected = 100 * (np.array([0.84, 0.16]) @ np.linalg.matrix_power(monthly, 12)).sum()
    assert np.mean([each.spot[-1] for each in blocks]) == pytest.approx(expected, abs=0.5)


def test_black_scholes_prices_are_the_plain_formula_and_follow_their_logarithms():
    market, times = BlackScholesMarket(spot=80, rate=0.02, drift=0.07, volatility=0.3), np.linspace(0, 3, 40)
    block = Block(1, 0, np.arange(256))
    paths, logs = market.paths(times, block), np.log(80) + 0.025 * times[:, None] + 0.3 * block.brownian(times, 0)
    np.testing.assert_allclose(paths.spot, np.exp(logs), rtol=1e-14)
    np.testing.assert_allclose(replace(paths, log_spot=logs + 1).spot, np.exp(logs + 1), rtol=1e-14)
    np.testing.assert_allclose(paths.integrated_variance, 0.09 * times[:, None] + np.zeros(256))
