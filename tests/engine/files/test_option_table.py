from urllib.parse import quote

import pytest

from hedgelab.engine import InputError
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.option_table import QuotedOption, as_line, from_line, read_options

OPTIONS = (
    QuotedOption(kind="put", strike=80, term=0.5, implied_volatility=0.25, bought=-2),
    QuotedOption(kind="call", strike=112.5, term=1, implied_volatility=0.175),
)
HEADER = "Type,Strike,Term,Implied vol\n"


def read(text):
    return read_options(DataFile("options.csv", text.encode())).options


@pytest.mark.parametrize(
    "text",
    [
        "type,strike,term,implied_volatility,quantity\nput,80,0.5,0.25,-2\ncall,112.5,1,0.175,\n",
        "My options\nC/P;Strike;Expiry (years);IV (%);Bought\nP;80;0,5;25;-2\nC;112,5;1;17,5;0\n",
        "Type,Strike,Term (months),IV,Qty\nput,80,6,0.25,-2\ncall,112.5,12,0.175,0\n",
        "Strike,Years,Vol,Kind,Qty\n80,0.5,25%,Put,-2\n112.5,1,17.5%,CALL,0\n",
    ],
)
def test_tables_as_people_write_them(text):
    assert read(text) == OPTIONS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "put,80,1,0.2\nswap,90,1,0.2\n", "line 3, Type: 'swap' is neither call nor put"),
        (HEADER + "put,-80,1,0.2\n", "line 2, Strike: '-80' must be at least"),
        (HEADER + "put,80,soon,0.2\n", "line 2, Term: 'soon' is not a number"),
        (HEADER + "put,80,1,0.2\nput,80,1,25\n", "line 3, Implied vol: '25' must be at most 2"),
        (HEADER + "put,80,1,0.2\n" * 13, "has 13 options, and the most is 12"),
        (HEADER, "no rows"),
        ("Strike,Term\n80,1\n", "no column for implied_volatility"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("options", [OPTIONS, ()])
def test_a_table_survives_a_link_unescaped(options):
    assert from_line(as_line(options)) == options
    assert quote(as_line(options)) == as_line(options)


@pytest.mark.parametrize(
    ("line", "message"),
    [("c_100", "must list options"), ("c_100_1_0.2~x_100_1_0.2", "row 2, kind"), ("c_nan_1_0.2", "row 1, strike")],
)
def test_a_bad_link_is_named(line, message):
    with pytest.raises(InputError, match=message):
        from_line(line)
