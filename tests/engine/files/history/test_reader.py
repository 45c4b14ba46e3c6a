import datetime

import numpy as np
import pandas as pd
import pytest

from hedgelab.engine.files.describe import describe
from hedgelab.engine.files.history.reader import built_in_history, read_history
from hedgelab.engine.inputs import AmbiguousError, InputError

DAYS = pd.bdate_range("2024-01-02", periods=40)
CLOSES = (1000 * np.exp(np.random.default_rng(1).normal(0, 0.01, 40).cumsum())).round(2)


def lines(row, days=DAYS, closes=CLOSES):
    return "".join(row(day, close) + "\n" for day, close in zip(days, closes, strict=False))


def plain(days=DAYS, closes=CLOSES):
    return "Date,Close\n" + lines(lambda d, c: f"{d:%F},{c}", days, closes)


def european(close):
    return f"{close:,.2f}".translate(str.maketrans(",.", ".,"))


LAYOUTS = {
    "yahoo": "Date,Open,Close,Adj Close,Volume\n" + lines(lambda d, c: f"{d:%F},1,2,{c},20240102"),
    "yfinance": "Price,Close,High\nTicker,X,X\nDate,,\n" + lines(lambda d, c: f"{d:%F},{c},9"),
    "nasdaq": "Date, Close/Last, Open\n" + lines(lambda d, c: f"{d:%m/%d/%Y}, ${c}, $3", DAYS[::-1], CLOSES[::-1]),
    "investing": '"Datum","Zuletzt","Eröffn."\n' + lines(lambda d, c: f'"{d:%d.%m.%Y}","{european(c)}","1,00"'),
    "quantmod": '"","X.Open","X.Close","X.Adjusted"\n' + lines(lambda d, c: f'"{d:%F}",1,2,{c}'),
    "metastock": "<TICKER>,<DTYYYYMMDD>,<OPEN>,<CLOSE>\n" + lines(lambda d, c: f"X,{d:%Y%m%d},1,{c}"),
    "no header": lines(lambda d, c: f"{d:%F} {c}"),
    "serial": "Day;Level\n" + lines(lambda d, c: f"{d.toordinal() - 693594};{european(c)}"),
    "titled": "Index X\nFrom,2024-01-02\n\n" + plain() + "\nSource: a vendor, 2024\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(text_file, layout):
    history = read_history(text_file(LAYOUTS[layout]))
    assert history.closes.tolist() == CLOSES.tolist()
    assert history.dates.tolist() == list(DAYS.date)
    assert history.volatility == pytest.approx(np.diff(np.log(CLOSES)).std(ddof=1) * 252**0.5)
    assert history.warnings == ()


def test_a_legacy_code_page_is_known_by_its_headings(text_file):
    text = "Дата;Цена;Макс\n" + lines(lambda d, c: f"{d:%d.%m.%Y};{european(c)};5")
    assert read_history(text_file(text, "cp1251")).column == "Цена"


def test_workbook(workbook):
    rows = [["Start Date", DAYS[0]], [], [None, "X Index"], ["Dates", "PX_LAST"], ["#NAME?", 5.0]]
    file = workbook(Notes=[["About", "this"]], Data=rows + [[*row] for row in zip(DAYS, CLOSES, strict=True)])
    history = read_history(file)
    assert (history.sheet, history.column, history.dropped) == ("Data", "PX_LAST", {"no date": 1})
    assert history.closes.tolist() == CLOSES.tolist()
    with pytest.raises(InputError, match="no filled sheet"):
        read_history(file, sheet="Date")


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        ("Date,A,B\n" + lines(lambda d, c: f"{d:%F},7,{c}"), "B"),
        ("Price,Close,Close,Low,Low\nTicker,A,B,A,B\n" + lines(lambda d, c: f"{d:%F},7,{c},1,1"), "Close B"),
        ("Date,Ticker,Close\n" + lines(lambda d, c: f"{d:%F},A,7\n{d:%F},B,{c}"), "B"),
        ("PERMNO,date,TICKER,PRC\n" + lines(lambda d, c: f"1,{d:%Y%m%d},A,7\n2,{d:%Y%m%d},B,{c}"), "B"),
    ],
    ids=["wide", "two headers", "stacked", "stacked with numbers"],
)
def test_several_tickers_are_asked_about(text_file, text, choice):
    with pytest.raises(AmbiguousError) as asked:
        read_history(text_file(text))
    assert (asked.value.option, asked.value.choices[1]) == ("column", choice)
    assert read_history(text_file(text), column=choice).closes.tolist() == CLOSES.tolist()


@pytest.mark.parametrize(("step", "per_year"), [("W", 52), ("ME", 12), ("QE", 4), ("D", 365)])
def test_frequency(text_file, step, per_year):
    assert read_history(text_file(plain(pd.date_range("2010-01-01", periods=40, freq=step)))).per_year == per_year


def test_dropped_rows_are_counted(text_file):
    history = read_history(text_file(plain() + f"2024-02-27,.\n2024-02-28,0\n{DAYS[-1]:%F},{CLOSES[-1]}\n"))
    assert history.dropped == {"no price": 1, "price not positive": 1, "repeated date": 1}


def test_weekends_filled_with_fridays_close(text_file):
    filled = pd.Series(CLOSES, DAYS).asfreq("D").ffill()
    assert read_history(text_file(plain(filled.index, filled))).closes.tolist() == CLOSES.tolist()


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (plain(closes=np.r_[CLOSES[:20], CLOSES[20:] / 2]), "like a split"),
        (plain(pd.date_range(end="2023-12-31", periods=12, freq="ME").append(DAYS)), "mixes frequencies"),
        (plain(DAYS[:10].append(DAYS[25:])), "gap"),
        (plain(closes=CLOSES / 50).replace("Close", "VIXCLS"), "volatility index"),
    ],
    ids=["split", "mixed", "gap", "vix"],
)
def test_warnings(text_file, text, warning):
    assert warning in " ".join(read_history(text_file(text)).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (plain() + "2024-02-30,5\n", "line 42, Date"),
        (plain() + "2024-02-28,about 5\n", "line 42, Close"),
        (plain(DAYS.repeat(2)), "different prices"),
        (plain(pd.date_range("2020-01-01", periods=9, freq="20D")), "20 days apart"),
        (plain(closes=np.diff(CLOSES)), "returns"),
        (plain().replace("Close", "Volume"), "no closing prices"),
    ],
    ids=["date", "price", "intraday", "spacing", "returns", "volume"],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_history(text_file(text))


@pytest.mark.parametrize("scale", [50, 5000])
def test_implied_volatilities_become_fractions(text_file, scale):
    history = read_history(text_file(plain(closes=CLOSES / scale), name="vix.csv"), volatility_series=True)
    assert history.closes == pytest.approx(CLOSES / 5000)
    assert history.warnings == ()


def test_built_in_histories():
    crisis = built_in_history(start=datetime.date(2008, 1, 1), end=datetime.date(2008, 12, 31))
    assert (len(crisis.dates), round(crisis.volatility, 2)) == (253, 0.41)
    assert built_in_history("vix").closes[0] == pytest.approx(0.1376)
    with pytest.raises(InputError, match="runs from 1999-01-04"):
        built_in_history(start=datetime.date(2030, 1, 1))


MONTHS = pd.date_range("1990-01-01", periods=40, freq="MS")
MONTHLY = {
    "year.month": "Date,Close\n" + lines(lambda d, c: f"{d:%Y.%m},{c}", MONTHS),
    "October as .1": "Date,Close\n" + lines(lambda d, c: f"{d.year + d.month / 100:.6g},{c}", MONTHS),
    "January as .1": "Date,Close\n" + lines(lambda d, c: f"{d.year}.{d.month},{c}", MONTHS),
    "year,month": "Datum;Kurs\n" + lines(lambda d, c: f"{d:%Y,%m};{european(c)}", MONTHS),
    "two columns": "Year,Month,Price,Earnings\n" + lines(lambda d, c: f"{d.year},{d.month},{c},5", MONTHS),
    "month names": "Month,Year,Index\n" + lines(lambda d, c: f"{d:%B},{d.year},{c}", MONTHS),
    "three columns": "year,month,day,close\n" + lines(lambda d, c: f"{d.year},{d.month},1,{c}", MONTHS),
    "no heading": ",Level\n" + lines(lambda d, c: f"{d:%Y%m},{c}", MONTHS),
}


@pytest.mark.parametrize("layout", MONTHLY)
def test_months(text_file, layout):
    history = read_history(file := text_file(MONTHLY[layout]))
    assert (history.dates.tolist(), history.closes.tolist()) == (list(MONTHS.date), CLOSES.tolist())
    assert describe(file)["frequency"] == "monthly"


def test_fractions_of_a_year_are_not_months(text_file):
    text = "Date,Close\n" + lines(lambda d, c: f"{d.year + (d.month - 0.5) / 12:.2f},{c}", MONTHS)
    assert read_history(text_file(text)).dates.astype("datetime64[M]").tolist() == list(MONTHS.date)


def test_real_prices_are_not_taken_for_the_price(workbook):
    top = [["Stock market data"], [None, "S&P", None, "Consumer", None, None, "Real"]]
    top += [[None, "Comp.", "Dividend", "Price", "Date", "Real", "Total Return"]]
    top += [["Date", "P", "D", "CPI", "Fraction", "Price", "Price"]]
    body = [[d.year + d.month / 100, c, 2, 9, d.year + d.month / 13, 7, 8] for d, c in zip(MONTHS, CLOSES, strict=True)]
    file = workbook(Notice=[['A "disclaimer']], Data=[*top, *body, [None, "The last price is an estimate"]])
    with pytest.raises(AmbiguousError) as asked:
        describe(file)
    assert asked.value.choices[0] == "P"
    assert read_history(file, column="P").closes.tolist() == CLOSES.tolist()


def test_returns_are_compounded_only_when_named(text_file):
    percents = 500 * np.diff(CLOSES) / CLOSES[:-1]
    text = "Factors\n\n,Market,Cash\n" + lines(lambda d, r: f"{d:%Y%m},{r},0.3", MONTHS, percents)
    file = text_file(text + "\n Annual\n,Market,Cash\n1990,-9.5,3.6\n1991,12.5,3.6\n")
    with pytest.raises(AmbiguousError, match="returns and not prices"):
        read_history(file)
    assert read_history(file, as_=("return=Market",)).closes == pytest.approx(100 * np.cumprod(1 + percents / 100))


def test_the_user_names_the_columns_and_the_rows(text_file):
    text = "Date,Wann,Fonds,Close,Stand\n" + lines(lambda d, c: f"2020-01-01,{d:%F},A,5,7\n2020-01-01,{d:%F},B,5,{c}")
    history = read_history(text_file(text), as_=("date=Wann", "close=Stand"), where=("Fonds=B", "Wann=2024"))
    assert (history.closes.tolist(), history.dropped) == (CLOSES.tolist(), {"not asked for": 40})
    assert history.reading.taken == {"date": ("Wann",), "close": ("Stand",), "where": ("Fonds", "Wann")}
    assert history.reading.left == ("Date", "Close")
