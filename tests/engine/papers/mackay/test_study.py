from pathlib import Path

import numpy as np
import pytest

from hedgelab.engine import load_scenario, simulate
from hedgelab.engine.contracts import AnnualReset, PointToPoint
from hedgelab.engine.papers.mackay.cases import CASES, printed_for
from hedgelab.engine.papers.mackay.payoffs import credited, holds_no_option, opinions
from hedgelab.engine.papers.mackay.study import HESTON_MARKET, Study
from hedgelab.engine.papers.mackay.sweeps import against_premium, designs, grid

QUICK = Study(paths=256)
MONTHLY = QUICK.replace(frequency=12)


def test_the_example_file_is_the_default_study():
    example = load_scenario(Path(__file__).parents[4] / "examples" / "eia.toml").replace(paths=256)
    for theirs, ours in zip(simulate(example).hedges, simulate(QUICK.scenario()).hedges, strict=True):
        assert theirs.name == ours.name
        np.testing.assert_allclose(theirs.errors, ours.errors, atol=1e-4)


def test_when_the_matching_call_is_traded_only_the_mispricing_is_left():
    study = MONTHLY.replace(market_model="black-scholes", hedger="heston", option_term=10)
    call = study.market.pricing_model.price(spot=1, strike=1, term=10, rate=0.02)
    for hedge in simulate(study.scenario()).hedges[1:]:
        np.testing.assert_allclose(hedge.errors, 100 * (np.exp(-0.2) + 0.696091 * call - 1), atol=1e-4)


def test_terms_that_are_not_fair_shift_the_error_by_their_value():
    contract = PointToPoint(term=10, participation=0.8, guaranteed_share=0.1, quantity=100)
    assert holds_no_option(contract)
    for hedge in simulate(MONTHLY.replace(contract=contract, lever=None).scenario()).hedges:
        np.testing.assert_allclose(hedge.errors, 100 * (0.2 * np.exp(-0.2) + 0.8 - 1), atol=1e-9)


def test_the_premium_moves_the_delta_hedge_and_not_the_vega_hedge():
    runs = against_premium(MONTHLY)
    delta, *_, vega = np.array([[each.error.mean for each in strategies] for strategies in runs.values()]).T
    assert (np.diff(delta) > 0).all()
    assert np.ptp(delta) > 5
    assert np.ptp(vega) < 0.05


@pytest.mark.parametrize("kappa", [0, 0.004, 1.5])
def test_the_sweep_keeps_below_a_slow_kappa(kappa):
    heston = HESTON_MARKET.replace(kappa=kappa, risk_premium=0)
    premiums = against_premium(QUICK.replace(heston=heston, hedger="black-scholes", frequency=1, paths=2))
    assert 0 <= max(premiums) <= 0.6 * kappa


def test_the_wrong_model_shifts_even_the_gamma_hedge():
    cells, notes = grid(MONTHLY)
    assert len(cells) == 6
    assert not notes
    for study, (_, _, gamma, _) in cells:
        assert abs(gamma.error.mean) < 0.1 if study.hedger == study.market_model else abs(gamma.error.mean) > 2


def test_every_design_breaks_even_at_constant_variance_and_spreads_with_xi():
    flat = HESTON_MARKET.replace(v0=0.19**2, theta=0.19**2, risk_premium=0)
    found, notes = designs(QUICK.replace(heston=flat))
    assert len(found) == 3
    assert not notes
    for design in found:
        calm, wild = design.by_xi[0.0], design.by_xi[0.9]
        assert abs(calm.error.mean) < 4 * calm.standard_error.mean
        assert wild.error.sd > 1.3 * calm.error.sd


def test_a_design_without_fair_terms_is_named_and_left_out():
    contract = AnnualReset(term=3, participation=0.1)
    found, notes = designs(MONTHLY.replace(contract=contract, lever=None))
    assert [design.name for design in found] == ["Point-to-point", "Annual reset"]
    assert "No fair cap" in notes[0]


def test_each_models_payoff_and_value():
    black_scholes, heston = opinions(Study())
    assert heston.greeks.price == pytest.approx(1)
    assert black_scholes.greeks.price > 1
    returns, credits = credited([black_scholes.fair, heston.fair])
    np.testing.assert_allclose(credits, np.outer([0.572255, 0.696091], np.maximum(returns, 0)), atol=1e-5)


def test_printed_figures_go_only_with_her_inputs():
    assert len(CASES) == 19
    assert printed_for(QUICK)["vega-static"] == {"mean": -0.0014, "sd": 0.0246, "cte": 0.0516}
    assert printed_for(QUICK.replace(level=0.99))["vega-static"] == {"mean": -0.0014, "sd": 0.0246}
    typed = QUICK.replace(lever=None, contract=QUICK.contract.replace(participation=0.696091, quantity=1000))
    assert printed_for(typed)["delta"]["mean"] == pytest.approx(31.782)
    for other in (MONTHLY, QUICK.at_premium(1), QUICK.replace(lever=None), QUICK.replace(cost=0.001)):
        assert not printed_for(other)
