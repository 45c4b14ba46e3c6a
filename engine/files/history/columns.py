"""Finding the dates and the closing prices in a sheet."""

from collections import Counter
from dataclasses import dataclass, replace

from ...inputs import AmbiguousError, InputError, suggest
from ..tables.dates import is_date
from ..tables.numbers import Cell, is_missing, is_number, shown
from ..tables.sheets import LayoutError, Sheet
from ..tables.table import HEADER_SEARCH_ROWS, Table, table_under
from ..tables.words import ADJUSTED, CLOSE, DATE, NOT_CLOSE, TICKER, key, matches, words

_NOT_A_HISTORY = "no column of dates with a column of prices beside it was found."


@dataclass(frozen=True)
class Series:
    """Where one series is. `choices` are the names that could be picked, and `title` is the text above the figures."""

    table: Table
    dates: int
    prices: int
    name: str
    choices: tuple[str, ...]
    title: str


def find_series(sheet: Sheet, wanted: str | None) -> Series:
    dated = _date_columns(sheet)
    table, title = _table(sheet, dated)
    sample = table.rows[:: len(table.rows) // 200 + 1]
    numeric = [
        column
        for column in range(len(table.header))
        if column not in dated and _mostly_numbers([row[column] for row in sample])
    ]
    if not numeric:
        raise LayoutError(_NOT_A_HISTORY)
    labels = _distinct({column: table.label(column) for column in numeric})
    tickers = _tickers(table, dated[0])
    if tickers:
        # The rows are chosen by ticker, so a choice names the ticker and, if it is not the close, the column too.
        closes = _closes(table, numeric)
        options = {
            ticker if closes == [column] else f"{ticker} {labels[column]}": (column, ticker)
            for ticker in dict.fromkeys(tickers)
            for column in closes
        }
        likely = list(options)
    else:
        options = {label: (column, "") for column, label in labels.items()}
        likely = [labels[column] for column in _closes(table, numeric)]
    if wanted is None and len(likely) == 1 and key(likely[0]) in NOT_CLOSE:
        raise AmbiguousError(f"there are no closing prices, only '{likely[0]}'. Name it to use it.", "column", likely)
    name = _choose(wanted, list(options), likely)
    prices, ticker = options[name]
    if tickers:
        kept = [row for row, each in enumerate(tickers) if each == ticker]
        table = replace(table, rows=[table.rows[row] for row in kept], lines=[table.lines[row] for row in kept])
    # Series side by side each have their own dates, on their left.
    own = [column for column in dated if column < prices and table.header[column] == table.header[dated[0]]]
    return Series(table, max(own, default=dated[0]), prices, name, tuple(options), title if len(likely) == 1 else "")


def _choose(wanted: str | None, options: list[str], likely: list[str]) -> str:
    if wanted is None:
        if len(likely) == 1:
            return likely[0]
        listed = ", ".join(likely[:12]) + (", ..." if len(likely) > 12 else "")
        raise AmbiguousError(f"the prices could be any of: {listed}. Say which column to use.", "column", likely)
    if wanted in options:
        return wanted
    if len(alike := [option for option in options if key(option) == key(wanted)]) == 1:
        return alike[0]
    raise InputError(f"there is no column of numbers named '{wanted}'. {suggest(wanted, options)}", "column")


def _date_columns(sheet: Sheet) -> list[int]:
    """The columns of dates, the likeliest first."""
    sample = [row[:60] for row in sheet.sample(60)]
    found = Counter(column for row in sample for column, cell in enumerate(row) if is_date(cell))
    dated = sorted(column for column, count in found.items() if count >= max(found.values()) / 2)
    for index, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        headed = matches(row[:60], DATE)
        below = sheet.rows[index + 1 : index + 21]
        # A heading is what makes plain numbers into dates.
        if headed and sum(is_date(_at(each, headed[0]), counts=True) for each in below) > len(below) / 2:
            return headed + [column for column in dated if column not in headed and found[column] > len(sample) / 2]
    if not dated or max(found.values()) < len(sample) / 4:
        raise LayoutError(_NOT_A_HISTORY)
    return dated


def _table(sheet: Sheet, dated: list[int]) -> tuple[Table, str]:
    def has_figure(row: list[Cell]) -> bool:
        return any(is_number(cell) for column, cell in enumerate(row) if column not in dated)

    def is_dated(row: list[Cell]) -> bool:
        return is_date(_at(row, dated[0]), counts=True)

    first = next((index for index, row in enumerate(sheet.rows) if is_dated(row) and has_figure(row)), None)
    if first is None:
        raise LayoutError(_NOT_A_HISTORY)
    figures = [column for column, cell in enumerate(sheet.rows[first]) if is_number(cell) and column not in dated]
    above = [
        index
        for index, row in enumerate(sheet.rows[:first])
        if not is_dated(row) and any(_is_heading(_at(row, column)) for column in figures)
    ][-8:]

    def merit(index: int) -> tuple[bool, bool, int]:
        row = sheet.rows[index]
        priced = any(matches([_at(row, column)], ADJUSTED + CLOSE + NOT_CLOSE) for column in figures)
        return priced, bool(matches([_at(row, dated[0])], DATE)), index

    if not above:
        return table_under(sheet, [""] * len(sheet.rows[first]), first), ""
    at = max(above, key=merit)
    table = table_under(sheet, sheet.rows[at], at + 1)
    header = table.header
    # Several tickers repeat the same headings, and a row nearby tells them apart.
    for index in sorted(set(above) - {at}, key=lambda index: abs(index - at)):
        if len({header[column] for column in figures}) < len(figures):
            extra = [shown(_at(sheet.rows[index], column)) for column in range(len(header))]
            header = [f"{name} {extra[c]}".strip() if c in figures else name for c, name in enumerate(header)]
    title = " ".join(shown(cell) for row in sheet.rows[:first] for cell in row)
    return replace(table, header=header), title


def _closes(table: Table, numeric: list[int]) -> list[int]:
    """The columns that are most likely the closing price."""
    header = [table.header[column] for column in numeric]
    # Only the first words count, as some vendors follow a heading with its explanation.
    possible = [column for column in numeric if not set(words(table.header[column])[:3]) & set(NOT_CLOSE)]
    for wanted in (ADJUSTED, CLOSE):
        if found := matches(header, wanted):
            return [numeric[index] for index in found]
        for name in wanted:
            if found := [column for column in possible if name in _phrases(table.header[column])]:
                return found
    return [column for column in possible if table.header[column]] or possible or numeric


def _phrases(heading: str) -> set[str]:
    parts = words(heading)[:3]
    return {"".join(parts[start : start + size]) for start in range(len(parts)) for size in (1, 2)}


def _tickers(table: Table, dates: int) -> list[str]:
    """Each row's ticker, if the table stacks several series."""
    column = table.find(TICKER)
    if column is None or len(set(table.cells(dates))) > 0.9 * len(table.rows):
        return []
    tickers = [shown(cell) for cell in table.cells(column)]
    return tickers if len(set(tickers)) > 1 else []


def _distinct(labels: dict[int, str]) -> dict[int, str]:
    uses = Counter(labels.values())
    return {column: f"{name} (column {column + 1})" if uses[name] > 1 else name for column, name in labels.items()}


def _mostly_numbers(cells: list[Cell]) -> bool:
    return sum(map(is_number, cells)) > sum(not is_missing(cell) for cell in cells) / 2


def _is_heading(cell: Cell) -> bool:
    return not (is_missing(cell) or is_number(cell) or is_date(cell)) and bool(key(cell))


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""
