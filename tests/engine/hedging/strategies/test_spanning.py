import math

import numpy as np
import pytest
from scipy.stats import lognorm

from hedgelab.engine import InputError, simulate
from hedgelab.engine.contracts.european import Put
from hedgelab.engine.contracts.fund_put import FundPut
from hedgelab.engine.hedging.plan import Job, Plan
from hedgelab.engine.hedging.runner import run
from hedgelab.engine.hedging.scenario import Scenario
from hedgelab.engine.hedging.strategies.spanning import Spanning, Target, final_prices
from hedgelab.engine.markets.black_scholes import BlackScholesMarket
from hedgelab.engine.markets.heston import HestonMarket
from hedgelab.engine.markets.history import HistoryMarket

SHARED = {"spot": 100, "rate": 0.04, "dividend": 0.02, "drift": 0.07}
BLACK_SCHOLES = BlackScholesMarket(**SHARED, volatility=0.25)
HESTON = HestonMarket(**SHARED, v0=0.04, kappa=1, theta=0.06, xi=0.8, rho=-0.6)
METHODS = ("mixed", "puts", "least-squares")


def contract(fraction, strike=125):
    return FundPut(term=5, strike=strike, fraction=fraction)


def outcome(market, put, **terms):
    return run(Plan.of(market, [Job(put, Spanning(name="static", **terms))], 500, 1))[0]


def test_dyhr_table_1():
    market = BlackScholesMarket(spot=1, rate=0.02, drift=0.07, volatility=0.2)
    put = FundPut(term=30, strike=math.exp(0.6), fraction=0.5)
    held = Spanning(name="static", method="mixed", options=5).portfolio(market, put)
    assert (held.bond, held.shares) == pytest.approx((1.0379, -0.7841), abs=1e-4)
    assert held.strikes == pytest.approx([0.2250, 0.4500, 0.6749, 0.8999, 1.1249, 1.3499], abs=1e-4)
    assert held.units == pytest.approx([0.9920, 0.3507, 0.1909, 0.1240, 0.0887, 0.6749], abs=1e-4)
    assert list(held.signs) == [-1, -1, -1, -1, 1, 1]
    assert held.price(market, 30) == pytest.approx(0.2121, abs=5e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fraction", [0.5, 1.6])
@pytest.mark.parametrize("strike", [90, 125])
def test_many_strikes_replicate_the_contract_under_black_scholes(method, fraction, strike):
    options = 100 if method == "least-squares" else 2000
    errors, _, premiums = outcome(BLACK_SCHOLES, contract(fraction, strike), method=method, options=options)
    assert math.sqrt(np.mean(errors**2)) < 0.01 * premiums[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fraction", [0, 1])
def test_a_fund_that_never_trades_is_spanned_exactly_under_heston(method, fraction):
    errors, _, _ = outcome(HESTON, contract(fraction), method=method)
    assert errors == pytest.approx(0, abs=1e-5)


def test_under_heston_more_strikes_do_not_help_a_fund_that_trades():
    many, more = (outcome(HESTON, contract(0.5), options=count)[0].std() for count in (200, 2000))
    assert more == pytest.approx(many, rel=0.02)
    assert more > 1


def test_the_error_and_costs_are_those_of_buying_the_portfolio_once():
    market, put = BLACK_SCHOLES, contract(1.6, 160)
    hedge = Spanning(name="static", method="mixed", option_cost=0.01)
    plan = Plan.of(market, [Job(put, hedge)], 256, 1)
    held, final = hedge.portfolio(market, put), plan.paths(0).spot[-1]
    ((errors, costs, premiums),) = run(plan)
    assert held.units.min() < 0 < held.units.max()
    assert costs == pytest.approx(0.01 * np.abs(held.units) @ held.prices)
    miss = Target.of(put, market.pricing_model, market).payoff(final) - held.payoff(final)
    assert errors == pytest.approx(math.exp(-0.2) * miss + held.price(market, 5) - premiums + costs)


def test_least_squares_is_a_regression_on_lognormal_final_prices():
    put, strikes = contract(0.5), np.array([60.0, 90, 120])
    held = Spanning(name="static", method="least-squares", strikes=(120, 60, 90, 60)).portfolio(BLACK_SCHOLES, put)
    final = lognorm(0.25 * math.sqrt(5), scale=100 * math.exp((0.02 - 0.25**2 / 2) * 5)).ppf(np.arange(0.5, 1e5) / 1e5)
    fund = 100 * np.sqrt(final / 100) * math.exp((0.03 + 0.25**2 / 8) * 5)
    payoffs = np.column_stack([final**0, final, np.maximum(strikes - final[:, None], 0)])
    plain = np.linalg.lstsq(payoffs, np.maximum(125 - fund, 0))[0]
    assert [held.bond, held.shares, *held.units] == pytest.approx(plain, rel=2e-3, abs=1e-4)


def test_least_squares_leaves_useless_strikes_alone():
    hedge = Spanning(name="static", method="least-squares", strikes=(1e-5, 100, 100 + 1e-9, 1e11))
    units = hedge.portfolio(BLACK_SCHOLES, contract(0.5)).units
    assert units[0] == units[-1] == 0
    assert np.abs(units).max() < 1


@pytest.mark.parametrize("market", [BLACK_SCHOLES, BLACK_SCHOLES.replace(volatility=0), HESTON])
def test_the_final_prices_give_back_the_models_puts(market):
    final, chances = final_prices(market.pricing_model, market, 5)
    strikes = np.array([30.0, 100, 180])
    puts = math.exp(-0.2) * np.maximum(strikes[:, None] - final, 0) @ chances
    assert puts == pytest.approx(market.pricing_model.price(100, strikes, 5, 0.04, 0.02, "put"), abs=1e-3)


def test_it_removes_most_of_the_risk_on_real_prices():
    hedges = [{"name": "none", "strategy": "none", "volatility": 0.2}]
    hedges.append({"name": "static", "strategy": "spanning", "volatility": 0.2, "options": 50})
    put = FundPut(term=1, strike=102, fraction=0.5)
    none, static = simulate(Scenario(market=HistoryMarket(spot=100, rate=0.02), contract=put, hedges=hedges)).hedges
    assert static.error.sd < 0.15 * none.error.sd


@pytest.mark.parametrize(
    ("put", "terms", "field"),
    [
        (Put(term=1, strike=100), {}, "strategy"),
        (contract(0.5), {"strikes": (90,)}, "strikes"),
        (contract(0.5), {"method": "least-squares", "options": 201}, "options"),
        (contract(0.5), {"static_years": 1}, "static_years"),
    ],
)
def test_what_cannot_be_spanned_is_refused_by_name(put, terms, field):
    with pytest.raises(InputError, match=f"^{field}: "):
        outcome(BLACK_SCHOLES, put, **terms)
