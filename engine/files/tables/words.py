"""What headings mean, in the languages that vendors use. Each list is in order of preference."""
# ruff: noqa: RUF001

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_TIME_UNITS = {"day": 365, "dte": 365, "tage": 365, "week": 52, "month": 12, "monat": 12, "year": 1, "yr": 1, "jahr": 1}


def fold(text: object) -> str:
    """Lower case, without accents."""
    parts = unicodedata.normalize("NFKD", str(text).casefold().replace("ı", "i").replace("ł", "l"))
    if parts.isascii():
        return parts
    return "".join(part for part in parts if not unicodedata.combining(part))


@lru_cache(maxsize=4096, typed=True)
def key(text: object) -> str:
    """Letters and digits alone, so that 'Adj. Close', 'adj_close' and 'AdjClose' are one heading."""
    return "".join(filter(str.isalnum, fold(text)))


def words(text: object) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def names(text: str) -> tuple[str, ...]:
    """A list of headings, written with spaces between them."""
    return tuple(map(key, text.split()))


def matches(header: Sequence[object], wanted: Sequence[str]) -> list[int]:
    """The columns under the first of `wanted` that the header holds. A unit in brackets is ignored."""
    columns = _by_spelling(tuple(header))
    return next((list(columns[name]) for name in wanted if name in columns), [])


@lru_cache(maxsize=256)
def _by_spelling(header: tuple[object, ...]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for column, cell in enumerate(header):
        # Rows of figures are searched too, and would crowd the headings out of the cache.
        for spelling in set(spellings(cell)) if isinstance(cell, str) and cell.strip("-.0123456789") else ():
            columns.setdefault(spelling, []).append(column)
    return columns


def units_a_year(heading: str) -> int | None:
    """365 for a heading such as 'Term (days)', and so on. None if it names no unit of time."""
    return next((count for unit, count in _TIME_UNITS.items() if unit in key(heading)), None)


@lru_cache(maxsize=4096)
def spellings(heading: str) -> tuple[str, ...]:
    return key(heading), key(_BRACKETED.sub("", heading[:200]))


DATE = names(
    "date dates datetime tradedate tradingday observationdate effectivedate exchangedate pricedate caldt dlycaldt "
    "datadate dtyyyymmdd fecha datum data dato päivämäärä päivä tarih дата ημερομηνία 日付 日期 날짜 일자 tanggal "
    "timestamp time day month period tag jour zeit"
)
ADJUSTED = names("adjclose adjustedclose closeadj adjusted adjcloseprice adjustedclosingprice cierreajustado")
CLOSE = names(
    "close closelast closeprice closingprice closing pxlast last lastprice último ultimo cierre schluss schlusskurs "
    "zuletzt letzter dernier clôture fermeture chiusura fechamento slot slotkoers laatste zamknięcie ostatnio "
    "senaste stängning slutkurs sidste lukkekurs siste viimeisin päätöskurssi závěr záró şimdi kapanış закрытие "
    "цена τελευταία κλείσιμο 終値 收盘 收盘价 收市 종가 terakhir settle price precio prix preis prezzo preço prijs "
    "kurs cours koers cena fiyat prc dlyprc prccd spindx nav level indexlevel indexvalue value valor valeur wert"
)
NOT_CLOSE = names(
    "open high low volume vol change chg return returns dividends splits bid ask turnover openint prev previous "
    "apertura máximo mínimo eröffnung hoch tief ouverture haut bas volumen var id permno "
    "dividend earnings consumer cpi"
)
TICKER = names("ticker symbol tic ric isin permno instrument security name code stock asset símbolo symbole")
FOOTNOTE = names(
    "source sources note notes copyright disclaimer downloaded exported generated quelle fuente fonte bron"
)
TOTAL = names("total totals totale totaal sum summe gesamt suma average mean subtotal grandtotal итого")

# Spellings by which a month's name starts; the longest match wins, which tells juin from juillet.
_MONTHS = (
    "jan ene gen jän sty led tammi oca янв ιαν",
    "feb fév fev lut úno helmi şub фев φεβ",
    "mar mär mrz maa mrt bře мар μαρ",
    "apr abr avr kwi dub huhti nis ápr апр απρ",
    "may mai mag mei maj kvě touko май мая μαι",
    "jun juin giu cze čvn červen června kesä haz июн ιουν",
    "jul juil lug lip čvc červenec července heinä tem июл ιουλ",
    "aug ago aoû sie srp elo ağu авг αυγ",
    "sep set wrz zář syys eyl szep сен σεπ",
    "oct okt ott out paź říj loka eki окт οκτ",
    "nov lis marras kas ноя νοε",
    "dec dez dic gru pro joulu ara des дек δεκ",
)
MONTHS = {start: number for number, text in enumerate(_MONTHS, 1) for start in names(text)}
