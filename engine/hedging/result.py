"""Running a scenario, and what comes back."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from ..arrays import Floats
from ..markets.recorded import RecordedMarket
from .risk import Figures, figures
from .runner import run
from .scenario import Scenario


@dataclass(frozen=True)
class HedgeResult:
    """Amounts are present values for the whole position. A positive error is a loss."""

    name: str
    premium: float
    """Received, so negative for a purchase. The mean over paths, where each has its own."""
    errors: Floats
    error: Figures
    standard_error: Figures | None
    """None on a price history, whose overlapping paths are not independent."""
    costs: float
    """Mean trading costs, which are part of the error."""
    costs_standard_error: float | None


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    hedges: tuple[HedgeResult, ...]
    notes: tuple[str, ...]

    @property
    def paths(self) -> int:
        return len(self.hedges[0].errors)

    def summary(self) -> pd.DataFrame:
        """A row per hedge: premium, mean, sd, var, cte, skewness and costs, then their standard errors as `*_se`.

        The `*_se` columns are left out on a price history.
        """
        rows = []
        for hedge in self.hedges:
            row = {"premium": hedge.premium, **asdict(hedge.error), "costs": hedge.costs}
            if hedge.standard_error:
                row |= {f"{name}_se": value for name, value in asdict(hedge.standard_error).items()}
                row["costs_se"] = hedge.costs_standard_error
            rows.append(row)
        return pd.DataFrame(rows, index=pd.Index([hedge.name for hedge in self.hedges], name="hedge"))


def as_json(result: Result) -> dict[str, Any]:
    """What `hedgelab run --json` prints."""
    hedges = [
        {
            "name": hedge.name,
            "premium": hedge.premium,
            "error": asdict(hedge.error),
            "standard_error": asdict(hedge.standard_error)
            if hedge.standard_error
            else dict.fromkeys(asdict(hedge.error)),
            "costs": hedge.costs,
            "costs_standard_error": hedge.costs_standard_error,
        }
        for hedge in result.hedges
    ]
    scenario = result.scenario
    return {
        "paths": result.paths,
        "seed": scenario.seed,
        "level": scenario.level,
        "hedges": hedges,
        "notes": list(result.notes),
    }


def simulate(scenario: Scenario) -> Result:
    """Run every hedge of a scenario on the same paths. Nothing is cached."""
    market, hedges = scenario.market, []
    for hedge, (errors, costs, premiums) in zip(scenario.hedges, run(scenario.plan()), strict=True):
        error, standard_error = figures(errors, scenario.level)
        uncertain = (standard_error, float(costs.std(ddof=1)) / math.sqrt(len(costs)))
        of_error, of_costs = uncertain if market.independent_paths else (None, None)
        premium = float(premiums[0] if (premiums == premiums[0]).all() else premiums.mean())
        hedges.append(HedgeResult(hedge.name, premium, errors.copy(), error, of_error, float(costs.mean()), of_costs))

    notes = [*market.notes(), *scenario.contract.notes()]
    count = len(hedges[0].errors)
    if isinstance(market, RecordedMarket):
        notes += market.term_notes(scenario.contract.term)
        if scenario.paths != Scenario.model_fields["paths"].default:
            notes.append(f"paths is not used: the data gives {count:,}.")
    if count * (1 - scenario.level) < 10 - 1e-9:
        notes.append("Fewer than ten paths lie beyond VaR, so VaR, CTE and their standard errors are rough.")
    return Result(scenario, tuple(hedges), tuple(notes))
