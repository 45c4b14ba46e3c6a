from dataclasses import replace

import numpy as np
import pytest

from hedgelab.engine import simulate
from hedgelab.engine.files.data_file import DataFile

RATES = {"mean_reversion": 0.08, "volatility": 0.012, "correlation": 0.25}
POLICIES = b"""kind,age,deposit,term,remaining_term,index_at_issue,participation,cap
point-to-point,60,100,5,3,90,0.6,
annual-reset,70,100,3,3,100,1,0.06
"""
CONTRACTS = {
    "annual-reset": {"kind": "annual-reset", "term": 3, "participation": 1, "cap": 0.06},
    "monthly-average": {"kind": "index-linked", "term": 2, "method": "monthly-average", "cap": 0.08},
    "monthly-sum": {"kind": "index-linked", "term": 2, "method": "monthly-sum", "cap": 0.02},
    "guarantee": {"kind": "guarantee", "term": 6, "withdrawal": 0.18, "fee": 0.01, "dates_a_year": 2},
    "book": {"kind": "book", "term": 3, "file": DataFile("policies.csv", POLICIES), "lapse_rate": 0.1},
    "book with a horizon": {"kind": "book", "term": 2, "file": DataFile("policies.csv", POLICIES)},
}


@pytest.mark.parametrize("name", CONTRACTS)
def test_each_path_is_valued_as_at_a_constant_rate_of_its_own_yield(make_scenario, name):
    plan = make_scenario({"rebalances": 12}, market={"rates": RATES}, contract=CONTRACTS[name]).plan()
    desk = plan.ledger(0, plan.paths(0)).desk
    contract, view, rows = desk.contract, desk.believed, desk.rows[7:8]
    found, rho = np.array(contract.greeks(view, rows))[:, 0], contract.rho(view, rows)[0]
    (term,) = view.terms(rows, contract.maturity)
    yields = -np.log(view.bond(rows, contract.maturity)[0]) / term

    def at(rate, path):
        still = replace(view, pricer=replace(view.pricer, rate=rate, rates=None))
        return np.array(contract.greeks(still, rows))[:, 0, path]

    for path in np.argsort(yields)[[10, -10]]:
        assert (np.abs(at(yields[path], path) - found[:, path]) <= 1e-3 * np.abs(found).max(axis=1)).all()
        slope = (at(yields[path] + 1e-3, path)[0] - at(yields[path] - 1e-3, path)[0]) / 2e-3
        assert rho[path] == pytest.approx(slope * -np.expm1(-0.08 * term) / 0.08 / term, abs=2e-3 * np.abs(rho).max())


def test_what_a_guarantee_has_paid_earns_the_paths_own_interest(make_scenario):
    empty = {"kind": "guarantee", "term": 5, "account": 0, "withdrawal": 0.1, "dates_a_year": 1}
    plan = make_scenario({"rebalances": 5}, market={"rates": RATES}, contract=empty).plan()
    paths = plan.paths(0)
    np.testing.assert_allclose(plan.ledger(0, paths).settlement[0], 0.1 * np.exp(-paths.interest[1:]).sum(axis=0))


def test_a_books_payments_earn_the_paths_own_interest(make_scenario):
    book = {
        "kind": "book",
        "term": 3,
        "mortality": "none",
        "file": DataFile("policies.csv", POLICIES.replace(b"5,3,90", b"5,1,90").replace(b"70,100,3,3", b"70,100,2,2")),
    }
    plan = make_scenario({"rebalances": 3}, market={"rates": RATES}, contract=book).plan()
    paths = plan.paths(0)
    rows = [paths.row(year) for year in (0, 1, 2)]
    spot, discount = paths.spot[rows], np.exp(-paths.interest[rows])
    once = np.maximum(1 + 0.6 * (spot[1] / 90 - 1), 1) * discount[1]
    reset = (spot[1:] / spot[:-1]).clip(1, 1.06).prod(axis=0) * discount[2]
    np.testing.assert_allclose(plan.ledger(0, paths).settlement[0], 100 * (once + reset))


def test_the_flat_curve_misses_just_the_rates_variance_in_a_put_and_says_so(make_scenario):
    """A maturity benefit with no fee is a put, whose exact value is known."""
    hedge, keys = {"rebalances": 40, "rho_hedge": True}, {"market": {"rates": RATES, "drift": 0.03}, "paths": 2048}
    put = simulate(make_scenario(hedge, contract={"kind": "put", "term": 10}, **keys))
    benefit = {"kind": "guarantee", "term": 10, "maturity_benefit": 1, "dates_a_year": 1, "quantity": 100}
    flat = simulate(make_scenario(hedge, contract=benefit, **keys))
    (exact,), (rough,) = put.hedges, flat.hedges
    assert rough.error.mean == pytest.approx(exact.premium - rough.premium, abs=4 * rough.standard_error.mean)
    assert rough.error.sd < 1.15 * exact.error.sd
    assert any("flat curve" in note for note in flat.notes)
    assert not any("flat curve" in note for note in put.notes)
