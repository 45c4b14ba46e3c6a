"""Finding the dates and the closing prices in a sheet."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from ...inputs import AmbiguousError, InputError, suggest
from ..roles.header import Header, at_column, find_header, header_at, is_figure, is_text, no_header
from ..roles.kinds import Hints, Kind, Role, mentions
from ..roles.questions import Question, ask, noting, some
from ..roles.table import Reading, RoleTable, interpret, open_table
from ..tables.dates import DateOrder, is_date, month_number
from ..tables.numbers import Cell, number, plain, shown
from ..tables.sheets import LayoutError, Sheet
from ..tables.table import HEADER_SEARCH_ROWS, Dates
from ..tables.words import ADJUSTED, CLOSE, DATE, NOT_CLOSE, TICKER, key, matches, names, words
from .across import upright

_NOT_A_HISTORY = "no column of dates with a column of prices beside it was found."
_PARTS = ("year", "month", "day")
# Under a row of dates, more rows than this, or rows with such names, are likelier a generator's paths.
_MOST_SERIES, _A_PATH = 20, r"(path|scen\w*|sim\w*|trial|run|s) ?\d+"


def _shape(sheet: Sheet) -> float:
    """A history has a date on every row, and hardly any twice."""
    if sheet.line == "column" and (len(sheet.rows[0]) > _MOST_SERIES or mentions(shown(sheet.rows[0][1]), _A_PATH)):
        return -1
    try:
        column = _date_columns(sheet)[0]
    except LayoutError:
        rows = sheet.rows[:40]
        years = [[cell for row in rows if number(cell := at_column(row, at)) in range(1600, 2200)] for at in range(3)]
        return 1.2 if any(len(each) > len(rows) / 2 and len(set(each)) > len(each) / 25 for each in years) else 0
    cells = [at_column(row, column) for row in sheet.rows[:2000]]
    return 1.7 if len(set(cells)) > 0.8 * len(cells) else 0.7


HISTORY = Kind(
    "history",
    "a price history",
    (
        Role("date", "Date", DATE, weight=0.8, instead_of=_PARTS),
        Role("close", "Closing price", ADJUSTED + CLOSE, weight=1.5, instead_of=("return",)),
        Role(
            "return", "Return over the period, in place of a price", names("return"), weight=0.5, instead_of=("close",)
        ),
        Role("ticker", "Ticker, if several are stacked", TICKER),
        Role("year", "Year, in place of a date", names("year yr yyyy jahr año année anno ano jaar"), weight=0.5),
        Role("month", "Month of that year", names("month mo mon mm monat mes mois mese maand"), weight=0.5),
        Role("day", "Day of that month", names("day dd tag día jour giorno dag")),
    ),
    required=(("date", "year"), ("close", "return")),
    shape=_shape,
    signs="open|high|low",
    upright=upright,
)


@dataclass(frozen=True)
class Series:
    """Where one series is. `choices` are the names that could be picked, and `title` is the text above the figures.

    `dated` has the one column of dates, or those of the year, month and day, by role.
    """

    table: RoleTable
    dated: dict[str, int]
    prices: int
    name: str
    choices: tuple[str, ...]
    title: str

    @property
    def role(self) -> str:
        return "return" if self.table.named.get("return") else "close"

    @property
    def reading(self) -> Reading:
        return self.table.reading({role: [at] for role, at in (self.dated | {self.role: self.prices}).items()})

    def dates(self, order: DateOrder | None) -> Dates:
        return _dates(self.table, self.dated, order)


def find_series(sheet: Sheet, wanted: str | None, hints: Hints, order: DateOrder | None) -> Series:
    header, dated, others = _locate(sheet, hints)
    table = _before_yearly_rows(open_table(sheet, header, HISTORY, hints), dated)
    named = [*table.named.get("close", ()), *table.named.get("return", ())]
    numeric = named or table.numeric([*dated.values(), *others, *table.named.get("ticker", ())])
    if not numeric:
        raise LayoutError(_NOT_A_HISTORY)
    closes = named or _closes(table, numeric)
    stacks = table.stacked_by(list(dated.values()), {*table.numeric()} - {*table.playing("ticker")})
    tickers = next((column for column in table.playing("ticker") if column in stacks), None)
    questions: list[Question] = []
    if tickers is not None and (wanted or len(stacks) == 1):
        # The rows are chosen by ticker, so a choice names the ticker and, if it is not the close, the column too.
        options = {
            ticker if closes == [column] else f"{ticker} {table.label(column)}": (column, ticker)
            for ticker in dict.fromkeys(map(shown, table.cells(tickers)))
            for column in closes
        }
        name = _choose(wanted, list(options))
        prices, choices = options[name][0], tuple(options)
        table = table.where(tickers, [options[name][1]])
        questions += [table.which_rows(column) for column in stacks if len(set(table.cells(column))) > 1]
    else:
        questions += map(table.which_rows, stacks)
        with noting(questions):
            prices = _price_column(table, None if len(named) == 1 else wanted, closes, numeric)
            name, choices = table.label(prices), tuple(map(table.label, numeric))
    if questions:
        with noting(questions):
            _dates(table, dated, order)
        ask(questions)
    if "date" in dated and "date" not in table.named:
        # Series side by side each have their own dates, on their left.
        own = [column for column in others if column < prices and table.meant[column] == table.meant[dated["date"]]]
        dated = {"date": max(own, default=dated["date"])}
    above = sheet.rows[: sheet.lines.index(table.lines[0])][:HEADER_SEARCH_ROWS]
    title = " ".join(shown(cell) for row in above for cell in row) if len(closes) == 1 and not table.filters else ""
    return Series(table, dated, prices, name, choices, title)


def _price_column(table: RoleTable, wanted: str | None, closes: list[int], numeric: list[int]) -> int:
    if wanted is None and not table.named.keys() & {"close", "return"}:
        labels = [table.label(column) for column in closes]
        signed = [at for at in closes if sum(number(cell) < 0 for cell in table.cells(at)) > 0.1 * len(table.rows)]
        if len(signed) >= len(closes) / 2:
            reason = f"'{table.label(signed[0])}' is often negative, so these are returns and not prices."
            choices = tuple(f"return={table.label(column)}" for column in dict.fromkeys(signed + numeric))
            ask(
                [
                    Question(
                        f"{reason} To compound one column of them, give it the role return.", "as", choices, "return"
                    )
                ]
            )
        if len(closes) == 1 and key(labels[0]) in NOT_CLOSE:
            raise AmbiguousError(
                f"there are no closing prices, only '{labels[0]}'. Name it to use it.", "column", labels
            )
    return table.choose(wanted, closes, numeric, "prices")


def _choose(wanted: str | None, options: list[str]) -> str:
    if wanted is None:
        raise AmbiguousError(f"the prices could be any of: {some(options)}. Say which to use.", "column", options)
    if wanted in options:
        return wanted
    if len(alike := [option for option in options if key(option) == key(wanted)]) == 1:
        return alike[0]
    raise InputError(f"there is no series named '{wanted}'. {suggest(wanted, options)}", "column")


def _locate(sheet: Sheet, hints: Hints) -> tuple[Header, dict[str, int], list[int]]:
    """The header, the columns that date a row by role, and all the columns of dates."""
    header = find_header(sheet, HISTORY, hints)
    meant, named = interpret(sheet, header, HISTORY, hints)
    if named.get("date"):
        return header, {"date": named["date"][0]}, named["date"]
    parts = {part: found[0] for part in _PARTS if (found := matches(meant, HISTORY.role(part).headings))}
    try:
        dated = [] if named.get("year") or "date" in named else _date_columns(sheet)
    except LayoutError:
        dated = []
    if dated:
        own = header if any(named.values()) else _header_over(sheet, dated)
        return own, {"date": dated[0]}, [*dated, *parts.values()] if "year" in parts else dated
    if "year" not in parts or ("day" in parts and "month" not in parts):
        raise LayoutError(_NOT_A_HISTORY)
    return header, parts, []


def _dates(table: RoleTable, dated: dict[str, int], order: DateOrder | None) -> Dates:
    if len(dated) == 1:
        return table.dates(min(dated.values()), order)
    columns = [table.groups(dated["year"]), *(table.cells(dated[part]) for part in _PARTS[1:] if part in dated)]
    rows: list[list[Cell]] = [
        [f"{plain(year)}-{month_number(month) or plain(month)}-{plain(day[0]) if day else 1}" if month != "" else ""]
        for year, month, *day in zip(*columns, strict=True)
    ]
    return replace(table, header=[" and ".join(map(table.label, dated.values()))], rows=rows).dates(0)


def _before_yearly_rows(table: RoleTable, dated: dict[str, int]) -> RoleTable:
    """Files of months such as 199001 often go on with a second table of whole years."""
    sizes = [len(text) * text.isdigit() for text in map(shown, table.cells(next(iter(dated.values()))))]
    if sizes[0] != 6 or 4 not in sizes:
        return table
    stop = next(row for row, size in enumerate(sizes) if size != 6)
    warning = f"A second table starts on line {table.lines[stop]}, and is left out."
    return replace(table, rows=table.rows[:stop], lines=table.lines[:stop], warnings=(*table.warnings, warning))


def _date_columns(sheet: Sheet) -> list[int]:
    """The columns of dates, the likeliest first."""
    sample = [row[:60] for row in sheet.sample(60)]
    found = Counter(column for row in sample for column, cell in enumerate(row) if _is_dated(cell, column))
    dated = sorted(column for column, count in found.items() if count >= max(found.values()) / 2)
    named: list[int] = []
    for index, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        # A heading is what makes plain numbers into dates. Of a header's several rows, the lowest counts.
        if named and is_date(at_column(row, named[0]), counts=True):
            break
        headed, below = matches(row[:60], DATE), sheet.rows[index + 1 : index + 21]
        if headed and sum(is_date(at_column(each, headed[0]), counts=True) for each in below) > len(below) / 2:
            named = headed
    if named:
        return named + [column for column in dated if column not in named and found[column] > len(sample) / 2]
    if not dated or max(found.values()) < len(sample) / 4:
        raise LayoutError(_NOT_A_HISTORY)
    return dated


def _is_dated(cell: Cell, column: int) -> bool:
    # Six digits such as 199001 are a month only at the start of a row: elsewhere they are often a volume.
    return is_date(cell) or (column == 0 and re.fullmatch(r"(1[89]|20)\d\d(0[1-9]|1[0-2])", shown(cell)) is not None)


def _header_over(sheet: Sheet, dated: list[int]) -> Header:
    """The row that names the figures beside the dates. The dates' own heading may be on another, or missing."""

    def figures(row: list[Cell]) -> list[int]:
        return [at for at, cell in enumerate(row) if at not in dated and is_figure(cell) and not is_date(cell)]

    def is_dated(row: list[Cell]) -> bool:
        return is_date(at_column(row, dated[0]), counts=True)

    first = next((index for index, row in enumerate(sheet.rows) if is_dated(row) and figures(row)), None)
    if first is None:
        raise LayoutError(_NOT_A_HISTORY)
    columns = figures(sheet.rows[first])
    above = [
        index
        for index, row in enumerate(sheet.rows[:first])
        if not is_dated(row) and any(is_text(at_column(row, column)) for column in columns)
    ][-8:]

    def merit(index: int) -> tuple[bool, bool, int]:
        row = sheet.rows[index]
        priced = any(matches([at_column(row, column)], ADJUSTED + CLOSE + NOT_CLOSE) for column in columns)
        return priced, bool(matches([at_column(row, dated[0])], DATE)), index

    return header_at(sheet, max(above, key=merit)) if above else no_header(sheet, first)


def _closes(table: RoleTable, numeric: list[int]) -> list[int]:
    """The columns that are most likely the closing price."""
    header = [table.meant[column] for column in numeric]
    # Only the first words count, as some vendors follow a heading with its explanation.
    possible = [column for column in numeric if not set(words(table.meant[column])[:3]) & set(NOT_CLOSE)]
    for wanted in (ADJUSTED, CLOSE):
        by_phrase = ([at for at in possible if name in _phrases(table.meant[at])] for name in wanted)
        if found := [numeric[index] for index in matches(header, wanted)] or next(filter(None, by_phrase), []):
            # A price adjusted for inflation is not the price, and the one that is may have any name.
            real = any("real" in words(table.label(column)) for column in found)
            return sorted({*found, *possible}) if real else found
    return [column for column in possible if table.meant[column]] or possible or numeric


def _phrases(heading: str) -> set[str]:
    parts = words(heading)[:3]
    return {"".join(parts[start : start + size]) for start in range(len(parts)) for size in (1, 2)}
