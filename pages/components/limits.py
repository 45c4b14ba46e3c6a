"""What one visitor may ask of a shared server. The command line has none of these limits."""

from ...engine.hedging.plan import Plan
from ...engine.inputs import InputError

MOST_PATHS = 500_000
MOST_DATES = 12_000
MOST_HEDGES = 8
MOST_WORK = 3e9
"""In `Plan.work_per_path` x paths: ten to twenty seconds of two cores."""
LARGEST_UPLOAD = 25 << 20
MOST_WORKBOOK_PATHS = 50_000
"""Writing cells holds the interpreter, and with it every other visitor."""

ELSEWHERE = "or give a scenario file to hedgelab run on the command line."


def admit(plan: Plan) -> None:
    if plan.count > MOST_PATHS:
        raise InputError(
            f"the dashboard runs at most {MOST_PATHS:,}, not {plan.count:,}. Reduce them, {ELSEWHERE}", "paths"
        )
    if (dates := plan.market.steps(plan.times)) > MOST_DATES:
        raise InputError(
            f"this run needs {dates:,} dates, and the dashboard allows {MOST_DATES:,}. "
            f"Rebalance less often or shorten the term, {ELSEWHERE}",
            "rebalances",
        )
    learning = plan.learning_work
    if (spare := int((MOST_WORK - learning) / plan.work_per_path)) < 2:
        raise InputError(
            f"Learning these hedges is {learning / MOST_WORK:.1f} times the work that the dashboard allows. "
            f"Learn on fewer paths, use fewer rebalances or hedges, {ELSEWHERE}"
        )
    if (work := plan.count * plan.work_per_path + learning) > MOST_WORK:
        raise InputError(
            f"this run is {work / MOST_WORK:.1f} times the work that the dashboard allows. "
            f"Reduce paths to {spare:,}, use fewer rebalances or hedges, {ELSEWHERE}",
            "paths",
        )
