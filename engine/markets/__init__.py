"""What really happens: one file a market. A new one joins the union below."""

from .black_scholes import BlackScholesMarket
from .garch_jump import GarchJumpMarket
from .heston import HestonMarket
from .history import HistoryMarket
from .regime_switching import RegimeSwitchingMarket
from .scenarios import ScenariosMarket

AnyMarket = (
    BlackScholesMarket | HestonMarket | GarchJumpMarket | RegimeSwitchingMarket | HistoryMarket | ScenariosMarket
)
