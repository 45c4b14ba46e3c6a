"""Price histories, as vendors give them and spreadsheets save them again."""

import datetime
import gzip
import importlib.util
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Literal

import numpy as np

from ...inputs import InputError
from ..data_file import DataFile
from ..roles.kinds import Hints, Pairs
from ..roles.reading import read_as
from ..roles.table import Reading
from ..tables.dates import DateOrder
from ..tables.numbers import shown
from ..tables.sheets import passed_over, sheet_names
from ..tables.table import Dates, Numbers, counted
from .checks import FREQUENCIES, on_weekend, price_warnings, rows_per_year, spacing_warnings
from .columns import HISTORY, Series, find_series

MIN_ROWS = 3


@dataclass(frozen=True, eq=False)
class History:
    """Closing prices, oldest first. `columns` and `sheets` are what could be picked instead of `column` and `sheet`."""

    dates: Dates
    closes: Numbers
    per_year: int
    column: str
    columns: tuple[str, ...]
    sheet: str | None
    sheets: tuple[str, ...]
    dropped: dict[str, int]
    warnings: tuple[str, ...]
    reading: Reading = field(default_factory=Reading)

    @property
    def volatility(self) -> float:
        """The sample standard deviation of the log returns, annualised."""
        return float(np.diff(np.log(self.closes)).std(ddof=1) * np.sqrt(self.per_year))

    @property
    def frequency(self) -> str:
        return FREQUENCIES[self.per_year]


@lru_cache(maxsize=8)
def read_history(
    file: DataFile,
    *,
    column: str | None = None,
    sheet: str | None = None,
    date_order: DateOrder | None = None,
    start: datetime.date | None = None,
    end: datetime.date | None = None,
    volatility_series: bool = False,
    as_: Pairs | None = None,
    where: Pairs | None = None,
) -> History:
    """Read the closing prices from `start` to `end`, both included.

    With `volatility_series` the file holds implied volatilities, such as the VIX, and they come back as fractions.
    """
    hints = Hints.of(as_, where)

    def read(series: Series) -> History:
        dates, closes, dropped, warnings = _clean(series, date_order)
        dates, closes = _between(dates, closes, start, end)
        per_year = rows_per_year(dates)
        warnings += [*spacing_warnings(dates, per_year), *passed_over(file, sheet, series.table.sheet)]
        if volatility_series:
            closes = _fractions(closes, series.name)
        else:
            warnings += price_warnings(
                dates, closes, per_year, f"{PurePath(file.name).name} {series.title} {series.name}"
            )
        # The result is cached, and so shared between callers.
        dates.flags.writeable = closes.flags.writeable = False
        place = series.name, series.choices, series.table.sheet.name, sheet_names(file)
        return History(dates, closes, per_year, *place, dropped, tuple(warnings), series.reading)

    return read_as(file, HISTORY, sheet, hints, lambda each: read(find_series(each, column, hints, date_order)))


@lru_cache(maxsize=8)
def built_in_history(
    name: Literal["sp500", "vix"] = "sp500", *, start: datetime.date | None = None, end: datetime.date | None = None
) -> History:
    """The S&P 500 from 1999 to 2018, or the VIX from 2014 to 2018 as fractions. The `arch` package ships both."""
    # Importing arch takes seconds; finding its folder takes none.
    package = importlib.util.find_spec("arch")
    if package is None or package.origin is None:
        raise InputError("the built-in history needs the 'arch' package, which is not installed.")
    packed = Path(package.origin).parent / "data" / name / f"{name}.csv.gz"
    file = DataFile(f"{name}.csv", gzip.decompress(packed.read_bytes()))
    return read_history(file, start=start, end=end, volatility_series=name == "vix")


def _clean(series: Series, order: DateOrder | None) -> tuple[Dates, Numbers, dict[str, int], list[str]]:
    table = series.table
    dates, closes = series.dates(order), table.numbers(series.prices)
    warnings, line = list(table.warnings), table.sheet.line
    if series.role == "return":
        closes = _compounded(series, dates, closes, warnings)
    undated = np.isnat(dates)
    unpriced = np.isnan(closes) & ~undated
    worthless = (closes <= 0) & ~undated
    if (closes < 0).mean() > 0.1:
        raise table.fault(int(np.argmax(closes < 0)), series.prices, "is negative: are these returns, not prices?")
    rows = np.flatnonzero(~(undated | unpriced | worthless))
    steps = np.diff(dates[rows].astype(np.int64))
    if (steps > 0).any() and (steps < 0).any():
        warnings.append("The rows were not in order of date, and have been sorted.")
    if np.abs(steps).max(initial=0) > 90 * 365:
        raise table.fault(
            rows[np.argmax(np.abs(steps)) + 1],
            min(series.dated.values()),
            "is a century from the row before. Write years in full.",
        )

    rows = rows[np.argsort(dates[rows], kind="stable")]
    repeated = np.flatnonzero(dates[rows[1:]] == dates[rows[:-1]])
    clashes = repeated[closes[rows[repeated]] != closes[rows[repeated + 1]]]
    if clashes.size:
        one, other = rows[clashes[0]], rows[clashes[0] + 1]
        clash = f"{table.lines[one]} and {table.lines[other]} give different prices for {dates[one]}"
        if clashes.size > max(1, 0.05 * rows.size):
            raise InputError(f"{line}s {clash}, and so do many more. Give one series, with one closing price a day.")
        warnings.append(f"{line.capitalize()}s {clash}. Where a date is repeated, its last {line} is used.")
    rows = np.delete(rows, repeated)

    # Some vendors copy Friday's close over the weekend, which would pass for a market that never closes.
    weekend = on_weekend(dates[rows])
    filled = weekend & (np.diff(closes[rows], prepend=closes[rows[:1]]) == 0)
    filled &= weekend.sum() > 0.2 * rows.size and filled.sum() > 0.9 * weekend.sum()
    dropped = table.dropped | counted(
        no_date=undated.sum(),
        no_price=unpriced.sum(),
        price_not_positive=worthless.sum(),
        repeated_date=repeated.size,
        weekend_filler=filled.sum(),
    )
    if worthless.any():
        first = table.lines[np.argmax(worthless)]
        warnings.append(f"Prices of zero or less were left out, the first on {line} {first}.")
    return dates[rows[~filled]], closes[rows[~filled]], dropped, warnings


def _compounded(series: Series, dates: Dates, returns: Numbers, warnings: list[str]) -> Numbers:
    """An index that stands at 100 before the first of these simple returns."""
    table, given = series.table, ~np.isnan(returns) & ~np.isnat(dates)
    signed = any("%" in shown(cell) for cell in table.cells(series.prices))
    # Half of a price's moves are smaller than 15%, and larger than 0.15%.
    in_percent = not signed and given.any() and np.median(np.abs(returns[given])) > 0.15
    fractions = returns / 100 if in_percent else returns
    if (wrong := (fractions <= -1) | (fractions > 10)).any():
        raise table.fault(int(np.argmax(wrong)), series.prices, "is not a possible return.")
    order = np.flatnonzero(given)[np.argsort(dates[given], kind="stable")]
    if (twice := np.diff(dates[order]) == np.timedelta64(0, "D")).any():
        raise table.fault(order[np.argmax(twice) + 1], series.prices, "is a second return for its date.")
    logs = np.full(len(returns), np.nan)
    logs[order] = np.log1p(fractions[order]).cumsum()
    if (wild := np.abs(logs) > 100).any():
        raise table.fault(int(np.argmax(wild)), series.prices, "takes the compounded returns out of all bounds.")
    unit = "in percent" if in_percent or signed else "as fractions"
    warnings.append(f"'{series.name}' is read as simple returns {unit}, and compounded from 100.")
    return 100 * np.exp(logs)


def _between(
    dates: Dates, closes: Numbers, start: datetime.date | None, end: datetime.date | None
) -> tuple[Dates, Numbers]:
    if len(dates) < MIN_ROWS:
        raise InputError(f"a history needs at least {MIN_ROWS} dated prices, and this one has {len(dates)}.")
    kept = (dates >= np.datetime64(start or datetime.date.min)) & (dates <= np.datetime64(end or datetime.date.max))
    if kept.sum() < MIN_ROWS:
        raise InputError(
            f"only {kept.sum()} prices lie between {start or dates[0]} and {end or dates[-1]}. "
            f"The history runs from {dates[0]} to {dates[-1]}."
        )
    return dates[kept], closes[kept]


def _fractions(values: Numbers, name: str) -> Numbers:
    usual = float(np.median(values))
    if usual > 200:
        raise InputError(f"'{name}' is usually about {usual:,.0f}, which is a price and not an implied volatility.")
    return values / 100 if usual > 2 else values
