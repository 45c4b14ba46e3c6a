"""Black-Scholes values of contracts without a formula: state a `Rule`, `walk` it along paths, and ask for `to_come`."""
