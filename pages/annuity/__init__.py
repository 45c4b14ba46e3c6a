"""The page at /annuity."""
