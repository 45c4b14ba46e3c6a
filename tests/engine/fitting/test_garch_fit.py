import numpy as np
import pytest

from hedgelab.engine import InputError
from hedgelab.engine.files.history.reader import built_in_history
from hedgelab.engine.fitting.garch import fit_garch_jump
from hedgelab.engine.papers.esipov_guo.study import SPX, Strip, index_path


def closes_of(returns):
    return 100 * np.cumprod(1 + np.asarray(returns))


def test_the_fit_finds_the_market_that_made_the_history():
    market = SPX.replace(alpha=0.05, beta=0.85, gamma=0.1, jump_min=0.04, jump_mean=0.05)
    path = index_path(Strip(market=market, term=30), 0)
    fit = fit_garch_jump(path.level, threshold=4)
    for name, error in fit.standard_errors.items():
        assert abs(fit.parameters[name] - getattr(market, name)) < 3 * error, name
    assert fit.parameters["volatility"] == pytest.approx(market.volatility, rel=0.08)
    assert (fit.is_jump != (path.jumps[1:] != 0)).sum() < 0.1 * fit.is_jump.sum()


def test_the_fitted_sp500_has_its_volatility_and_leverage():
    history = built_in_history()
    fit = fit_garch_jump(history.closes)
    market = SPX.replace(**fit.parameters)
    assert market.all_in_volatility == pytest.approx(history.volatility, rel=0.01)
    assert market.gamma > 0.1 > market.alpha
    assert np.datetime64("2007-02-27") in history.dates[1:][fit.is_jump]


def test_a_history_without_large_moves_has_no_jumps():
    fit = fit_garch_jump(closes_of(np.random.default_rng(1).normal(0, 0.003, 600)))
    assert SPX.replace(**fit.parameters).jump_probability == 0
    assert "too few" in fit.notes[-1]


def test_variance_that_keeps_growing_still_gives_a_usable_market():
    fit = fit_garch_jump(closes_of(np.random.default_rng(1).normal(0, np.geomspace(0.0005, 0.03, 1000))))
    assert SPX.replace(**fit.parameters).persistence < 1
    assert any("scaled down" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("returns", "per_year", "reason"),
    [
        ([0.01, -0.01] * 200, 52, "52 prices a year"),
        ([0.01, -0.01] * 50, 252, "at least 250"),
        ([0.001] * 400, 252, "no volatility"),
        ([0.01, -0.01] * 200 + [-0.9, 0.02], 252, "-90% at price number 401"),
    ],
)
def test_unusable_histories_are_refused(returns, per_year, reason):
    with pytest.raises(InputError, match=reason):
        fit_garch_jump(closes_of(returns), per_year)
