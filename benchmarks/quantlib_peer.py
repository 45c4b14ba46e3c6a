"""The same Heston work, done by QuantLib."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
import QuantLib as ql

from hedgelab.engine import Heston


def _curve(days: list[int], discounts: list[float]) -> ql.YieldTermStructureHandle:
    today = ql.Settings.instance().evaluationDate
    return ql.YieldTermStructureHandle(
        ql.DiscountCurve([today + day for day in [0, *days]], [1.0, *discounts], ql.Actual365Fixed())
    )


def _model(
    model: Heston, spot: float, rate: ql.YieldTermStructureHandle, dividend: ql.YieldTermStructureHandle
) -> ql.HestonModel:
    return ql.HestonModel(ql.HestonProcess(rate, dividend, ql.QuoteHandle(ql.SimpleQuote(spot)), *dict(model).values()))


def calls(model: Heston, strikes: np.ndarray, days: np.ndarray) -> Callable[[], np.ndarray]:
    """On a spot of 100 at no interest. The options are built beforehand, so only pricing is timed."""
    strikes, days = np.broadcast_arrays(strikes, days)
    flat, today = _curve([20_000], [1.0]), ql.Settings.instance().evaluationDate
    engine = ql.ExponentialFittingHestonEngine(_model(model, 100, flat, flat))
    options = [
        ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, float(strike)), ql.EuropeanExercise(today + int(day)))
        for strike, day in zip(strikes.flat, days.flat, strict=True)
    ]

    def price() -> np.ndarray:
        for option in options:
            option.setPricingEngine(engine)
        return np.reshape([option.NPV() for option in options], days.shape)

    return price


def calibration(quotes: pd.DataFrame, start: Heston) -> Callable[[], float]:
    """Levenberg-Marquardt on implied volatilities, from `start`. Returns the root mean square error."""
    quotes = quotes.assign(days=(365 * quotes["term"]).round().astype(int))
    expiries, spot = quotes.groupby("days")[["forward", "discount"]].first(), float(quotes["forward"].iloc[0])
    days = [int(day) for day in expiries.index]
    rate = _curve(days, list(expiries["discount"]))
    dividend = _curve(days, list(expiries["forward"] * expiries["discount"] / spot))
    error = ql.BlackCalibrationHelper.ImpliedVolError
    helpers = [
        ql.HestonModelHelper(
            ql.Period(int(day), ql.Days),
            ql.NullCalendar(),
            spot,
            strike,
            ql.QuoteHandle(ql.SimpleQuote(volatility)),
            rate,
            dividend,
            error,
        )
        for day, strike, volatility in quotes[["days", "strike", "volatility"]].itertuples(index=False)
    ]

    def fit() -> float:
        model = _model(start, spot, rate, dividend)
        engine = ql.ExponentialFittingHestonEngine(model)
        for helper in helpers:
            helper.setPricingEngine(engine)
        model.calibrate(helpers, ql.LevenbergMarquardt(), ql.EndCriteria(500, 50, 1e-8, 1e-8, 1e-8))
        return math.sqrt(sum(helper.calibrationError() ** 2 for helper in helpers) / len(helpers))

    return fit
