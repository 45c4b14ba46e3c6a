"""Every paper's printed figures, recomputed through the engine that the pages use."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .ahmad_wilmott import figures as ahmad_wilmott_figures
from .dyhr import figures as dyhr_figures
from .esipov_guo import figures as esipov_guo_figures
from .mackay import figures as mackay_figures
from .printed import Printed
from .wacek import figures as wacek_figures


class Paper(NamedTuple):
    name: str
    page: str
    """The page that a figure's `link` belongs to."""
    figures: Callable[[], tuple[Printed, ...]]


PAPERS = {
    "mackay": Paper("MacKay", "eia", mackay_figures.figures),
    "wacek": Paper("Wacek", "wacek", wacek_figures.figures),
    "ahmad-wilmott": Paper("Ahmad and Wilmott", "arbitrage", ahmad_wilmott_figures.figures),
    "esipov-guo": Paper("Esipov and Guo", "smile", esipov_guo_figures.figures),
    "dyhr": Paper("Dyhr", "insurance", dyhr_figures.figures),
}


def as_json(paper: Paper, figure: Printed) -> dict[str, Any]:
    """One row of `hedgelab papers --json`."""
    numbers = {name: float(getattr(figure, name)) for name in ("printed", "computed", "tolerance")}
    verdict = {"status": figure.status, "cause": figure.cause, "note": figure.note}
    return {"paper": paper.name, "label": figure.label, **numbers, **verdict}
