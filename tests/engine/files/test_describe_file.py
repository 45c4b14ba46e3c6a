import json
import random
import re

import pytest

from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.describe import describe
from hedgelab.engine.inputs import InputError

SAMPLES = [
    ("history", "Date,Open,Close\n" + "".join(f"2024-01-{day},9.5,{day}.25\n" for day in range(15, 20))),
    ("history", "Datum;Kurs\n" + "".join(f"{day}.01.2024;1.0{day},25\n" for day in range(15, 20))),
    ("chain", "date,exdate,cp_flag,strike_price,bid,ask\n" + "20240116,20240315,C,90000,11,12\n" * 3),
    ("chain", "Spot,100\nRate,3%\nstrike,years,price\n90,0.5,12\n100,0.5,5\n110,0.5,1.5\n"),
    ("chain", "Date: 2024-01-16\nCalls,Bid,Ask,Puts,Bid,Ask\nX240315C00090000,1,2,X240315P00090000,3,4\n"),
    ("chain", "Tenor,90%,100%,110%\n6M,22,20,19\n1Y,21.5,20.5,19.5\n"),
    ("mortality", "Table Name:,T\nScaling Factor:,0\nRow\\Column,1\n60,0.01\n61,0.02\n62,0.03\n"),
    ("mortality", "age,q\n60,0.01\n61,0.02\n62,0.03\n"),
    ("scenarios", "id,0,1,2\n1,1,1.1,1.2\n2,1,0.9,0.95\n3,1,1.05,1.01\n"),
    ("mortality", "Age,0,1\n60,0.01,0.02\n61,0.02,0.03\n62,0.03,0.04\n"),
    ("history", "Year,Month,Price\n1990,1,5.5\n1990,2,5.6\n1990,3,5.4\n1990,4,5.7\n"),
    ("scenarios", "path,t,level\n1,0,100\n1,1,104\n1,2,99\n2,0,100\n2,1,97\n2,2,95\n"),
    ("scenarios", "0.01,-0.02,0.03\n-0.01,0.02,0.01\n"),
]
JUNK = ["", "0", "-1", "1e99", "1e-320", "nan", "inf", "x", '"', "\n", ",", ";", "\0", "31/12/99", "5%", "²", "#", "3M"]


@pytest.mark.parametrize(("kind", "text"), SAMPLES)
def test_the_kind_is_recognised(text_file, kind, text):
    found = describe(text_file(text))
    assert found["kind"] == kind
    assert json.loads(json.dumps(found, allow_nan=False)) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dear reader,\nhello.\n", "not a price history"),
        ("Open,High,Close\n10.5,11.5,11\n11.1,12.5,12\n", "is a price history, but there is no column for date"),
    ],
)
def test_other_files_are_refused(text_file, text, message):
    with pytest.raises(InputError, match=message):
        describe(text_file(text))


def damaged(text, chance):
    parts = re.split(r"([,;\n])", text)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(parts))
        parts[at : at + chance.choice([1, 1, 1, 5])] = [chance.choice(chance.choice([JUNK, parts]))]
    content = "".join(parts).encode()
    return content[: chance.randrange(len(content) + 1)] if chance.random() < 0.2 else content


@pytest.mark.parametrize("seed", range(len(SAMPLES)))
def test_damaged_files_give_finite_figures_or_a_message(seed):
    chance = random.Random(seed)
    for _ in range(120):
        file = DataFile("data.csv", damaged(SAMPLES[seed][1], chance))
        try:
            json.dumps(describe(file), allow_nan=False)
        except InputError as error:
            assert str(error)
