"""Results as the command line prints them."""

from ...engine.analysis.compare import Comparison
from ...engine.hedging.result import Result
from .. import distributions, text
from ..report import BEFORE_AND_AFTER, Report, usual_focus
from ..story import story


def result_text(result: Result) -> str:
    hedge = usual_focus(result.scenario)
    heading = f"Hedging error on {result.paths:,} paths, in present value ({text.LOSS})"
    table = distributions.figures_table(result).to_string(index=False)
    return "\n".join(
        [story(result, hedge), "", heading, "", table, "", distributions.finding(result, hedge), *result.notes]
    )


def comparison_text(found: Comparison) -> str:
    report, hedge = Report(""), min(usual_focus(found.after.scenario), len(found.hedges) - 1)
    report.add_comparison(found, hedge)
    table = report.tables[BEFORE_AND_AFTER].to_string(index=False)
    lines = [story(found.after, hedge), report.assumed, "", table, "", report.finding]
    return "\n".join([*lines, *report.notes, *found.after.notes])
