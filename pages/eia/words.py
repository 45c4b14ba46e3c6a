"""How the EIA page names its amounts, terms and markets."""

from ...engine.analysis.products.fair_terms import Annuity, Lever
from ...engine.papers.mackay.study import MODELS, PERCENT, Study
from ...reports import text
from ...reports.units import Unit


def unit(study: Study) -> str:
    """What directly follows an amount. On a deposit of 100, money and percent are the same."""
    return "%" if study.contract.quantity == PERCENT else ""


def amounts(study: Study) -> Unit:
    return Unit(1.0, "%", "the deposit") if unit(study) else Unit()


def measure(study: Study) -> str:
    return "% of deposit" if unit(study) else "money"


def error_axis(study: Study) -> str:
    return f"Hedging error ({measure(study)}; {text.LOSS})"


def loss_axis(study: Study) -> str:
    """Short enough for a phone where row labels take half the width."""
    return f"Loss ({measure(study)})"


def setting(contract: Annuity, lever: Lever) -> str:
    return f"{text.number(100 * getattr(contract, lever))}%"


def signed(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def market(study: Study) -> str:
    premium = f" with a risk premium of {signed(study.heston.risk_premium)}" if study.market_model == "heston" else ""
    return f"{MODELS[study.market_model]} market{premium}"
