import numpy as np
import pandas as pd
import pytest

from hedgelab.engine import simulate
from hedgelab.engine.analysis.backtest import episodes, predict, worst_episodes
from hedgelab.engine.files.data_file import DataFile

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


@pytest.mark.parametrize("model", ["black-scholes", "garch-jump", "regime-switching"])
def test_on_a_lognormal_history_each_fitted_model_predicts_what_happened(make_scenario, model):
    closes = 100 * np.exp(np.random.default_rng(1).normal(0, 0.25 / 252**0.5, 15_000).cumsum())
    table = pd.DataFrame({"Date": pd.bdate_range("1960-01-01", periods=len(closes)), "Close": closes})
    market = {"model": "history", "file": DataFile("prices.csv", table.to_csv(index=False).encode())}
    scenario = make_scenario({"volatility": 0.2, "rebalances": 9}, market=market, contract=QUARTER)
    real, predicted = (simulate(each).hedges[0].error for each in (scenario, predict(scenario, model, 4000).scenario))
    # Some 240 separate quarters give the history's mean a standard error near 0.1.
    assert predicted.mean == pytest.approx(real.mean, abs=0.4)
    assert predicted.sd == pytest.approx(real.sd, rel=0.25)
