import numpy as np
import pytest

from hedgelab.engine.files.describe import describe
from hedgelab.engine.files.mortality import read_mortality
from hedgelab.engine.files.roles.questions import UnansweredError
from hedgelab.engine.inputs import InputError

AGES = range(0, 111)


def q(age, scale=1):
    return round(scale * (3e-4 + 2e-5 * 1.095**age), 6)


def lives(age):
    return 1e5 * np.prod([1 - q(younger) for younger in range(age)])


def rows(row, ages=AGES):
    return "".join(row(age) + "\n" for age in ages)


def national(year, scale):
    return rows(lambda x: f"  {year}  {f'{x}+' if x == 110 else x:>6}  0.5  {q(x, scale):.6f}  0.50  9  1  8  7  2.5")


def xtbml(*tables, content="Insured Lives Mortality"):
    about = f"<TableName>Made up</TableName><ContentType>{content}</ContentType>"
    inside = f"<ContentClassification>{about}</ContentClassification>{''.join(tables)}"
    return f"<?xml version='1.0' encoding='utf-8'?>\n<XTbML>{inside}</XTbML>"


def by_age(scale=1, about=""):
    rates = rows(lambda x: f'<Y t="{x}">{q(x, scale)}</Y>')
    described = f"<MetaData><TableDescription>{about}</TableDescription></MetaData>"
    return f"<Table>{described}<Values><Axis>{rates}</Axis></Values></Table>"


LAYOUTS = {
    "banner": (
        "Life tables\n\nMales,,,,,Females\nage,mx,qx,lx,,age,mx,qx,lx\n"
        + rows(lambda x: f"{x},.5,{q(x, 2)},9,,{x},.5,{q(x)},9"),
        {"column": "Females"},
    ),
    "centred banner": (
        ",,Men,,,Women,\nx,lx,qx,ex,lx,qx,ex\n" + rows(lambda x: f"{x},9,{q(x)},3,9,{q(x, 0.5)},3"),
        {"column": "men"},
    ),
    "heading over two rows": (
        "Exact age,Male,,,Female,,\n,Death probability a,Number of lives b,Life expectancy,Death probability a,"
        "Number of lives b,Life expectancy\n" + rows(lambda x: f'{x},{q(x)},"9,000",3.5,{q(x, 0.5)},"9,000",3.5'),
        {"column": "Male"},
    ),
    "stacked by year": (
        "Nowhere, Life tables (period 1x1), Males\tLast modified: 03 Jun 2022;  Methods: v6\n\n"
        "  Year  Age  mx  qx  ax  lx  dx  Lx  Tx  ex\n" + national(2000, 2) + national(2001, 1),
        {"where": ("year=2001",)},
    ),
    "titles and accents": (
        "Functions at 2.3 percent interest\nFemales\n,,,,o,..\nYear,x,q(x),l(x),L(x),12a(x)\n"
        + "".join(rows(lambda x, y=y: f"{y},{x},{q(x, y - 1899)},9,8,7.5") for y in (1900, 1901)),
        {"where": ("Year=1900",)},
    ),
    "ages across": (
        f"Chances of dying\nYear,{','.join(map(str, AGES))}\n"
        + "".join(f"{y},{','.join(str(q(x, y - 1899)) for x in AGES)}\n" for y in (1900, 1901)),
        {"where": ("Year=1900",)},
    ),
    "years across": ("Age,2019,2020,2021\n" + rows(lambda x: f"{x},{q(x, 2)},{q(x)},{q(x, 0.5)}"), {"column": "2020"}),
    "year and sex": (
        "Sex,Year,Age,Value\n"
        + "".join(
            rows(lambda x, s=s, y=y: f"{s},{y},{x},{q(x, y - 1999 + (s == 'M') / 9)}")
            for s in "MF"
            for y in (2000, 2001)
        ),
        {"where": ("Sex=f", "Year=2000")},
    ),
    "one under another": (
        "".join(
            f"{title}\nage,qx\n" + rows(lambda x, s=s: f"{x},{q(x, s)}") for title, s in (("Men", 2), ("Women", 1))
        ),
        {"where": ("Table=Women",)},
    ),
    "sex as a column": ("age,sex,q\n" + rows(lambda x: f"{x},Male,{q(x)}\n{x},Female,{q(x, 0.5)}"), {"column": "Male"}),
    "described": (
        "Table 1\nAge (years),Probability of dying between ages x and x + 1,Number surviving\n,qx,lx\n"
        + rows(lambda x: f"{x}–{x + 1},{q(x)},9")
        + "SOURCE: an office.\n",
        {},
    ),
    "worded ages": ("AgeLastBirthday;qx\n" + rows(lambda x: f"{f'{x} years' if x else 'Under 1 year'};{q(x):.6f}"), {}),
    "central rates": ("age,mx\n" + rows(lambda x: f"{x},{-np.log1p(-q(x)):.12f}"), {}),
    "national central rates": (
        "Nowhere, Death rates (period 1x1)\nYear Age Female Male Total\n"
        + rows(lambda x: f"2000 {x} {-np.log1p(-q(x)):.12f} . 0.1"),
        {"column": "Female"},
    ),
    "semicolon in a note": ("age,q,source\n" + rows(lambda x: f"{x},{q(x)},made up; for a test"), {}),
    "no header": (rows(lambda x: f"{x},{q(x)}"), {}),
    "no header, by number": (rows(lambda x: f"{x},{q(x, 2)},{q(x)}"), {"as_": ("age=1", "q=column 3")}),
    "own headings": ("Tafel\noud,m,v\n" + rows(lambda x: f"{x},{q(x, 2)},{q(x)}"), {"as_": ("age=oud", "q=v")}),
    "overruled": ("age,x,q,mine\n" + rows(lambda x: f"7,{x},{q(x, 2)},{q(x)}"), {"as_": ("age=x", "q=mine")}),
    "xtbml": (xtbml(by_age()), {}),
    "xtbml, second table": (xtbml(by_age(2, "Workers"), by_age(1, "Retired")), {"column": "retired"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(text_file, layout):
    text, options = LAYOUTS[layout]
    found = describe(text_file(text), **options)
    assert (found["kind"], found["first_age"]) == ("mortality", 0)
    assert list(found["q"].values()) == pytest.approx([q(age) for age in AGES])


@pytest.mark.parametrize("layout", [name for name, (_, options) in LAYOUTS.items() if options][:9])
def test_one_of_several_tables_is_never_picked_silently(text_file, layout):
    with pytest.raises(UnansweredError) as asked:
        describe(text_file(LAYOUTS[layout][0]))
    assert (asked.value.preview.kind, asked.value.option) == ("mortality", *LAYOUTS[layout][1])


def test_survivors_are_not_mixed_up_with_years_lived(text_file):
    table = read_mortality(text_file("x,Lx,lx,ex\n" + rows(lambda x: f"{x},{200 - x},{lives(x):.9f},3")))
    assert table.q[:-1] == pytest.approx([q(age) for age in AGES[:-1]])
    assert (table.reading.taken, table.reading.left) == ({"age": ("x",), "lx": ("lx",)}, ("Lx", "ex"))


@pytest.mark.parametrize("mark", ".,")
def test_three_decimals_of_a_rate_per_thousand_are_not_thousands(text_file, mark):
    text = "age;q (per mille)\n" + rows(lambda x: f"{x};{q(x, 1000):.3f}".replace(".", mark), range(60, 90))
    assert read_mortality(text_file(text)).q[5] == pytest.approx(q(65), abs=5e-7)


def test_one_sex_may_end_before_the_other(text_file):
    file = text_file("age,male,female\n" + rows(lambda x: f"{x},{q(x) if x < 105 else ''},{q(x)}"))
    assert (len(read_mortality(file, column="male").q), read_mortality(file, column="male").dropped) == (
        105,
        {"no rate": 6},
    )


def test_tables_on_other_sheets_are_mentioned(workbook):
    table = [["age", "q"], *([age, q(age)] for age in range(60, 65))]
    file = workbook(Men=table, Notes=[["Made up"]], Women=table)
    assert "Sheet 'Men' is used. There are also tables on: Women." in read_mortality(file).warnings
    assert "also" not in " ".join(read_mortality(file, sheet="Women").warnings)


def at_issue(x):
    return [q(x, 0.5), q(x + 1, 0.8), q(x + 2)]


def attained(x):
    return [q(x, 0.5), q(x, 0.8), q(x)]


def grid(header, rates, tail=lambda x: ""):
    return header + "\n" + rows(lambda x: f"{x},{','.join(map(str, rates(x)))}{tail(x)}", range(50, 90))


SELECT = {
    "attained": (grid("Age,0,1,2", attained), ()),
    "attained, in words": (grid("Age x,Duration 0,Duration 1,Durations 2+", attained), ()),
    "attained, in symbols": (grid("x,q[x],q[x-1]+1,qx", attained), ()),
    "at issue": (grid("Issue Age,1,2,Ult.,Attained Age", at_issue, lambda x: f",{x + 2}"), ()),
    "at issue, in symbols": (grid("x,q[x],q[x]+1,qx+2,x+2", at_issue, lambda x: f",{x + 2}"), ()),
    "at issue, as told": (grid("Age,1,2,3", at_issue), ("issue_age=Age",)),
    "a row a pair": (
        "issue_age,duration,q\n"
        + rows(lambda x: "\n".join(f"{x},{d},{r}" for d, r in enumerate(at_issue(x), 1)), range(50, 90)),
        (),
    ),
    "xtbml": (
        xtbml(
            "<Table><Values>"
            + rows(
                lambda x: f'<Axis t="{x}"><Axis><Y t="1">{q(x, 0.5)}</Y><Y t="2">{q(x + 1, 0.8)}</Y></Axis></Axis>',
                range(50, 90),
            )
            + "</Values></Table>",
            by_age(),
        ),
        (),
    ),
}


@pytest.mark.parametrize("layout", SELECT)
def test_a_select_life_meets_the_same_rates_in_every_layout(text_file, layout):
    file, roles = text_file(SELECT[layout][0]), SELECT[layout][1]
    assert describe(file, as_=roles)["select_years"] == 2
    table = read_mortality(file, as_=roles)
    assert table.rates(60, 4) == pytest.approx([q(60, 0.5), q(61, 0.8), q(62), q(63)])
    assert table.rates(51, 2, years_since_issue=1) == pytest.approx([q(51, 0.8), q(52)])
    assert ("age reached" in " ".join(table.warnings)) == (layout in ("attained", "attained, in words"))


def test_one_select_year_is_not_taken_for_the_ultimate_table(text_file):
    file = text_file(xtbml(by_age(0.5, "Minimum Select Age: 0"), by_age(1, "Minimum Ultimate Age: 0")))
    assert read_mortality(file).rates(60, 2) == pytest.approx([q(60, 0.5), q(61)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xtbml(by_age(), content="Projection Scale"), "not rates of mortality"),
        (xtbml(by_age())[:900], "cut off"),
        (xtbml(by_age()).replace("<XTbML>", '<!DOCTYPE x [<!ENTITY a "b">]><XTbML>'), "damaged"),
        ("age,px\n" + rows(lambda x: f"{x},{1 - q(x)}"), "falls with age"),
        ("age,q\n" + rows(lambda x: f"{x},{q(x)}") * 2, "one row for every age"),
    ],
    ids=["scale", "cut off", "entity", "survival", "twice"],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_mortality(text_file(text))
