import pytest

from hedgelab.engine.papers.esipov_guo.figures import figures, printed_volatilities
from hedgelab.engine.papers.esipov_guo.prices import Loading
from hedgelab.engine.papers.esipov_guo.study import Strip


@pytest.fixture(scope="module")
def rows():
    return {row.label: row for row in figures()}


def test_both_tables_are_checked_and_no_row_fails(rows):
    assert len(rows) == 2 * 3 * 4 * 2 + 4
    assert [label for label, row in rows.items() if row.status == "fails"] == []


def test_only_the_closed_forms_may_not_differ(rows):
    must_match = {label for label, row in rows.items() if row.discrepancy is None}
    assert must_match == {"Volatility with jumps", "1-year put at the quoted 21.4%"}


@pytest.mark.parametrize(("rule", "points"), [("Pr1", 0.8), ("Pr2", 1.5)])
def test_the_smile_is_close_to_the_papers(rows, rule, points):
    gaps = [abs(row.computed - row.printed) for label, row in rows.items() if label.endswith(f"{rule} volatility")]
    assert len(gaps) == 6
    assert max(gaps) < points / 100


def test_a_link_opens_the_median_run_itself(rows, open_page):
    row = rows["5-year put at 100% of the forward: Pr4 price"]
    shown = open_page("smile", row.link).metric[0].value
    assert float(shown.replace("\\", "").rstrip("%")) == pytest.approx(100 * row.computed, abs=0.05)


def test_the_papers_points_belong_only_to_its_own_inputs():
    assert printed_volatilities(Strip(paths=1000, seed=7), Loading(), "pr1") == (0.1829, 0.1423, 0.1436)
    assert printed_volatilities(Strip(term=5).at_volatility(0.17), Loading(), "pr2") == (0.2374, 0.2261, 0.2272)
    assert not printed_volatilities(Strip(term=5), Loading(), "pr1")
    assert not printed_volatilities(Strip(), Loading(correlation=0.6), "pr1")
