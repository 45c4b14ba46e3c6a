"""The headings and contract symbols of option chains."""

import re
from typing import NamedTuple

from ..roles.kinds import Role
from ..tables.dates import month_number
from ..tables.numbers import Cell
from ..tables.words import DATE, names

STRIKE = names(
    "strike strikeprice strikes strikepr strkpric exerciseprice k strk basispreis ausübungspreis ejercicio "
    "prixdexercice"
)
MONEYNESS = names("moneyness k/s k/s0 strike/spot relativestrike")
EXPIRY = names(
    "expirydate expirationdate expdate exdate expiredate expirdate expirydt maturitydate expiry expiration expiries "
    "expires exp maturity maturities verfall verfallstag fälligkeit vencimiento vencimento échéance scadenza"
)
DAYS = names(
    "days dte daystoexpiry daystoexpiration daystomaturity termdays maturitydays expirydays tenordays ttmdays tdays"
)
YEARS = names("years yearstoexpiry yearstomaturity termyears maturityyears expiryyears tenoryears ttmyears tyears")
TERM = (
    YEARS + DAYS + names("months term tenor t ttm tte tau timetomaturity timetoexpiry timetoexpiration laufzeit plazo")
)
KIND = names("cpflag optiontype callput putcall type kind right cp pc opttype optiontyp flag side typ tipo option")
BID = names("bid bestbid bidprice bidpx pxbid bid1545 bideod geld geldkurs demanda achat denaro")
ASK = names("ask offer bestoffer bestask askprice offerprice askpx pxask ask1545 askeod brief briefkurs vente lettera")
PRICE = names(
    "mid midprice midpoint mark price optionprice marketprice premium settle settlement settlementprice last "
    "lastprice lastsale close ltp preis precio prix prezzo prima"
)
VOLATILITY = names(
    "impliedvolatility implvolatility impliedvol implvol impvol iv ivol midiv ivmid volatility sigma volatilität "
    "volatilidad volatilité vol"
)
QUOTE_DATE = (
    names("quotedate valuationdate asof asofdate actdate pricingdate snapshotdate eoddate quotedatetime stichtag")
    + DATE[: DATE.index("time")]
)
LAST_TRADE = names("lasttradedate lasttrade lasttradetime")
SPOT = names(
    "spot spotprice underlyingprice underlyinglast underlyingclose underlyingvalue stockprice stkpx indexlevel "
    "s0 s activeunderlyingprice activeunderlyingprice1545 underlying"
)
FORWARD = names("forward forwardprice implfwd impliedforward fwd f")
DISCOUNT = names("discount discountfactor df")
RATE = names("rate riskfree riskfreerate interestrate zerorate rf r")
YIELD = names("dividendyield implyld impliedyield divyield dividend yield div q")
STYLE = names("exercisestyle style exercise")
UNDERLYING = names("underlyingsymbol underlyingticker actsymbol secid underlying ticker symbol")

_NOT_A_PRICE = r"size|sz|qty|quantity|amount|iv|vol\w*|date|time|exch\w*|change|chg|spread|underlying|yield|strike"
_QUOTES = ("bid", "ask", "price", "volatility")
ROLES = (
    Role("strike", "Strike", STRIKE, "strike|strk", "distance|pct|percent|count|log", 3, ("moneyness",)),
    Role("expiry", "Expiry date", EXPIRY, r"expir\w*|maturity", "days?|time|years?|unix|type", 1, ("years", "days")),
    Role("bid", "Bid", BID, "bid", f"{_NOT_A_PRICE}|ask", 0.25),
    Role("ask", "Ask", ASK, "ask|offer", f"{_NOT_A_PRICE}|bid", 0.25),
    Role("price", "Price", PRICE, "mid|mark|premium|settle(ment)?|option price", _NOT_A_PRICE, 0, _QUOTES[:2]),
    Role("volatility", "Implied volatility", VOLATILITY, r"iv|impl\w* vol\w*", "bid|ask|change|rank", 0.5, _QUOTES[:3]),
    Role("type", "Call or put", KIND),
    Role("years", "Years to expiry", YEARS, instead_of=("expiry", "days")),
    Role("days", "Days to expiry", DAYS, "dte|days to", "", 0.5, ("expiry", "years")),
    Role("term", "Time to expiry, such as 3M", TERM[len(YEARS + DAYS) :], instead_of=("expiry", "years", "days")),
    Role("moneyness", "Strike over spot", MONEYNESS, weight=2, instead_of=("strike",)),
    Role("quote_date", "Date of the quotes", QUOTE_DATE, "(quote|valuation|snapshot|data|as of) (date|time)", "unix"),
    Role(
        "spot",
        "Price of the underlying",
        SPOT,
        "underlying|spot|(stock|index|share) (price|close|level)",
        r"bid|ask|id|change|vol\w*|open|high|low|date|time",
    ),
    Role("forward", "Forward", FORWARD, "forward|fwd", "points?|rate|vol\\w*|moneyness"),
    Role("discount", "Discount factor", DISCOUNT),
    Role("rate", "Interest rate", RATE, "risk ?free|interest rate"),
    Role("dividend", "Dividend yield", YIELD, "div(idend)? (yield|rate)"),
    Role("underlying", "Name of the underlying", UNDERLYING),
    # For calls and puts side by side under headings that do not say so.
    *(
        Role(f"{side}_{name}", f"{side.capitalize()}s' {name}", (side + name,))
        for side in ("call", "put")
        for name in _QUOTES[:3]
    ),
)

KINDS = dict.fromkeys(names("c call calls ce kauf compra"), "call") | dict.fromkeys(
    names("p put puts pe verkauf venta"), "put"
)
EUROPEAN_ROOTS = ("SPX", "XSP", "NDX", "XND", "RUT", "MRUT", "VIX", "DJX", "XEO", "MXEA", "MXEF", "NANOS", "BTC", "ETH")

_OCC = re.compile(r"(?:O:|\.)?([A-Z]{1,6})\d? *(\d\d)(\d\d)(\d\d)([CP])(\d{8})")
_OLD_CBOE = re.compile(r"(?:.*\()?([A-Z]+)\d?(\d\d)([0-3]\d)([A-X])(\d+(?:\.\d+)?)(?:-\w+)?\)?")
_DASHED = re.compile(r"([A-Z_]+)-(\d\d?)([A-Z]{3})(\d\d)-(\d+(?:\.\d+)?)-([CP])")


class Contract(NamedTuple):
    root: str
    expiry: str
    kind: str
    strike: float


def decode_symbol(cell: Cell) -> Contract | None:
    """An OCC symbol such as SPY250826C00540000, Cboe's older SPXW1128A1075-E, or BTC-21FEB25-34000-C."""
    text = str(cell).upper()
    if found := _OCC.fullmatch(text):
        root, year, month, day, side, strike = found.groups()
        return Contract(root, f"20{year}-{month}-{day}", KINDS[side.lower()], int(strike) / 1000)
    if found := _OLD_CBOE.fullmatch(text):
        root, year, day, letter, strike = found.groups()
        # A to L are the months of calls, and M to X those of puts.
        is_put, index = divmod(ord(letter) - ord("A"), 12)
        return Contract(root, f"20{year}-{index + 1:02}-{day}", "put" if is_put else "call", float(strike))
    if (found := _DASHED.fullmatch(text)) and (month := month_number(found[3])):
        return Contract(found[1], f"20{found[4]}-{month:02}-{found[2]:0>2}", KINDS[found[6].lower()], float(found[5]))
    return None


def tenor_years(cell: Cell) -> float | None:
    """'3M', '2 weeks' or '1.5Y' in years."""
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(d|w|m|y)(?:ays?|eeks?|ks?|onths?|os?|ears?|rs?)?", str(cell).lower())
    if not found:
        return None
    return float(found[1].replace(",", ".")) * {"d": 1 / 365, "w": 7 / 365, "m": 1 / 12, "y": 1}[found[2]]
