import pickle
import random

import pytest

from hedgelab.engine.files.describe import describe, nearest_kind, preview
from hedgelab.engine.files.roles.questions import UnansweredError
from hedgelab.engine.inputs import InputError


def table(header, row, count=12):
    return (
        header
        + "\n"
        + "".join(row.format(n=n, day=n + 10, age=n + 50, odd=n % 2, half=n // 2) + "\n" for n in range(count))
    )


NEAREST = [
    ("policies", table("point_id,entry_date,age_at_entry,policy_term,sum_assured", "{n},2021/01/{day},{age},10,1000")),
    ("policies", table("Policy,Issue date,Plan,Premium,Age,Strike,Term", "{n},2021-01-{day},FIA,9000,{age},4500,7")),
    ("scenarios", table("scenario,date,price", "{odd},2024-01-1{half},10{n}.5")),
    ("mortality", table("Age,0,1,2", "{age},0.00{day},0.01{day},0.02{day}")),
    ("mortality", table("oud,kans,kansen", "{age},0.00{day},0.01{day}")),
    ("history", table("Date,Ticker,Type,Bid,Ask,Close,Vol,Premium", "2024-01-{day},VA,ETF,1.5,1.6,1.5{n},9,0.1")),
    ("history", table("Date,Symbol,Expiry,Open,High,Low,Close", "2024-01-{day},X,2024-03-15,1,2,1,1.{n}")),
    ("history", table("Date," + ",".join("ABCDEFGHIJLMN"), "2024-01-{day}" + ",1.{n}" * 13)),
    ("history", table("id,date,close", "{odd},2024-01-1{half},10{n}.5")),
    (
        "chain",
        table(
            "Date,Expiry,Side,Level,Open,High,Low,Close",
            "2024-01-16,2024-03-15,Call,{age},1,2,1,2\n2024-01-16,2024-03-15,Put,{age},1,2,1,2",
            4,
        ),
    ),
    ("chain", table("Strike,Term,Type,Premium", "{age},0.5,c,1.{n}")),
]


@pytest.mark.parametrize(("kind", "text"), NEAREST, ids=[text.split("\n")[0] for _, text in NEAREST])
def test_the_kind_with_the_best_evidence_wins(text_file, kind, text):
    assert nearest_kind(text_file(text)) == kind


STACKED = "Een tafel\n\nAge,Jaar,Sex,Roker,Niet\n" + "".join(
    f"{age},{year},{sex},0.0{age},0.00{age}\n" for year in (2001, 2002) for sex in "MF" for age in range(50, 62)
)


def test_everything_is_asked_at_once_and_any_answers_will_do(text_file):
    with pytest.raises(UnansweredError) as asked:
        describe(text_file(STACKED))
    error = pickle.loads(pickle.dumps(asked.value))
    assert str(error).startswith("the nearest kind of file is a mortality table, but")
    choices = [("Jaar=2001", "Jaar=2002"), ("Sex=M", "Sex=F"), ("Roker", "Niet")]
    assert [question.choices for question in error.questions] == choices
    shown = error.preview
    assert (shown.headings, shown.rows[0]) == (
        ("Age", "Jaar", "Sex", "Roker", "Niet"),
        ("50", "2001", "M", "0.050", "0.0050"),
    )
    assert (shown.roles[0].label, shown.roles[0].required, shown.roles[0].columns) == ("Age", True, ("Age",))
    assert shown.values["Sex"] == ("M", "F")
    found = describe(text_file(STACKED), where=("Jaar=2002", "Sex=F"), column="Niet")
    assert (found["taken"], found["left"]) == ({"age": "Age", "q": "Niet", "where": "Jaar, Sex"}, ["Roker"])


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"as_": ("q=Rokr",)}, "as: there is no column 'Rokr'"),
        ({"as_": ("aeg=Age",)}, "as: 'aeg' is not a role in a mortality table. Did you mean 'age'"),
        ({"as_": ("q",)}, "as: must be ROLE=HEADING"),
        ({"as_": ("q=Roker", "q=Niet")}, "as: gives two columns for q"),
        ({"as_": ("q=Age", "age=Age")}, "as: 'Age' cannot be both"),
        ({"where": ("Sex=X",)}, "where: no row has 'X' under Sex. There are: M, F"),
        ({"kind": "chain"}, "read as an option chain, there is no column for strike, expiry or price"),
        ({"kind": "morality"}, "kind: 'morality' is not known"),
    ],
)
def test_a_mistaken_hint_is_named(text_file, hints, message):
    with pytest.raises(InputError, match=f"^{message}"):
        describe(text_file(STACKED), **hints)


def test_a_preview_survives_a_mistaken_hint(text_file):
    assert preview(text_file(STACKED), "mortality", as_=("q=Rokr",)).headings[3] == "Roker"


def test_the_sheet_that_has_the_named_columns_is_read(workbook):
    prices = [[f"2024-01-{day}", day] for day in range(15, 19)]
    file = workbook(First=[["Date", "Close"], *prices], Second=[["Date", "Mine"], *prices])
    assert describe(file, as_=("close=Mine",))["sheet"] == "Second"


@pytest.mark.parametrize("seed", range(len(NEAREST)))
def test_any_hints_give_a_reading_or_a_message(text_file, seed):
    chance, file = random.Random(seed), text_file(NEAREST[seed][1])
    for kind in ["history", "chain", "policies", "mortality", "scenarios"] * 6:
        shown = preview(file, kind)
        count = chance.randint(0, 3)
        pairs = zip(chance.sample(shown.roles, count), chance.sample(["", *shown.headings], count), strict=True)
        where = chance.sample(
            [f"{name}={cell}" for name, cell in zip(shown.headings, shown.rows[0], strict=True)], chance.randint(0, 1)
        )
        try:
            found = describe(
                file, kind=kind, as_=tuple(f"{role.name}={name}" for role, name in pairs), where=tuple(where)
            )
        except InputError as error:
            assert not isinstance(error, UnansweredError) or error.preview.kind == kind
        else:
            assert not set(found["left"]) & set(found["taken"].values())
