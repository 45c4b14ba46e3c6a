import numpy as np
import pandas as pd
import pytest

from hedgelab.engine.files.describe import describe
from hedgelab.engine.files.scenario_paths import read_scenario_paths
from hedgelab.engine.inputs import AmbiguousError, InputError

FACTORS = np.exp(np.random.default_rng(2).normal(0.005, 0.04, (30, 12)))
LEVELS = np.c_[np.ones(30), FACTORS.cumprod(axis=1)]
FORMS = {
    "levels": LEVELS,
    "levels of an index": LEVELS * 4321.5,
    "levels after time 0": LEVELS[:, 1:] * 100,
    "factors": FACTORS,
    "factors with time 0": np.c_[np.ones(30), FACTORS],
    "returns": FACTORS - 1,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("header", [None, "counts", "names", "dates"])
@pytest.mark.parametrize("ids", [False, True])
def test_forms(text_file, form, header, ids):
    frame = pd.DataFrame(FORMS[form])
    if header == "names":
        frame = frame.add_prefix("month ")
    if header == "dates":
        frame.columns = pd.date_range("2024-01-31", periods=frame.shape[1], freq="ME").date
    paths = read_scenario_paths(text_file(frame.to_csv(header=bool(header), index=ids)))
    assert paths.values == form.split()[0]
    np.testing.assert_allclose(paths.levels, LEVELS)


def test_too_little_to_tell_is_asked_about(text_file):
    file = text_file("1.01,1.02,0.99\n0.98,1.03,1.01\n")
    with pytest.raises(AmbiguousError) as asked:
        read_scenario_paths(file)
    assert asked.value.option == "values"
    assert read_scenario_paths(file, values="factors").levels[0, 2] == pytest.approx(1.01 * 1.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,1.1,1.2\n1,0.9\n1,1.1,1.3\n", "line 2 has 2 cells"),
        ("1,1.1,1.2\n1,oops,1\n1,1.1,1.3\n", "line 2, column 2"),
        ("1,1.1,1.2\n1,0,1\n1,1.1,1.3\n", "line 2, column 2"),
        ("1.5,-2.5,0.3\n-0.5,3.5,1.2\n", "Write 5% as 0.05"),
        ("month,a,b\n0,1,1\n1,1.1,0.9\n", "one path a row"),
    ],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_scenario_paths(text_file(text))


def listed(times, **columns):
    index = pd.MultiIndex.from_product([range(1, 31), times], names=["Scenario", "Time"])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


MONTH_ENDS = pd.date_range("2024-01-31", periods=13, freq="ME").date


@pytest.mark.parametrize(("times", "per_year"), [(range(13), None), (np.arange(13) / 4, 4), (MONTH_ENDS, 12)])
def test_a_row_for_each_path_and_date_in_any_order(text_file, times, per_year):
    frame = listed(times, Equity=LEVELS).sample(frac=1, random_state=1)
    found = describe(file := text_file(frame.to_csv(index=False)))
    assert (found["kind"], found["steps_per_year"]) == ("scenarios", per_year)
    np.testing.assert_allclose(read_scenario_paths(file).levels, LEVELS[frame["Scenario"].unique() - 1])


def test_one_of_several_variables_is_asked_for(text_file):
    frame = listed(range(13), Bonds=LEVELS**0.1, Equity=LEVELS)
    stacked = frame.melt(["Scenario", "Time"], var_name="Fund")
    wide = stacked.pivot(index=["Scenario", "Fund"], columns="Time", values="value").reset_index()
    answers = [{"column": "Equity"}, {"where": ("Fund=Equity",)}, {"where": ("Fund=Equity",)}]
    for table, answer in zip((frame, stacked, wide), answers, strict=True):
        file = text_file(table.to_csv(index=False))
        with pytest.raises(AmbiguousError) as asked:
            describe(file)
        assert asked.value.option in answer
        np.testing.assert_allclose(read_scenario_paths(file, **answer).levels, LEVELS)


def test_columns_that_all_start_at_one_level_are_paths(text_file):
    paths = read_scenario_paths(text_file(pd.DataFrame(LEVELS.T).to_csv(header=False, index=False)))
    np.testing.assert_allclose(paths.levels, LEVELS)
    assert "time running down" in paths.warnings[0]


def test_months_that_start_again_each_year(text_file):
    frame = listed(range(13), Equity=LEVELS)
    frame = frame.assign(Year=frame["Time"] // 12 + 1, Month=frame["Time"] % 12 + 1).drop(columns="Time")
    np.testing.assert_allclose(read_scenario_paths(text_file(frame.to_csv(index=False))).levels, LEVELS)


def test_own_headings(text_file):
    file = text_file(listed(range(13), Aktie=LEVELS).to_csv(index=False, header=["Lauf", "Schritt", "Aktie"]))
    np.testing.assert_allclose(read_scenario_paths(file, as_=("path=Lauf", "time=Schritt")).levels, LEVELS)


@pytest.mark.parametrize("prefix", ["Sim ", "path_", ""])
def test_numbered_paths_may_run_down_the_columns(text_file, prefix):
    file = text_file(pd.DataFrame(LEVELS.T).add_prefix(prefix).to_csv(index_label="Month"))
    assert describe(file)["steps_per_year"] == 12
    np.testing.assert_allclose(read_scenario_paths(file).levels, LEVELS)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (listed(range(13), Equity=LEVELS).drop(20), "line 15, Scenario: '2' has 12 rows"),
        (listed([*range(12), 24], Equity=LEVELS), "line 14, Time: '24' does not follow"),
    ],
)
def test_a_hole_or_an_uneven_step_is_refused(text_file, frame, message):
    with pytest.raises(InputError, match=message):
        read_scenario_paths(text_file(frame.to_csv(index=False)))
