import datetime

import numpy as np
import pytest

from hedgelab.engine.files.chain.reader import read_chain
from hedgelab.engine.files.roles.questions import UnansweredError
from hedgelab.engine.inputs import InputError

DAY = datetime.date(2024, 1, 16)
# strike, call bid, call ask, put bid, put ask; all expire on 15 March 2024, 59 days on
QUOTES = [(90, 11.1, 11.3, 0.5, 0.7), (100, 4.1, 4.3, 3.5, 3.7), (110, 0.9, 1.1, 10.1, 10.3)]


def wide(header, row):
    return header + "\n" + "".join(row.format(*quote) + "\n" for quote in QUOTES)


LAYOUTS = {
    "old cboe": wide(
        "SPX (AN INDEX),100.5,+0.2,\nJan 16 2024 @ 14:03 ET,\nCalls,Last Sale,Bid,Ask,Vol,Puts,Last Sale,Bid,Ask,Vol,",
        "24 Mar {0}.00 (SPX2415C{0}-E),0,{1},{2},7,24 Mar {0}.00 (SPX2415O{0}-E),0,{3},{4},7,",
    ),
    "new cboe": wide(
        '\nAn index,Last: 100.5,Change: 1\n"Date: January 16, 2024 at 8:47 PM EST",Bid: 1,Ask: 2\n'
        "Expiration Date,Calls,Bid,Ask,IV,Strike,Puts,Bid,Ask,IV",
        "Fri Mar 15 2024,SPXW240315C{0:05}000,{1},{2},0.2,{0},SPXW240315P{0:05}000,{3},{4},0.2",
    ),
    "yfinance": wide(
        "contractSymbol,lastTradeDate,strike,lastPrice,bid,ask",
        "SPY240315C{0:05}000,2024-01-17 01:00:00+05:30,{0},1,{1},{2}\nSPY240315P{0:05}000,2024-01-09,{0},1,{3},{4}",
    ),
    "optionmetrics": wide(
        "date,exdate,cp_flag,strike_price,best_bid,best_offer",
        "20240116,20240315,C,{0}000,{1},{2}\n20240116,20240315,P,{0}000,{3},{4}",
    ),
    "optionmetrics, divided": wide(
        "date,exdate,cp_flag,strike_price,best_bid,best_offer",
        "16JAN2024,15MAR2024,C,{0},{1},{2}\n16JAN2024,15MAR2024,P,{0},{3},{4}",
    ),
    "thetadata": wide(
        "expiration,strike,right,bid,ask,date", "20240315,{0}000,C,{1},{2},20240116\n20240315,{0}000,P,{3},{4},20240116"
    ),
    "orats": wide("expirDate,strike,cBidPx,cAskPx,pBidPx,pAskPx,trade_date", "3/15/2024,{0},{1},{2},{3},{4},1/16/2024"),
    "prefixed": wide(
        "[QUOTE_DATE], [EXPIRE_DATE], [P_BID], [P_ASK], [STRIKE], [C_BID], [C_ASK]",
        "2024-01-16, 2024-03-15, {3}, {4}, {0}, {1}, {2}",
    ),
    "cboe, with three cells on top": wide(
        "^SPX (An Index),100.5,0.25\nJan 16 2024 @ 10:15 ET,Bid,100.1,Ask,100.9,Size,1x1,Vol,\n"
        "Expiration Date,Calls,Bid,Ask,Vol,IV,Delta,Strike,Puts,Bid,Ask,Vol,IV,Delta",
        "03/15/2024,SPX240315C{0:05}000,{1},{2},0,0.2,0.5,{0},SPX240315P{0:05}000,{3},{4},0,0.2,-0.5",
    ),
    "symbols alone": wide("Date,2024-01-16\nSymbol,Bid,Ask,Symbol,Bid,Ask", "SPX2415C{0},{1},{2},SPX2415O{0},{3},{4}"),
    "dashed symbols": wide(
        "date,instrument_name,best_bid_price,best_ask_price",
        "2024-01-16,BTC-15MAR24-{0}-C,{1},{2}\n2024-01-16,BTC-15MAR24-{0}-P,{3},{4}",
    ),
    "banner": wide("As of,2024-01-16\nExpiry,2024-03-15\nPuts,,,Calls,\nBid,Ask,Strike,Bid,Ask", "{3},{4},{0},{1},{2}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(text_file, layout):
    chain = read_chain(text_file(LAYOUTS[layout]))
    expected = [row for k, a, b, c, d in QUOTES for row in ([k, "call", a, b], [k, "put", c, d])]
    assert chain.quotes[["strike", "kind", "bid", "ask"]].to_numpy().tolist() == expected
    assert chain.quotes["term"].tolist() == pytest.approx([59 / 365] * 6)
    assert (chain.quote_date, chain.expiries, chain.spot) == (DAY, 1, 100.5 if "cboe" in layout else None)
    assert ("American" in " ".join(chain.warnings)) == (layout == "yfinance")


def test_dropped_quotes_are_counted(text_file):
    rows = ["100,30,1,2", "100,30,1,3", "100,0,1,2", "105,30,3,2", "110,30,0,2", "115,30,0,0", ",30,1,2"]
    chain = read_chain(text_file("type,strike,days,bid,ask\n" + "".join(f"c,{row}\n" for row in rows)))
    reasons = ["no strike or expiry", "expired", "not quoted", "one-sided", "crossed", "repeated"]
    assert chain.dropped == dict.fromkeys(reasons, 1)
    assert (chain.quotes["price"].tolist(), chain.expiries) == ([1.5], 2)


def test_a_missing_quote_date_is_asked_for(text_file):
    file = text_file(wide("Strike,Expiry,Price", "{0},2024-03-15,{3}"))
    with pytest.raises(InputError, match="quote_date"):
        read_chain(file)
    assert set(read_chain(file, quote_date=DAY).quotes["kind"]) == {"put"}


def test_one_day_of_several(text_file):
    file = text_file(LAYOUTS["optionmetrics"] + "20240117,20240315,C,100000,5,6\n")
    assert read_chain(file).dropped == {"another day": 6}
    assert len(read_chain(file, quote_date=DAY).quotes) == 6


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,90%,ATM,110%\n6M,22,20,19\n1Y,21.5,20.5,19.5\n",
        "Spot: 100\nT,90,100,110\n0.5,0.22,0.2,0.19\n1,0.215,0.205,0.195\n",
        "Strike;6M;1Y\n90;22%;21,5%\n100;20%;20,5%\n110;19%;19,5%\n",
        "Moneyness \\ Months,6,12\n0.9,22,21.5\n1,20,20.5\n1.1,19,19.5\n",
        "110%,100%,90%,Tenor\n19%,20,22,6M\n19.5%,20.5,21.5,1Y\n",
        "K,Maturity,IV\n90,.5,22\n100,.5,20\n110,.5,19\n90,1,21.5\n100,1,20.5\n110,1,19.5\n",
    ],
)
def test_volatility_grids(text_file, text):
    quotes = read_chain(text_file(text)).quotes
    assert quotes["strike"].tolist() == pytest.approx([90, 100, 110] * 2)
    assert quotes["term"].tolist() == pytest.approx([0.5] * 3 + [1] * 3)
    assert quotes["volatility"].tolist() == pytest.approx([0.22, 0.2, 0.19, 0.215, 0.205, 0.195])


def test_a_steep_smile_is_not_taken_for_prices(text_file):
    text = "Strike,1W,1M,1Y\n50,95,70,35\n100,10,12,17\n105,9,11,16\n110,14,14.5,15\n"
    assert read_chain(text_file(text)).quotes["volatility"].max() == 0.95


def test_a_grid_with_its_own_rates(workbook):
    header = ["Act Date", "Spot", "Expiry", "Exp Date", "Risk Free", "Impl (Yld)", 0.9, 1.1]
    rows = [[DAY, 5000, "2M", datetime.date(2024, 3, 15), 4, 0.1, 22, 18]]
    rows += [[None, None, "1Y", datetime.date(2025, 1, 15), 3, 0.15, 21, 19]]
    last = read_chain(workbook(Mid=[header, *rows])).quotes.iloc[-1]
    expected = [1, 5500, 5000 * np.exp(0.0285), np.exp(-0.03)]
    assert last[["term", "strike", "forward", "discount"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strike,years,type,price\n100,1,c,5\n100,1,x,5\n", "line 3, type"),
        ("strike,term,type,price\n100,12,c,5\n", "days, months or years"),
        ("strike,years,price\n100,1,5\n100,1,4\n", "calls and which are puts"),
        ("Tenor \\ Delta,10,25,50\n1M,20,19,18\n3M,20,19,18\n", "by delta"),
        ("Strike,3M,1Y\n90,10.7,13.6\n100,4,8\n110,0.95,4.3\n120,0.15,2.1\n", "as prices do"),
        ("strike,type,price\n100,c,5\n", "gives no expiry"),
        ("ticker,strike,years,type,price\nAA,100,1,c,5\nBB,100,1,c,5\n", "AA, BB"),
        ("strike,years,type,bid,ask\n100,1,c,0,5\n", "1 one-sided"),
    ],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_chain(text_file(text))


def priced(scale, kinds="cp", spot=",100.5"):
    sides = {"c": (1, 2), "p": (3, 4)}
    header = "type,strike,days,bid,ask" + (",spot" if spot else "")
    rows = (f"{k},{q[0]},59,{q[sides[k][0]] * scale},{q[sides[k][1]] * scale}{spot}" for q in QUOTES for k in kinds)
    return "\n".join([header, *rows])


@pytest.mark.parametrize("kinds", ["cp", "c", "p"])
def test_prices_in_units_of_the_underlying_are_converted(text_file, kinds):
    chain = read_chain(text_file(priced(1 / 100.5, kinds)))
    assert chain.quotes["bid"].tolist() == pytest.approx(read_chain(text_file(priced(1, kinds))).quotes["bid"].tolist())
    assert "units of the underlying" in chain.warnings[0]


@pytest.mark.parametrize(
    "text", [priced(100), priced(100, "c"), priced(1e-3), priced(1e-3, "p"), priced(0.01, spot="")]
)
def test_prices_in_any_other_unit_are_refused(text_file, text):
    with pytest.raises(InputError, match="not in the unit of the strikes"):
        read_chain(text_file(text))


def test_a_word_in_a_heading_is_enough_where_it_is_the_only_one(text_file):
    header = "Kind,Strike Level,Days,top_bid_px,top_bid_size,topAskPx,Price of Underlying"
    chain = read_chain(text_file(wide(header, "c,{0},59,{1},7,{2},100.5")))
    assert (chain.spot, chain.quotes["bid"][0], chain.reading.left) == (100.5, 11.1, ("top_bid_size",))


def test_the_column_that_the_user_names_wins(text_file):
    file = text_file(wide("type,strike,days,bid,ask,Mine,spot", "c,{0},59,{1},{2},{2},7"))
    chain = read_chain(file, as_=("price=Mine", "spot="))
    assert (chain.quotes["price"].tolist(), chain.spot) == ([11.3, 4.3, 1.1], None)
    assert chain.reading.left == ("bid", "ask", "spot")


def test_several_underlyings_and_the_date_are_asked_for_together(text_file):
    file = text_file(wide("ticker,type,strike,expiry,price", "AA,c,{0},2024-03-15,{1}\nBB,c,{0},2024-03-15,{2}"))
    with pytest.raises(InputError) as asked:
        read_chain(file)
    assert [each[1:3] for each in asked.value.questions] == [("where", ("ticker=AA", "ticker=BB")), ("quote_date", ())]
    assert read_chain(file, quote_date=DAY, where=("ticker=BB",)).quotes["price"][0] == 11.3


@pytest.mark.parametrize(
    ("header", "roles"),
    [
        ("Kauf,Verk,Basis,Rest,Kauf,Verk", ("bid=Kauf", "ask=Verk")),
        ("A,B,Basis,Rest,C,D", ("call_bid=A", "call_ask=B", "put_bid=C", "put_ask=D")),
    ],
)
def test_own_headings_side_by_side(text_file, header, roles):
    chain = read_chain(text_file(wide(header, "{1},{2},{0},59,{3},{4}")), as_=(*roles, "strike=Basis", "days=Rest"))
    assert chain.quotes.iloc[1][["strike", "kind", "bid", "term"]].tolist() == [90, "put", 0.5, 59 / 365]


ONE_EXPIRY = "Strike,Call Bid,Call Ask,Put Bid,Put Ask\n" + "".join(",".join(map(str, row)) + "\n" for row in QUOTES)


@pytest.mark.parametrize(
    ("name", "suggested"),
    [("spx_20240315.csv", "2024-03-15"), ("chain-15-Mar-2024.csv", "2024-03-15"), ("03-04-2024.csv", "")],
)
def test_an_expiry_in_the_files_name_is_suggested_and_never_taken(text_file, name, suggested):
    with pytest.raises(UnansweredError) as raised:
        read_chain(text_file(ONE_EXPIRY, name=name))
    asked = {question.option: question.suggested for question in raised.value.questions}
    assert asked == {"expiry": suggested, "quote_date": ""}


def test_a_given_expiry_serves_only_a_file_without_one(text_file):
    told = {"quote_date": DAY, "expiry": datetime.date(2024, 3, 15)}
    assert read_chain(text_file(ONE_EXPIRY), **told).quotes["term"].tolist() == pytest.approx([59 / 365] * 6)
    with pytest.raises(InputError, match="must be after the day of the quotes"):
        read_chain(text_file(ONE_EXPIRY), quote_date=DAY, expiry=DAY)
    with pytest.raises(InputError, match="gives its own"):
        read_chain(text_file("strike,days,type,price\n100,30,c,5\n"), **told)
