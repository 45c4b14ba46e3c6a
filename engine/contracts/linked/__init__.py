"""Annuities that credit the index's return segment by segment. One unit is 1 of deposit."""
