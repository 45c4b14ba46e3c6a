import json
import random
from pathlib import Path

import numpy as np
import pytest

from hedgelab.engine.files.describe import describe
from hedgelab.engine.files.policies.reader import read_policies
from hedgelab.engine.files.policies.samples import TEMPLATE, sample_policies
from hedgelab.engine.inputs import InputError

HEADER = (
    "id,kind,deposit,age,term,remaining_term,index_at_issue,participation,guaranteed_rate,cap,guarantee,monthly_fee"
)
GOOD = "A,point-to-point,1000,60,10,7.5,88.4,0.6,0.01,,,"


def listed(*rows, header=HEADER):
    return "\n".join([header, *rows]) + "\n"


def changed(**cells):
    return ",".join((dict(zip(HEADER.split(","), GOOD.split(","), strict=True)) | cells).values())


def test_the_template_reads_as_written():
    policies = read_policies(TEMPLATE)
    assert policies.variable.tolist() == [False, False, True, False, False, False]
    assert policies.deposit[:3].tolist() == [100_000, 50_000, 250_000]
    assert policies.cap.tolist() == [np.inf, 0.5, np.inf, 0.06, 1, np.inf]
    assert policies.method[3:].tolist() == ["point-to-point", "point-to-point", "trigger"]
    assert policies.account[3:].tolist() == [87_400, 120_000, 71_300]
    assert policies.index_at_reset[3:].tolist() == [96.2, 84.5, 103.1]
    assert policies.guaranteed_share[:2].tolist() == [0.9, 1]
    assert policies.monthly_fee[2] == pytest.approx(0.002)
    assert not policies.warnings


def test_the_example_is_the_generated_sample():
    example = Path(__file__).parents[4] / "examples" / "policies.csv"
    assert example.read_text() == sample_policies(40).content.decode()


@pytest.mark.parametrize("count", [1, 300])
def test_a_sample_is_a_policy_list_of_ten_years(count):
    found = describe(sample_policies(count))
    assert (found["kind"], found["policies"], found["longest_term"], found["warnings"]) == ("policies", count, 10, [])


def test_headings_by_meaning_with_their_units(text_file):
    text = (
        "Bestand 2024\n"
        "Product;Single premium (EUR);Alter;Remaining term (months);Years in force;Index level at issue;"
        "Participation rate (%);Cap;Agent\n"
        "EIA;1.250,50;61;30;4,5;4.512,25;62,5;40 %;X\n"
        "Total;1.250,50;;;;;;;\n"
    )
    policies = read_policies(text_file(text, "cp1252"))
    read = [policies.deposit, policies.remaining_term, policies.term, policies.index_at_issue, policies.participation]
    assert np.ravel([*read, policies.cap]).tolist() == [1250.5, 2.5, 7, 4512.25, 0.625, 0.4]
    assert policies.warnings == (
        "Columns that are not used: Agent.",
        "Read as totals or notes, not as policies: line 4.",
    )


def test_a_workbook_reads_like_its_csv(workbook):
    rows = [HEADER.split(","), [7, "VA", 5000, 70, 10, 3, 91.5, None, None, None, 1, 0.002]]
    policies = read_policies(workbook(Cover=[["Our book"]], Policies=rows))
    assert (policies.ids, policies.sheet, policies.monthly_fee.tolist()) == (["7"], "Policies", [0.002])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"guaranteed_rate": "5"}, "guaranteed_rate: '5' is too large for a fraction"),
        ({"guaranteed_rate": "0.5"}, "guaranteed_rate: '0.5' is too large for a fraction"),
        ({"participation": "60"}, "participation: '60' is too large for a fraction"),
        ({"cap": "5"}, "cap: '5' is too large for a fraction"),
        ({"cap": "0"}, "cap: '0' would credit nothing"),
        ({"cap": "#REF!"}, "cap: '#REF!' is not a number"),
        ({"participation": ""}, "participation: the empty cell is not a number"),
        ({"participation": "-5%"}, "participation: '-5%' must be from 0%"),
        ({"monthly_fee": "0.002"}, "monthly_fee: '0.002' belongs to a variable-annuity"),
        ({"kind": "whole life"}, "kind: 'whole life' is not point-to-point"),
        ({"deposit": "-5"}, "deposit: '-5' must be above 0"),
        ({"deposit": "lots"}, "deposit: 'lots' is not a number"),
        ({"age": "1961"}, "age: '1961' must be at most 120"),
        ({"remaining_term": "0"}, "remaining_term: '0' must be above 0"),
        ({"remaining_term": "90"}, "remaining_term: '90' is longer than"),
    ],
)
def test_a_bad_cell_is_named(text_file, cells, message):
    with pytest.raises(InputError, match=f"^line 3, {message}"):
        read_policies(text_file(listed(GOOD, changed(**cells), GOOD)))


def test_a_fraction_under_a_percent_heading_is_refused(text_file):
    with pytest.raises(InputError, match=r"line 2, participation \(%\): '0.6' is too small"):
        read_policies(text_file(listed(GOOD, header=HEADER.replace("participation", "participation (%)"))))


def test_every_bad_row_is_named(text_file):
    rows = [changed(age="old")] * 14 + [GOOD, changed(deposit="")] * 2
    with pytest.raises(InputError) as refusal:
        read_policies(text_file(listed(*rows)))
    first, *faults, ages, deposits = str(refusal.value).splitlines()
    assert first == "16 of 18 policies cannot be used."
    assert faults == [f"line {line}, age: 'old' is not a number." for line in range(2, 14)]
    assert (ages, deposits) == ("Also age on lines 14-15.", "Also deposit on lines 17, 19.")


def test_a_policy_is_never_taken_for_a_note(text_file):
    assert read_policies(text_file(listed(changed(id="Note 7"), GOOD, changed(id="Total")))).lines == [2, 3, 4]
    with pytest.raises(InputError, match="line 3, deposit"):
        read_policies(text_file(listed(GOOD, "B,point-to-point")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("remaining_term", "outlook", "no column for remaining_term"),
        ("participation", "share", "no column for participation"),
        ("guarantee,", "Cap,", "columns 10 and 11 could both be cap"),
    ],
)
def test_a_missing_or_doubled_column_is_named(text_file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_policies(text_file(listed(GOOD, header=HEADER.replace(old, new))))


MIXED = [
    ["Ref", "Design", "Deposit", "Age", "Term", "Runs for", "Opening S&P", "Top credit", "Buffer", "Office"],
    ["A", "Yearly reset", 1000, 60, 7, 6.5, 4500, 0.06, None, "North"],
    ["B", "Buffer", 2000, 65, 6, 5.5, 4600, 0.15, 0.1, "South"],
    ["C", "Buffer", 3000, 70, 6, 5.25, 4700, 0.15, 0.1, "North"],
]


def test_all_that_is_missing_is_asked_for_once(workbook):
    file = workbook(Book=MIXED)
    with pytest.raises(InputError) as asked:
        describe(file)
    questions = {question.about: question.choices for question in asked.value.questions}
    assert list(questions) == ["kind", "remaining_term", "index_at_issue", "cap", "account", "index_at_reset"]
    assert (questions["kind"][0], questions["cap"][-1]) == ("kind=Design", "cap=")
    answers = ("kind=Design", "remaining_term=Runs for", "index_at_issue=Opening S&P", "cap=Top credit")
    policies = read_policies(file, as_=answers, where=("Office=North",))
    assert (policies.cap.tolist(), policies.index_at_issue.tolist()) == ([0.06, 0.15], [4500, 4700])
    assert (policies.reading.left, policies.dropped) == (("Ref",), {"not asked for": 1})


def test_a_cap_under_an_unknown_heading_is_not_lost(text_file):
    file = text_file(listed(changed(cap="40%"), header=HEADER.replace("cap", "Lifetime Cap Level")))
    with pytest.raises(InputError, match="'Lifetime Cap Level' may be the cap"):
        read_policies(file)
    assert [read_policies(file, as_=(pair,)).cap[0] for pair in ("cap=lifetime cap level", "cap=")] == [0.4, np.inf]


@pytest.mark.parametrize(("cap", "message"), [("=40%", "is a formula with no stored value"), ("#REF!", "not a number")])
def test_a_cap_that_a_workbook_could_not_work_out_is_not_lost(workbook, cap, message):
    with pytest.raises(InputError, match=f"line 2, cap: .*{message}"):
        read_policies(workbook(Book=[HEADER.split(","), changed(cap=cap).split(",")]))


def test_a_number_that_reads_two_ways_is_refused(text_file):
    text = "kind;deposit;age;remaining;index at issue;participation\nPTP;100.000;60;5;90;60%\n"
    with pytest.raises(InputError, match=r"line 2, deposit: '100\.000' could have a decimal or a thousands mark"):
        read_policies(text_file(text))


def test_a_damaged_cell_gives_a_message_or_keeps_every_policy(text_file):
    chance, junk = random.Random(1), ["", "0", "-1", "1e99", "1e-320", "nan", "inf", "x", "5%", "#N/A", "1,5", "Total"]
    for _ in range(200):
        rows = [line.split(",") for line in TEMPLATE.content.decode().splitlines()]
        rows[chance.randint(1, 6)][chance.randrange(21)] = chance.choice(junk)
        try:
            found = describe(text_file("\n".join(map(",".join, rows))))
        except InputError as error:
            assert "line" in str(error)
        else:
            assert json.loads(json.dumps(found, allow_nan=False))["policies"] == 6
