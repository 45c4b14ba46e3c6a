"""Bringing each layout of a chain to one shape: a table with one option a row, and the facts stated above it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...inputs import InputError
from ..roles.header import Header, find_header, header_at
from ..roles.kinds import Hints, Kind
from ..roles.questions import Question
from ..roles.table import RoleTable, interpret, open_table
from ..tables.dates import is_date
from ..tables.numbers import Cell, is_missing, is_number, number, shown
from ..tables.sheets import LayoutError, Sheet
from ..tables.table import HEADER_SEARCH_ROWS, Table
from ..tables.words import DATE, key, matches, words
from . import words as w

_QUOTED = w.BID + w.ASK + w.PRICE + w.VOLATILITY
_FACTS = {
    "spot": (*w.SPOT, "last", "lastprice"),
    "quote date": w.QUOTE_DATE,
    "expiry": w.EXPIRY,
    "forward": w.FORWARD,
    "rate": w.RATE,
    "dividend": w.YIELD,
}


def _shape(sheet: Sheet) -> float:
    cells = [cell for row in (*sheet.sample(10), *sheet.rows[-10:]) for cell in row[:60] if isinstance(cell, str)]
    if any(map(w.decode_symbol, cells)):
        return 4
    try:
        if any(_axes(sheet, index) for index in range(min(len(sheet.rows), HEADER_SEARCH_ROWS))):
            return 4
    except InputError:  # It is a grid, but by delta.
        return 4
    return 4 if {"call", "put"} <= {w.KINDS.get(key(cell)) for cell in cells if len(cell) > 1} else 0


CHAIN = Kind(
    "chain",
    "an option chain",
    w.ROLES,
    required=(("strike", "moneyness"), ("expiry", "years", "days", "term"), ("price", "bid", "volatility")),
    shape=_shape,
    signs="calls?|puts?|delta|gamma",
)


@dataclass(frozen=True)
class Options:
    """`table` has one option a row, and `origins` are the columns of `source` that each of its own came from.

    `facts` are those of the lines above, each as a table of one cell. `questions` are about the missing columns.
    """

    table: RoleTable
    source: RoleTable
    origins: list[list[int]]
    facts: dict[str, Table]
    questions: Sequence[Question] = ()


def find_options(sheet: Sheet, hints: Hints, *, expiry_given: bool = False) -> Options:
    header = find_header(sheet, CHAIN, hints)
    bare = [_side(heading)[1] for heading in header.headings]
    meant, _ = interpret(sheet, header, CHAIN, hints, bare)
    sides = [
        (_side(new)[0] or (_side(heading)[0] if old else None), _side(new)[1]) if new != old else _side(heading)
        for heading, old, new in zip(header.headings, bare, meant, strict=True)
    ]
    # A heading that the user has overruled must not pass for the bare 'Calls' that stands over prices.
    sides = [(side, name) if name or not old else (None, "") for (side, name), old in zip(sides, bare, strict=True)]
    headings = [name for _, name in sides]
    below = sheet.rows[header.start : header.start + 3]
    decoded = any(w.decode_symbol(cell) for row in below for cell in row[:200])
    facts = dict(_facts(sheet, max(header.start - 1, 0)))
    found = {
        "strike": decoded or matches(headings, w.STRIKE + w.MONEYNESS),
        "expiry": decoded or matches(headings, w.EXPIRY + w.TERM) or "expiry" in facts,
        "price": matches(headings, w.PRICE + w.VOLATILITY) or {("call", ""), ("put", "")} & set(sides),
    }
    if not found["price"] and matches(headings, w.BID + w.ASK):
        del found["price"]
        found |= {"bid": matches(headings, w.BID), "ask": matches(headings, w.ASK)}
    absent = [role for role, there in found.items() if not there]
    if "strike" in absent or "price" in absent:
        for index in range(min(len(sheet.rows), HEADER_SEARCH_ROWS)):
            if axes := _axes(sheet, index):
                return _grid(sheet, index, hints, *axes)
        if len(absent) == len(found):
            raise LayoutError("no header row was found with a strike and a bid and ask, a price or a volatility.")
    source = open_table(sheet, header, CHAIN, hints, bare)
    if expiry_given and "expiry" in absent:
        absent.remove("expiry")
    if absent:
        # Whatever else must be asked needs the options laid out.
        return Options(source, source, [[at] for at in range(len(bare))], facts, source.lacking(absent))
    return Options(*_stack(source, sides, puts_first=_puts_first(sheet, header)), facts)


def _puts_first(sheet: Sheet, header: Header) -> bool:
    rows = sheet.rows[max(header.start - 2, 0) : header.start]
    return next(filter(None, (w.KINDS.get(key(cell)) for row in rows for cell in row)), None) == "put"


def _side(heading: Cell) -> tuple[str | None, str]:
    """'Call Bid' as ('call', 'bid'). The '.1' that pandas adds to a repeated heading is taken off."""
    text = re.sub(r"\.1$", "", shown(heading))
    if matches([text], w.KIND + w.MONEYNESS):
        return None, text
    parts = words(re.sub(r"^((?i:calls?|puts?)|[cp](?=Bid|Ask))", r"\1 ", text))
    for at in (0, -1):
        if parts and parts[at] in w.KINDS:
            return w.KINDS[parts.pop(at)], " ".join(parts)
    return None, text


def _stack(
    table: RoleTable, sides: list[tuple[str | None, str]], *, puts_first: bool
) -> tuple[RoleTable, RoleTable, list[list[int]]]:
    """Calls and puts that stand side by side, one under the other. Also the table as it was, and the origins."""
    keys = [key(name) for _, name in sides]
    columns: dict[str | None, dict[str, int]] = {"call": {}, "put": {}, None: {}}
    for column, (side, name) in enumerate(sides):
        if side and not name:
            name = "contract symbol" if any(w.decode_symbol(row[column]) for row in table.rows[:5]) else "price"
        elif not side and name and keys.count(keys[column]) == 2:
            side = "call" if (keys.index(keys[column]) == column) != puts_first else "put"
        columns[side].setdefault(key(name) if side else name or f"column {column + 1}", column)
    present = [side for side in ("call", "put") if matches(list(columns[side]), _QUOTED)]
    if not present:
        return table, table, [[column] for column in range(len(sides))]
    own = [name for name in columns[present[0]] if name in columns[present[-1]]]
    if not matches(own, _QUOTED):
        raise InputError("the calls and the puts are quoted in different ways. Give both the same columns.")
    rows: list[list[Cell]] = []
    for side in present:
        picked = [columns[side][name] for name in own] + list(columns[None].values())
        rows += [[side, *(row[column] for column in picked)] for row in table.rows]
    origins = [
        [],
        *([columns[side][name] for side in present] for name in own),
        *([at] for at in columns[None].values()),
    ]
    labels = [" or ".join(map(table.label, each)) for each in origins]
    meant = ["cp flag", *own, *columns[None]]
    return replace(table, header=labels, meant=meant, rows=rows, lines=table.lines * len(present)), table, origins


def _axes(sheet: Sheet, index: int) -> tuple[dict[int, str], list[int], str] | None:
    """If this row heads a grid of strikes by expiries: the outer columns' headings, the inner ones, and their role."""
    row = sheet.rows[index]
    if _is_label(row[0]) and _is_label(row[-1]):
        return None
    inner = [column for column, cell in enumerate(row) if _is_label(cell)]
    below = [each for each in sheet.rows[index + 1 : index + 30] if any(map(is_number, each))]
    if len(inner) < 2 or not below:
        return None
    # A title may hold numbers too, but the rows under a grid's header are no wider than it is.
    if sheet.separator and any(below[0][len(row) :]):
        return None
    edge = inner[0] - 1 if inner[0] else inner[-1] + 1
    labels = [row[column] for column in inner]
    down = [each[edge] for each in below if edge < len(each)]
    # A corner such as 'Strike \ Expiry' names the rows first.
    corner = [part.strip() for part in re.split(r"\\| / |(?<=\w\w)/|/(?=T$)", shown(row[edge]))]
    outer = {column: shown(cell) for column, cell in enumerate(row) if not _is_label(cell)} | {edge: corner[0]}
    headings = list(outer.values())

    timed = matches(headings, w.EXPIRY + w.TERM)
    if timed and ("delta" in words(row[edge]) or (all(map(_is_when, down)) and any(map(_is_delta, row)))):
        raise InputError(f"line {sheet.lines[index]}: a grid by delta cannot be read. Give strikes or moneyness.")
    if _is_strike_axis(labels) and (timed or (not matches(corner, DATE) and down and all(map(_is_when, down)))):
        outer[edge] = corner[0] if timed else "expiry"
        across = "moneyness" if matches(corner, w.MONEYNESS) else "strike or moneyness"
    elif _is_strike_axis(down) and (matches(headings, w.STRIKE + w.MONEYNESS) or all(map(_is_when, labels))):
        outer[edge] = corner[0] if matches(corner[:1], w.STRIKE + w.MONEYNESS) else "strike or moneyness"
        across = corner[-1] if matches(corner[-1:], w.TERM + w.EXPIRY) else "expiry"
    else:
        return None
    return outer, inner, across


def _grid(sheet: Sheet, index: int, hints: Hints, outer: dict[int, str], inner: list[int], across: str) -> Options:
    header, row = header_at(sheet, index), sheet.rows[index]
    table = open_table(sheet, header, CHAIN, hints, [outer.get(at, "") for at in range(len(header.labels))])
    rows = [[*(each[at] for at in outer), row[column], each[column]] for each in table.rows for column in inner]
    rows = [["100%" if key(cell) == "atm" else cell for cell in each] for each in rows]
    lines = [line for line in table.lines for _ in inner]
    meant = [*(table.meant[at] for at in outer), across, "volatility"]
    listed = replace(table, header=[*outer.values(), across, "volatility"], meant=meant, rows=rows, lines=lines)
    return Options(listed, table, [*([at] for at in outer), inner, inner], dict(_facts(sheet, index)))


def _is_label(cell: Cell) -> bool:
    return is_number(cell) or _is_when(cell) or key(cell) == "atm"


def _is_delta(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\d\dd(elta)?[cp]?", key(cell)))


def _is_when(cell: Cell) -> bool:
    return w.tenor_years(cell) is not None or is_date(cell)


def _is_strike_axis(cells: Sequence[Cell]) -> bool:
    """Positive numbers in order, other than the 1, 2, 3 that count paths or periods."""
    cells = [cell for cell in cells if key(cell) != "atm"]
    if len(cells) < 2 or any(map(is_date, cells)):
        return False
    for mark in ".,":
        values = [number(cell, mark) for cell in cells]
        steps = [later - earlier for earlier, later in pairwise(values)]
        if all(value > 0 for value in values) and (min(steps) > 0 or max(steps) < 0):
            return values[:2] != [1, 2]
    return False


def _facts(sheet: Sheet, stop: int) -> Iterator[tuple[str, Table]]:
    """Labelled values such as 'Last: 3900.86' or 'Spot | 100'. A later line overrides an earlier one."""
    for row, line in zip(sheet.rows[:stop], sheet.lines, strict=False):
        cells = [cell for cell in row[:50] if cell != ""]
        found: dict[str, Cell] = {}
        for at, cell in enumerate(cells):
            label, *rest = re.split(r" *[:=] *", shown(cell).lstrip("# "), maxsplit=1)
            after = [*filter(None, rest), *cells[at + 1 : at + 3]]
            for fact, wanted in _FACTS.items():
                if after and not is_missing(after[0]) and matches([label], wanted):
                    value = _date_in(after) if fact in ("quote date", "expiry") else after[0]
                    if value is not None and (fact in ("quote date", "expiry") or is_number(value)):
                        found[fact] = value
        if not found and cells:
            # Cboe's older layout labels nothing: 'SPX (S&P 500 INDEX), 1290.59, +7.24' and then the time.
            if len(cells) > 1 and str(cells[0]).endswith(")") and all(map(is_number, cells[1:])):
                found["spot"] = cells[1]
            elif date := _date_in([re.sub(r"(?i).*\bas of:? ", "", shown(cells[0])), *cells[1:2]]):
                found["title date"] = date
        for fact, value in found.items():
            yield fact, Table(sheet, [fact], [[value]], [line], [])


def _date_in(cells: Sequence[Cell]) -> Cell | None:
    # The comma of an unquoted 'June 11, 2022' splits it over two cells.
    joined = ", ".join(map(shown, cells[:2]))
    if not is_number(cells[0]) and is_date(joined):
        return joined
    return cells[0] if is_date(cells[0], counts=True) else None
