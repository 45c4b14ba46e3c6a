import numpy as np
import pytest
from scipy.stats import norm

from hedgelab.engine import InputError
from hedgelab.engine.analysis.by_hand import Game, play


@pytest.mark.parametrize("seed", range(6))
def test_the_result_is_that_of_a_cash_account_kept_by_hand(seed):
    rng = np.random.default_rng(seed)
    kind, sign = [("call", 1), ("put", -1)][seed % 2]
    terms = {"rate": rng.uniform(0, 0.1), "cost": rng.uniform(0, 0.01), "strike": rng.uniform(45, 55)}
    game = Game(name=str(seed), kind=kind, weeks=int(rng.integers(2, 30)), **terms)
    holdings = (sign * rng.integers(0, 101, game.weeks)).tolist()
    standing = play(game, holdings)
    prices, cash = standing.tables["You"].spot.to_numpy(), standing.premium
    for week, bought in enumerate(np.diff([0, *holdings, 0])):
        cash -= (bought + game.cost * abs(bought)) * prices[week] * np.exp(-game.rate * week / 52)
    cash -= 100 * max(sign * (prices[-1] - game.strike), 0) * np.exp(-game.rate * game.weeks / 52)
    assert standing.result("You") == pytest.approx(cash)
    assert standing.ahead.sum() == pytest.approx(standing.result("You") - standing.result("Delta"))
    assert prices == pytest.approx(prices.round(2))


def test_the_hint_is_delta_and_the_difference_is_extra_shares_times_the_move():
    standing = play(Game(), [30] * 13)
    prices, left = standing.tables["You"].spot.to_numpy(), np.arange(13, 0, -1) / 52
    delta = 100 * norm.cdf((np.log(prices[:-1] / 50) + 0.02 * left) / (0.2 * np.sqrt(left)))
    assert standing.tables["Delta"].shares[:-1].tolist() == pytest.approx(delta, abs=1e-4)
    assert standing.ahead == pytest.approx((30 - delta) * np.diff(prices), abs=1e-3)
    assert standing.swing("You") == pytest.approx(np.sqrt(np.mean(np.diff(standing.tables["You"].pnl) ** 2)))


def test_a_game_so_far_ends_at_this_week_and_its_past_does_not_change():
    game, holdings = Game(cost=0.01), list(range(20, 85, 5))
    whole = play(game, holdings)
    for week in (0, 5, 12):
        so_far = play(game, holdings[:week])
        assert {len(table) for table in so_far.tables.values()} == {week + 1}
        assert so_far.ahead == pytest.approx(whole.ahead[:week])
        assert so_far.tables["You"].pnl[:week].tolist() == pytest.approx(whole.tables["You"].pnl[:week].tolist())


def test_a_name_keeps_its_path_for_good():
    """Links that were handed in must replay."""

    def prices(name):
        return play(Game(name=name), [0] * 4).tables["You"].spot.round(1).tolist()

    assert prices("practice") == prices(" Practice") == [50.0, 50.4, 48.6, 49.4, 50.5]
    assert prices("another") != prices("practice")


@pytest.mark.parametrize(("holdings", "message"), [([0] * 14, "has 14 weeks"), ([5, 101], "week 1 has 101")])
def test_trades_that_do_not_fit_the_game_are_refused(holdings, message):
    with pytest.raises(InputError, match=f"trades: .*{message}"):
        play(Game(), holdings)
