"""Option chains and volatility grids, as one table of usable quotes."""

import datetime
import math
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PurePath

import numpy as np
import pandas as pd

from ...inputs import InputError
from ..data_file import DataFile
from ..roles.kinds import Hints, Pairs
from ..roles.questions import Question, ask, noting
from ..roles.reading import read_as
from ..roles.table import Reading, RoleTable
from ..tables.dates import DateOrder, dates_within, is_date
from ..tables.sheets import Sheet, passed_over, sheet_names
from ..tables.table import Numbers, counted
from .fields import Fields
from .layout import CHAIN, find_options
from .units import in_strikes_unit

_NOMINAL_SPOT = 100.0
_LONGEST_TERM = 100


@dataclass(frozen=True, eq=False)
class Chain:
    """One row of `quotes` for each usable option, in order of term, strike and kind. It is cached: copy before editing.

    Its columns are `expiry` (NaT where only a term is known), `term` (days / 365), `strike`, `kind`, `bid`, `ask`,
    `price` (the middle, or as given), `volatility` (only where the file has no prices), `forward` and `discount`.
    What the file does not give is NaN. `expiries` counts those listed, whether usable or not.
    """

    quotes: pd.DataFrame
    quote_date: datetime.date | None
    spot: float | None
    expiries: int
    sheet: str | None
    sheets: tuple[str, ...]
    dropped: dict[str, int]
    warnings: tuple[str, ...]
    reading: Reading = field(default_factory=Reading)


@lru_cache(maxsize=8)
def read_chain(
    file: DataFile,
    *,
    sheet: str | None = None,
    date_order: DateOrder | None = None,
    quote_date: datetime.date | None = None,
    expiry: datetime.date | None = None,
    spot: float | None = None,
    as_: Pairs | None = None,
    where: Pairs | None = None,
) -> Chain:
    """Read a chain. `quote_date` and `spot` override the file's; `quote_date` also picks one day of several.

    `expiry` is that of every option, for a file that gives none.
    """
    if spot is not None and not 0 < spot < math.inf:
        raise InputError(f"must be above 0, not {spot}.", "spot")
    hints = Hints.of(as_, where)

    def read(page: Sheet) -> Chain:
        options = find_options(page, hints, expiry_given=expiry is not None)
        fields = Fields(options, date_order)
        questions = [*options.questions, *fields.one_underlying()]
        if any(question.about == "expiry" for question in questions):
            questions = _or_one_expiry(questions, options.source, file.name)
            if quote_date is None:
                with noting(questions):
                    _ask_for_quote_date(fields)
        else:
            with noting(questions):
                quotes, day, that_day = _timed(fields, quote_date, expiry)
        ask(questions)
        level = _add_terms(fields, quotes, that_day, spot)
        _add_prices(fields, quotes, level)
        spots = np.full(fields.size, spot) if spot else fields.market("spot")
        quotes = in_strikes_unit(quotes[that_day], spots[that_day], fields.warnings)
        usable, dropped = _screen(quotes)
        if fields.is_american():
            fields.warnings.append(
                "Options on stocks and ETFs are American, but are treated as European. "
                "That overstates their volatility, mostly for puts that are long-dated or in the money."
            )
        dropped = fields.table.dropped | counted(another_day=(~that_day).sum()) | dropped
        fields.warnings += passed_over(file, sheet, page)
        place = page.name, sheet_names(file)
        return Chain(
            usable, day, level, quotes["term"].nunique(), *place, dropped, tuple(fields.warnings), fields.reading()
        )

    return read_as(file, CHAIN, sheet, hints, read)


def _or_one_expiry(questions: list[Question], table: RoleTable, name: str) -> list[Question]:
    """In place of a column, the user may give a date. One in the file's name may be the day of the download."""
    named = str(max(dates_within(PurePath(name).stem), default=""))
    reason = "the file gives no expiry. If all its options share one, give that date."
    date = Question(f"{reason} The file's name has {named}." if named else reason, "expiry", suggested=named)
    spare = [at for at in table.unclaimed if not named or is_date(table.rows[0][at])]
    return [*(each for each in questions if spare or each.about != "expiry"), date]


def _ask_for_quote_date(fields: Fields) -> None:
    if fields.quote_dates() is None:
        fields.inferred_quote_date(np.full(fields.size, "NaT", "datetime64[D]"))


def _timed(
    fields: Fields, day: datetime.date | None, shared: datetime.date | None
) -> tuple[pd.DataFrame, datetime.date | None, np.ndarray]:
    """Each row's expiry and term, the quote date, and which rows were quoted on it."""
    expiry, stated = fields.expiries(), fields.quote_dates()
    if shared:
        if not (np.isnat(expiry).all() and np.isnan(fields.terms()).all()):
            raise InputError("must be left out, since the file gives its own.", "expiry")
        expiry = np.full(fields.size, shared, "datetime64[D]")
    that_day = np.ones(fields.size, dtype=bool)
    if stated is not None and (days := np.unique(stated[~np.isnat(stated)]).tolist()):
        if len(days) > 1:
            if day is None:
                fields.warnings.append(f"The file holds quotes of {len(days)} days; the last, {days[-1]}, is used.")
            elif day not in days:
                raise InputError(
                    f"the file has no quotes of {day}; they run from {days[0]} to {days[-1]}.", "quote_date"
                )
            that_day = stated == np.datetime64(day or days[-1])
        day = day or days[-1]
    if np.isnat(expiry).all():
        term = fields.terms()
        if np.isnan(term).all():
            raise InputError("there is no expiry date or term. Add a column named 'expiry', 'years' or 'days'.")
    else:
        day = day or fields.inferred_quote_date(expiry)
        if shared and shared <= day:
            raise InputError(f"must be after the day of the quotes, {day}.", "expiry")
        term = (expiry - np.datetime64(day)) / np.timedelta64(365, "D")
    if (term > _LONGEST_TERM).any():
        line = fields.table.lines[int(np.nanargmax(term))]
        raise InputError(f"line {line}: the option has more than {_LONGEST_TERM} years to run. Check its expiry.")
    return pd.DataFrame({"expiry": expiry.astype("datetime64[s]"), "term": term}), day, that_day


def _add_terms(fields: Fields, quotes: pd.DataFrame, that_day: np.ndarray, spot: float | None) -> float | None:
    """Add the strike, forward and discount factor, and return the spot."""
    spots = fields.market("spot")[that_day]
    if spot is None and (spots > 0).any():
        spot = float(np.median(spots[spots > 0]))
    term = quotes["term"].to_numpy()
    forward, discount = fields.carry(spot or math.nan, term)
    level = np.full(fields.size, spot) if spot else forward
    strike, relative = fields.strikes(level)
    if relative and np.isnan(level).all():
        spot, level = _NOMINAL_SPOT, np.full(fields.size, _NOMINAL_SPOT)
        forward, discount = fields.carry(spot, term)
        fields.warnings.append(f"The strikes are relative and the file gives no spot, so the spot is set to {spot:g}.")
    elif relative and not spot:
        fields.warnings.append("The strikes are relative and the file gives no spot, so they are taken on the forward.")
    quotes["strike"] = strike * level if relative else strike
    quotes["forward"], quotes["discount"] = forward, discount
    return spot


def _add_prices(fields: Fields, quotes: pd.DataFrame, spot: float | None) -> None:
    """Add the best that the file has of bid and ask, price and volatility, and say what kind each option is."""
    bid, ask = fields.numbers("bid"), fields.numbers("ask")
    price, volatility = (bid + ask) / 2, np.full(fields.size, np.nan)
    if np.isnan(price).all():
        bid = ask = volatility
        fields.taken = {role: column for role, column in fields.taken.items() if role not in ("bid", "ask")}
        price = fields.numbers("price")
    if np.isnan(price).all():
        volatility = fields.volatilities()
    quotes["bid"], quotes["ask"], quotes["price"], quotes["volatility"] = bid, ask, price, volatility

    if not fields.contracts and _in_thousandths(quotes, spot, fields.table.find(["strikeprice"]) is not None):
        quotes["strike"] /= 1000
    if _behave_as_prices(quotes):
        raise InputError(
            "the figures rise with the term and vary with the strike as prices do, not as volatilities. "
            "List prices one option a row, under 'strike', 'expiry', 'type' and 'price'."
        )
    kinds = fields.kinds()
    if kinds is not None:
        quotes["kind"] = kinds
    elif np.isnan(price).all():
        # A volatility serves a call and a put alike; the one out of the money is what a fit looks for.
        middle = quotes["forward"].fillna(spot or quotes["strike"].mean())
        quotes["kind"] = np.where(quotes["strike"] < middle, "put", "call")
    else:
        quotes["kind"] = kind = _kind_by_slope(fields, quotes)
        fields.warnings.append(f"The file does not say call or put; the prices move with the strike as {kind}s do.")


def _slopes(quotes: pd.DataFrame) -> Numbers:
    """The change in price for a unit of strike, between neighbours of one expiry."""
    ordered = quotes[quotes["price"] > 0].sort_values(["term", "strike"])
    steps = ordered.groupby("term")[["strike", "price"]].diff()
    steps = steps[steps["strike"] > 0]
    return (steps["price"] / steps["strike"]).to_numpy()


def _in_thousandths(quotes: pd.DataFrame, spot: float | None, optionmetrics: bool) -> bool:
    """OptionMetrics and ThetaData multiply strikes by 1000, and many of their users have divided them again."""
    strike = quotes["strike"].dropna()
    if strike.empty or (strike % 10).any():
        return False
    if (reference := spot or quotes["forward"].max()) > 0:
        return bool(strike.median() > 100 * reference)
    # The dearest option of a real chain is worth far more than a thousandth of the highest strike.
    dearest = quotes["price"].max()
    if not optionmetrics:
        # Options on coins are priced in coins, and so can be as cheap.
        return bool(1 < dearest < 0.002 * strike.max() and not (strike % 500).any())
    return bool(dearest < 0.002 * strike.max() if dearest > 0 else strike.min() >= 5000 and not (strike % 500).any())


def _behave_as_prices(quotes: pd.DataFrame) -> bool:
    """A smile can be as steep as prices are, but then its wings fall with the term."""
    grid = quotes[quotes["volatility"] > 0].groupby(["strike", "term"])["volatility"].first()
    growth, by_term = (grid / grid.groupby("strike").shift()).dropna(), grid.groupby("term")
    return bool(growth.median() > 1 and growth.min() > 0.9 and (by_term.max() / by_term.min()).median() > 4)


def _kind_by_slope(fields: Fields, quotes: pd.DataFrame) -> str:
    slopes = _slopes(quotes)
    falling, rising = (slopes < 0).sum(), (slopes > 0).sum()
    if (
        min(falling, rising) >= 0.1 * max(falling, rising)
        or quotes.dropna(subset="strike").duplicated(["term", "strike"]).mean() > 0.2
    ):
        reason = "the file does not say which options are calls and which are puts. It needs a column for type."
        ask([question._replace(reason=reason) for question in fields.options.source.lacking(["type"])])
    return "call" if falling > rising else "put"


def _screen(quotes: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    """The usable quotes, and how many of the others fail each test, counted under the first that they fail."""
    two_sided = bool(quotes["bid"].notna().any())
    tests = {
        "no strike or expiry": ~(quotes["strike"] > 0) | quotes["term"].isna(),
        "expired": quotes["term"] <= 0,
        "not quoted": ~(quotes[["bid", "ask", "price", "volatility"]] > 0).any(axis=1),
        "one-sided": ~((quotes["bid"] > 0) & (quotes["ask"] > 0)) & two_sided,
        "crossed": quotes["bid"] > quotes["ask"],
    }
    dropped, kept = {}, pd.Series(True, index=quotes.index)
    for reason, fails in tests.items():
        dropped[reason] = int((kept & fails).sum())
        kept &= ~fails
    order = ["term", "strike", "kind"]
    usable = quotes[kept].drop_duplicates(order).sort_values(order, ignore_index=True)
    dropped = counted(**dropped, repeated=kept.sum() - len(usable))
    if usable.empty:
        reasons = ", ".join(f"{count} {reason}" for reason, count in dropped.items())
        raise InputError(f"none of the quotes can be used: {reasons}.")
    return usable[["expiry", *order, "bid", "ask", "price", "volatility", "forward", "discount"]], dropped
