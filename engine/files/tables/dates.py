"""Dates as people write them. A time or a time zone after a date is ignored: the date as written is the trading day."""

import datetime
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from .numbers import Cell, number
from .words import MONTHS, fold

DateOrder = Literal["day-first", "month-first"]
DATE_ORDERS: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
Readings = tuple[datetime.date | None, datetime.date | None]

_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ T].*)?")
_TIME = re.compile(r"(?:(?<=\d)t|[\s,@]+(?:at )?)\d{1,2}:\d\d.*|(?<=\d{8})[t ]\d{6}z?|(?<=\d)z$|\s+(?:utc|gmt)$")
_NUMERIC = re.compile(r"(?:[^\W\d]+[.,]* +)?(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_FILLERS = frozenset({"de", "del", "of", "st", "nd", "rd", "th", "er", "r", "\u0433"})
_LAST_SHORT_YEAR = 45
_EXCEL_ZERO = datetime.date(1899, 12, 30)
_DAYS_TO_1904 = 1462
_UNIX_ZERO = datetime.date(1970, 1, 1)


def readings(cell: Cell, *, counts: bool = False) -> Readings:
    """The date if days come first, and if months do: the same where the spelling leaves no doubt.

    With `counts`, plain numbers are dates too: Excel's serial days, Unix time, yyyymm and years.
    """
    if isinstance(cell, str):
        if iso := _ISO.fullmatch(cell):
            day = _date(int(iso[1]), int(iso[2]), int(iso[3]))
            return day, day
        if any(written := _written(cell[:80])):
            return written
    value = number(cell)
    day = _counted(number(cell, ",") if math.isnan(value) else value, counts)
    return day, day


def is_date(cell: Cell, *, counts: bool = False) -> bool:
    return any(readings(cell, counts=counts))


def dates_within(name: str) -> list[datetime.date]:
    """Those in a file's name that can be read in only one way.

    >>> [str(day) for day in dates_within("SPX_2025-03-21_calls 02-Jan-2025 03-04-2025")]
    ['2025-03-21', '2025-01-02']
    """
    shapes = r"\d{4}-\d\d-\d\d|\d{8}|\d\d?[-.]\d\d?[-.]\d{4}|\d\d?-?[a-z]{3,9}-?(?:\d\d){1,2}|[a-z]{3,9}-\d\d?-\d{4}"
    found = re.findall(rf"(?<!\d)(?:{shapes})(?!\d)", re.sub("[_ ]", "-", name.lower()))
    return [days.pop() for each in found if len(days := set(filter(None, readings(each)))) == 1]


def month_number(cell: Cell) -> int | None:
    """3 for 'March' or 'mär'."""
    name = fold(cell)
    return next((MONTHS[name[:size]] for size in range(8, 2, -1) if name[:size] in MONTHS), None)


def spelt_out(cells: Sequence[Cell], *, from_1904: bool = False) -> list[Cell]:
    """A column of dates, with the numbers that only the whole column or its workbook explains made plain."""
    distinct = [cell for cell in dict.fromkeys(cells) if not (isinstance(cell, str) and "-" in cell)]
    values = {cell: value if (value := number(cell)) >= 1600 else number(cell, ",") for cell in distinct}
    years = {cell: value for cell, value in values.items() if 1600 <= value <= 2200}
    plain: dict[Cell, Cell] = {}
    if any(value % 1 for value in years.values()):
        # As a number, October of 1871 is 1871.1. Only where 1871.10 stands beside it is that January.
        padded = len(set(years.values())) == len(years)
        months = {
            cell: round(value % 1 * 100, 6) if padded else number(re.split("[.,]", str(cell))[-1])
            for cell, value in years.items()
        }
        monthly = all(month in range(1, 13) for month in months.values())
        for cell, value in years.items():
            plain[cell] = f"{int(value)}-{int(months[cell]):02}-01" if monthly else str(_within_year(value))
    if from_1904:
        plain |= {cell: value + _DAYS_TO_1904 for cell, value in values.items() if 2200 < value < 80_000}
    return [plain.get(cell, cell) for cell in cells]


def _within_year(value: float) -> datetime.date:
    return datetime.date(int(value), 1, 1) + datetime.timedelta(int(value % 1 * 365.25))


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if 1600 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) != 2 else year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


@lru_cache(maxsize=4096)
def _written(cell: str) -> Readings:
    text = _TIME.sub("", fold(cell)).strip("' ")
    text = re.sub(r"\s*[年月]\s*", "-", text).rstrip("日-")
    if found := _NUMERIC.fullmatch(text):
        first, mark, second, third = found.groups()
        if len(first) == 4:
            day = _date(int(first), int(second), int(third))
            return day, day
        day_first = _date(_year(third), int(second), int(first))
        # Nobody who writes dates with dots puts the month first.
        return day_first, day_first if mark == "." else _date(_year(third), int(first), int(second))
    if found := re.fullmatch(r"(\d{4})[-/m](\d\d?)|(\d\d?)[-/](\d{4})", text):
        day = _date(int(found[1] or found[4]), int(found[2] or found[3]), 1)
    elif found := re.fullmatch(r"(\d{4})[- :]?q([1-4])|q([1-4])[- ](\d{4})", text):
        day = _date(int(found[1] or found[4]), 3 * int(found[2] or found[3]) - 2, 1)
    elif found := re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)", text):
        day = _date(int(found[1]), int(found[2]), int(found[3]))
    else:
        day = _named(text)
    return day, day


def _named(text: str) -> datetime.date | None:
    letters = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    digits = re.findall(r"[0-9]+", text)
    if not 1 <= len(letters) <= 2 or not 1 <= len(digits) <= 2:
        return None
    # A weekday comes before the month, and the Spanish Tuesday, 'mar', must not be taken for March.
    months = list(filter(None, map(month_number, letters[::-1])))
    if not months:
        return None
    if len(digits) == 1:
        # 'Mar-24' is a month, but '24-Mar' is a day without its year.
        is_month = len(letters) == 1 and (len(digits[0]) == 4 or not text[0].isdigit())
        return _date(_year(digits[0]), months[0], 1) if is_month else None
    day, year = digits[::-1] if len(digits[0]) == 4 else digits
    return _date(_year(year), months[0], int(day))


def _counted(value: float, counts: bool) -> datetime.date | None:
    if 16_000_101 <= value <= 22_001_231 and value.is_integer():
        return _date(int(value) // 10_000, int(value) // 100 % 100, int(value) % 100)
    if not counts:
        return None
    if 160_001 <= value <= 220_012:
        return _date(int(value) // 100, int(value) % 100, 1)
    if 1600 <= value <= 2200:
        return _date(int(value), 12, 31) if value.is_integer() else _within_year(value)
    if 2200 < value < 80_000:
        return _EXCEL_ZERO + datetime.timedelta(int(value))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 <= value / per_second < 5e9:
            return _UNIX_ZERO + datetime.timedelta(value / per_second // 86_400)
    return None
