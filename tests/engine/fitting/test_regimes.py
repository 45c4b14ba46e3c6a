import numpy as np
import pandas as pd
import pytest

from hedgelab.engine import InputError
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.history.reader import built_in_history, read_history
from hedgelab.engine.fitting.regimes import fit_regimes, monthly_returns


def simulated(months):
    rng, regime, level, closes = np.random.default_rng(1), 0, 0.0, []
    for _ in range(months):
        drift, volatility, leaving = ((0.1, 0.1, 0.04), (-0.2, 0.3, 0.2))[regime]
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


def test_twenty_years_of_days_give_the_returns_between_their_month_ends():
    history = built_in_history()
    expected = np.log(pd.Series(history.closes, pd.DatetimeIndex(history.dates)).resample("ME").last()).diff()[1:]
    np.testing.assert_allclose(monthly_returns(history), expected)


def test_a_short_history_is_refused():
    with pytest.raises(InputError, match="at least 60 months"):
        fit_regimes(simulated(40))
