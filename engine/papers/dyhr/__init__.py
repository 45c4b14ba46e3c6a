"""Dyhr: dynamic and static hedges of portfolio insurance."""
