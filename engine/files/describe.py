"""What kind of data a file holds and how it was read, as plain values ready for JSON."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs import InputError
from .chain.reader import read_chain
from .data_file import DataFile
from .history.reader import read_history
from .mortality import Unit, read_mortality
from .policies.reader import read_policies
from .scenario_paths import Values, read_scenario_paths
from .tables.dates import DateOrder
from .tables.sheets import LayoutError

_QUOTED_AS = {"bid": "bid and ask", "price": "price", "volatility": "volatility"}


@dataclass(frozen=True)
class _Options:
    column: str | None
    sheet: str | None
    date_order: DateOrder | None
    values: Values | None
    unit: Unit | None
    quote_date: datetime.date | None


def describe(
    file: DataFile,
    *,
    column: str | None = None,
    sheet: str | None = None,
    date_order: DateOrder | None = None,
    values: Values | None = None,
    unit: Unit | None = None,
    quote_date: datetime.date | None = None,
) -> dict[str, Any]:
    """Every kind has the keys `kind`, `dropped` and `warnings`. An option that the kind has no use for is ignored."""
    options = _Options(column, sheet, date_order, values, unit, quote_date)
    for kind, read in _KINDS.items():
        try:
            return {"kind": kind, **read(file, options)}
        except LayoutError:
            continue
    raise InputError(
        "the file is not a price history (dates and prices), an option chain (strike, expiry and quotes), "
        "a policy list (deposit and age), a mortality table (age and q) "
        "or a set of scenarios (one path of numbers a row)."
    )


def _history(file: DataFile, options: _Options) -> dict[str, Any]:
    history = read_history(file, column=options.column, sheet=options.sheet, date_order=options.date_order)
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
        **_reading(history),
    }


def _chain(file: DataFile, options: _Options) -> dict[str, Any]:
    chain = read_chain(file, sheet=options.sheet, date_order=options.date_order, quote_date=options.quote_date)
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
        **_reading(chain),
    }


def _policies(file: DataFile, options: _Options) -> dict[str, Any]:
    policies = read_policies(file, sheet=options.sheet)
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
        **_reading(policies),
    }


def _mortality(file: DataFile, options: _Options) -> dict[str, Any]:
    table = read_mortality(file, column=options.column, sheet=options.sheet, unit=options.unit)
    return {
        "name": table.name,
        "first_age": table.first_age,
        "last_age": table.first_age + len(table.q) - 1,
        "select_years": 0 if table.select is None else table.select.shape[1],
        "q": {str(age): rate for age, rate in enumerate(table.q.tolist(), table.first_age)},
        "dropped": {},
        "warnings": list(table.warnings),
    }


def _scenarios(file: DataFile, options: _Options) -> dict[str, Any]:
    paths = read_scenario_paths(file, values=options.values, sheet=options.sheet)
    return {
        "paths": paths.levels.shape[0],
        "dates": paths.levels.shape[1],
        "values": paths.values,
        "median_last_level": float(np.median(paths.levels[:, -1])),
        **_reading(paths),
    }


def _reading(result: Any) -> dict[str, Any]:
    return {
        "sheet": result.sheet,
        "sheets": list(result.sheets),
        "dropped": dict(result.dropped),
        "warnings": list(result.warnings),
    }


# A reader raises LayoutError for a file that is not its kind. The most particular layout comes first: a chain also
# has dates and prices, a policy list has ages, and almost anything has rows of numbers.
_KINDS: dict[str, Callable[[DataFile, _Options], dict[str, Any]]] = {
    "chain": _chain,
    "policies": _policies,
    "mortality": _mortality,
    "history": _history,
    "scenarios": _scenarios,
}
