"""An insurer's own names for its products, and lists that hold one product and so have no column for it."""

from dataclasses import replace

from ..roles.kinds import EVERY, Hints
from ..roles.questions import MOST_NAMES, Question, some
from ..roles.table import RoleTable
from ..tables.numbers import Cell, is_missing, shown
from ..tables.words import fold, key
from .columns import KINDS, MEANINGS, METHODS

_KNOWN = {"kind": KINDS, "method": METHODS}


def with_meanings(table: RoleTable, hints: Hints) -> RoleTable:
    """With each name replaced by what the user says that it stands for."""
    for owner, names in hints.names.items():
        role, said = table.kind.role(owner), {fold(name): meaning for name, meaning in names.items()}
        if not table.playing(role.name):
            if EVERY not in said:
                continue
            table = replace(
                table,
                header=[*table.header, f"{said[EVERY]} throughout"],
                rows=[[*row, said[EVERY]] for row in table.rows],
                meant=[*table.meant, role.headings[0]],
                named=table.named | {role.name: [len(table.header)]},
            )
        at = table.playing(role.name)[0]
        meant: dict[Cell, Cell] = {
            cell: said.get(fold(shown(cell)), cell if key(cell) in _KNOWN[role.name] else said.get(EVERY, cell))
            for cell in set(table.cells(at))
        }
        table = replace(table, rows=[[*row[:at], meant[row[at]], *row[at + 1 :]] for row in table.rows])
    return table


def unknown_products(table: RoleTable, column: int) -> list[Question]:
    cells = table.cells(column)
    unknown = [cell for cell in dict.fromkeys(cells) if not is_missing(cell) and key(cell) not in KINDS]
    if not unknown or len(unknown) > MOST_NAMES:
        return []
    first = table.fault(
        cells.index(unknown[0]), column, "is not point-to-point, annual-reset, index-linked or variable-annuity"
    )
    others = [f"'{shown(cell)}'" for cell in unknown[1:]]
    reason = f"{first}. Nor is {some(others)}. Say what each is." if others else f"{first}. Say what it is."
    return [Question(reason, "as", _choices(shown(cell)), f"kind:{shown(cell)}") for cell in unknown]


def or_one_product(question: Question) -> Question:
    """In place of naming a column of kinds, the user may say what all the policies are."""
    return question._replace(choices=(*question.choices, *_choices(EVERY)))


def _choices(name: str) -> tuple[str, ...]:
    return tuple(f"kind:{name}={meaning}" for meaning in MEANINGS["kind"])
