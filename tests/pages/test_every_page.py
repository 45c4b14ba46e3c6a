"""Drives every tab of every page across its controls' ranges. HEDGELAB_ROUNDS=20 makes the search wider."""

import json
import os
import random
import re

import plotly.graph_objects as go
import pytest

from hedgelab.pages.components.site import PAGES

ROUNDS = int(os.environ.get("HEDGELAB_ROUNDS", "1"))
SIMULATING = [name for name in PAGES if name != "check"]
FEW_PATHS = {"paths": 256}


def offered(app, name):
    """The values of a parameter, as the page lists them when it is given a wrong one."""
    (warning,) = (each.value.replace("\\", "") for each in app.warning if f" {name} = " in each.value.replace("\\", ""))
    return warning.split("Choose from: ")[1].rstrip(".").split(", ")


def keys_in(value, place=""):
    if isinstance(value, dict):
        return {key for name, each in value.items() for key in keys_in(each, f"{place}/{name}")}
    if isinstance(value, list) and all(isinstance(each, dict) for each in value):
        return {key for each in value for key in keys_in(each, place)}
    return set() if value in (None, "") else {place}


def assert_finite_or_explained(app):
    assert not app.exception
    assert not any("Something went wrong" in error.value for error in app.error), app.query_params
    assert app.error or app.info or app.metric
    words = [each.value for kind in (app.metric, app.markdown, app.caption, app.error, app.warning) for each in kind]
    words += [str(cell) for table in app.table for cell in table.value.to_numpy().ravel()]
    assert not [word for word in words if re.search(r"\b(nan|inf)\b", word, re.IGNORECASE)], app.query_params
    for chart in app.get("plotly_chart"):
        spec = json.loads(chart.proto.spec)
        del spec["layout"]["template"]
        assert spec["data"], app.query_params
        # Plotly refuses a wrong key or value, and would spell out a shorthand that the browser cannot read.
        assert keys_in(spec) <= keys_in(go.Figure(spec).to_dict()), app.query_params


def stir(app, rng):
    """Push one control, most often to an end of its range."""
    sliders = [each for each in app.slider if each.label != "Paths"]
    stops = [each for each in app.select_slider if each.label != "Paths"]
    choices = [each for each in (*app.selectbox, *app.get("button_group")) if each.label != "Preset"]
    control = rng.choice([*sliders, *sliders, *stops, *choices, *app.toggle])
    if control.type == "slider":
        between = control.min + control.step * rng.randint(0, int((control.max - control.min) / control.step))
        control.set_value(type(control.value)(rng.choice([control.min, control.max, between])))
    elif control.type == "toggle":
        control.set_value(not control.value)
    elif control.type == "select_slider":
        box = next(each for each in app.text_input if each.key.split("/")[1] == control.key.split("/")[1])
        box.set_value(control.options[rng.choice([0, -1])])
    else:
        control.set_value(rng.choice(control.key.split("/", 3)[3].split(",")[1:]))


@pytest.mark.parametrize("page", [name for name in SIMULATING if name != "learn"])
def test_every_preset_gives_a_finding_and_headline_figures(open_page, page):
    for preset in offered(open_page(page, {"preset": "?", **FEW_PATHS}), "preset"):
        app = open_page(page, {"preset": preset, **FEW_PATHS})
        assert not app.error, preset
        assert len(app.metric) >= 3, preset
        assert app.get("plotly_chart"), preset
        assert_finite_or_explained(app)


@pytest.mark.parametrize("page", SIMULATING)
def test_every_tab_gives_finite_figures_or_a_message_wherever_the_controls_are(open_page, page):
    for view in offered(open_page(page, {"view": "?", **FEW_PATHS}), "view"):
        for round_ in range(ROUNDS):
            app, rng = open_page(page, {"view": view, **FEW_PATHS}), random.Random(f"{page} {view} {round_}")
            assert not app.error, view
            assert_finite_or_explained(app)
            for _ in range(3):
                stir(app, rng)
                stir(app, rng)
                assert_finite_or_explained(app.run())
