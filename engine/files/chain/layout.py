"""Bringing each layout of a chain to one shape: a table with one option a row, and the facts stated above it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ...inputs import InputError
from ..tables.dates import is_date
from ..tables.numbers import Cell, is_missing, is_number, number, shown
from ..tables.sheets import LayoutError, Sheet
from ..tables.table import HEADER_SEARCH_ROWS, Table, table_under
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


def find_options(sheet: Sheet) -> tuple[Table, dict[str, Table]]:
    """The options, and each fact of the lines above them as a table of one cell."""
    for index, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        if table := _listed(sheet, index) or _grid(sheet, index, row):
            return table, dict(_facts(sheet, index))
    raise LayoutError("no header row was found with a strike and a bid and ask, a price or a volatility.")


def _listed(sheet: Sheet, index: int) -> Table | None:
    row = sheet.rows[index]
    if len(row) > 200 or any(map(is_number, row)):
        return None
    sides = [_side(cell) for cell in row]
    bare = [name for _, name in sides]
    below = sheet.rows[index + 1 : index + 4]
    named = matches(row, w.STRIKE + w.MONEYNESS) or any(w.decode_symbol(cell) for each in below for cell in each)
    if not named or not (matches(bare, _QUOTED) or {("call", ""), ("put", "")} & set(sides)):
        return None
    if not matches(bare, _QUOTED) and any(matches(each, _QUOTED) for each in below):
        return None  # A banner of 'Calls' and 'Puts' over the real header.
    table = table_under(sheet, row, index + 1)
    banner = [w.KINDS.get(key(cell)) for cell in [*(sheet.rows[index - 1] if index else []), *row]]
    return _stack(table, sides, puts_first=next(filter(None, banner), None) == "put")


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


def _stack(table: Table, sides: list[tuple[str | None, str]], *, puts_first: bool) -> Table:
    """Calls and puts that stand side by side, one under the other."""
    keys = [key(name) for _, name in sides]
    columns: dict[str | None, dict[str, int]] = {"call": {}, "put": {}, None: {}}
    for column, (side, name) in enumerate(sides):
        if side and not name:
            name = "contract symbol" if any(w.decode_symbol(row[column]) for row in table.rows[:5]) else "price"
        elif not side and name and keys.count(keys[column]) == 2:
            side = "call" if (keys.index(keys[column]) == column) != puts_first else "put"
        columns[side].setdefault(name if side is None else key(name), column)
    present = [side for side in ("call", "put") if matches(list(columns[side]), _QUOTED)]
    if not present:
        return table
    own = [name for name in columns[present[0]] if name in columns[present[-1]]]
    if not matches(own, _QUOTED):
        raise InputError("the calls and the puts are quoted in different ways. Give both the same columns.")
    rows: list[list[Cell]] = []
    for side in present:
        picked = [columns[side][name] for name in own] + list(columns[None].values())
        rows += [[side, *(row[column] for column in picked)] for row in table.rows]
    return replace(table, header=["cp flag", *own, *columns[None]], rows=rows, lines=table.lines * len(present))


def _grid(sheet: Sheet, index: int, row: list[Cell]) -> Table | None:
    """A grid of volatilities with strikes along one edge and expiries along the other."""
    if _is_label(row[0]) and _is_label(row[-1]):
        return None
    inner = [column for column, cell in enumerate(row) if _is_label(cell)]
    below = [each for each in sheet.rows[index + 1 : index + 30] if any(map(is_number, each))]
    if len(inner) < 2 or not below:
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
    table = table_under(sheet, row, index + 1)
    rows = [[*(each[at] for at in outer), row[column], each[column]] for each in table.rows for column in inner]
    rows = [["100%" if key(cell) == "atm" else cell for cell in each] for each in rows]
    lines = [line for line in table.lines for _ in inner]
    return replace(table, header=[*outer.values(), across, "volatility"], rows=rows, lines=lines)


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
            if len(cells) == 3 and str(cells[0]).endswith(")") and all(map(is_number, cells[1:])):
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
