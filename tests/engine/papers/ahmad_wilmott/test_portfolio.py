import numpy as np
import pytest

from hedgelab.engine import BlackScholes, InputError
from hedgelab.engine.files.option_table import QuotedOption
from hedgelab.engine.papers.ahmad_wilmott.basket import Basket, diversify
from hedgelab.engine.papers.ahmad_wilmott.moments import Purchases
from hedgelab.engine.papers.ahmad_wilmott.optimiser import Limits
from hedgelab.engine.papers.ahmad_wilmott.portfolio import (
    PAPER_MARKET,
    PAPER_OPTIONS,
    Portfolio,
    allocate,
    appraise,
    payoff_diagram,
)
from hedgelab.engine.papers.ahmad_wilmott.samples import Criteria, Sampling, option_profits
from hedgelab.engine.papers.ahmad_wilmott.utility import UtilityEquation

PAPER = Portfolio(market=PAPER_MARKET, options=PAPER_OPTIONS, sampling=Sampling(paths=2000, rebalances=52))
A, B, C, D, E = PAPER_OPTIONS


def random_portfolio(seed, count=4):
    draw = np.random.default_rng(seed).uniform
    market = PAPER_MARKET.replace(volatility=draw(0.15, 0.4), drift=draw(-0.1, 0.2), dividend=draw(0, 0.04))
    options = [
        QuotedOption(
            kind=("call", "put")[number % 2],
            strike=draw(85, 120),
            term=draw(0.3, 1.5),
            implied_volatility=draw(0.12, 0.45),
            bought=draw(-1, 1),
        )
        for number in range(count)
    ]
    return PAPER.replace(market=market, options=options)


def test_tables_3_and_4():
    best, given = allocate(PAPER), allocate(PAPER.replace(goal="table"))
    assert best.means == pytest.approx([-0.9330, -0.7517, 0, 0.9357, 1.4101], abs=5e-5)
    assert best.quantities == pytest.approx([-2.1206, -2.2772, 0, 1.5182, 1.2075], abs=5e-5)
    assert (best.mean, best.sd) == pytest.approx((6.8136, 1), abs=5e-5)
    assert (given.mean, given.sd, given.cost) == pytest.approx((6.8217, 1.0042, -0.4465), abs=5e-5)


@pytest.mark.parametrize("seed", range(4))
def test_results_3_and_4_agree_with_simulation_on_mixed_expiries(seed):
    portfolio, count = random_portfolio(seed), 4000
    allocation = allocate(portfolio.replace(goal="table"))
    profits = option_profits(portfolio.market, portfolio.options, Sampling(paths=count, seed=seed, rebalances=500))
    for sample in profits:
        assert (np.abs(sample.mean(axis=1) - allocation.means) < 4.5 * sample.std(axis=1) / count**0.5).all()
    centred = profits.continuous - profits.continuous.mean(axis=1, keepdims=True)
    products = centred[:, None] * centred
    assert (np.abs(products.mean(axis=2) - allocation.covariance) < 4.5 * products.std(axis=2) / count**0.5).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_utility_equation_gives_the_mean_less_half_the_variance_at_low_aversion(seed):
    portfolio = random_portfolio(seed)
    given = allocate(portfolio.replace(goal="table"))
    purchases = Purchases.of(portfolio.market, portfolio.options)
    (neutral, means), (averse, _) = (UtilityEquation(purchases, each).solve(given.quantities) for each in (1e-6, 1e-3))
    assert means == pytest.approx(given.means, rel=1e-3)
    assert (neutral - averse) / 0.999e-3 == pytest.approx(given.sd**2 / 2, rel=0.01)


def test_the_utility_gradient_matches_differences_and_survives_huge_positions():
    portfolio = random_portfolio(5)
    equation = UtilityEquation(Purchases.of(portfolio.market, portfolio.options), 1.0)
    at = np.array([1.0, -0.5, 0.3, 0.8])
    differences = [(equation.solve(at + step)[0] - equation.solve(at - step)[0]) / 2e-5 for step in 1e-5 * np.eye(4)]
    assert equation.solve(at)[1] == pytest.approx(differences, rel=1e-5)
    assert np.isfinite(np.hstack(equation.solve(1e9 * at))).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_unlimited_optimum_is_the_tangency_portfolio(seed):
    best = allocate(random_portfolio(seed).replace(limits=Limits(sd=2)))
    direction = np.linalg.solve(best.covariance, best.means)
    assert best.quantities == pytest.approx(2 * direction / np.sqrt(direction @ best.means), rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_no_random_portfolio_within_the_limits_beats_the_optimum(seed):
    limits = Limits(sd=1.5, position=0.8, budget=(-1, 0, 2)[seed % 3])
    best = allocate(random_portfolio(seed).replace(limits=limits))
    assert max(best.sd - 1.5, np.abs(best.quantities).max() - 0.8, best.cost - limits.budget) < 1e-4
    tries = np.clip(best.quantities + np.random.default_rng(seed).normal(0, 0.1, (20_000, 4)), -0.8, 0.8)
    allowed = (((tries @ best.covariance) * tries).sum(axis=1) <= 1.5**2) & (tries @ best.prices <= limits.budget)
    assert (tries[allowed] @ best.means).max() <= best.mean + 1e-6


def test_each_goal_beats_the_best_mean_by_its_own_measure_on_fresh_paths():
    # The long option has the better mean for its formula SD, and the short one suffers more from weekly trading.
    options = (A.replace(strike=100, term=0.1, implied_volatility=0.22), E)
    portfolio = PAPER.replace(options=options, criteria=Criteria(target=0, risk_aversion=2))
    found = {
        goal: appraise(portfolio.replace(goal=goal)).comparison for goal in ("mean", "quantile", "chance", "utility")
    }
    assert found["quantile"].rebalanced.low.value > found["mean"].rebalanced.low.value
    assert found["chance"].rebalanced.chance.value > found["mean"].rebalanced.chance.value
    assert found["utility"].formula.certainty_equivalent.value > found["mean"].formula.certainty_equivalent.value
    assert max(found, key=lambda goal: found[goal].formula.mean.value) == "mean"
    assert all(each.formula.sd.value < 1 + 1e-5 for each in found.values())


@pytest.mark.parametrize("target", [-1e6, 1e6])
def test_a_target_out_of_reach_either_way_still_gives_a_portfolio(target):
    found = appraise(PAPER.replace(goal="chance", criteria=Criteria(target=target)))
    assert found.allocation.mean > 0
    assert found.comparison.rebalanced.chance.value == (target < 0)


def test_identical_options_share_the_position():
    alone, twins = (allocate(PAPER.replace(options=options)) for options in ((A, E), (A, E, E, A.replace(kind="call"))))
    assert twins.quantities == pytest.approx(alone.quantities[[0, 1, 1, 0]] / 2, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"options": ()}, "options: the table is empty"),
        ({"options": (C, E.replace(strike=1e5))}, "options: none has an edge"),
        # Selling one of each of the four options with an edge brings in the sum of their prices.
        ({"limits": Limits(sd=50, position=1, budget=-12)}, "budget: no portfolio brings in 12.* the most is 11.24"),
    ],
)
def test_a_portfolio_that_cannot_be_built_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        allocate(PAPER.replace(**changes))


def test_the_payoff_diagram_values_longer_options_at_the_first_expiry():
    portfolio = PAPER.replace(market=PAPER_MARKET.replace(dividend=0.02), options=(A, E.replace(term=1.5)))
    spots, worth, hedged = payoff_diagram(portfolio, np.array([-2.0, 1.0]))
    put, call = BlackScholes(volatility=0.25), BlackScholes(volatility=0.15)
    assert worth == pytest.approx(call.price(spots, 120, 0.5, 0.05, 0.02) - 2 * np.maximum(80 - spots, 0))
    delta = call.greeks(100, 120, 1.5, 0.05, 0.02).delta - 2 * put.greeks(100, 80, 1, 0.05, 0.02, "put").delta
    assert hedged == pytest.approx(worth - delta * (spots - 100))


def test_several_stocks_lie_between_independence_and_one_stock():
    basket = Basket(market=PAPER_MARKET, option=E, stocks=4)
    one = E.bought * Purchases.of(PAPER_MARKET, [E]).sd()[0]
    assert (basket.sd(0), basket.sd(1)) == pytest.approx((one / 2, one))

    found = diversify(basket.replace(correlation=0.8, dispersion=0.08), Sampling(paths=4000), Criteria())
    for estimate, value in ((found.continuous.sd, found.sd), (found.rebalanced.mean, found.mean)):
        assert estimate.value == pytest.approx(value, abs=4 * estimate.standard_error)


@pytest.mark.parametrize(("term", "rebalances"), [(1 / 52, 252), (1, 12)])
def test_continuous_profit_does_not_depend_on_how_seldom_the_hedge_trades(term, rebalances):
    straddle = tuple(
        QuotedOption(kind=kind, strike=100, term=term, implied_volatility=0.4, bought=-1) for kind in ("call", "put")
    )
    sampling = Sampling(paths=10_000, rebalances=rebalances)
    portfolio = Portfolio(market=PAPER_MARKET, options=straddle, goal="table", sampling=sampling)
    formula, continuous, rebalanced = appraise(portfolio).comparison
    assert continuous.sd.value == pytest.approx(formula.sd.value, abs=3 * continuous.sd.standard_error)
    assert rebalanced.sd.value > 1.2 * formula.sd.value
