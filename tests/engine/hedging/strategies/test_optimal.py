import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import fftconvolve
from scipy.stats import norm, poisson

from hedgelab.engine import InputError, simulate
from hedgelab.engine.analysis.attribution import attribute_path
from hedgelab.engine.analysis.what_if import Response, varied
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging.risk import paired_errors
from hedgelab.engine.hedging.runner import run, running
from hedgelab.engine.hedging.strategies.optimal.strategy import _learn
from hedgelab.engine.hedging.traces import walk
from hedgelab.pages.components import limits

JUMPS = {"jump_rate": 0.8, "jump_mean": -0.12, "jump_volatility": 0.1}
MERTON = {"model": "merton", "drift": 0.08, "volatility": 0.15, **JUMPS}
STEEP = {"drift": 0.1, "volatility": 0.15}
GARCH = {"model": "garch-jump", "drift": 0.07, "volatility": 0.12, "alpha": 0.03, "beta": 0.9, "gamma": 0.1}
GARCH |= {"jump_probability": 0.01, "jump_min": 0.02, "jump_mean": 0.03, "jump_max": 0.2, "jump_shape": 30}
RATES = {"rates": {"mean_reversion": 0.1, "volatility": 0.015, "correlation": 0.4}}
PUT = {"kind": "put", "strike": 95}
RATCHET = {"kind": "guarantee", "quantity": 100, "term": 10, "dates_a_year": 1, "maturity_benefit": 1, "ratchet": True}
QUICK = {"strategy": "optimal", "rebalances": 12, "learning_paths": 2048}


class Exact:
    """The least-variance hedge where returns are independent (Schweizer, 1995), by a plain recursion on a grid."""

    def __init__(self, market, payoff, term, steps, spacing=0.001):
        dt, self.market, self.term = term / steps, market, term
        rate, mean, spread = (getattr(market, name, 0) for name in ("jump_rate", "jump_mean", "jump_volatility"))
        half = round(9 * market.usual_volatility * math.sqrt(term) / spacing)
        moves = spacing * np.arange(-half, half + 1)
        self.grid = math.log(market.spot) + moves + spacing / 3

        trend = market.drift - market.rate - market.volatility**2 / 2 - rate * math.expm1(mean + spread**2 / 2)
        chances = sum(
            poisson.pmf(n, rate * dt)
            * norm.pdf(moves, trend * dt + n * mean, math.sqrt(market.volatility**2 * dt + n * spread**2))
            for n in range(25)
        )
        chances /= chances.sum()
        returns = np.exp(moves + market.dividend * dt) - 1
        first, second = chances @ returns, chances @ returns**2
        self.pull, self.dt = first / second, dt

        def expected(values, weights=1.0):
            return fftconvolve(np.pad(values, half, "edge"), (chances * weights)[::-1], "valid")

        value = math.exp(-market.rate * term) * payoff(np.exp(self.grid + market.rate * term))
        self.values, self.amounts, left = [], [], np.zeros(len(moves))
        for later in range(steps):
            level = expected(value)
            amount = (expected(value, returns) - level * first) / (second - first**2)
            unhedged = expected(value**2) - level**2 - amount**2 * (second - first**2)
            left = expected(left) + (1 - first**2 / second) ** later * unhedged
            value = level - amount * first
            self.values.insert(0, value)
            self.amounts.insert(0, amount)
        self.capital = np.interp(math.log(market.spot), self.grid, value)
        self.sd = math.sqrt(np.interp(math.log(market.spot), self.grid, left))

    def gains(self, spots):
        """Of the hedge, on (dates x paths)."""
        prices = spots * np.exp(-self.market.rate * self.dt * np.arange(len(spots)))[:, None]
        gains = np.zeros(spots.shape[1])
        for date, (value, amount) in enumerate(zip(self.values, self.amounts, strict=True)):
            at = np.log(prices[date])
            behind = np.interp(at, self.grid, value) - self.capital - gains
            growth = prices[date + 1] / prices[date] * math.exp(self.market.dividend * self.dt)
            gains += (np.interp(at, self.grid, amount) + self.pull * behind) * (growth - 1)
        return gains


def errors_of(scenario):
    return [outcome[0] for outcome in run(scenario.plan())]


def scenario_file(levels):
    rows = (",".join(f"{each:.6f}" for each in row) for row in levels)
    return {"model": "scenarios", "file": DataFile("paths.csv", "\n".join(rows).encode())}


def lognormal_levels(count):
    moves = np.random.default_rng(5).normal(0.005, 0.2 / math.sqrt(12), (count, 12))
    return 100 * np.exp(np.hstack([np.zeros((count, 1)), moves.cumsum(axis=1)]))


@pytest.mark.parametrize(
    ("market", "contract", "hedge"),
    [
        (MERTON, PUT, {"rebalances": 26}),
        (MERTON | {"dividend": 0.03}, {"kind": "options", "legs": [{"type": "digital-call", "strike": 100}]}, {}),
        (STEEP, {"strike": 110}, {"volatility": 0.25}),
        (STEEP, PUT | {"term": 5}, {}),
        (STEEP, {}, {"rebalances": 1}),
    ],
)
def test_it_comes_within_two_percent_of_the_exact_optimum(make_scenario, market, contract, hedge):
    """Both run on the same paths, which takes nearly all the sampling error out of their ratio."""
    hedge = {"strategy": "optimal", "rebalances": 12} | hedge
    scenario = make_scenario(hedge, market=market, contract=contract, paths=40 * 256)
    plan, term, payoff = scenario.plan(), scenario.contract.term, scenario.contract.legs_at(100).payoff
    exact = Exact(scenario.market, payoff, term, hedge["rebalances"])
    spots = np.hstack([plan.paths(number).spot for number in range(plan.blocks)])
    least = math.exp(-0.03 * term) * payoff(spots[-1]) - exact.gains(spots)
    assert least.std() == pytest.approx(exact.sd, abs=4 * paired_errors(least, 0 * least, 0.5).sd)
    assert errors_of(scenario)[0].std() == pytest.approx(least.std(), rel=0.02)


@pytest.mark.parametrize(
    ("rebalances", "neural", "exact", "paths"), [(10, 14.8, 14.52, 400_000), (120, 4.9, 4.77, 100_000)]
)
def test_it_beats_carbonneaus_neural_hedges_of_a_ratchet(make_scenario, rebalances, neural, exact, paths):
    """arXiv 2007.15128, whose figures are at the term."""
    hedge = {"strategy": "optimal", "rebalances": rebalances}
    (found,) = simulate(make_scenario(hedge, market=STEEP, contract=RATCHET, paths=paths)).hedges
    sd, error = (math.exp(0.3) * each.sd for each in (found.error, found.standard_error))
    assert sd + 2 * error < neural
    assert sd == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("keys", [{}, {"xi": 1.2, "kappa": 0.5, "rho": -0.9}, {"drift": 0.03}])
def test_under_heston_it_is_no_worse_than_minimum_variance(make_scenario, keys):
    hedges = {"strategy": "minimum-variance", "rebalances": 12}, QUICK | {"learning_paths": 8192}
    usual, learned = errors_of(make_scenario(*hedges, market={"model": "heston", **keys}, contract=PUT, paths=8000))
    assert learned.std() < usual.std() + 2 * paired_errors(usual, learned, 0.5).sd


@pytest.mark.parametrize(
    ("market", "contract", "keys"),
    [
        ({"drift": 0.03}, {}, {}),
        ({}, {"quantity": -3}, {"static_years": 0.5, "cost": 0.001}),
        (GARCH, PUT, {}),
        ({"model": "regime-switching"}, {"kind": "variable-annuity", "guarantee": 1, "monthly_fee": 0.001}, {}),
        (MERTON, {"kind": "point-to-point", "term": 2, "participation": 0.6}, {}),
        (MERTON, {"kind": "annual-reset", "term": 3, "participation": 0.8, "cap": 0.08}, {}),
        (MERTON, {"kind": "index-linked", "method": "monthly-sum", "cap": 0.02}, {}),
        ({}, {"kind": "index-linked", "method": "monthly-average"}, {"rebalances": 4}),
        (MERTON, {"kind": "fund-put", "term": 3, "strike": 100, "fraction": 0.5}, {}),
        (MERTON, {"kind": "book", "term": 1}, {}),
        ({"model": "heston"}, {"kind": "guarantee", "term": 3, "withdrawal": 0.3, "fee": 0.01, "age": 70}, {}),
        (RATES, PUT | {"term": 10}, {}),
        (RATES, PUT | {"term": 10}, {"rho_hedge": True}),
        (MERTON | RATES, RATCHET | {"term": 3}, {}),
    ],
)
def test_it_is_no_worse_than_delta_and_never_looks_ahead(make_scenario, market, contract, keys):
    keys = {"rebalances": 12, "volatility": 0.2} | keys
    scenario = make_scenario(keys, QUICK | keys, market=market, contract=contract)
    delta, learned = errors_of(scenario)
    assert learned.std() < delta.std() + 2 * paired_errors(delta, learned, 0.5).sd

    plan = scenario.plan()
    paths, other, rows = plan.paths(0), plan.paths(1), plan.jobs[1].rows
    past = np.arange(len(plan.times))[:, None] <= rows[2]
    spliced = {
        name: np.where(past, own, getattr(other, name))
        for name in ("log_spot", "variance", "known_integrated_variance", "short_rate", "interest")
        if (own := getattr(paths, name)) is not None
    }
    before, after = (plan.ledger(1, each).positions[0].units for each in (paths, replace(paths, **spliced)))
    assert after[:3] == pytest.approx(before[:3], rel=1e-4, abs=1e-5 * np.abs(before).max())
    assert after[3:] != pytest.approx(before[3:])


@pytest.mark.parametrize(
    ("market", "contract", "keys"),
    [
        ({"volatility": 0}, {}, {}),
        ({"volatility": 0, "drift": 0.03}, {}, {}),
        ({}, {"strike": 1e6}, {}),
        ({}, {}, {"static_years": 1}),
        ({}, {"kind": "guarantee", "account": 0, "withdrawal": 0.1}, {}),
    ],
)
def test_where_there_is_no_risk_it_adds_none(make_scenario, market, contract, keys):
    assert errors_of(make_scenario(QUICK | keys, market=market, contract=contract, paths=256))[0].std() < 1e-8


def test_it_is_the_same_on_any_executor_beside_any_hedge_and_after_a_trip(make_scenario):
    scenario = make_scenario(QUICK, market=MERTON)
    (expected,) = errors_of(scenario)
    _learn.cache_clear()
    with ThreadPoolExecutor(3) as pool, running(executor=pool, in_flight=5, batch_work=1):
        assert (errors_of(scenario)[0] == expected).all()
    sent = pickle.dumps(scenario.plan().taught())
    _learn.cache_clear()
    assert (run(pickle.loads(sent))[0][0] == expected).all()
    assert _learn.cache_info().misses == 0
    assert (errors_of(make_scenario(QUICK, {"rebalances": 4}, market=MERTON))[0] == expected).all()


def test_it_learns_once_on_other_paths_and_anew_for_another_seed(make_scenario):
    _learn.cache_clear()
    plans = []
    with running(admit=plans.append):
        errors_of(make_scenario(QUICK))
    judged, *taught = plans
    assert taught
    assert not any(np.isin(each.paths(0).spot[-1], judged.paths(0).spot[-1]).any() for each in taught)
    errors_of(make_scenario(QUICK | {"name": "other", "cost": 0.01}, contract={"quantity": -5, "premium": 2}, paths=99))
    assert _learn.cache_info().misses == 1
    errors_of(make_scenario(QUICK, seed=2))
    assert _learn.cache_info().misses == 2


def test_its_paths_count_against_the_dashboards_limit(make_scenario):
    hedge = {"strategy": "optimal", "rebalances": 5000}
    limits.admit(make_scenario(hedge, paths=100).plan())
    with pytest.raises(InputError, match="Learn on fewer paths"):
        limits.admit(make_scenario(hedge | {"learning_paths": 100_000}, paths=100).plan())


def test_a_file_is_split_so_that_no_path_teaches_its_own_hedge(make_scenario):
    levels, keys = lognormal_levels(1200), {"rebalances": 12, "volatility": 0.3}
    hedges = keys, keys | {"strategy": "optimal"}
    scenario = make_scenario(*hedges, market=scenario_file(levels))
    delta, learned = errors_of(scenario)
    assert len(learned) == 1200
    assert learned.std() < delta.std() - 2 * paired_errors(delta, learned, 0.5).sd

    levels[0, 7:] *= 0.5
    crashed = make_scenario(*hedges, market=scenario_file(levels))
    before, after = (np.array([walk(each, 1, path)["shares"][:7] for path in (0, 2)]) for each in (scenario, crashed))
    assert (after[0] == before[0]).all()
    assert (after[1] != before[1]).any()


@pytest.mark.parametrize(
    ("market", "reason"),
    [({"model": "history"}, "cut from one path"), (scenario_file(lognormal_levels(40)), "This file has 40")],
)
def test_it_is_refused_where_no_other_paths_exist(make_scenario, market, reason):
    with pytest.raises(InputError, match=rf"hedges\[1\].strategy: .*{reason}"):
        make_scenario(QUICK | {"volatility": 0.2}, market=market)


def test_one_path_is_walked_and_explained_as_it_was_run(make_scenario):
    scenario = make_scenario(QUICK | {"cost": 0.002}, market=MERTON, paths=300)
    error = errors_of(scenario)[0][290]
    assert walk(scenario, 0, 290)["pnl"].iloc[-1] == pytest.approx(-error)
    assert attribute_path(scenario, 0, 290)[-1] == pytest.approx(error)


def test_in_a_what_if_it_learns_only_what_the_hedger_knows(make_scenario):
    scenario, changes = make_scenario(QUICK, market=MERTON), {"market.volatility": 0.3, "market.rate": 0.05}
    unaware, aware = (varied(scenario, 0, changes, Response(knows)) for knows in (False, True))
    assert unaware.jobs[0].learns_in == scenario.market.replace(rate=0.05)
    assert aware.jobs[0].learns_in == aware.market
    assert run(aware)[0][0].std() < run(unaware)[0][0].std()
