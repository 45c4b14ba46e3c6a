"""CTE at every level, for each hedge."""

import numpy as np
import pandas as pd

from ...engine.hedging.risk import figures, thin_tail
from ...reports import charts, text
from ...reports.palette import BASELINE
from ..components.case import Case

_LEVELS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)


def by_level(case: Case) -> None:
    figure = charts.chart(charts.axis("CTE level", percent=True), case.unit.axis("CTE"))
    table = {"CTE level": [text.percent(level) for level in _LEVELS]}
    curves = [(hedge.name, hedge, case.colours[hedge.name]) for hedge in case.result.hedges]
    if before := case.baseline():
        curves.append(("Baseline", before.hedges[case.focus], BASELINE))
    for name, hedge, colour in curves:
        ctes = [[each.cte * case.unit.scale for each in figures(hedge.errors, level)] for level in _LEVELS]
        values, uncertainties = np.transpose(ctes) * [[1], [bool(hedge.standard_error)]]
        charts.line(figure, _LEVELS, values, name, colour, dash="dash" if colour == BASELINE else "solid")
        charts.points(figure, _LEVELS, values, None, colour, standard_error=uncertainties, legendgroup=name)
        table[name] = list(map(text.with_error, values, uncertainties))
    caption = (
        "CTE 70% is the mean error on the worst 30% of paths, and so on. Whiskers, for independent paths, are two "
        f"standard errors. {thin_tail(case.result.paths, _LEVELS[-1])}"
    )
    case.page.chart("CTE by level", figure, caption)
    case.page.table(f"CTE by level, {case.unit.words}", pd.DataFrame(table), heading=True)
