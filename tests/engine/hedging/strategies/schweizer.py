"""The exact least-variance hedge where returns are independent (Schweizer, 1995), by a plain recursion on a grid."""

import math

import numpy as np
from scipy.signal import fftconvolve
from scipy.stats import norm, poisson


class Exact:
    """For a European `payoff` in a Black-Scholes or Merton market. Prices are discounted to today."""

    def __init__(self, market, payoff, term, steps, spacing=0.001):
        dt, self.market, self.term = term / steps, market, term
        rate, mean, spread = (getattr(market, name, 0) for name in ("jump_rate", "jump_mean", "jump_volatility"))
        half = round(9 * market.usual_volatility * math.sqrt(term) / spacing)
        moves = spacing * np.arange(-half, half + 1)
        self.grid = math.log(market.spot) + moves + spacing / 3

        trend = market.drift - market.rate - market.volatility**2 / 2 - rate * math.expm1(mean + spread**2 / 2)
        chances = sum(
            poisson.pmf(n, rate * dt)
            * norm.pdf(moves, trend * dt + n * mean, math.sqrt(market.volatility**2 * dt + n * spread**2))
            for n in range(25)
        )
        chances /= chances.sum()
        returns = np.exp(moves + market.dividend * dt) - 1
        first, second = chances @ returns, chances @ returns**2
        self.pull, self.dt = first / second, dt

        def expected(values, weights=1.0):
            return fftconvolve(np.pad(values, half, "edge"), (chances * weights)[::-1], "valid")

        value = math.exp(-market.rate * term) * payoff(np.exp(self.grid + market.rate * term))
        self.values, self.amounts, left = [], [], np.zeros(len(moves))
        for later in range(steps):
            level = expected(value)
            amount = (expected(value, returns) - level * first) / (second - first**2)
            unhedged = expected(value**2) - level**2 - amount**2 * (second - first**2)
            left = expected(left) + (1 - first**2 / second) ** later * unhedged
            value = level - amount * first
            self.values.insert(0, value)
            self.amounts.insert(0, amount)
        self.capital = np.interp(math.log(market.spot), self.grid, value)
        self.sd = math.sqrt(np.interp(math.log(market.spot), self.grid, left))

    def gains(self, spots):
        """Of the hedge, on (dates x paths)."""
        prices = spots * np.exp(-self.market.rate * self.dt * np.arange(len(spots)))[:, None]
        gains = np.zeros(spots.shape[1])
        for date, (value, amount) in enumerate(zip(self.values, self.amounts, strict=True)):
            at = np.log(prices[date])
            behind = np.interp(at, self.grid, value) - self.capital - gains
            growth = prices[date + 1] / prices[date] * math.exp(self.market.dividend * self.dt)
            gains += (np.interp(at, self.grid, amount) + self.pull * behind) * (growth - 1)
        return gains
