"""Mortality tables."""

from .columns import Unit
from .reader import read_mortality
from .table import MortalityTable

__all__ = ["MortalityTable", "Unit", "read_mortality"]
