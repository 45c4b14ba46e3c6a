"""Each field of an option, from whichever column, symbol or line above the table gives it."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...inputs import AmbiguousError, InputError
from ...lazy import lazy
from ..roles.questions import Question, UnansweredError
from ..roles.table import Reading
from ..tables.dates import DateOrder, is_date
from ..tables.numbers import Cell, is_missing, is_number, shown
from ..tables.table import Dates, Numbers, Table
from ..tables.words import key, matches, units_a_year, words
from . import words as w
from .layout import Options


class Fields:
    """Arrays with one entry for each row of `table`. What had to be inferred is added to `warnings`."""

    def __init__(self, options: Options, order: DateOrder | None) -> None:
        self.options, self.table, self.facts, self.order = options, options.table, options.facts, order
        self.size = len(self.table.rows)
        self.warnings = list(self.table.warnings)
        self.taken: dict[str, int] = {}

    def reading(self) -> Reading:
        """The file's columns that have been asked for so far."""
        return self.options.source.reading({role: self.options.origins[at] for role, at in self.taken.items()})

    def is_named(self, *roles: str) -> bool:
        """A column that the user names wins over the options' symbols."""
        return any(self.table.named.get(role) for role in roles)

    @lazy
    def contracts(self) -> list[w.Contract]:
        """Every row's decoded symbol, or none at all."""
        for column, cell in enumerate(self.table.rows[0]):
            if w.decode_symbol(cell):
                decoded = [w.decode_symbol(each) for each in self.table.cells(column)]
                if all(decoded):
                    self.taken["symbol"] = column
                    return list(filter(None, decoded))
                if self.table.find(w.STRIKE) is None or self.table.find(w.EXPIRY + w.TERM) is None:
                    raise self.table.fault(decoded.index(None), column, "is not an option's symbol.")
        return []

    def numbers(self, role: str) -> Numbers:
        """A figure of each option, NaN where it has none."""
        column = self.table.find(self.table.kind.role(role).headings)
        values = np.full(self.size, np.nan) if column is None else self.table.numbers(column)
        if column is not None and not np.isnan(values).all():
            self.taken[role] = column
        return values

    def market(self, role: str) -> Numbers:
        """A figure that options share: from a column, else from a line above the table, else NaN."""
        for name in self.table.kind.role(role).headings:
            column = self.table.find([name])
            # 'Underlying' heads names as often as prices.
            if column is not None and (name != "underlying" or any(map(is_number, self.table.cells(column)))):
                self.taken[role] = column
                return _carry_down(self.table.numbers(column))
        return np.full(self.size, self.facts[role].numbers(0)[0] if role in self.facts else np.nan)

    def quote_dates(self) -> Dates | None:
        if (column := self.table.find(w.QUOTE_DATE)) is not None:
            self.taken["quote_date"] = column
            return _carry_down(self.table.dates(column, self.order))
        return self._dated_fact("quote date")

    def inferred_quote_date(self, expiry: Dates) -> datetime.date:
        if (column := self.table.find(w.LAST_TRADE)) is not None:
            rows: list[list[Cell]] = [[_in_utc(cell)] for cell in self.table.cells(column)]
            trades = replace(self.table, header=[self.table.header[column]], rows=rows).dates(0, self.order)
            if not np.isnat(trades).all():
                day = trades[~np.isnat(trades)].max().item()
                self.taken["quote_date"] = column
                self.warnings.append(f"The file gives no quote date; {day}, the day of its latest trade, is used.")
                return day
        if (titled := self._dated_fact("title date")) is not None:
            if not self.contracts:
                self.warnings.append(f"The date above the table, {titled[0]}, is taken as the quote date.")
            return titled[0].item()
        term = self.terms()
        if (known := ~np.isnat(expiry) & (np.abs(term) < 100)).any():
            day = (expiry[known][0] - np.timedelta64(round(term[known][0] * 365), "D")).item()
            self.warnings.append(f"The file gives no quote date; its terms and expiries put it at about {day}.")
            return day
        reason = "the file gives prices and not the day of its quotes. Give the quote_date, or a column of it."
        raise AmbiguousError(reason, "quote_date", ())

    def expiries(self) -> Dates:
        if self.contracts and not self.is_named("expiry", "years", "days", "term"):
            symbols: list[list[Cell]] = [[contract.expiry] for contract in self.contracts]
            return Table(self.table.sheet, ["symbol"], symbols, self.table.lines, []).dates(0)
        for name in w.EXPIRY:
            for column in matches(self.table.meant, [name]):
                if self._holds_dates(column):
                    self.taken["expiry"] = column
                    return _carry_down(self.table.dates(column, self.order))
        stated = self._dated_fact("expiry")
        return np.full(self.size, "NaT", "datetime64[D]") if stated is None else stated

    def terms(self) -> Numbers:
        """The years to expiry that the file states as such."""
        found = [column for name in w.TERM + w.EXPIRY for column in matches(self.table.meant, [name])]
        column = next((column for column in found if not self._holds_dates(column)), None)
        if column is None:
            return np.full(self.size, np.nan)
        self.taken["term"], cells = column, self.table.cells(column)
        tenors = [w.tenor_years(cell) for cell in cells]
        if any(tenors):
            for row, tenor in enumerate(tenors):
                if tenor is None and not is_missing(cells[row]):
                    raise self.table.fault(row, column, "is not a term such as 3M or 2Y.")
            return _carry_down(np.array(tenors, dtype=float))
        values, heading = _carry_down(self.table.numbers(column)), self.table.label(column)
        if per_year := units_a_year(self.table.meant[column]) or units_a_year(heading):
            return values / per_year
        longest = np.nanmax(values, initial=0)
        whole = not np.nansum(values % 1)
        if whole and 10 < longest <= 60:
            reason = f"'{heading}' could be in days, months or years. Give it the role days or years, or a unit."
            raise UnansweredError([Question(reason, "as", (f"days={heading}", f"years={heading}"), "days")])
        if whole or longest > 30:
            self.warnings.append(f"'{heading}' has no unit, and is read as {'days' if longest > 30 else 'years'}.")
        return values / 365 if longest > 30 else values

    def strikes(self, level: Numbers) -> tuple[Numbers, bool]:
        """The strikes, and whether they are fractions of `level`, the spot or else the forward."""
        table = self.table
        if self.contracts and not self.is_named("strike", "moneyness"):
            return np.array([contract.strike for contract in self.contracts]), False
        column = self.taken["strike"] = table.column((*w.STRIKE, "strikeormoneyness", *w.MONEYNESS))
        values = table.numbers(column)
        given = values[values > 0]
        if not given.size:
            return values, False
        middle, heading = float(np.median(given)), table.meant[column]
        if any("%" in shown(cell) for cell in table.cells(column)):
            if given.max() > 10:
                raise table.fault(int(np.nanargmax(values)), column, "is a strike amid percentages of the spot.")
            return values, True
        relative = bool(matches([heading], w.MONEYNESS)) or "%" in table.label(column)
        if relative and (values <= 0).any():
            raise table.fault(int(np.argmax(values <= 0)), column, "is not a ratio of strike to spot, such as 0.9.")
        if key(heading) == "strikeormoneyness":
            near = (level > given.min() / 1.5) & (level < given.max() * 1.5)
            relative = not near.any() and (0.5 < middle < 1.5 or (50 < middle < 150 and bool((level > 0).any())))
        return (values / 100 if relative and middle > 10 else values), relative

    def kinds(self) -> np.ndarray | None:
        if self.contracts and not self.is_named("type"):
            return np.array([contract.kind for contract in self.contracts])
        for name in w.KIND:
            for column in matches(self.table.meant, [name]):
                cells = self.table.cells(column)
                meaning = {cell: next((w.KINDS[x] for x in words(cell) if x in w.KINDS), "") for cell in set(cells)}
                kinds = [meaning[cell] for cell in cells]
                if all(kinds):
                    self.taken["type"] = column
                    return np.array(kinds)
                if any(kinds) or name in w.KIND[:4]:
                    raise self.table.fault(kinds.index(""), column, "is neither call nor put.")
        # Whatever its heading, a column that says nothing but call and put is the type.
        for column in () if "type" in self.table.named else self.table.unclaimed:
            if w.KINDS.get(key(self.table.rows[0][column])):
                kinds = [w.KINDS.get(key(cell), "") for cell in self.table.cells(column)]
                if set(kinds) == {"call", "put"}:
                    self.taken["type"] = column
                    return np.array(kinds)
        return None

    def volatilities(self) -> Numbers:
        values, column = self.numbers("volatility"), self.table.find(w.VOLATILITY)
        if column is None:
            return values
        # A cell with a percent sign is a fraction already.
        bare = np.array(["%" not in shown(cell) for cell in self.table.cells(column)]) & (values > 0)
        usual = np.median(values[bare]) if bare.any() else 0
        if usual > 300:
            raise InputError(f"the volatilities are usually about {usual:,.0f}, which is not a fraction or a percent.")
        return np.where(bare & (usual > 3), values / 100, values)

    def carry(self, spot: float, term: Numbers) -> tuple[Numbers, Numbers]:
        """The forward and the discount factor, where the file states them or the rate and yield that give them."""
        rate, dividend = self.market("rate"), self.market("dividend")
        # The two share a unit, which a small yield alone would not show.
        in_percent = bool((np.abs([rate, dividend]) > 0.2).any())
        rate, dividend = (
            values / 100 if self._unsigned_percent(wanted, fact, in_percent) else values
            for values, wanted, fact in ((rate, w.RATE, "rate"), (dividend, w.YIELD, "dividend"))
        )
        forward, discount = self.market("forward"), self.market("discount")
        forward = np.where(forward > 0, forward, spot * np.exp(np.clip((rate - dividend) * term, -50, 50)))
        return forward, np.where(discount > 0, discount, np.exp(np.clip(-rate * term, -50, 50)))

    def underlyings(self) -> list[str]:
        """The different things that the options are on. SPXW is a series of SPX, not another index."""
        if self.contracts:
            found = {contract.root for contract in self.contracts}
        else:
            column = self.table.find(w.UNDERLYING)
            cells = [] if column is None else self.table.cells(column)
            by_id = column is not None and key(self.table.meant[column]) == "secid"
            found = {shown(cell).upper().lstrip("^$") for cell in cells if not is_missing(cell)}
            found = {name for name in found if by_id or name.isalpha()}
        return sorted(name for name in found if not any(name.startswith(other) for other in found - {name}))

    def one_underlying(self) -> list[Question]:
        """A question if the options are on several things."""
        if len(names := self.underlyings()) < 2:
            return []
        if (column := self.table.find(w.UNDERLYING)) is None or len(set(self.table.cells(column))) > 3 * len(names):
            raise InputError(f"the file holds options on {', '.join(names[:5])}. Keep the rows of one underlying.")
        return [self.options.source.which_rows(self.options.origins[column][0])]

    def is_american(self) -> bool:
        if (column := self.table.find(w.STYLE)) is not None:
            return any(key(cell) in ("a", "american") for cell in set(self.table.cells(column)))
        return any(name.isalpha() and not name.startswith(w.EUROPEAN_ROOTS) for name in self.underlyings())

    def _unsigned_percent(self, wanted: Sequence[str], fact: str, large: bool) -> bool:
        table: Table = self.table
        column = table.find(wanted)
        if column is None:
            table, column = self.facts.get(fact, table), 0
        signed = any("%" in shown(cell) for cell in table.cells(column))
        return not signed and (large or "%" in table.header[column])

    def _holds_dates(self, column: int) -> bool:
        cells = [cell for cell in dict.fromkeys(self.table.cells(column)) if not is_missing(cell)][:20]
        # A count of days to expiry never has five digits, and a spreadsheet's serial date does.
        dated = [is_date(cell) or (is_date(cell, counts=True) and len(shown(cell).split(".")[0]) > 4) for cell in cells]
        return sum(dated) > len(dated) / 2

    def _dated_fact(self, fact: str) -> Dates | None:
        return self.facts[fact].dates(0, self.order).repeat(self.size) if fact in self.facts else None


def _in_utc(cell: Cell) -> Cell:
    """A New York session lies within one UTC day, but not within one day of every zone that it may be saved in."""
    try:
        moment = datetime.datetime.fromisoformat(str(cell))
        return moment.astimezone(datetime.UTC).isoformat() if moment.tzinfo else cell
    except (ValueError, OverflowError):
        return cell


def _carry_down(values: np.ndarray) -> np.ndarray:
    """Fill a column that is written only where it changes. A few holes in a full column stay holes."""
    missing = pd.isna(values)
    if missing.mean() < 0.5:
        return values
    return values[np.maximum.accumulate(np.where(missing, 0, np.arange(len(values))))]
