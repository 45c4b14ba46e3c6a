"""The proxy and passive strategies. Their closed forms under Black-Scholes are tested with Wacek's paper."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

from hedgelab.engine import InputError, load_scenario, simulate
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging.scenario import Scenario

PROXY = {"drift": 0.04, "volatility": 0.3, "correlation": 0.7, "dividend": 0.03}
COMMON = {"spot": 100, "rate": 0.03, "dividend": 0.01}
BLACK_SCHOLES = {"model": "black-scholes", "drift": 0.07, "volatility": 0.2}
HESTON = {"model": "heston", "drift": 0.07, "v0": 0.04, "kappa": 2, "theta": 0.04, "xi": 0.5, "rho": -0.8}
PUT = {"kind": "put", "strike": 100, "term": 1}
RULES = ("own-price", "observed", "minimum-variance")


def scenario(market, *hedges, proxy=PROXY, contract=PUT, paths=4000):
    named = [{"name": str(number), "rebalances": 12, **hedge} for number, hedge in enumerate(hedges)]
    return Scenario(paths=paths, market={**COMMON, **market, "proxy": proxy}, contract=contract, hedges=named)


def by_rule(rule, **keys):
    return {"strategy": "proxy", "rule": rule, **keys}


def generated_scenarios():
    steps = np.random.default_rng(1).normal(0.005, 0.2 / np.sqrt(12), (1500, 12))
    levels = 100 * np.exp(np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))))
    return DataFile("paths.csv", "\n".join(",".join(f"{level:.4f}" for level in row) for row in levels).encode())


@pytest.mark.parametrize("rule", [*RULES, "hold"])
def test_each_path_against_plain_numpy_with_dividends_and_costs(rule):
    hedge = {"strategy": "buy-and-hold", "asset": "proxy", "shares": -0.4} if rule == "hold" else by_rule(rule)
    run = scenario(BLACK_SCHOLES, hedge | {"cost": 0.002}, contract=PUT | {"quantity": -3, "premium": 7}, paths=256)
    paths = run.plan().paths(0)
    spot, proxy, times = paths.spot, paths.proxy, paths.times[:, None]

    left, watched = 1 - times[:-1], (proxy if rule == "own-price" else spot)[:-1]
    delta = -np.exp(-0.01 * left) * ndtr(-(np.log(watched / 100) + 0.04 * left) / (0.2 * np.sqrt(left)))
    units = delta * watched / proxy[:-1] * (0.7 * 0.2 / 0.3 if rule == "minimum-variance" else 1)
    units = np.full_like(units, -0.4) if rule == "hold" else units
    value = proxy * np.exp(-0.03 * times)
    gains = (units * (value[1:] * np.exp(0.03 / 12) - value[:-1])).sum(axis=0)
    costs = 0.002 * (abs(np.diff(units, axis=0, prepend=0, append=0)) * value).sum(axis=0)
    expected = -3 * (np.exp(-0.03) * np.maximum(100 - spot[-1], 0) - gains - 7) + 3 * costs
    assert simulate(run).hedges[0].errors == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "contract",
    [
        PUT,
        {"kind": "point-to-point", "term": 2, "participation": 0.6, "cap": 0.3},
        {"kind": "variable-annuity", "term": 2, "guarantee": 1, "monthly_fee": 0.001},
        {"kind": "annual-reset", "term": 2, "participation": 0.8, "cap": 0.1},
    ],
    ids=lambda contract: contract["kind"],
)
def test_a_perfect_proxy_is_the_underlying(contract):
    twin = {"drift": 0.07, "volatility": 0.2, "correlation": 1, "dividend": 0.01}
    run = scenario(BLACK_SCHOLES, {"strategy": "delta"}, *map(by_rule, RULES), proxy=twin, contract=contract, paths=200)
    direct, *others = simulate(run).hedges
    for other in others:
        assert other.errors == pytest.approx(direct.errors, abs=1e-9)


@pytest.mark.parametrize(
    "market",
    [
        HESTON,
        {"model": "garch-jump", "drift": 0.07, "volatility": 0.2, "alpha": 0.03, "beta": 0.9, "gamma": 0.05}
        | {"jump_probability": 0.001, "jump_min": 0.01, "jump_mean": 0.02, "jump_max": 0.05, "jump_shape": 3},
        {"model": "regime-switching", "drifts": (0.1, -0.05), "volatilities": (0.17, 0.25), "switch": (0.05, 0.2)},
        {"model": "history"},
        {"model": "scenarios", "file": generated_scenarios()},
    ],
    ids=lambda market: market["model"],
)
def test_the_proxy_in_other_markets(market):
    belief = {} if market is HESTON else {"volatility": 0.2}
    hedges = [{"strategy": "none"}, by_rule("observed"), by_rule("minimum-variance"), {"strategy": "delta"}]
    run = scenario(market, *(hedge | belief for hedge in hedges), paths=2000)
    unhedged, observed, least, direct = (hedge.error.sd for hedge in simulate(run).hedges)
    assert direct < least < min(observed, 0.9 * unhedged)

    plan = run.plan()
    blocks = [plan.paths(number) for number in range(4)]
    own, proxy = (np.hstack([np.diff(np.log(getattr(b, name)), axis=0) for b in blocks]) for name in ("spot", "proxy"))
    assert proxy.std() / np.sqrt(plan.times[1]) == pytest.approx(0.3, rel=0.03)
    # Moving volatility and jumps, which the proxy does not share, dilute the correlation a little.
    assert 0.58 < np.corrcoef(own.ravel(), proxy.ravel())[0, 1] < 0.72


def test_under_heston_the_minimum_variance_rule_also_hedges_the_variance():
    run = scenario(HESTON, by_rule("minimum-variance"), {"strategy": "minimum-variance"}, paths=256)
    plan = run.plan()
    paths = plan.paths(0)
    in_proxy, in_shares = (plan.ledger(job, paths).positions[0] for job in range(2))
    beta = 0.7 * np.sqrt(paths.variance[:-1]) / 0.3
    assert in_proxy.units * paths.proxy[:-1] == pytest.approx(beta * in_shares.units * paths.spot[:-1])


def test_adding_a_proxy_leaves_the_underlying_alone():
    with_it, without = (simulate(scenario(HESTON, {"strategy": "none"}, proxy=p, paths=200)) for p in (PROXY, None))
    assert np.array_equal(with_it.hedges[0].errors, without.hedges[0].errors)


def test_a_share_held_against_a_call_leaves_a_put():
    market, free = BLACK_SCHOLES | {"dividend": 0}, {"premium": 0}
    hold = {"strategy": "buy-and-hold", "shares": 1}
    covered = simulate(scenario(market, hold, contract=PUT | free | {"kind": "call"}, paths=200))
    naked = simulate(scenario(market, {"strategy": "none"}, contract=PUT | free, paths=200))
    assert covered.hedges[0].errors == pytest.approx(naked.hedges[0].errors + 100 - 100 * np.exp(-0.03))


@pytest.mark.parametrize(
    ("hedge", "key"),
    [(by_rule("observed"), "strategy"), ({"strategy": "buy-and-hold", "asset": "proxy", "shares": 1}, "asset")],
)
def test_a_missing_proxy_is_named(hedge, key):
    with pytest.raises(InputError, match=rf"hedges\[1\]\.{key}: needs a \[market\.proxy\] table"):
        scenario(BLACK_SCHOLES, hedge, proxy=None)


def test_the_example_ranks_the_rules():
    example = load_scenario(Path(__file__).parents[3] / "examples" / "proxy.toml")
    sd = simulate(example.replace(paths=2000)).summary()["sd"]
    assert sd["If the fund itself traded"] < sd["Minimum variance"] < sd["The fund's delta"] < sd["No hedge"]
