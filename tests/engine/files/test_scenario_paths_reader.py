import numpy as np
import pandas as pd
import pytest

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
        ("1,1,1\n1.1,0.9,1.05\n1.2,0.8,1.1\n", "one path a row"),
    ],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_scenario_paths(text_file(text))
