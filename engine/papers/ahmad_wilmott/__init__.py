"""Ahmad and Wilmott: which volatility to hedge a mispriced option with."""
