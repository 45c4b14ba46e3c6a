"""What was sold: one file a family. A new contract joins the union below."""

from .annuities import PointToPoint, VariableAnnuity
from .book.contract import Book
from .european import Call, Options, Put
from .fund_put import FundPut
from .guarantee.contract import Guarantee
from .linked.annual_reset import AnnualReset
from .linked.contract import IndexLinked

AnyContract = (
    Call | Put | Options | PointToPoint | VariableAnnuity | AnnualReset | IndexLinked | FundPut | Book | Guarantee
)
