import numpy as np
import pytest

from hedgelab.engine import simulate
from hedgelab.engine.contracts import Book
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.policies.samples import TEMPLATE
from hedgelab.engine.hedging.scenario import Scenario
from hedgelab.engine.hedging.scenario_file import dump_scenario

MARKET = {"model": "black-scholes", "spot": 100, "rate": 0.03, "drift": 0.07, "volatility": 0.2}
TABLE = DataFile("q.csv", ("age,q male,q female\n" + "".join(f"{x},0.05,0.03\n" for x in range(40, 99))).encode())


def figures(app):
    assert not app.error
    return [float(metric.value.replace("\\", "").replace(",", "").replace("−", "-")) for metric in app.metric]


def scenario_of(book):
    hedges = [{"name": "a", "strategy": "account"}, {"name": "b", "strategy": "delta", "rebalances": 120}]
    return Scenario(paths=1000, market=MARKET, contract=book, hedges=hedges)


def test_the_headlines_are_the_tail_means_of_the_uploaded_book(open_page):
    app = open_page("book", {"paths": 1000}, files={"policies": TEMPLATE})
    hedges = simulate(scenario_of(Book(file=TEMPLATE, lapse_rate=0.03))).hedges
    tails = [np.sort(hedge.errors)[-worst:].mean() for worst in (300, 20) for hedge in hedges]
    assert figures(app) == pytest.approx([hedges[0].premium, *tails], rel=0.03)
    assert any("not a statutory reserve" in caption.value for caption in app.caption)


def test_a_bad_row_is_shown_with_its_line_and_field(open_page):
    app = open_page("book", files={"policies": DataFile("bad.csv", TEMPLATE.content.replace(b"60%", b"60"))})
    assert "Line 2, participation" in app.error[0].value.replace("\\", "")
    assert not app.metric


def test_a_list_on_another_scale_asks_for_the_index_level(open_page):
    text = b"kind,deposit,age,remaining term,index at issue,participation\nPTP,1000,60,0.1,4500,50%\n"
    files = {"policies": DataFile("own.csv", text)}
    app = open_page("book", files=files)
    assert app.info[0].value.startswith("Index level today is needed")
    assert 1040 < figures(app.main.text_input[0].set_value("5,000").run())[0] < 1060


def test_the_lab_opens_a_book_with_its_mortality_table(open_page):
    scenario = scenario_of(Book(file=TEMPLATE, mortality_file=TABLE, mortality_column="q female", lapse_rate=0.1))
    files = [(file.name, file.content, "text/csv") for file in (TEMPLATE, TABLE)]
    app = open_page("lab")
    uploader = next(each for each in app.file_uploader if each.label == "Scenario and its data")
    uploader.set_value([("book.toml", dump_scenario(scenario).encode(), "text/plain"), *files]).run()
    assert all("are rough" in each.value for each in app.warning)
    assert figures(app)[0] == pytest.approx(simulate(scenario).hedges[0].premium, abs=0.5)
