import json

from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.fitting.sample_chain import sample_chain
from hedgelab.engine.papers.esipov_guo.study import Strip

FEW = {"paths": 1000}


def traces(app, chart=0):
    return {trace["name"]: trace for trace in json.loads(app.get("plotly_chart")[chart].proto.spec)["data"]}


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def says(app, words):
    return any(words in each.value.replace("\\", "") for each in app.markdown)


def test_correlation_and_required_return_reprice_without_simulating(open_page, monkeypatch):
    app = open_page("smile", FEW)
    assert "Printed in the paper" in traces(app)
    planned, plan = [], Strip.plan
    monkeypatch.setattr(Strip, "plan", lambda strip: planned.append(strip) or plan(strip))
    shown = {app.metric[0].value}
    for label in ("Correlation", "Required return"):
        shown.add(labelled(app.slider, label).set_value(0.9).run().metric[0].value)
    assert (len(shown), planned) == (3, [])
    assert "Printed in the paper" not in traces(app)
    labelled(app.slider, "Volatility").set_value(0.2345).run()
    assert len(planned) == 1


def test_with_every_switch_off_the_page_finds_the_smile_flat(open_page):
    app = open_page("smile", dict.fromkeys(("clustering", "jumps", "costs", "load"), False))
    assert says(app, "the smile is flat at 11.9")
    labelled(app.toggle, "Jumps").set_value(True).run()
    assert not says(app, "the smile is flat at 1")


def test_gaps_are_marked(open_page):
    app = open_page("smile", FEW | {"preset": "flat", "market.volatility": 0.02})
    assert "No implied volatility" in traces(app)
    assert app.metric[2].value == "None"


def test_an_exploding_variance_is_refused_and_its_cure_stays_in_view(open_page):
    app = open_page("smile", FEW | {"market.beta": 0.99})
    assert "explodes" in app.error[0].value
    assert not labelled(app.toggle, "Clustering").set_value(False).run().error


def test_a_chain_is_overlaid_and_can_be_matched(open_page):
    app = open_page("smile", FEW, files={"chain": sample_chain()})
    assert any(name.startswith("Market") for name in traces(app))
    app = open_page("smile", FEW | {"view": "quote", "long.term": 3}, files={"chain": sample_chain()})
    labelled(app.button, "Take the quotes from the chain").click().run()
    assert not app.error
    assert len(app.table[0].value) > 3


def test_an_unreadable_chain_does_not_stop_the_page(open_page):
    app = open_page("smile", FEW, files={"chain": DataFile("chain.csv", b"a,b\n1,2\n")})
    assert "no column for strike" in app.main.info[0].value
    assert app.metric


def test_fitted_parameters_can_be_put_to_use(open_page):
    app = open_page("smile", FEW | {"view": "fit", "history.start": "2014-01-01"})
    fitted = float(app.table[0].value["Fitted"][1].replace("\\", ""))
    labelled(app.button, "Use these parameters").click().run()
    assert not app.error
    assert not app.warning
    assert round(100 * labelled(app.slider, "Volatility").value, 2) == fitted
    assert "Pr2, no capital" in traces(app)
