"""The page at /backtest."""
