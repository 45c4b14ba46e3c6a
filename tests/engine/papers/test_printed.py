from dataclasses import replace

import numpy as np
import pytest

from hedgelab.engine.papers.check import PAPERS, as_json
from hedgelab.engine.papers.printed import Discrepancy, Printed, Simulated

SAMPLE = np.random.default_rng(1).normal(size=20_000)


@pytest.mark.parametrize(
    ("computed", "cause", "verdict", "in_json"),
    [
        (2.0, "misprint", "differs: misprint", ("differs", "misprint")),
        (2.0, "unknown", "differs: cause unknown", ("differs", "unknown")),
        (1.5, "misprint", "matches", ("matches", None)),
        (3.0, "misprint", "fails", ("fails", None)),
    ],
)
def test_only_a_figure_that_differs_has_a_cause(computed, cause, verdict, in_json):
    figure = Printed("x", 1.0, computed, 0.5, discrepancy=Discrepancy(2.0, 0.5, "Why.", cause))
    row = as_json(PAPERS["wacek"], figure)
    assert (figure.verdict, (row["status"], row["cause"])) == (verdict, in_json)


@pytest.mark.parametrize(("name", "exact"), [("mean", 0), ("sd", 1), ("var", 1.6449), ("cte", 2.0627)])
def test_a_formula_fails_if_the_simulator_or_its_standard_error_is_off(name, exact):
    found = Simulated.of(SAMPLE, name)
    figure = Printed("x", exact, exact, 0.0, simulated=found)
    assert figure.status == "matches"
    error = found.standard_error
    for change in ({"value": exact + 5 * error}, {"standard_error": 10 * error}, {"standard_error": error / 10}):
        spoilt = replace(figure, simulated=found._replace(**change))
        assert (spoilt.status, bool(spoilt.note)) == ("fails", True)
