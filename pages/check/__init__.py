"""The page at /check."""
