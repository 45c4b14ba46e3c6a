import pytest

from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.policies.reader import read_policies
from hedgelab.engine.files.roles.questions import UnansweredError
from hedgelab.engine.inputs import InputError

TERMS = "deposit,age,remaining term,index at issue,participation"


def listed(*products):
    return DataFile("own.csv", "\n".join([f"plan,{TERMS}", *(f"{each},100,60,5,90,50%" for each in products)]).encode())


def test_each_unknown_name_is_asked_about_and_any_choice_answers_it():
    file = listed("Secure 7", "PTP", "Cap=6: plus", "Secure 7")
    with pytest.raises(UnansweredError, match="line 2, plan: 'Secure 7'") as raised:
        read_policies(file)
    first, second = raised.value.questions
    kinds = read_policies(file, as_=(first.choices[1], second.choices[2])).kind
    assert kinds.tolist() == ["annual-reset", "point-to-point", "index-linked", "annual-reset"]


def test_a_known_name_can_be_overruled_and_rows_are_kept_by_the_files_own_names():
    told = {"as_": ("kind:fia=annual-reset", "kind:*=index-linked"), "where": ("plan=FIA", "plan=PTP", "plan=Own")}
    kinds = read_policies(listed("FIA", "Whole life", "PTP", "Own"), **told).kind
    assert kinds.tolist() == ["annual-reset", "point-to-point", "index-linked"]


def test_a_list_of_one_product_needs_no_column_for_it():
    file = DataFile("one.csv", f"{TERMS}\n100,60,5,90,50%\n200,61,4,95,60%\n".encode())
    with pytest.raises(UnansweredError) as raised:
        read_policies(file)
    assert "kind:*=annual-reset" in raised.value.questions[0].choices
    assert read_policies(file, as_=("kind:*=annual-reset",)).kind.tolist() == ["annual-reset"] * 2


@pytest.mark.parametrize(
    ("pair", "reason"), [("kind:A=term", "cannot stand for 'term'"), ("age:A=3", "holds no names")]
)
def test_a_meaning_that_there_is_not_is_refused(pair, reason):
    with pytest.raises(InputError, match=reason):
        read_policies(listed("A"), as_=(pair,))
