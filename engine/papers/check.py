"""Every paper's printed figures, recomputed through the engine that the pages use."""

from collections.abc import Callable
from typing import Any, NamedTuple

from . import ahmad_wilmott_figures, dyhr_figures, esipov_guo_figures, mackay_figures, wacek_figures
from .printed import Printed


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
    return {"paper": paper.name, "label": figure.label, **numbers, "status": figure.status, "note": figure.note}
