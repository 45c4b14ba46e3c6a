"""What kind of data a file holds and how it was read, as plain values ready for JSON."""

import datetime
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..inputs import InputError, suggest
from .chain.layout import CHAIN
from .chain.reader import Chain, read_chain
from .data_file import DataFile
from .history.columns import HISTORY
from .history.reader import History, read_history
from .mortality import MortalityTable, Unit, read_mortality
from .mortality.columns import MORTALITY
from .policies.reader import Policies, read_policies
from .policies.roles import POLICIES
from .roles.kinds import Hints, Kind, Pairs
from .roles.questions import Preview, UnansweredError
from .roles.reading import evidence, preview_as
from .scenario_paths import ScenarioPaths, Values, read_scenario_paths
from .scenario_paths.layout import SCENARIOS
from .tables.dates import DateOrder
from .tables.sheets import chosen_sheets

_QUOTED_AS = {"bid": "bid and ask", "price": "price", "volatility": "volatility"}
# Less than this is one stray word.
_LEAST_EVIDENCE = 1
# Any two columns of numbers could be scenarios, so it takes more to contradict the user.
_CLEAR_EVIDENCE, _CLEAR_LEAD = 1.5, 0.5


class _Reader(NamedTuple):
    kind: Kind
    read: Callable[..., Any]
    options: tuple[str, ...]
    summary: Callable[[Any], dict[str, Any]]


def describe(
    file: DataFile,
    *,
    kind: str | None = None,
    as_: Pairs | None = None,
    where: Pairs | None = None,
    column: str | None = None,
    sheet: str | None = None,
    date_order: DateOrder | None = None,
    values: Values | None = None,
    unit: Unit | None = None,
    quote_date: datetime.date | None = None,
    expiry: datetime.date | None = None,
    valuation_date: datetime.date | None = None,
) -> dict[str, Any]:
    """Read the file as `kind`, or else as the nearest one. An option that the kind has no use for is ignored."""
    reader = _reader(kind or nearest_kind(file, sheet=sheet, as_=as_, where=where))
    given: dict[str, Any] = {"column": column, "date_order": date_order, "values": values, "unit": unit}
    given |= {"quote_date": quote_date, "expiry": expiry, "valuation_date": valuation_date}
    opening = f"read as {reader.kind.label}, " if kind else f"the nearest kind of file is {reader.kind.label}, but "
    try:
        found = reader.read(file, sheet=sheet, as_=as_, where=where, **{name: given[name] for name in reader.options})
    except UnansweredError as error:
        raise UnansweredError(error.questions, error.preview, opening + error.opening) from None
    except InputError as error:
        raise error if error.field else InputError(f"read as {reader.kind.label}: {error}") from None
    return {
        "kind": reader.kind.name,
        **reader.summary(found),
        "sheet": found.sheet,
        "sheets": list(found.sheets),
        **found.reading.as_json(),
        "dropped": dict(found.dropped),
        "warnings": list(found.warnings),
    }


def nearest_kind(
    file: DataFile, *, sheet: str | None = None, as_: Pairs | None = None, where: Pairs | None = None
) -> str:
    """The kind with the best evidence on any sheet, among those that have the roles which the user named."""
    hints = Hints.of(as_, where)
    kinds = [reader.kind for reader in _READERS.values()]
    kinds = [kind for kind in kinds if all(map(kind.find, [*hints.roles, *hints.names]))] or kinds
    scores = [(evidence(page, kind, hints), kind) for page in chosen_sheets(file, sheet) for kind in kinds]
    best, kind = max(scores, key=lambda pair: pair[0])
    if best < _LEAST_EVIDENCE and len(kinds) > 1:
        raise InputError(
            "the file is not a price history (dates and prices), an option chain (strike, expiry and quotes), "
            "a policy list (deposit and age), a mortality table (age and q) or a set of scenarios (paths of numbers). "
            "If it is one of them, say which kind."
        )
    return kind.name


@lru_cache(maxsize=8)
def likelier_kind(file: DataFile, expected: Kind, sheet: str | None = None) -> str | None:
    """The nearest kind, if the evidence for it is clearly better than for the one that was expected."""

    def best(kind: Kind) -> float:
        return max(evidence(page, kind, Hints.of()) for page in chosen_sheets(file, sheet))

    score, name = max((best(reader.kind), name) for name, reader in _READERS.items())
    return name if score >= max(best(expected) + _CLEAR_LEAD, _CLEAR_EVIDENCE) else None


def preview(
    file: DataFile,
    kind: str | None = None,
    *,
    sheet: str | None = None,
    as_: Pairs | None = None,
    where: Pairs | None = None,
) -> Preview:
    """The first rows and the roles of a file, whether it can be read or not."""
    reader = _reader(kind or nearest_kind(file, sheet=sheet, as_=as_, where=where))
    return preview_as(file, reader.kind, sheet, Hints.of(as_, where))


def _reader(kind: str) -> _Reader:
    if kind not in _READERS:
        raise InputError(f"'{kind}' is not known. {suggest(kind, _READERS)}", "kind")
    return _READERS[kind]


def _history(history: History) -> dict[str, Any]:
    return {
        "rows": len(history.dates),
        "first_date": str(history.dates[0]),
        "last_date": str(history.dates[-1]),
        "first_close": float(history.closes[0]),
        "last_close": float(history.closes[-1]),
        "volatility": history.volatility,
        "frequency": history.frequency,
        "rows_per_year": history.per_year,
        "column": history.column,
        "columns": list(history.columns),
    }


def _chain(chain: Chain) -> dict[str, Any]:
    quotes = chain.quotes
    return {
        "quote_date": chain.quote_date.isoformat() if chain.quote_date else None,
        "spot": chain.spot,
        "expiries": chain.expiries,
        "quotes": len(quotes),
        "calls": int((quotes["kind"] == "call").sum()),
        "puts": int((quotes["kind"] == "put").sum()),
        "quoted_as": next(label for name, label in _QUOTED_AS.items() if quotes[name].notna().any()),
        "shortest_term": float(quotes["term"].min()),
        "longest_term": float(quotes["term"].max()),
        "lowest_strike": float(quotes["strike"].min()),
        "highest_strike": float(quotes["strike"].max()),
    }


def _policies(policies: Policies) -> dict[str, Any]:
    variable = int(policies.variable.sum())
    return {
        "policies": len(policies),
        "point_to_point": int((policies.kind == "point-to-point").sum()),
        "annual_reset": int((policies.kind == "annual-reset").sum()),
        "index_linked": int((policies.kind == "index-linked").sum()),
        "variable_annuities": variable,
        "deposits": float(policies.deposit.sum()),
        "mean_age": float(policies.age.mean()),
        "shortest_term": float(policies.remaining_term.min()),
        "longest_term": float(policies.remaining_term.max()),
        "lowest_index": float(policies.index_at_issue.min()),
        "highest_index": float(policies.index_at_issue.max()),
    }


def _mortality(table: MortalityTable) -> dict[str, Any]:
    return {
        "name": table.name,
        "first_age": table.first_age,
        "last_age": table.first_age + len(table.q) - 1,
        "select_years": 0 if table.select is None else table.select.shape[1],
        "q": {str(age): rate for age, rate in enumerate(table.q.tolist(), table.first_age)},
    }


def _scenarios(paths: ScenarioPaths) -> dict[str, Any]:
    return {
        "paths": paths.levels.shape[0],
        "dates": paths.levels.shape[1],
        "values": paths.values,
        "median_last_level": float(np.median(paths.levels[:, -1])),
        "steps_per_year": paths.per_year,
    }


_READERS = {
    "chain": _Reader(CHAIN, read_chain, ("date_order", "quote_date", "expiry"), _chain),
    "policies": _Reader(POLICIES, read_policies, ("date_order", "valuation_date"), _policies),
    "mortality": _Reader(MORTALITY, read_mortality, ("column", "unit"), _mortality),
    "history": _Reader(HISTORY, read_history, ("column", "date_order"), _history),
    "scenarios": _Reader(SCENARIOS, read_scenario_paths, ("column", "date_order", "values"), _scenarios),
}
