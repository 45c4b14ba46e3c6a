"""The roles in a policy list. None is taken by a clue: an age at entry is not today's, nor a yearly fee a monthly."""

from collections.abc import Iterator

from ..roles.kinds import Kind, Role
from ..roles.questions import Question
from ..roles.table import RoleTable
from ..tables.sheets import Sheet
from ..tables.words import key
from .columns import DATE_COLUMNS, HEADINGS, KINDS, MEANINGS, RATES, REQUIRED, SEGMENT_COLUMNS, SEGMENTED
from .products import or_one_product, unknown_products

# The label, the words that hint at it, and how much it speaks for a policy list.
_ABOUT = {
    "id": ("Policy number", "id|number|no|ref", 0.3),
    "kind": ("Kind of annuity", "kind|type|product|plan|design", 0.5),
    "deposit": ("Deposit at issue", r"deposit|premium|paid|amount|invest\w*", 1.3),
    "age": ("Age today", "age|old", 1.3),
    "term": ("Years from issue to maturity", "term", 0.5),
    "remaining_term": ("Years to maturity", r"remain\w*|left|to (go|run|maturity)|outstanding", 1.5),
    "years_in_force": ("Years since issue", "in force|elapsed|since|duration", 0.5),
    "index_at_issue": ("Index level at issue", "index|level|strike", 0.8),
    "participation": ("Participation rate", r"partic\w*|par", 1.5),
    "guaranteed_rate": ("Guaranteed rate", r"guar\w*|minimum", 0.3),
    "guaranteed_share": ("Guaranteed share of the deposit", "share|portion", 0.3),
    "cap": ("Cap", r"cap|ceiling|max\w* (credit\w*|return|rate|gain)", 0.3),
    "guarantee": ("Guarantee, as a share of the deposit", r"guar\w*|gm[amd]b", 0.3),
    "monthly_fee": ("Monthly fee", "fee|charge", 0.3),
    "issue_date": ("Date of issue", "(issue|entry|start) date", 0.3),
    "maturity_date": ("Date of maturity", "matur\\w+|end date", 0.1),
    "valuation_date": ("Date on which the list stands", "valuation|as of", 0),
    "method": ("Crediting method", "method|strategy", 0.3),
    "segment": ("Years in a segment", "segment|period", 0.3),
    "account": ("Account as the running segment opened", "account|av|fund|balance", 0.3),
    "index_at_reset": ("Index level as the running segment opened", "reset|anniversary", 0.5),
    "spread": ("Spread", "spread|margin", 0),
    "floor": ("Floor", "floor", 0.3),
    "buffer": ("Buffer", "buffer|protection|shield", 0.3),
    "trigger_rate": ("Trigger rate", "trigger", 0.3),
}
# A list may do without these, so one under a heading that is not known would quietly change what is owed.
_EASILY_LOST = ("participation", "cap", "floor", "buffer", "spread", "trigger_rate")


def _role(name: str) -> Role:
    label, clue, weight = _ABOUT[name]
    return Role(name, label, HEADINGS[name], clue, weight=weight, meanings=MEANINGS.get(name, ()))


def _shape(sheet: Sheet) -> float:
    """Products' names down a column. Two letters, such as VA, could be a ticker or a state."""
    rows = sheet.sample(10)
    named = sum(any(len(key(cell)) > 2 and key(cell) in KINDS for cell in row[:40]) for row in rows)
    return 2 if named >= len(rows) / 3 else 0


POLICIES = Kind(
    "policies",
    "a policy list",
    tuple(map(_role, HEADINGS)),
    required=tuple(tuple(way[-1] for way in ways) for ways in REQUIRED),
    shape=_shape,
    signs=r"pol(s|icy|icies)|assured|insured|annuit\w+|issue|entry|sex|gender|point|prem",
    guesses=False,
)


def find_columns(table: RoleTable, *, dated: bool) -> tuple[dict[str, int], list[Question]]:
    """The columns to read, by role, and all that must be asked about them first."""
    found = {role.name: columns for role in POLICIES.roles if (columns := table.playing(role.name))}
    # The column of kinds shows what else is needed, even while it has to be asked for itself.
    sample = table.rows[:20]
    by_cells = max(range(len(table.header)), key=lambda at: sum(key(row[at]) in KINDS for row in sample))
    products = {key(cell) for cell in set(table.cells(found["kind"][0] if "kind" in found else by_cells))}
    kinds = {KINDS[product] for product in products if product in KINDS}
    segmented = not kinds.isdisjoint(SEGMENTED)
    idle: tuple[str, ...] = () if segmented else SEGMENT_COLUMNS
    # Dates that add little to the terms are left unread, and so raise no questions.
    if "remaining_term" in found and (found.keys() & {"term", "years_in_force"} or not (segmented or dated)):
        idle += DATE_COLUMNS
    found = {name: columns for name, columns in found.items() if name not in idle or name in table.named}

    absent = [ways[0][0] for ways in REQUIRED if not any(found.keys() >= set(way) for way in ways)]
    absent += [name for name, rate in RATES.items() if rate.needed_by in kinds and name not in found]
    questions = [or_one_product(each) if each.about == "kind" else each for each in table.lacking(absent)]
    if "kind" in found:
        questions += unknown_products(table, found["kind"][0])
    for name, columns in found.items():
        if len(columns) > 1:
            reason = f"columns {columns[0] + 1} and {columns[1] + 1} could both be {name}. Say which."
            questions.append(Question(reason, "as", tuple(f"{name}={table.label(at)}" for at in columns), name))
    settled = {*found, *table.named, *absent}
    questions += _doubts(table, settled, kinds, products)
    if questions and segmented:
        for question in table.lacking([name for name in ("account", "index_at_reset") if name not in settled]):
            questions.append(_or_none(question, f"a policy past its first segment needs {question.about}."))
    return {name: columns[0] for name, columns in found.items()}, questions


def _doubts(table: RoleTable, settled: set[str], kinds: set[str], products: set[str]) -> Iterator[Question]:
    """The terms that seem to be in the list, under headings that are not known."""
    spare = [table.label(column) for column in table.numeric() if column in table.unclaimed]
    unlimited = not kinds.isdisjoint(SEGMENTED) and settled.isdisjoint(
        ("cap", "participation", "spread", "trigger_rate")
    )
    buffered = any("buffer" in each or each in ("rila", "indexlinked") for each in products)
    expected = {"cap": unlimited, "buffer": buffered}
    for name in _EASILY_LOST:
        if name not in settled and spare and not kinds.isdisjoint(RATES[name].kinds):
            (question,) = table.lacking([name])
            if like := list(filter(POLICIES.role(name).fits, spare)):
                alone = len(like) == 1 and sum(POLICIES.role(each).fits(like[0]) for each in _EASILY_LOST) == 1
                question = question._replace(suggested=f"{name}={like[0]}" if alone else "")
                yield _or_none(question, f"'{like[0]}' may be the {name}.")
            elif expected.get(name) and not (name == "buffer" and "floor" in settled):
                yield _or_none(question, f"such policies usually have a {name}, and no column is known as one.")


def _or_none(question: Question, reason: str) -> Question:
    """The user may also answer that there is no such column."""
    return question._replace(reason=reason, choices=(*question.choices, f"{question.about}="))
