import numpy as np
import pytest
from scipy.special import betainc

from hedgelab.engine import InputError
from hedgelab.engine.markets.draws import Block
from hedgelab.engine.papers.esipov_guo.study import SPX

YEAR = np.linspace(0, 1, 253)


def block(number=0):
    return Block(1, number, np.arange(256))


def stacked(market, take, blocks=16):
    return np.hstack([take(market.simulate(YEAR, block(number))) for number in range(blocks)])


@pytest.mark.parametrize("changes", [{}, {"alpha": 0.2, "beta": 0.5, "gamma": -0.1, "drift": -0.3, "spot": 7}])
def test_paths_follow_the_recursion_in_plain_numpy(changes):
    market = SPX.replace(**changes)
    paths, long_run = market.simulate(YEAR, block()), market.volatility**2 / 252
    spot, variance = np.full(256, market.spot), np.full(256, long_run)
    for day, normal in enumerate(block().normals(252, 0), 1):
        shock = np.sqrt(variance) * normal
        spot = spot * (1 + market.drift / 252 + shock + paths.jumps[day])
        reaction = market.alpha + market.gamma * (shock <= 0)
        floor = long_run * (1 - market.alpha - market.beta - market.gamma / 2)
        variance = floor + reaction * shock**2 + market.beta * variance
        np.testing.assert_allclose([paths.spot[day], paths.variance[day]], [spot, 252 * variance], rtol=1e-10)


def test_jumps_come_as_often_and_as_large_as_stated():
    jumps = stacked(SPX, lambda paths: paths.jumps[1:]).ravel()
    alone = 0.0099 * (1 - 0.0099)
    for sizes in (jumps[jumps >= 0.02], -jumps[jumps <= -0.02]):
        assert abs(len(sizes) - alone * len(jumps)) < 4 * np.sqrt(alone * len(jumps))
        assert abs(sizes.mean() - 0.027) < 4 * sizes.std() / np.sqrt(len(sizes))
        shares = betainc(33 * 0.007 / 0.223, 33, (np.sort(sizes) - 0.02) / 0.23)
        # Kolmogorov and Smirnov's bound at the 0.1% level.
        assert np.abs(shares - np.linspace(0, 1, len(sizes))).max() < 1.95 / np.sqrt(len(sizes))


def test_rises_and_falls_are_independent():
    market = SPX.replace(jump_probability=0.3, jump_min=0.03, jump_mean=0.03, jump_max=0.03)
    jumps = stacked(market, lambda paths: paths.jumps[1:], 4)
    assert [np.isclose(jumps, size).mean() for size in (-0.03, 0, 0.03)] == pytest.approx([0.21, 0.58, 0.21], abs=0.004)


@pytest.mark.parametrize("changes", [{}, {"jump_probability": 0}, {"jump_probability": 0.2, "jump_shape": 1}])
def test_the_all_in_volatility_is_that_of_the_returns(changes):
    market = SPX.replace(**changes)
    returns = stacked(market, lambda paths: np.expm1(np.diff(paths.log_spot, axis=0)))
    by_path = 252 * ((returns - market.drift / 252) ** 2).mean(axis=0)
    assert abs(by_path.mean() - market.all_in_volatility**2) < 4 * by_path.std() / np.sqrt(len(by_path))


def test_a_shock_beyond_100_percent_leaves_a_positive_price():
    wild = SPX.replace(volatility=3, alpha=0.9, beta=0.05, gamma=0, jump_probability=0.5, jump_max=0.9, jump_mean=0.8)
    assert np.isfinite(wild.simulate(YEAR, block()).log_spot).all()


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"beta": 0.93}, r"^beta: alpha \+ beta \+ gamma / 2 is 1\.009.*explodes"),
        ({"alpha": 0.25, "beta": 0.5, "gamma": 0.5}, "explodes"),
        ({"gamma": -0.05}, "^gamma: .*negative"),
        ({"jump_mean": 0.01}, "^jump_mean: must lie between"),
        ({"jump_mean": 0.25}, "^jump_mean: must lie between"),
        ({"jump_probability": 0.99}, "^jump_probability: must be at most 0.5"),
    ],
)
def test_impossible_parameters_are_refused_with_the_reason(changes, reason):
    with pytest.raises(InputError, match=reason):
        SPX.replace(**changes)
