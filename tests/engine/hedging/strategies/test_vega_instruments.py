import math

import numpy as np
import pytest

from hedgelab.engine.contracts.european import Call, Put
from hedgelab.engine.contracts.fund_put import FundPut
from hedgelab.engine.hedging.plan import Job, Plan
from hedgelab.engine.hedging.runner import run
from hedgelab.engine.hedging.strategies.delta import Delta
from hedgelab.engine.hedging.strategies.with_options import DeltaGamma, DeltaVega
from hedgelab.engine.markets.black_scholes import BlackScholesMarket
from hedgelab.engine.markets.heston import HestonMarket

HESTON = HestonMarket(spot=100, rate=0.05, dividend=0.02, drift=0.03, v0=0.09, kappa=2, theta=0.06, xi=0.5, rho=-0.6)
PUT = Put(term=2, strike=100)


def errors(market, contract, *hedges, paths=256):
    return [each[0] for each in run(Plan.of(market, [Job(contract, hedge) for hedge in hedges], paths, 1))]


def swap(rebalances, **terms):
    return DeltaVega(name="swap", rebalances=rebalances, instrument="variance-swap", **terms)


@pytest.mark.parametrize("strategy", [DeltaGamma, DeltaVega])
def test_a_put_hedges_as_a_call_does_by_parity(strategy):
    market, terms = HESTON.replace(dividend=0), {"name": "hedge", "rebalances": 24, "option_term": 3, "option_roll": 1}
    with_call, with_put = errors(market, PUT, *(strategy(instrument=kind, **terms) for kind in ("call", "put")))
    assert with_put == pytest.approx(with_call, abs=1e-4)


def test_the_variance_swap_follows_its_closed_form_and_cancels_the_vega():
    plan = Plan.of(HESTON, [Job(PUT, swap(8))], 256, 1)
    paths = plan.paths(0)
    _, held = plan.ledger(0, paths).positions
    left = 2 - paths.times[:, None]
    memory = (1 - np.exp(-2 * left)) / 2
    expected = paths.integrated_variance + 0.06 * left + (paths.variance - 0.06) * memory
    assert held.prices == pytest.approx(np.exp(-0.05 * left) * expected / 2)
    vega = HESTON.pricing_model.greeks(100, 100, 2, 0.05, 0.02, "put").variance_vega
    assert held.units[0] == pytest.approx(vega / (math.exp(-0.1) * memory[0, 0] / 2), rel=2e-3)


@pytest.mark.parametrize("contract", [Call(term=2, strike=110), FundPut(term=2, strike=105, fraction=1.5)])
@pytest.mark.parametrize("terms", [{}, {"option_term": 1, "option_roll": 0.5}, {"option_term": 3}])
def test_a_variance_swap_is_fair_and_its_error_halves_with_four_times_the_trading(contract, terms):
    slow, fast = errors(HESTON, contract, swap(64, **terms), swap(256, **terms), paths=2000)
    assert fast.std() / slow.std() == pytest.approx(0.5, abs=0.06)
    assert abs(fast.mean()) < 3.5 * fast.std() / math.sqrt(len(fast))


def test_a_variance_swap_changes_nothing_where_variance_is_known():
    market = BlackScholesMarket(spot=100, rate=0.05, drift=0.1, volatility=0.2)
    plain, with_swap = errors(market, PUT, Delta(name="delta", rebalances=12), swap(12))
    assert with_swap == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize("instrument", ["put", "variance-swap"])
def test_a_fund_of_cash_needs_no_instrument(instrument):
    hedge = DeltaVega(name="vega", rebalances=12, instrument=instrument, option_cost=0.1)
    assert errors(HESTON, FundPut(term=2, strike=120, fraction=0), hedge)[0] == pytest.approx(0, abs=1e-9)
