"""Numbers as people write them: 1,234.5 and 1.234,5 and $ 1 234 and (3.2) and 17%."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

Cell = str | float
"""Text, or a number that a workbook stored as one."""

# Nothing in finance is this large, and later arithmetic must not overflow.
LARGEST = 1e100

# What stands in for a workbook's formula that has no stored value. It is neither a number nor a mark for "no value".
UNCOMPUTED = "=..."
RECALCULATE = "is a formula with no stored value. Open the workbook in a spreadsheet program and save it again."

_MISSING = frozenset(
    {"", ".", "..", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "nan", "nat", "null", "none"}
)
_MISSING |= {"nd", "n/d", "n.d.", "k.a.", "<na>", "\\n"}
_CURRENCY = r"(?:(?:US|[ACR]|HK)?[$€£¥₹₽₩₺]|USD|EUR|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CNY|INR|BRL|kr\.?|zł|Kč|pts)"
_DRESS = re.compile(rf"^'|{_CURRENCY}|(?<=\d)[ '’](?=\d{{3}}(?!\d))")
_SIGNED = re.compile(r"([-+(]?) *([\d.,]*\d[.,]?(?:[eE][-+]?\d+)?) *([%‰]?) *([-)]?)", re.ASCII)
_PLAIN = re.compile(r"-?\d*\.?\d+", re.ASCII)
_FORMS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][-+]?\d+)?"),
}
_PER = {"": 1, "%": 100, "‰": 1000}


def is_missing(cell: Cell) -> bool:
    """Blank, a vendor's mark for 'no value', or a spreadsheet's error."""
    return isinstance(cell, str) and (cell.lower() in _MISSING or cell.startswith("#"))


def number(cell: Cell, decimal: str = ".") -> float:
    """The cell's value with this decimal mark, or NaN. A percentage becomes a fraction."""
    if isinstance(cell, float):
        value = cell
    elif decimal == "." and _PLAIN.fullmatch(cell):
        value = float(cell)
    else:
        text = _DRESS.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-").replace("–", "-")
        found = _SIGNED.fullmatch(text.strip())
        if not found or not _FORMS[decimal].fullmatch(found[2]) or (found[1] == "(") != (found[4] == ")"):
            return math.nan
        digits = found[2].replace("," if decimal == "." else ".", "").replace(",", ".")
        value = float(digits) / _PER[found[3]] * (-1 if found[1] == "-" or found[4] else 1)
    return value if abs(value) < LARGEST else math.nan


def is_number(cell: Cell) -> bool:
    return not (math.isnan(number(cell)) and math.isnan(number(cell, ",")))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The mark shown by most of the cells that can be read in only one way; None if there are none."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            possible = [mark for mark in _FORMS if not math.isnan(number(cell, mark))]
            if len(possible) == 1:
                votes[possible[0]] += 1
                if votes.total() == 15:
                    break
    return votes.most_common(1)[0][0] if votes else None


def plain(cell: Cell) -> str:
    """As `shown`, with a whole number in its shortest form, however it was saved: '3.0' is '3'."""
    whole = [value for value in (number(cell), number(cell, ",")) if value.is_integer()]
    return str(int(whole[0])) if whole else shown(cell)


def shown(cell: Cell) -> str:
    """A cell as it goes into a heading or a message."""
    return f"{cell:.12g}" if isinstance(cell, float) else " ".join(cell.split())[:80]
