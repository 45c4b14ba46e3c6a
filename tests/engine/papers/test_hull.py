import pytest

from hedgelab.engine.papers import hull


@pytest.fixture
def his(make_scenario):
    hedges = ({"strategy": strategy} for strategy in hull.PRINTED)
    return make_scenario(*hedges, market=hull.MARKET, contract=hull.CONTRACT, paths=30_000)


def test_his_tables_come_out_once_interest_is_left_out(his):
    price = his.contract.value(his.market.pricing_model, his.market).price
    for curve, printed in zip(hull.as_he_counts(his), hull.PRINTED.values(), strict=True):
        assert (abs(curve.sd / price - printed) < 0.005 + 3 * curve.standard_error / price).all()


def test_only_his_case_is_taken_for_his(his):
    assert hull.is_his_call(his.replace(contract=his.contract.replace(quantity=7)))
    assert not hull.is_his_call(his.replace(market=his.market.replace(dividend=0.01)))
    assert not hull.is_his_call(his.replace(contract=his.contract.replace(term=0.5)))
    assert not hull.is_his_hedge(his.hedges[1].replace(cost=0.001))
