import dataclasses

import numpy as np
import pytest

from hedgelab.engine import Heston, InputError
from hedgelab.engine.files.history.reader import History
from hedgelab.engine.fitting.lognormal import fit_lognormal, matching_risk_premium, return_densities

MACKAY = Heston(v0=0.0286, kappa=5.1793, theta=0.0178, xi=0.1309, rho=-0.7025)


def weekly(seed, drift=0.08, volatility=0.5, weeks=520):
    returns = np.random.default_rng(seed).normal((drift - volatility**2 / 2) / 52, volatility / 52**0.5, weeks)
    dates = np.datetime64("2000-01-07") + 7 * np.arange(weeks + 1)
    return History(dates, np.exp(np.append(0, returns.cumsum())), 52, "Close", (), None, (), {}, ())


def test_estimates_centre_on_the_truth_and_scatter_by_their_standard_errors():
    fits = np.array([fit_lognormal(weekly(seed)) for seed in range(2000)])
    errors = fits[:, 2:4].mean(axis=0)
    assert (np.abs(fits[:, :2].mean(axis=0) - [0.08, 0.5]) < 0.1 * errors).all()
    np.testing.assert_allclose(fits[:, :2].std(axis=0), errors, rtol=0.06)


def test_both_densities_hold_all_the_returns():
    returns, observed, normal = return_densities(weekly(1))
    width = returns[1] - returns[0]
    assert np.nansum(observed) * width == pytest.approx(1)
    assert normal.sum() * width == pytest.approx(1, abs=0.01)


def test_mackays_risk_premium():
    assert matching_risk_premium(MACKAY, 0.19) == pytest.approx(2.62, abs=0.01)


def test_no_premium_matches_a_still_price_or_a_model_without_reversion():
    still = fit_lognormal(dataclasses.replace(weekly(1), closes=np.ones(521)))
    with pytest.raises(InputError, match="above 0"):
        matching_risk_premium(MACKAY, still.volatility)
    with pytest.raises(InputError, match="kappa or theta"):
        matching_risk_premium(MACKAY.replace(kappa=0), 0.2)
