from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.files.mortality import read_mortality
from hedgelab.engine.inputs import InputError

AGES = np.array([0, 1, *range(5, 101, 5)])
ALIVE = np.exp(-5e-4 * AGES - 3e-5 * (1.1**AGES - 1) / np.log(1.1))
BANDED = 1 - np.append(ALIVE[1:] / ALIVE[:-1], 0)
FORCES = np.append(-np.diff(np.log(ALIVE)) / np.diff(AGES), 0.6)
COLUMNS = {"lx": 1e5 * ALIVE, "nqx": BANDED, "qx": BANDED, "mx": FORCES}


def abridged(*names):
    bands = ["<1", *(f"{age}-{end - 1}" for age, end in pairwise(AGES[1:])), "100+"]
    table = pd.DataFrame({"Age": bands} | {name: COLUMNS[name] for name in names})
    return read_mortality(DataFile("abridged.csv", table.to_csv(index=False).encode()))


@pytest.mark.parametrize("names", [["lx"], ["nqx"], ["mx"], ["mx", "qx", "lx"]])
def test_the_yearly_rates_give_back_the_tables_survivors(names):
    table = abridged(*names)
    assert np.cumprod([1, *(1 - table.q)])[AGES] == pytest.approx(ALIVE, rel=1e-9)
    assert any("abridged" in each for each in table.warnings)


def test_a_rate_that_may_be_for_a_year_or_for_its_band_is_refused():
    with pytest.raises(InputError, match="within a year or within the whole band"):
        abridged("qx")
