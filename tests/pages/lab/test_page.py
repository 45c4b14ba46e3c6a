from pathlib import Path

import pytest

from hedgelab.engine import load_scenario, simulate
from hedgelab.pages.components.forms.scenario import CONTRACTS, MARKETS, STRATEGIES
from hedgelab.pages.lab.sidebar import PRESETS, scenario_parameters
from hedgelab.reports.distributions import figures_table

EXAMPLES = Path(__file__).parents[3] / "examples"


def figures(app):
    return {metric.label.replace("\\", ""): metric.value for metric in app.metric}


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_shows_a_result(open_page, preset):
    app = open_page("lab", {"preset": preset})
    assert not app.error
    assert not app.warning
    assert list(figures(app)) == ["Premium", "Mean", "SD", "VaR 95%", "CTE 95%"]


def test_a_slider_changes_the_figures_and_the_address(open_page):
    app = open_page("lab")
    before = figures(app)
    next(slider for slider in app.slider if slider.label == "Volatility").set_value(0.3).run()
    assert figures(app) != before
    assert figures(open_page("lab", {"market.volatility": 0.3})) == figures(app)
    assert dict(app.query_params) in ({"market.volatility": "0.3"}, {"market.volatility": ["0.3"]})


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.toml")), ids=lambda file: file.name)
def test_a_scenario_opens_whole(open_page, file):
    scenario = load_scenario(file).replace(paths=300)
    files = {"policies": scenario.contract.file} if scenario.contract.kind == "book" else {}
    app = open_page("lab", scenario_parameters(scenario), files)
    assert not app.warning
    shown = app.table[0].value.map(lambda cell: cell.replace("\\", "").replace("\u2060", "").replace("\u00a0", " "))
    assert shown.to_numpy().tolist() == figures_table(simulate(scenario)).to_numpy().tolist()


@pytest.mark.parametrize("kind", CONTRACTS)
@pytest.mark.parametrize("model", [model for model in MARKETS if model != "scenarios"])
def test_every_strategy_on_offer_runs(open_page, model, kind):
    chosen = {"preset": "custom", "market.model": model, "market.proxy": True, "contract.kind": kind, "paths": 64}
    chosen |= {"contract.term": 2, "market.start": "2007-06-01" if kind == "book" else "2016-06-01"}
    labels = next(box for box in open_page("lab", chosen).selectbox if box.label == "Strategy").options
    strategies = [tag for tag, strategy in STRATEGIES.items() if strategy.label in labels]
    assert ("spanning" in strategies) == (kind == "fund-put")
    assert ("minimum-variance" in strategies) == (not CONTRACTS[kind].needs_black_scholes)
    for some in (strategies[:5], strategies[5:]):
        hedges = {
            f"hedge{n}.{key}": value
            for n, tag in enumerate(some, 1)
            for key, value in (("strategy", tag), ("rebalances", 4))
        }
        app = open_page("lab", chosen | hedges | {"hedges": len(some)})
        assert not app.error
        assert len(app.table[0].value) == len(some)


def test_a_bad_value_in_a_link_is_named_and_the_default_is_used(open_page):
    app = open_page("lab", {"market.rate": 5, "hedge2.rebalances": "many"})
    warnings = [warning.value.replace("\\", "") for warning in app.warning]
    assert any("market.rate" in each and "write 5% as 0.05" in each for each in warnings)
    assert any("hedge2.rebalances" in each and "whole number" in each for each in warnings)
    assert figures(app) == figures(open_page("lab"))


@pytest.mark.parametrize(
    ("link", "advice"),
    [
        ({"paths": 600_000}, "at most 500"),
        ({"hedge2.rebalances": 15_000}, "Rebalance less often"),
        ({"paths": 500_000, "hedge2.rebalances": 9000}, "Reduce paths to"),
    ],
)
def test_a_run_past_a_limit_is_refused_with_what_to_reduce(open_page, link, advice):
    (error,) = open_page("lab", link).error
    assert advice in error.value
    assert "command line" in error.value


def test_a_hedges_fold_bears_its_name_and_doing_nothing_has_no_cost(open_page):
    app = open_page("lab", {"paths": 256, "hedge2.rebalances": 40})
    folds = app.sidebar.expander[:3]
    assert [fold.label.replace("\\", "") for fold in folds] == ["No hedge", "Delta, 40 times", "Delta, weekly"]
    assert [any(each.label == "Trading cost" for each in fold.slider) for fold in folds] == [False, True, True]


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"hedge2.strategy": "delta-vega"}, "“Delta and vega” leaves no spread to speak of, and breaks even."),
        ({"preset": "wrong-volatility"}, "“Delta, at 32%” has the lowest CTE 95%."),
    ],
)
def test_the_finding_knows_a_perfect_hedge_and_a_safer_tail(open_page, link, words):
    assert any(
        words in each.value.replace("\\", "").replace("\u2060", "")
        for each in open_page("lab", link | {"paths": 256}).markdown
    )


def test_a_link_is_not_tidied_so_that_the_back_button_can_leave_it(open_page):
    assert set(open_page("lab", {"paths": 256, "market.volatility": 0.2}).query_params) == {
        "paths",
        "market.volatility",
    }


def test_a_preset_resets_the_controls(open_page):
    app = open_page("lab", {"market.volatility": 0.5})
    app.selectbox[0].set_value("costs").run()
    assert figures(app) == figures(open_page("lab", {"preset": "costs"}))
