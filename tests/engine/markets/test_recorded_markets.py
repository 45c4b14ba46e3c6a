import numpy as np
import pandas as pd
import pytest

from hedgelab.engine import BlackScholes, InputError, simulate
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging.traces import walk

DATES = pd.bdate_range("2015-01-01", periods=700)
CLOSES = 50 * np.exp(np.random.default_rng(1).normal(0, 0.012, len(DATES)).cumsum())
IMPLIED = 20 + 5 * np.sin(np.arange(len(DATES)) / 30)
QUARTER = {"term": 0.25}


def series(values, dates=DATES):
    return DataFile("series.csv", pd.DataFrame({"Date": dates, "Close": values}).to_csv(index=False).encode())


def history(closes=CLOSES, **keys):
    return {"model": "history", "file": series(closes), **keys}


def test_each_starting_row_is_a_path_in_date_order_with_no_standard_error(make_scenario):
    hedge = {"strategy": "none", "rebalances": 1, "volatility": 0.2}
    result = simulate(make_scenario(hedge, market=history(), contract=QUARTER))
    payoffs = np.maximum(100 * CLOSES[63:] / CLOSES[:-63] - 100, 0)
    premium = BlackScholes(volatility=0.2).price(100, 100, 0.25, 0.03)
    np.testing.assert_allclose(result.hedges[0].errors, payoffs * np.exp(-0.03 / 4) - premium, atol=1e-9)
    assert result.hedges[0].standard_error is None
    assert "not independent" in result.notes[0]
    assert not result.summary().isna().any(axis=None)


def test_the_default_history_is_the_sp500_of_1999_to_2018(make_scenario):
    scenario = make_scenario({"volatility": 0.2}, market={"model": "history"})
    assert simulate(scenario).paths == 5031 - 252


@pytest.mark.parametrize("source", ["fixed", "trailing", "implied"])
def test_nothing_looks_ahead(make_scenario, source):
    """Rewrite everything after one day: no premium, holding or P&L up to that day may move."""
    today, window = 400, 21

    def run(closes, implied):
        market = history(closes, trailing_window=window, implied_file=series(implied))
        hedge = {
            "rebalances": 63,
            "cost": 0.001,
            **({"volatility": 0.2} if source == "fixed" else {"volatility_source": source}),
        }
        scenario = make_scenario(hedge, market=market, contract=QUARTER)
        return simulate(scenario).hedges[0].errors, walk(scenario, 0, today - window - 30)

    later = np.arange(len(DATES)) > today
    errors, trades = run(CLOSES, IMPLIED)
    other_errors, other_trades = run(np.where(later, CLOSES[::-1], CLOSES), np.where(later, 45, IMPLIED))
    finished = today - window - 63 + 1
    assert (errors[:finished] == other_errors[:finished]).all()
    assert (errors[finished:] != other_errors[finished:]).any()
    pd.testing.assert_frame_equal(trades[:31], other_trades[:31], check_exact=True)
    assert trades["shares"][31] != other_trades["shares"][31]


def test_each_path_is_sold_at_its_own_days_volatility(make_scenario):
    market = history(trailing_window=21, implied_file=series(IMPLIED))
    hedges = [{"rebalances": 3, "volatility_source": source} for source in ("trailing", "implied")]
    scenario = make_scenario(*hedges, market=market, contract=QUARTER)
    trailing = np.diff(np.log(CLOSES[10:32])).std(ddof=1) * 252**0.5
    for hedge, volatility in enumerate([trailing, IMPLIED[31] / 100]):
        premium = BlackScholes(volatility=volatility).price(100, 100, 0.25, 0.03)
        assert walk(scenario, hedge, 10)["liability"][0] == pytest.approx(premium)


def test_weekly_rows_count_fifty_two_to_the_year(make_scenario):
    weekly = series(CLOSES, pd.date_range("2000-01-07", periods=len(CLOSES), freq="7D"))
    scenario = make_scenario({"volatility": 0.2}, market={"model": "history", "file": weekly})
    assert simulate(scenario).paths == len(CLOSES) - 52
    with pytest.raises(InputError, match=r"hedges\[1\].rebalances: must be at most 52"):
        make_scenario({"volatility": 0.2, "rebalances": 252}, market={"model": "history", "file": weekly})


@pytest.mark.parametrize(("term", "noted"), [(1 / 52, False), (0.03, True), (0.99, False)])
def test_a_term_between_two_rows_is_pointed_out(make_scenario, term, noted):
    market = {"model": "history", "file": series(CLOSES, pd.date_range("2000-01-07", periods=len(CLOSES), freq="7D"))}
    scenario = make_scenario({"volatility": 0.2, "rebalances": 1}, market=market, contract={"term": term})
    assert any("stand in" in note for note in simulate(scenario).notes) == noted


def test_a_term_longer_than_the_data_is_refused(make_scenario):
    with pytest.raises(InputError, match=r"contract.term: 3 years is too long .* 700 rows"):
        simulate(make_scenario({"volatility": 0.2}, market=history(), contract={"term": 3}))


def test_a_hole_in_the_implied_series_is_refused(make_scenario):
    kept = np.r_[:200, 300:700]
    market = history(implied_file=series(IMPLIED[kept], DATES[kept]))
    with pytest.raises(InputError, match=r"market.implied_file: has no volatility between 2015-11"):
        simulate(make_scenario({"volatility_source": "implied"}, market=market))


def test_scenario_paths_are_replayed_in_the_files_order(make_scenario):
    levels = np.exp(np.pad(np.random.default_rng(2).normal(0, 0.05, (300, 24)), ((0, 0), (1, 0))).cumsum(axis=1))
    market = {
        "model": "scenarios",
        "file": DataFile("esg.csv", pd.DataFrame(levels).to_csv(header=False, index=False).encode()),
    }
    hedge = {"strategy": "none", "rebalances": 12, "volatility": 0.2}
    errors = simulate(make_scenario(hedge, market=market, contract={"premium": 0})).hedges[0].errors
    np.testing.assert_allclose(errors, 100 * np.maximum(levels[:, 12] - 1, 0) * np.exp(-0.03), atol=1e-9)
    with pytest.raises(InputError, match=r"contract.term: 3 years is longer than the scenarios"):
        simulate(make_scenario(hedge, market=market, contract={"term": 3}))
