from urllib.parse import parse_qsl

import pytest

from hedgelab.engine import Heston
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.fitting.sample_chain import SAMPLE_MODEL, sample_chain
from hedgelab.pages.heston.sidebar import PRESETS

CALIBRATE = {"view": "calibrate"}


def figures(app):
    return {metric.label.replace("\\", ""): metric.value.replace("\\", "").replace("−", "-") for metric in app.metric}


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_prices_its_option(open_page, preset):
    app = open_page("heston", {"preset": preset})
    assert not app.error
    assert not app.warning
    assert float(figures(app)["Heston price"]) > 0.05


def test_the_finding_admits_when_the_models_agree(open_page):
    app = open_page("heston", {"market.xi": 0})
    assert "within 0.5% of the Black-Scholes price" in words(app.markdown)
    assert "is 1.0% under Heston, and 1% under Black-Scholes" in words(app.markdown)
    assert figures(app)["Feller ratio"] == "None"


def test_a_fit_goes_to_the_sliders_and_to_other_pages(open_page):
    app = open_page("heston", CALIBRATE)
    assert "generated sample" in words(app.markdown)
    links = {link.proto.label: dict(parse_qsl(link.proto.query_string)) for link in app.get("page_link")}
    assert links["EIA hedging"]["market.risk_premium"] == "0"
    carried = {name: float(links["Hedge in this market in the lab"][f"market.{name}"]) for name in Heston.model_fields}
    assert carried == pytest.approx(SAMPLE_MODEL.model_dump(), rel=0.1)
    press(app, "Put on the sliders")
    sliders = {slider.label.split()[-1]: slider.value for slider in app.sidebar.slider}
    assert {name: sliders[name] for name in carried} == carried


def test_a_missing_quote_date_can_be_given_and_is_forgotten_with_the_file(open_page):
    lines = sample_chain().content.splitlines(keepends=True)
    files = {"chain": DataFile("undated.csv", b"".join(lines[3:]))}
    app = open_page("heston", CALIBRATE, files)
    assert "not the day of its quotes" in words(app.info)
    next(box for box in app.date_input if box.label == "Quote date").set_value("2025-01-02").run()
    press(app, "Confirm")
    assert not app.error
    assert float(figures(app)["rho"]) == pytest.approx(SAMPLE_MODEL.rho, abs=0.02)
    app.session_state["files"] = {"chain": DataFile("another.csv", b"".join(lines[3:-1]))}
    assert "not the day of its quotes" in words(app.run().info)


def test_a_historys_volatility_goes_to_black_scholes(open_page):
    app = open_page("heston", CALIBRATE | {"fit": "history"})
    assert figures(app)["Volatility"].startswith("19.1")
    press(app, "Use as the Black-Scholes volatility")
    assert next(slider for slider in app.slider if slider.label == "Volatility").value == pytest.approx(0.191, abs=1e-3)


@pytest.mark.parametrize(("view", "charts"), [({"view": "paths"}, 2), ({"view": "surface", "surface": "contours"}, 1)])
def test_views_draw_where_variance_sits_at_zero(open_page, view, charts):
    app = open_page("heston", view | {"market.xi": 3, "market.v0": 0.001, "market.theta": 0.001})
    assert not app.error
    assert len(app.get("plotly_chart")) == charts
