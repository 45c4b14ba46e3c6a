import math

import pytest
from scipy import stats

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
    assert must_match == {"1-year put at the quoted 21.4%"}


def test_a_volatility_has_the_tolerance_of_its_price(rows):
    """In one year the paper's prices and volatilities are the same quotes, so neither may be let off more lightly."""
    for rule in ("Pr1", "Pr2"):
        price, volatility = (rows[f"1-year put at 100% of the forward: {rule} {x}"] for x in ("price", "volatility"))
        vega = stats.norm.pdf(volatility.computed / 2)
        assert vega * (volatility.tolerance - 5e-5) == pytest.approx(price.tolerance - 5e-5, rel=0.01)
        assert price.verdict == volatility.verdict == "differs: cause unknown"


def test_only_the_extra_discount_is_called_a_misprint(rows):
    misprints = [row for row in rows.values() if row.cause == "misprint"]
    assert rows["5-year put at the quoted 21.4%"] in misprints
    for row in misprints:
        assert row.printed * math.exp(0.06) == pytest.approx(row.computed, abs=max(row.tolerance, 2e-4))


def test_the_volatility_with_jumps_by_scipys_beta_distribution(rows):
    size = stats.beta(33 * 0.007 / 0.223, 33, loc=0.02, scale=0.23)
    one_way = 0.0099 * size.moment(2) - (0.0099 * size.mean()) ** 2
    recomputed = rows["Volatility with jumps"].discrepancy.recomputed
    assert math.sqrt(0.1195**2 + 2 * 252 * one_way) == pytest.approx(recomputed, abs=5e-6)


def test_a_link_opens_the_median_run_itself(rows, open_page):
    row = rows["5-year put at 100% of the forward: Pr4 price"]
    shown = open_page("smile", row.link).metric[0].value
    assert float(shown.replace("\\", "").rstrip("%")) == pytest.approx(100 * row.computed, abs=0.05)


def test_the_papers_points_belong_only_to_its_own_inputs():
    assert printed_volatilities(Strip(paths=1000, seed=7), Loading(), "pr1") == (0.1829, 0.1423, 0.1436)
    assert printed_volatilities(Strip(term=5).at_volatility(0.17), Loading(), "pr2") == (0.2374, 0.2261, 0.2272)
    assert not printed_volatilities(Strip(term=5), Loading(), "pr1")
    assert not printed_volatilities(Strip(), Loading(correlation=0.6), "pr1")
