"""MacKay: hedging an equity-indexed annuity when volatility is stochastic."""
