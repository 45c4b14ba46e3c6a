"""The hedging engine."""
