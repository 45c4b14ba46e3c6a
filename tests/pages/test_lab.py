import pytest

from hedgelab.pages.views.lab_sidebar import PRESETS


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
