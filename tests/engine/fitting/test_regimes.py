import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from hedgelab.engine import InputError
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.history.reader import built_in_history, read_history
from hedgelab.engine.fitting.regimes import fit_regimes


def simulated(months, regimes=((0.1, 0.1, 0.04), (-0.2, 0.3, 0.2))):
    rng, regime, level, closes = np.random.default_rng(1), 0, 0.0, []
    for _ in range(months):
        drift, volatility, leaving = regimes[regime]
        level += rng.normal((drift - volatility**2 / 2) / 12, volatility / 12**0.5)
        regime ^= int(rng.random() < leaving)
        closes.append(np.exp(level))
    table = pd.DataFrame({"Date": pd.date_range("1850-01-31", periods=months, freq="ME"), "Close": closes})
    return read_history(DataFile("monthly.csv", table.to_csv(index=False).encode()))


def test_the_fit_recovers_the_model_that_made_the_data():
    fit = fit_regimes(simulated(2000))
    assert fit.volatilities == pytest.approx((0.1, 0.3), rel=0.12)
    assert fit.switch == pytest.approx((0.04, 0.2), rel=0.4)
    assert fit.drifts == pytest.approx((0.1, -0.2), abs=0.12)


def test_on_monthly_prices_it_is_statsmodels_markov_regression():
    history = simulated(400)
    model = MarkovRegression(100 * np.diff(np.log(history.closes)), k_regimes=2, switching_variance=True)
    stay, leave, *_, calm, turbulent = model.fit([0.95, 0.2, 1, -1, 8, 70], cov_type="none", disp=False).params
    fit = fit_regimes(history)
    assert fit.switch == pytest.approx((1 - stay, leave), rel=0.01)
    assert fit.volatilities == pytest.approx(np.sqrt([12 * calm, 12 * turbulent]) / 100, rel=0.01)


def test_the_regimes_of_daily_prices_mix_to_their_volatility():
    """Month ends alone gave two volatilities below it."""
    history = built_in_history()
    fit = fit_regimes(history)
    assert fit.volatilities[0] < history.volatility < fit.volatilities[1]
    mixed = np.average(np.square(fit.volatilities), weights=fit.switch[::-1])
    assert mixed**0.5 == pytest.approx(history.volatility, rel=0.02)
    assert not fit.notes(history)


def test_two_volatilities_below_the_historys_are_explained():
    history = simulated(400, ((0.5, 0.08, 0.1), (-0.5, 0.1, 0.1)))
    fit = fit_regimes(history)
    assert max(fit.volatilities) < history.volatility
    assert "switching between their drifts" in fit.notes(history)[0]


def test_a_drift_that_no_market_accepts_is_held_and_noted():
    history = simulated(400, ((0.3, 0.1, 0.04), (-2.0, 0.4, 0.3)))
    fit = fit_regimes(history)
    assert fit.drifts[1] == -0.9
    assert "held to 90%" in fit.notes(history)[0]


def test_a_short_history_is_refused():
    with pytest.raises(InputError, match="at least 48 months"):
        fit_regimes(simulated(40))
