import pytest

from hedgelab.engine import InputError
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.option_table import as_line
from hedgelab.engine.papers.ahmad_wilmott.portfolio import PAPER_OPTIONS
from hedgelab.pages.arbitrage.table import edited

QUICK = {"paths": 256, "hedge.rebalances": 50, "portfolio.paths": 256, "portfolio.rebalances": 12}


@pytest.fixture
def arbitrage(open_page):
    return lambda parameters, files=None: open_page("arbitrage", QUICK | parameters, files)


def words(elements):
    return " ".join(each.value for each in elements).replace("\\", "")


def figures(app):
    return {metric.label.replace("\\", ""): metric.value.replace("\\", "") for metric in app.metric}


@pytest.mark.parametrize(
    ("parameters", "sentence"),
    [
        (
            {},
            "a profit of 3.78. Hedged at implied it earns 3.74 on average, with an SD of 1.74, and never loses",
        ),
        ({"side": "sell"}, "locks in a loss of 3.78. Hedged at implied it loses 3.74 on average"),
        ({"market.volatility": 0.2}, "nothing to lock in"),
    ],
)
def test_the_finding_follows_the_side_and_the_edge(arbitrage, parameters, sentence):
    assert sentence in words(arbitrage(parameters).markdown)


@pytest.mark.parametrize(
    ("parameters", "caption"),
    [
        ({"preset": "cheap"}, "from 20.00% to 76.75%"),
        ({"preset": "dear"}, "from 10.55% to 40.00%"),
        ({"preset": "dear", "side": "buy"}, "wrong side"),
        ({"preset": "local"}, "sweet spot"),
        ({"preset": "local", "risk": "deltas"}, "a price of 96.56"),
        ({"preset": "skew", "scaled": True}, "Puts below the spot"),
        ({"preset": "drift", "against": "map"}, "along its strike"),
        ({"preset": "drift", "against": "risk"}, "strike varies"),
    ],
)
def test_a_preset_opens_its_figure(arbitrage, parameters, caption):
    assert caption in words(arbitrage(parameters).caption)


def test_the_papers_portfolio_is_one_click_away(arbitrage):
    app = arbitrage({"view": "portfolio"})
    next(button for button in app.button if "paper" in button.label).click().run()
    assert figures(app)["Mean profit"] == "6.814"


def test_a_table_comes_from_the_link_or_a_file(arbitrage):
    typed = {"preset": "portfolio", "goal": "table"}
    file = DataFile("mine.csv", b"strike,term,iv,quantity\n120,1,15%,2\n")
    assert figures(arbitrage(typed | {"options": "c_120_1_0.15_2"}))["Mean profit"] == "2.820"
    assert figures(arbitrage(typed, {"options": file}))["Mean profit"] == "2.820"


def test_a_bad_table_gets_a_message(arbitrage):
    preset = {"preset": "portfolio"}
    assert "the table is empty" in words(arbitrage(preset | {"options": "none"}).error)
    assert "row 1, term" in words(arbitrage(preset | {"options": "c_100_0_0.2"}).warning)
    file = DataFile("mine.csv", b"strike,term,iv\n120,1,x\n")
    app = arbitrage(preset, {"options": file})
    assert "Line 2, iv" in words(app.error)
    assert "mine.csv" in words([*app.markdown, *app.caption])


def test_the_editors_changes_are_applied_in_its_own_units():
    edits = {
        "edited_rows": {1: {"implied_volatility": 30}},
        "deleted_rows": [0],
        "added_rows": [{"kind": "call", "strike": 105, "term": 2, "implied_volatility": 18.5, "bought": None}],
    }
    assert as_line(edited(PAPER_OPTIONS[:2], edits)) == "p_90_1_0.3_-2.25~c_105_2_0.185_0"
    with pytest.raises(InputError, match="row 1, strike: is missing"):
        edited(PAPER_OPTIONS[:2], edits | {"edited_rows": {1: {"strike": None}}})
