"""What really happens: one file a market. A new one joins the union below."""

from .black_scholes import BlackScholesMarket
from .garch_jump import GarchJumpMarket
from .heston import HestonMarket
from .history import HistoryMarket
from .merton import MertonMarket
from .regime_switching import RegimeSwitchingMarket
from .scenarios import ScenariosMarket

AnyMarket = (
    BlackScholesMarket
    | HestonMarket
    | MertonMarket
    | GarchJumpMarket
    | RegimeSwitchingMarket
    | HistoryMarket
    | ScenariosMarket
)
