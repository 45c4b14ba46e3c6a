"""One option under Heston and under Black-Scholes."""
