import pytest

from hedgelab.pages.components.typed import parse_typed
from hedgelab.reports import text


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("4.5", "%", 0.045),
        (" 4,5 % ", "%", 0.045),
        ("−0.25%", "%", -0.0025),
        ("95 bp", "%", 0.0095),
        ("100,000", "", 1e5),
        ("0,125", "", 0.125),
        ("1 250 000.5", "", 1_250_000.5),
        ("$250m", "", 2.5e8),
        ("1.1 billion", "", 1.1e9),
        ("1e6", "", 1e6),
        ("20 weeks", "years", 20 / 52),
        ("20w", "years", 20 / 52),
        ("18 Months", "years", 1.5),
        ("30 days", "years", 30 / 365),
        ("7 yrs", "years", 7),
        ("1/12", "years", 1 / 12),
        ("21 days", "days", 21),
        ("20 weeks", "days", 140),
        ("Weekly", "a year", 52),
        ("26", "a year", 26),
    ],
)
def test_numbers_are_read_as_people_type_them_and_as_they_are_shown(typed, unit, value):
    assert parse_typed(typed, unit) == value
    assert parse_typed(text.exact(value, unit), unit) == value


def test_a_bare_term_is_in_the_unit_that_the_box_showed():
    assert [parse_typed("4", "years", shown) for shown in ("1 year", "20 weeks")] == [4, 4 / 52]


@pytest.mark.parametrize("typed", ["", "abc", "1.2.3", "nan", "1e999", "1/0", "5 parsecs", "1,2,3"])
@pytest.mark.parametrize("unit", ["", "%", "years"])
def test_anything_else_is_refused_with_an_example(typed, unit):
    with pytest.raises(ValueError, match="such as"):
        parse_typed(typed, unit)
