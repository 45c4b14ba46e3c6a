import pytest

from hedgelab.pages.insurance.sidebar import PRESETS


def opened(open_page, **parameters):
    app = open_page("insurance", {"paths": 200} | {name.replace("__", "."): each for name, each in parameters.items()})
    assert not app.error
    assert all("are rough" in each.value for each in app.warning)
    return app


def figures(app):
    return {metric.label.replace("\\", ""): metric.value.replace("\\", "") for metric in app.metric}


def test_the_default_is_the_papers_case_with_its_table_and_printed_marker(open_page):
    app = opened(open_page, view="static")
    assert (figures(app)["Price"], figures(app)["Static portfolio"]) == ("0.2158", "0.2121")
    assert list(app.table[0].value["Instrument"]) == ["Bond", "Shares", *["Put"] * 4, *["Call"] * 2]
    assert "Printed" in app.get("plotly_chart")[1].proto.spec
    assert "Printed" not in opened(open_page, view="static", contract__guarantee=0.9).get("plotly_chart")[1].proto.spec


@pytest.mark.parametrize("preset", list(PRESETS)[1:])
def test_every_preset_has_a_hedge_that_beats_none(open_page, preset):
    *_, dynamic, static, unhedged = map(float, figures(opened(open_page, preset=preset)).values())
    assert max(dynamic, static) < unhedged / 2


def test_a_link_sets_the_heston_market(open_page):
    still = {"market__v0": 0.04, "market__theta": 0.04, "market__xi": 0, "market__kappa": 30, "market__rho": -1}
    assert figures(opened(open_page, market__model="heston", **still))["Price"] == "0.2158"


@pytest.mark.parametrize("view", ["rebalancing", "static", "path-dependence", "formula"])
def test_a_fund_of_cash_is_explained(open_page, view):
    app = opened(open_page, view=view, contract__fraction=0, contract__term=2)
    assert any("the fund is cash" in each.value for each in app.markdown)
    assert app.info


def test_a_bad_strike_is_named(open_page):
    app = open_page("insurance", {"preset": "traded", "hedge.strikes": "1, -2"})
    assert "Traded strikes must be at least" in app.error[0].value.replace("\\", "")


def test_the_lab_offers_the_contract_with_a_variance_swap_and_a_static_hedge(open_page):
    link = {"market.model": "heston", "contract.kind": "fund-put", "contract.term": 2, "hedges": 2, "paths": 200}
    link |= {"hedge1.strategy": "delta-vega", "hedge1.instrument": "variance-swap", "hedge2.strategy": "spanning"}
    app = open_page("lab", link)
    assert not app.error
    assert all("are rough" in each.value for each in app.warning)
    assert next(box for box in app.selectbox if box.label == "Instrument").value == "variance-swap"
