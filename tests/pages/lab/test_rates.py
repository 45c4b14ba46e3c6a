import pytest

from hedgelab.engine.hedging.scenario_file import flatten
from hedgelab.pages.components.forms.parameters import scenario_parameters
from hedgelab.pages.components.in_hand import with_market
from hedgelab.pages.components.page import Page

PRESET = {"preset": "rates", "paths": 2000}


@pytest.fixture
def shown(open_page, monkeypatch):
    """Opens a page, and gives it with its result."""
    results = []
    monkeypatch.setattr(Page, "finish", lambda page, method, exercises, result=None: results.append(result))
    return lambda name, parameters: (open_page(name, parameters), results[-1])


def switches(app):
    return {each.label for each in app.toggle}


def test_the_preset_makes_its_point_and_walks_with_the_bond(shown):
    app, result = shown("lab", PRESET | {"view": "path"})
    delta, both = result.hedges
    assert both.name == "Delta + rho"
    assert delta.error.sd == pytest.approx(7.8, abs=4 * delta.standard_error.sd)
    assert both.error.sd == pytest.approx(1.7, abs=0.05 + 4 * both.standard_error.sd)
    assert any({"Short rate (%)", "Bonds held"} <= set(each.value.columns) for each in app.dataframe)


def test_rates_go_along_in_an_address_and_into_a_fitted_market(shown):
    scenario = shown("lab", PRESET)[1].scenario
    parameters = scenario_parameters(scenario)
    assert flatten(shown("lab", parameters)[1].scenario) == flatten(scenario)
    app, fitted = shown("lab", with_market(parameters, {}, scenario, {"market.model": "heston"}))
    assert fitted.scenario.market.rates == scenario.market.rates.replace(correlation=0)
    assert fitted.scenario.hedges[1].rho_hedge
    assert "Rate correlation" not in {each.label for each in app.text_input}


def test_the_switches_are_offered_only_where_they_do_something(shown):
    assert {"Rates move", "Hedge rho"} & switches(shown("lab", {"paths": 1000})[0]) == {"Rates move"}
    assert not {"Rates move", "Hedge rho"} & switches(shown("lab", {"preset": "history", "market.rates": True})[0])


@pytest.mark.parametrize(
    ("page", "keys"), [("book", {}), ("eia", {"market.model": "black-scholes", "hedge.model": "black-scholes"})]
)
def test_hedging_rho_narrows_the_error_on_the_other_pages(shown, page, keys):
    keys = keys | {"paths": 256, "market.rates": True, "hedge.frequency": 12}
    without, both = (shown(page, keys | {"hedge.rho_hedge": rho})[1] for rho in (False, True))
    assert both.hedges[1].error.sd < without.hedges[1].error.sd / 2
    # A link leaves these out, so they are promised.
    assert both.scenario.market.rates.model_dump() == {"mean_reversion": 0.08, "volatility": 0.012, "correlation": 0}
