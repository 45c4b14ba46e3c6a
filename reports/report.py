"""What goes into an exported document, whatever its format."""

from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ..engine.arrays import Floats
from ..engine.hedging.result import Result
from ..engine.hedging.scenario_file import flatten
from ..engine.hedging.traces import Trace
from . import distributions
from .palette import hedge_colours

CONVENTIONS = (
    "Hedging error is the present value of the payoff and trading costs, less gains on the hedge and the premium. "
    "Positive is a loss. Figures after ± are standard errors. Rates and volatilities are fractions: 0.2 is 20%."
)


def errors_of(result: Result) -> dict[str, Floats]:
    return {hedge.name: hedge.errors for hedge in result.hedges}


@dataclass
class Report:
    title: str
    finding: str = ""
    notes: list[str] = field(default_factory=list)
    inputs: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """As they are shown."""
    data: dict[str, pd.DataFrame] = field(default_factory=dict)
    """In full precision, for the workbook."""
    charts: dict[str, tuple[go.Figure, str]] = field(default_factory=dict)
    """By title, with a caption."""
    errors: dict[str, Floats] = field(default_factory=dict)
    """Simulated outcomes by name, one per path."""

    def about(self) -> dict[str, Any]:
        return {"Hedge Lab version": version("hedgelab"), **self.inputs}

    def add_result(self, result: Result, traces: tuple[Trace, ...] = ()) -> None:
        """Add what the report lacks of a simulation: its inputs, figures, errors and main charts."""
        self.finding = self.finding or distributions.finding(result)
        self.notes += [note for note in result.notes if note not in self.notes]
        self.inputs = self.inputs | flatten(result.scenario)
        self.tables.setdefault("Figures", distributions.figures_table(result))
        self.data["Figures"] = result.summary().reset_index()
        self.errors = self.errors or errors_of(result)
        self.charts.setdefault(
            "Distribution of hedging error", distributions.overlaid(distributions.samples_of(result))
        )
        if traces:
            self.charts.setdefault(
                "P&L over time", distributions.profit_fan(traces, hedge_colours(result.scenario.hedges))
            )
