import numpy as np
import pandas as pd
import pytest

from hedgelab.engine import simulate
from hedgelab.engine.analysis.backtest import MODELS, comparable, episodes, predict, tail_episodes, worst_episodes
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging.risk import figures
from hedgelab.engine.markets.draws import Block

QUARTER = {"kind": "put", "term": 0.25}


def test_the_worst_episode_of_the_sp500_is_autumn_2008_and_none_overlap(make_scenario):
    scenario = make_scenario({"volatility": 0.2, "rebalances": 63}, market={"model": "history"}, contract=QUARTER)
    table = episodes(simulate(scenario))
    worst = worst_episodes(table)
    first = worst.iloc[0]
    assert first["sold"] < pd.Timestamp("2008-11-20") < first["expired"]
    assert first["error"] == table["error"].max()
    assert first["realised"] > 0.5
    in_order = worst.sort_values("sold")
    assert (in_order["sold"].to_numpy()[1:] >= in_order["expired"].to_numpy()[:-1]).all()


def test_a_tail_of_many_sales_is_a_few_episodes():
    sold = pd.date_range("2020-01-01", periods=100)
    table = pd.DataFrame({"sold": sold, "expired": sold + pd.Timedelta(days=10), "error": 0.0})
    table.loc[[3, 4, 5, 6, 50, 51], "error"] = 1.0
    assert tail_episodes(table, 0.5) == 2


def history_of(closes, **keys):
    table = pd.DataFrame({"Date": pd.bdate_range("1900-01-01", periods=len(closes)), "Close": closes})
    return {"model": "history", "file": DataFile("prices.csv", table.to_csv(index=False).encode()), **keys}


@pytest.mark.parametrize("model", MODELS)
def test_on_a_lognormal_history_each_fitted_model_predicts_what_happened(make_scenario, model):
    closes = 100 * np.exp(np.random.default_rng(1).normal(0, 0.25 / 252**0.5, 15_000).cumsum())
    scenario = make_scenario({"volatility": 0.2, "rebalances": 9}, market=history_of(closes), contract=QUARTER)
    real, predicted = simulate(scenario).hedges[0].error, predict(scenario, model, 4000).errors
    # Some 240 separate quarters give the history's mean a standard error near 0.1.
    assert predicted.mean() == pytest.approx(real.mean, abs=0.4)
    assert predicted.std() == pytest.approx(real.sd, rel=0.25)


def test_a_model_has_the_trailing_hedger_of_a_backtest_on_its_own_prices(make_scenario):
    """Each simulated path, written out as a history, gives the same error on the sale that ends it."""
    hedge = {"volatility_source": "trailing", "rebalances": 21, "cost": 0.001}
    scenario = make_scenario(hedge, market={"model": "history", "trailing_window": 40}, contract=QUARTER)
    prediction = predict(scenario, "garch-jump", 256)
    prices = prediction.scenario.market.paths(np.arange(252 + 64) / 252, Block(scenario.seed, 0, np.arange(256))).spot
    for path in (0, 100, 255):
        replayed = make_scenario(hedge, market=history_of(prices[:, path], trailing_window=40), contract=QUARTER)
        assert simulate(replayed).hedges[0].errors[-1] == pytest.approx(prediction.errors[path], abs=1e-6)


def test_with_the_vix_both_sides_have_its_years_and_its_mean(make_scenario):
    hedge, month = {"volatility_source": "implied", "rebalances": 21, "cost": 0.0005}, {"kind": "put", "term": 1 / 12}
    scenario = make_scenario(hedge, market={"model": "history", "implied": "vix"}, contract=month)
    prediction, shared = predict(scenario, "black-scholes", 10_000), comparable(scenario)
    assert prediction.scenario.hedges == shared.hedges
    assert shared.hedges[0].volatility == pytest.approx(scenario.market.implied_history.closes.mean(), abs=1e-3)
    # The volatility of 2014 to 2018. That of the whole file, 19.1%, gave a CTE above the history's.
    assert prediction.fitted["volatility"] == pytest.approx(0.1325, abs=5e-4)
    assert figures(prediction.errors, 0.95)[0].cte == pytest.approx(0.55, abs=0.04)
    assert simulate(shared).hedges[0].error.cte > 1
