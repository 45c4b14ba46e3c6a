import numpy as np
import pytest
from scipy.stats import norm

from hedgelab.engine.analysis.products.payoff import TERM_LEFT, profile, sampled_payoffs


def test_a_straddle_has_its_textbook_payoff_and_greeks(make_scenario):
    legs = [{"type": "call", "strike": 100}, {"type": "put", "strike": 100}]
    found = profile(make_scenario(contract={"kind": "options", "legs": legs}), 0)
    assert found.payoff == pytest.approx(abs(found.spots - 100))
    assert found.crossings(8) == pytest.approx((92, 108))
    left = np.array(TERM_LEFT)[:, None]
    d1 = (np.log(found.spots / 100) + 0.05 * left) / (0.2 * np.sqrt(left))
    assert found.values[1] == pytest.approx(2 * norm.cdf(d1) - 1, abs=1e-6)
    assert found.values[2] == pytest.approx(2 * norm.pdf(d1) / (found.spots * 0.2 * np.sqrt(left)), abs=1e-6)


def test_a_far_digital_is_in_sight_and_its_step_is_sharp(make_scenario):
    found = profile(make_scenario(contract={"kind": "options", "legs": [{"type": "digital-put", "strike": 400}]}), 0)
    assert found.crossings(0.5) == pytest.approx((400,))


def test_sampled_payoffs_lie_on_the_payoff(make_scenario):
    spots, payoffs = sampled_payoffs(make_scenario(), 0)
    assert payoffs == pytest.approx(np.maximum(spots - 100, 0))


def test_an_annuitys_value_rises_with_the_price_once_it_is_sold(make_scenario):
    found = profile(make_scenario(contract={"kind": "index-linked", "cap": 0.2, "buffer": 0.1}), 0)
    assert (np.diff(found.values[0, 0]) > -1e-12).all()
    assert np.ptp(found.values[0, 0]) > 0.3
