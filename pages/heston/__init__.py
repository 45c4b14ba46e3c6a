"""The page at /heston."""
