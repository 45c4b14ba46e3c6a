"""What the hedger holds: one file a family. A new strategy joins the union below."""

from .band import WhalleyWilmott
from .delta import Delta, Leland, MinimumVariance
from .optimal.strategy import Optimal
from .passive import Account, BuyAndHold, Unhedged
from .proxy import ProxyHedge
from .spanning import Spanning
from .static import Static
from .stop_loss import StopLoss
from .with_options import DeltaGamma, DeltaVega

AnyHedge = (
    Unhedged
    | Account
    | Delta
    | DeltaGamma
    | DeltaVega
    | MinimumVariance
    | Leland
    | WhalleyWilmott
    | ProxyHedge
    | BuyAndHold
    | Spanning
    | Static
    | StopLoss
    | Optimal
)
