import numpy as np
import pytest

from hedgelab.engine import BlackScholes
from hedgelab.engine.analysis.effectiveness import effectiveness
from hedgelab.engine.hedging.plan import Job, Plan


def test_a_monthly_hedge_is_marked_weekly_as_a_plain_loop_would(make_scenario):
    scenario = make_scenario({"rebalances": 12}, {"rebalances": 52}, paths=256)
    plan = Plan.of(scenario.market, [Job(scenario.contract, each) for each in scenario.hedges], 256, 1)
    times, spot = plan.times, plan.paths(0).spot
    greeks = BlackScholes(volatility=0.2).greeks(spot, 100, np.maximum(1 - times, 0)[:, None], 0.03)
    discount = np.exp(-0.03 * times)[:, None]
    months, weeks = (np.flatnonzero(np.isclose(times * n, np.round(times * n))) for n in (12, 52))
    held = greeks.delta[months[np.searchsorted(months, np.arange(len(times) - 1), "right") - 1]]
    gains = np.vstack([np.zeros(256), (held * np.diff(spot * discount, axis=0)).cumsum(axis=0)])
    value = greeks.price * discount
    x, y = (np.diff(each[weeks[::13]], axis=0).ravel() for each in (value, gains))
    mismatch = (gains - value)[weeks]
    worst = np.array(
        [np.abs(mismatch[q : q + 14] - mismatch[q]).max(axis=0) / value[weeks[q]] for q in (0, 13, 26, 39)]
    )

    found = effectiveness(scenario, 0)
    assert (found.quarterly.slope, found.quarterly.r_squared) == pytest.approx(
        (np.polyfit(x, y, 1)[0], np.corrcoef(x, y)[0, 1] ** 2)
    )
    # Three of the 1,024 quarters may be left out as worthless.
    assert found.quarterly.within == pytest.approx(((y / x >= 0.8) & (y / x <= 1.25)).mean(), abs=0.003)
    assert found.breaches == pytest.approx([(worst > each).mean() for each in (0.1, 0.25, 0.35)], abs=0.003)
    assert found.monthly.periods == 12 * 256


@pytest.mark.parametrize(
    ("hedge", "contract"),
    [
        ({"strategy": "delta-gamma", "rebalances": 2}, {"quantity": -3}),
        ({"strategy": "static", "rebalances": 1}, {"kind": "index-linked", "term": 2, "cap": 0.06}),
    ],
)
def test_holding_the_options_themselves_is_wholly_effective(make_scenario, hedge, contract):
    found = effectiveness(make_scenario(hedge, contract=contract, paths=256), 0)
    assert (found.monthly.slope, found.monthly.r_squared, found.monthly.within) == pytest.approx((1, 1, 1), abs=1e-3)
    assert found.breaches == (0, 0, 0)


def test_the_account_does_not_count_as_a_hedge(make_scenario):
    annuity = {"kind": "variable-annuity", "term": 2, "guarantee": 1.0, "monthly_fee": 0.001}
    found = effectiveness(make_scenario({"strategy": "account"}, contract=annuity, paths=256), 0)
    # Between month ends, it holds up to a month's fee more than the account.
    assert found.quarterly.slope == pytest.approx(0, abs=0.001)
