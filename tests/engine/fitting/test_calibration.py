import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hedgelab.engine import BlackScholes, Heston, InputError
from hedgelab.engine.files.chain.reader import read_chain
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.fitting.calibration import as_json, calibrate
from hedgelab.engine.fitting.heston_fit import Misfit
from hedgelab.engine.fitting.quotes import market_quotes
from hedgelab.engine.fitting.sample_chain import SAMPLE_MODEL, sample_chain

TRUTH = Heston(v0=0.03, kappa=2.5, theta=0.06, xi=0.9, rho=-0.65)
FLAT = BlackScholes(volatility=0.25)
RATE, DIVIDEND = 0.04, 0.01


def priced(model=TRUTH, years=(0.25, 0.5, 1, 2), strikes=range(70, 135, 5), kinds=("call", "put")):
    table = pd.MultiIndex.from_product([years, strikes, kinds], names=["years", "strike", "type"]).to_frame(False)
    return table.assign(price=model.price(100, table["strike"], table["years"], RATE, DIVIDEND, table["type"]))


def chain(table, above=""):
    return read_chain(DataFile("chain.csv", (above + table.to_csv(index=False, float_format="%.12f")).encode()))


def with_spread(table, half):
    return table.assign(bid=table["price"] - half, ask=table["price"] + half).drop(columns="price")


def assert_true_forwards(table, tolerance=1e-8):
    np.testing.assert_allclose(table["forward"], 100 * np.exp((RATE - DIVIDEND) * table["term"]), rtol=tolerance)
    np.testing.assert_allclose(table["discount"], np.exp(-RATE * table["term"]), rtol=tolerance)


def test_parity_overrules_a_stale_spot_and_ignores_bad_quotes():
    table = priced(FLAT)
    table.loc[(table["type"] == "call") & table["strike"].isin([70, 95]), "price"] += 3
    quotes = market_quotes(chain(table, "Spot,93\n"))
    assert_true_forwards(quotes.table)
    np.testing.assert_allclose(quotes.table["volatility"], 0.25, atol=1e-8)
    assert ((quotes.table["kind"] == "put") == (quotes.table["strike"] < quotes.table["forward"])).all()
    assert not quotes.warnings


def test_every_quote_is_used_or_counted():
    table = priced(years=(0.05, 0.5, 1))
    table.loc[(table["years"] == 1) & (table["strike"] == 90) & (table["type"] == "put"), "price"] = 95
    quotes = market_quotes(chain(table))
    assert len(quotes.table) + sum(quotes.dropped.values()) == len(table)
    assert quotes.dropped["in the money"] == 26
    assert quotes.dropped["impossible price"] == 1


@pytest.mark.parametrize("lonely", [0.25, 1, 2])
def test_an_expiry_without_pairs_takes_its_forward_from_the_others(lonely):
    table = priced()
    quotes = market_quotes(chain(table[(table["years"] != lonely) | (table["type"] == "call")]))
    assert lonely in quotes.table["term"].to_numpy()
    assert_true_forwards(quotes.table)
    assert any("forward comes from the other expiries" in warning for warning in quotes.warnings)


def test_calls_alone_need_a_spot_and_with_stated_rates_cover_both_wings():
    calls = priced(FLAT, kinds=["call"])
    with pytest.raises(InputError, match="Give the spot"):
        market_quotes(chain(calls))
    assert any("from the spot" in warning for warning in market_quotes(chain(calls, "Spot,100\n")).warnings)
    table = market_quotes(chain(calls, f"Spot,100\nRate,{RATE}\nDividend yield,{DIVIDEND}\n")).table
    assert set(table["kind"]) == {"call", "put"}
    np.testing.assert_allclose(table["volatility"], 0.25, atol=1e-8)


def test_volatilities_become_prices():
    table = priced(FLAT, kinds=["call"]).drop(columns="price").assign(volatility=0.25)
    got = market_quotes(chain(table, f"Spot,100\nRate,{RATE}\nDividend yield,{DIVIDEND}\n")).table
    assert set(got["kind"]) == {"call", "put"}
    np.testing.assert_allclose(got["price"], FLAT.price(100, got["strike"], got["term"], RATE, DIVIDEND, got["kind"]))


@pytest.mark.parametrize("weights", ["volatility", "spread"])
def test_slopes_are_those_of_the_errors(weights):
    misfit = Misfit(market_quotes(chain(with_spread(priced(), 0.001))).table, weights)
    point, steps = np.array([0.05, 1.5, 0.04, 0.6, -0.3]), 1e-5 * np.eye(5)
    central = np.column_stack([(misfit.errors(point + step) - misfit.errors(point - step)) / 2e-5 for step in steps])
    misfit.errors(point)
    np.testing.assert_allclose(misfit.slopes(point), central, rtol=1e-3, atol=1e-5 * np.abs(central).max())


@pytest.mark.parametrize("seed", range(6))
def test_exact_prices_give_their_parameters_back(seed):
    values = np.random.default_rng(seed).uniform([0.01, 0.5, 0.02, 0.2, -0.9], [0.2, 8, 0.2, 2.5, 0.6])
    fit = calibrate(chain(priced(Heston(**dict(zip(Heston.model_fields, values, strict=True))))), starts=2)
    np.testing.assert_allclose([value for _, value in fit.model], values, rtol=1e-3)
    assert fit.rmse < 1e-6


def test_spread_weights_minimise_mackays_sum_and_trust_tight_quotes():
    table = priced()
    loose = (table["years"] == 1) & table["strike"].isin([90, 110])
    table.loc[loose, "price"] += 0.5
    quotes = chain(with_spread(table, np.where(loose, 1.5, 0.001)))
    fit, equal = (calibrate(quotes, weights=weights, starts=1) for weights in ("spread", "volatility"))
    rows = fit.table
    assert fit.objective == pytest.approx(
        ((rows["model_price"] - rows["price"]) ** 2 / (rows["ask"] - rows["bid"])).sum()
    )
    assert abs(fit.model.xi - TRUTH.xi) < abs(equal.model.xi - TRUTH.xi) / 10
    assert fit.spread_test.passed


def test_mackays_test_fails_where_errors_exceed_spreads():
    table = priced()
    table["price"] += 0.1 * (table["strike"] % 10 == 0)
    fit = calibrate(chain(with_spread(table, 0.001)), weights="spread", starts=1)
    assert not fit.spread_test.passed
    assert any("MacKay's test" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (priced(FLAT), "almost no smile"),
        (priced(BlackScholes(volatility=0.04), years=(0.09, 0.5, 3)), "almost no smile"),
        (priced(years=[0.5]), "One expiry"),
    ],
)
def test_a_flat_surface_or_one_expiry_still_fits(table, doubt):
    fit = calibrate(chain(table), starts=1)
    assert fit.rmse < 2e-4
    assert any(doubt in warning for warning in fit.warnings)
    json.dumps(as_json(fit), allow_nan=False)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (priced(years=[0.02]), {}, "no option has 30 days or more to run, and the longest has 7"),
        (priced(years=[1], strikes=[95, 100, 105]), {}, "at least 5 quotes at 3 strikes, and it has 3 at 3"),
        (priced(), {"moneyness": (2, 3)}, "no quote is left"),
        (priced(), {"moneyness": (1.2, 0.8)}, "moneyness"),
        (priced(), {"weights": "spread"}, "no bid-ask spreads"),
        (priced(), {"weights": "spreads"}, "Did you mean 'spread'"),
        (priced(), {"starts": 0}, "starts"),
    ],
)
def test_refusals_give_the_reason(table, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(chain(table), **options)


def test_the_example_file_is_the_sample_and_fits_its_own_model():
    example = Path(__file__).parents[3] / "examples" / "chain.csv"
    assert example.read_text() == sample_chain().content.decode()
    fit = as_json(calibrate(read_chain(sample_chain())))
    assert {name: fit[name] for name in Heston.model_fields} == pytest.approx(SAMPLE_MODEL.model_dump(), rel=0.1)
    assert fit["rmse"] < 0.002
    assert fit["spread_test"]["passed"]
    assert not fit["warnings"]
