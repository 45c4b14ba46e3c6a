import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import pytest
import scipy.optimize
from arch.univariate import base as arch

from hedgelab.engine.files.chain.reader import read_chain
from hedgelab.engine.files.history.reader import built_in_history
from hedgelab.engine.fitting import garch, heston_fit
from hedgelab.engine.fitting.calibration import calibrate
from hedgelab.engine.fitting.regimes import fit_regimes
from hedgelab.engine.fitting.sample_chain import sample_chain

HISTORY = built_in_history()


def cut_short(minimize):
    return lambda *arguments, **keys: minimize(*arguments, **keys | {"options": {"maxiter": 2}})


def test_a_heston_fit_that_is_cut_short_says_so(monkeypatch):
    chain = read_chain(sample_chain())
    assert not any("creeping" in each for each in calibrate(chain).warnings)
    monkeypatch.setattr(heston_fit, "_MOST_EVALUATIONS", 2)
    assert any("creeping" in each for each in calibrate(chain).warnings)


def test_a_regime_fit_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(scipy.optimize, "minimize", cut_short(scipy.optimize.minimize))
    assert "before it converged" in fit_regimes(HISTORY).notes(HISTORY)[0]


def test_a_garch_fit_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(arch, "minimize", cut_short(arch.minimize))
    assert "before it converged" in garch.fit_garch_jump(HISTORY.closes).notes[0]


def test_jumps_that_have_not_settled_are_noted(monkeypatch):
    assert not garch.fit_garch_jump(HISTORY.closes).notes
    monkeypatch.setattr(garch, "_MOST_ROUNDS", 1)
    assert "did not settle" in garch.fit_garch_jump(HISTORY.closes).notes[0]


@pytest.mark.parametrize(
    "fit",
    [partial(fit_regimes, HISTORY), partial(garch.fit_garch_jump, HISTORY.closes[:1000])],
    ids=["regimes", "garch"],
)
def test_overlapping_fits_silence_no_warning_during_or_after(fit):
    # The first one imports libraries, which add filters of their own.
    fit()
    with warnings.catch_warnings(record=True) as heard, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        before, fits, said = list(warnings.filters), [pool.submit(fit) for _ in range(4)], 0
        while wait(fits, timeout=0.005).not_done:
            warnings.warn("meanwhile", stacklevel=1)
            said += 1
        assert all(each.result() for each in fits)
        assert warnings.filters == before
    assert [str(each.message) for each in heard] == ["meanwhile"] * said
