import pytest

from hedgelab.reports import text


def words(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption)).replace("\\", "")


def table(app, column):
    return next(each.value for each in app.table if column in each.value).map(lambda cell: cell.replace("\\", ""))


def address(app):
    return {name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()}


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not (app.exception or app.error)
    assert all("are rough" in each.value for each in app.warning)


def test_the_worst_path_is_walked_with_its_causes(open_page):
    app = open_page("lab", {"preset": "heston", "view": "why", "hedge": 1, "walk": True, "paths": 1000})
    assert "The largest loss is vega" in words(app)
    assert "ends with a loss" in words(app)


@pytest.mark.parametrize(
    ("choices", "count"), [({"preset": "costs", "hedges": 1}, 2), ({"preset": "wrong-volatility", "hedge": 3}, 4)]
)
def test_applying_adds_the_winner_at_the_same_premium(open_page, choices, count):
    premium = table(open_page("lab", {"paths": 500, **choices}), "Premium")["Premium"].iloc[-1]
    app = open_page("lab", {"view": "best", "paths": 500, **choices})
    winner = table(app, "Trading costs")["Hedge"].iloc[1]
    press(app, "Apply")
    after = table(app, "Premium")
    assert list(after["Premium"]) == [premium] * count
    assert winner.startswith(after["Hedge"].iloc[-1])
    assert text.timetable(int(address(app)[f"hedge{count}.rebalances"]), 1) in winner
    assert table(open_page("lab", address(app)), "Premium").equals(after)


def test_free_trading_is_pointed_out_and_a_cost_can_be_added(open_page):
    app = open_page("lab", {"view": "best", "paths": 256})
    assert "Shares trade for free" in words(app)
    press(app, "Add a 0.2%")
    assert "Shares trade for free" not in words(app)


def test_what_if_says_whether_the_hedger_knows(open_page):
    choices = {"view": "what-if", "paths": 256}
    assert "does not know of a change in the market's volatility" in words(open_page("lab", choices))
    assert "knows of a change in the market's volatility" in words(open_page("lab", choices | {"knows": True}))


def test_the_spread_is_split_and_the_best_found_can_join_the_hedges(open_page):
    app = open_page("lab", {"preset": "merton", "view": "best", "hedges": 1, "hedge1.rebalances": 12, "paths": 2000})
    assert "A better use of shares would remove" in words(app)
    press(app, "Compare with the best found")
    after = table(app, "Premium")
    assert after["Hedge"].iloc[-1].startswith("Best found")
    assert after["Premium"].nunique() == 1


def test_a_history_has_no_split_and_says_why(open_page):
    assert "all cut from one path" in words(open_page("lab", {"preset": "history", "view": "best", "hedge": 2}))
