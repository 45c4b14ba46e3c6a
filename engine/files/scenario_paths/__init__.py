"""Paths from an economic scenario generator."""

from .reader import ScenarioPaths, Values, read_scenario_paths

__all__ = ["ScenarioPaths", "Values", "read_scenario_paths"]
