"""What the lessons and the game share: how they write amounts and moves, and show charts."""

from ...reports import text
from ...reports.figure import Figure
from ..components.page import Headline, Page

RESULT_AXIS = f"Result ({text.PROFIT})"


def whole(amount: float) -> str:
    return text.fixed(amount, 0)


def outcome(label: str, profit: float, help: str | None = None) -> Headline:
    detail = "even" if round(profit) == 0 else "a loss" if profit < 0 else "a gain"
    return Headline(label, whole(profit), detail, help)


def draw(page: Page, title: str, figure: Figure, caption: str = "", heading: bool = False) -> None:
    """A finger that is dragged over it scrolls the page, and does not zoom."""
    page.chart(title, figure.restyle(dragmode=False), caption, heading)


def repriced(rise: float) -> str:
    return f"{whole(abs(rise))} {'more expensive' if rise > 0 else 'cheaper'}"


def move(before: float, now: float) -> str:
    if round(now - before, 2) == 0:
        return f"The price stayed at {now:,.2f}."
    return f"The price {'rose' if now > before else 'fell'} to {now:,.2f}."
