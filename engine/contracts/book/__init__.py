"""A list of annuities, hedged as one position."""
