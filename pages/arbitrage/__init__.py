"""The page at /arbitrage."""
