"""What was sold: one file a family. A new contract joins the union below."""

from .annual_reset import AnnualReset
from .annuities import PointToPoint, VariableAnnuity
from .book.contract import Book
from .european import Call, Put
from .fund_put import FundPut
from .guarantee.contract import Guarantee

AnyContract = Call | Put | PointToPoint | VariableAnnuity | AnnualReset | FundPut | Book | Guarantee
