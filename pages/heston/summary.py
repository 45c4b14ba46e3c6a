"""The finding and headline figures of the model comparison."""

from ...engine.analysis.models.comparison import Comparison, feller_ratio
from ...engine.analysis.models.returns import TAIL, tail
from ...reports import text
from ..components.baseline import pinned_headlines
from ..components.page import Headline, Page

# As a share of the spot: less than this is shown as nothing.
_NEGLIGIBLE = 1e-7


def summarise(page: Page, comparison: Comparison) -> None:
    option, implied = comparison.option, comparison.implied_volatility
    heston, flat = comparison.values()
    prices = [float(each.price) if each.price >= _NEGLIGIBLE * option.spot else 0.0 for each in (heston, flat)]
    volatility, far = text.percent(comparison.volatility, 1), tail(comparison, option.kind)
    chance = text.percent(far.chance, 1) if far.chance >= 0.0005 else "under 0.1%"
    page.story(
        f"You price {text.lasting(option.term)} {option.kind} struck at {text.exact(option.strike)}, on a share at "
        f"{text.exact(option.spot)}, twice: at a fixed {volatility} volatility (Black-Scholes), and with one "
        "that moves (Heston)."
    )
    page.finding(
        f"For the {option.kind} struck at {option.strike:,.10g}, Heston's price is {_against(*prices)}. The "
        f"risk-neutral chance of the share ending {'above' if option.kind == 'call' else 'below'} "
        f"{text.number(far.price, 3)} in {text.rough_term(option.term)} is {chance} under Heston, and "
        f"{text.percent(TAIL)} under Black-Scholes."
    )
    pinned_headlines(
        page,
        [
            Headline("Heston price", text.number(prices[0]), f"delta {_delta(float(heston.delta))}"),
            Headline("Black-Scholes price", text.number(prices[1]), f"delta {_delta(float(flat.delta))}"),
            Headline(
                "Implied volatility",
                "None" if implied is None else text.percent(implied, 1),
                "too far from the money" if implied is None else f"Black-Scholes uses {volatility}",
                "The volatility at which Black-Scholes would give Heston's price for this option.",
            ),
            _feller(comparison),
        ],
    )


def _against(heston: float, flat: float) -> str:
    if not heston and not flat:
        return "almost nothing, as is the Black-Scholes price"
    if not heston or not flat:
        first, second = (text.number(each, 3) if each else "almost nothing" for each in (heston, flat))
        return f"{first}, against {second} under Black-Scholes"
    ratio = heston / flat
    if ratio >= 2:
        return f"{text.number(ratio, 2)} times the Black-Scholes price"
    if abs(ratio - 1) < 0.005:
        return "within 0.5% of the Black-Scholes price"
    gap = text.percent(abs(ratio - 1), 0) if ratio > 0.01 else "over 99%"
    return f"{gap} {'above' if ratio > 1 else 'below'} the Black-Scholes price"


def _delta(delta: float) -> str:
    return text.number(round(delta, 3), 3 if abs(delta) >= 0.1 else 2)


def _feller(comparison: Comparison) -> Headline:
    ratio = feller_ratio(comparison.heston)
    help = "2 kappa theta / xi². Below 1, variance can touch zero. Fits to index options are usually well below 1."
    if ratio is None:
        return Headline("Feller ratio", "None", "variance is not random", help)
    detail = "variance can touch zero" if ratio < 1 else "variance stays above zero"
    return Headline("Feller ratio", text.number(ratio, 3), detail, help)
