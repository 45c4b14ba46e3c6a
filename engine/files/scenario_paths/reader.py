"""Reading scenarios, and telling levels from factors and returns."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from ...inputs import AmbiguousError, InputError, suggest
from ..data_file import DataFile
from ..roles.kinds import Hints, Pairs
from ..roles.reading import read_as
from ..roles.table import Reading
from ..tables.dates import DateOrder
from ..tables.sheets import Sheet, passed_over, sheet_names
from ..tables.table import Numbers
from .layout import SCENARIOS, find_figures

Values = Literal["levels", "factors", "returns"]
_WIDEST_LOG = 50


@dataclass(frozen=True, eq=False)
class ScenarioPaths:
    """`levels` is (paths x dates) and starts at 1. `values` says what the file's numbers were taken to be.

    `per_year` is the number of steps in a year, where the file's times show it.
    """

    levels: Numbers
    values: Values
    sheet: str | None
    sheets: tuple[str, ...]
    dropped: dict[str, int]
    warnings: tuple[str, ...]
    per_year: int | None
    reading: Reading


@lru_cache(maxsize=4)
def read_scenario_paths(
    file: DataFile,
    *,
    values: Values | None = None,
    sheet: str | None = None,
    column: str | None = None,
    date_order: DateOrder | None = None,
    as_: Pairs | None = None,
    where: Pairs | None = None,
) -> ScenarioPaths:
    """Read cumulative levels, one-period accumulation factors or simple returns."""
    if values not in (None, *get_args(Values)):
        raise InputError(f"'{values}' is not known. {suggest(values, get_args(Values))}", "values")
    hints = Hints.of(as_, where)

    def read(page: Sheet) -> ScenarioPaths:
        found = find_figures(page, hints, column, date_order)
        kind = values or _recognise(found.values)
        if (wrong := found.values <= (-1 if kind == "returns" else 0)).any():
            reason = "is a loss of 100% or more. Write 5% as 0.05." if kind == "returns" else "must be above 0."
            raise found.fault(wrong, reason)
        logs, warnings = _log_levels(found.values, kind)
        if (wild := np.abs(logs) > _WIDEST_LOG).any():
            line = found.table.lines[found.rows[np.argwhere(wild)[0][0], 0]]
            raise InputError(f"line {line}: read as {kind}, the path leaves all bounds.")
        levels, warnings = np.exp(logs), (*found.warnings, *warnings, *passed_over(file, sheet, page))
        levels.flags.writeable = False  # The result is cached, and so shared between callers.
        place = page.name, sheet_names(file)
        return ScenarioPaths(levels, kind, *place, found.table.dropped, warnings, found.per_year, found.reading)

    return read_as(file, SCENARIOS, sheet, hints, read)


def _recognise(figures: Numbers) -> Values:
    first = figures[:, 0]
    if (figures < 0).mean() > 0.05:
        return "returns"
    if np.median(np.abs(figures)) < 0.3 and np.median(np.abs(first)) < 0.3:
        raise AmbiguousError(
            "the numbers are small and hardly ever negative: they could be returns, or interest rates, which are not "
            "paths of a price. Say whether they are levels, factors or returns.",
            "values",
            get_args(Values),
        )
    starts_level = len(first) > 1 and np.ptp(first) == 0
    if np.median(first) > 2 or (figures <= 0).any():
        return "levels"
    logs = np.log(figures[:, int(starts_level) :])
    if logs.shape[1] > 1 and (len(logs) - 1) * (logs.shape[1] - 1) >= 20:
        # Across paths, independent factors change from date to date by twice their variance; levels by a small part.
        change, spread = np.diff(logs).var(axis=0).mean(), logs[:, 1:].var(axis=0).mean()
        if change > 1.4 * spread > 1e-20:
            return "factors"
        if change < 0.7 * spread:
            return "levels"
    if starts_level and np.ptp(figures, axis=0).any():
        return "levels"
    reason = "the numbers could be cumulative levels or one-period accumulation factors. Say which."
    raise AmbiguousError(reason, "values", ("levels", "factors"))


def _log_levels(figures: Numbers, values: Values) -> tuple[Numbers, tuple[str, ...]]:
    """Log levels from 0 at time 0, with what had to be assumed."""
    logs = np.log1p(figures) if values == "returns" else np.log(figures)
    first, zeros = figures[:, 0], np.zeros((len(figures), 1))
    if values != "levels":
        # A first column in which nothing moves is time 0, not a period.
        steps = logs if logs[:, 0].any() else logs[:, 1:]
        warnings = ("The returns are read as simple returns, not log returns.",) if values == "returns" else ()
        return np.hstack([zeros, steps.cumsum(axis=1)]), warnings
    if np.ptp(first) == 0:
        return logs - logs[:, :1], ()
    start = 10.0 ** np.round(np.median(np.log10(first)))
    if abs(np.median(logs[:, 0]) - np.log(start)) < 0.15:
        return np.hstack([zeros, logs - np.log(start)]), (f"There is no column for time 0; paths start at {start:g}.",)
    return logs - logs[:, :1], ("The paths start at different levels; each is divided by its own first value.",)
