"""Hedge Lab's Python interface. These names are kept for good; everything else in the package may change."""

from .hedging.result import simulate
from .hedging.scenario_file import load_scenario
from .inputs import InputError
from .pricing.black_scholes import BlackScholes
from .pricing.heston import Heston
from .pricing.implied import implied_volatility

__all__ = ["BlackScholes", "Heston", "InputError", "implied_volatility", "load_scenario", "simulate"]
