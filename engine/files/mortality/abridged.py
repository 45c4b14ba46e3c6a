"""Abridged life tables, which have a row for every fifth or tenth age."""

import numpy as np

from ...inputs import InputError
from ..roles.kinds import mentions
from ..roles.table import RoleTable
from . import columns as c
from .table import MortalityTable

_OVER_THE_BAND = r"(n|5|10) ?q ?x|q ?x n"


def is_abridged(table: RoleTable, age: int) -> bool:
    """Infancy may have a row to itself, as in 0, 1, 5, 10."""
    steps = np.diff(c.ages_in(table, age))
    return len(steps) > 2 and bool(np.isin(steps, (1, 4, 5, 10)).all() and (steps >= 5).mean() > 0.5)


def read_abridged(table: RoleTable, age: int, column: int, role: str, unit: c.Unit | None, name: str) -> MortalityTable:
    """With a constant force of mortality within each band, which keeps the table's survivors at its own ages."""
    label, ages, values = table.label(column), c.ages_in(table, age), table.numbers(column)
    if role == "q" and not mentions(label, _OVER_THE_BAND):
        raise InputError(
            f"the table is abridged, with a row for each band of ages, so '{label}' could be the chance of dying "
            "within a year or within the whole band. Take its survivors (lx) or its central rates (mx) instead, or "
            "head the column nqx if it covers the band."
        )
    span = c.filled_span(table, column, values)
    # The last row is open-ended, and counts for one year.
    widths = np.diff(ages, append=ages[-1] + 1).astype(int)[span]
    if role == "mx":
        q, warnings = c.from_central_rates(table, column, ages, span, unit)
    else:
        per, warnings = (1, []) if role == "lx" else c.lives_per_rate(table, column, ages, unit)
        banded = c.from_survivors(table, column, values, span) if role == "lx" else c.rates_in(table, column, per)[span]
        widths = np.where(banded < 1, widths[: len(banded)], 1)
        q = 1 - (1 - banded) ** (1 / widths)
    first, q = int(ages[span][0]), np.repeat(q, widths)
    warnings.append(
        f"The table is abridged. Each band of ages has one yearly rate, from '{label}', and nobody outlives age "
        f"{first + len(q) - int(q[-1] == 1)}."
    )
    return MortalityTable(
        name, first, q, warnings=tuple(warnings), reading=table.reading({"age": [age], role: [column]})
    )
