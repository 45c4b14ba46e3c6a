import numpy as np
import pytest

from hedgelab.engine.files.mortality import read_mortality
from hedgelab.engine.inputs import AmbiguousError, InputError

AGES = np.arange(40, 111)
Q = np.round(2e-4 + 2e-5 * 1.095**AGES, 6)
SELECT = (
    'Table Name:,"Made up – select"\nContent Type:,Insured Lives Mortality\n\n'
    "Table # ,1\nScaling Factor:,3\n\nRow\\Column,1,2\n60,1,2\n61,3,\n\n"
    "Table # ,2\nScaling Factor:,0\n\nRow\\Column,1,\n62,0.01,\n63,0.02,\n"
)


def plain(heading, values, ages=AGES):
    return f"Age,{heading}\n" + "".join(f"{age},{value:.10g}\n" for age, value in zip(ages, values, strict=False))


def test_select_and_ultimate(text_file):
    table = read_mortality(text_file(SELECT, "cp1252"))
    assert (table.name, table.first_age, table.q.tolist()) == ("Made up – select", 62, [0.01, 0.02])
    assert table.rates(60, 5).tolist() == [0.001, 0.002, 0.01, 0.02, 1]
    assert table.rates(61, 2).tolist() == [0.003, 0.01]
    assert table.rates(61, 2, years_since_issue=1).tolist() == [0.002, 0.01]
    assert table.rates(63, 1, years_since_issue=3).tolist() == [0.02]
    with pytest.raises(InputError, match="below 62"):
        table.rates(50, 3)


@pytest.mark.parametrize(("heading", "per"), [("qx", 1), ("q (%)", 100), ("1000 qx", 1000), ("q", 1000), ("q", 100)])
def test_units(text_file, heading, per):
    assert read_mortality(text_file(plain(heading, Q * per))).q == pytest.approx(Q)


def test_an_unclear_unit_is_asked_about(text_file):
    file = text_file(plain("q", Q[:35] * 1000))
    with pytest.raises(AmbiguousError) as asked:
        read_mortality(file)
    assert asked.value.option == "unit"
    assert read_mortality(file, unit="per-mille").q == pytest.approx(Q[:35])


def test_oldest_first_and_survivors(text_file):
    assert read_mortality(text_file(plain("q", Q[::-1], AGES[::-1]))).q == pytest.approx(Q)
    assert read_mortality(text_file(plain("lx", [1000, 900, 450]))).q == pytest.approx([0.1, 0.5, 1])


def test_select_rates_can_start_late_and_every_line_can_be_padded(text_file):
    padded = "".join(
        line + "," * (3 - line.count(",")) + "\n" for line in SELECT.replace("60,1,2", "60,,2").split("\n")
    )
    assert read_mortality(text_file(padded)).rates(61, 2, years_since_issue=1).tolist() == [0.002, 0.01]


def test_ages_as_intervals(text_file):
    table = read_mortality(text_file(plain("qx", [0.3, 0.4, 1], ["98-99", "99–100", "100 and over"])))
    assert (table.first_age, table.q.tolist()) == (98, [0.3, 0.4, 1])
    with pytest.raises(InputError, match="one row for every age"):
        read_mortality(text_file(plain("qx", [0.1, 0.2], ["60-64", "65-69"])))


def test_two_sexes_are_asked_about(text_file):
    file = text_file("Age,Male,Female\n60,0.01,0.005\n61+,0.02,0.006\n")
    with pytest.raises(AmbiguousError):
        read_mortality(file)
    assert read_mortality(file, column="Female").q.tolist() == [0.005, 0.006]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,q\n60,0.01\n65,0.02\n", "line 3, age"),
        ("age,q\n60,0.01\n61,\n62,0.02\n", "line 3, q"),
        ("age,q\n60,0.01\n61,-0.02\n", "line 3, q"),
        (SELECT.replace("Insured Lives Mortality", "Projection Scale"), "not rates of mortality"),
    ],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_mortality(text_file(text))
