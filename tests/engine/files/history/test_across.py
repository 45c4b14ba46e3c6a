import pandas as pd
import pytest

from hedgelab.engine.files.describe import describe
from hedgelab.engine.files.history.reader import read_history
from hedgelab.engine.inputs import InputError

DAYS = pd.bdate_range("2024-01-02", periods=15)
WRITTEN, SERIAL = DAYS.strftime("%Y-%m-%d"), (DAYS - pd.Timestamp("1899-12-30")).days
CLOSES = [100 + 0.5 * (7 * n % 5) for n in range(15)]


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ([WRITTEN, CLOSES], None),
        ([["My index"], ["", *WRITTEN], ["Open", *CLOSES[::-1]], ["Close", *CLOSES]], None),
        ([["SPX", *SERIAL[::-1]], ["PX_LAST", *CLOSES[::-1]]], None),
        ([["Ticker", "Name", *WRITTEN], ["AA", "One", *CLOSES[::-1]], ["BB", "Other", *CLOSES]], "BB"),
    ],
)
def test_dates_may_run_across_the_top(text_file, rows, column):
    file = text_file(lines(*rows))
    history = read_history(file, column=column)
    assert (history.dates.astype(str).tolist(), history.closes.tolist()) == (list(WRITTEN), CLOSES)
    assert describe(file, column=column)["kind"] == "history"


def test_a_bad_cell_is_named_by_its_column(text_file):
    with pytest.raises(InputError, match="column 3, Close: 'oops'"):
        read_history(text_file(lines(["Date", *WRITTEN], ["Close", 100, "oops", *CLOSES[2:]])))


@pytest.mark.parametrize(("name", "count"), [("{}", 5), ("Path {}", 5), ("x{}", 40)])
def test_paths_under_dates_are_still_scenarios(text_file, name, count):
    paths = ([name.format(n + 1), *CLOSES] for n in range(count))
    assert describe(text_file(lines(["Scenario", *WRITTEN], *paths)), values="levels")["kind"] == "scenarios"
