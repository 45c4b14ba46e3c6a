"""The frame of every reader: pick the sheet, read it, and turn whatever is missing into one error.

>>> from hedgelab.engine.files.mortality import read_mortality
>>> file = DataFile("table.csv", b"oud,sex,kans\\n60,M,0.01\\n60,F,0.005\\n61,M,0.02\\n61,F,0.006\\n")
>>> table = read_mortality(file, as_=("age=oud", "q=kans"), where=("sex=F",))
>>> table.q.tolist(), table.reading.taken
([0.005, 0.006], {'age': ('oud',), 'q': ('kans',), 'where': ('sex',)})
"""

from collections.abc import Callable
from statistics import median_low
from typing import TypeVar

from ...inputs import AmbiguousError, InputError
from ..data_file import DataFile
from ..tables.numbers import is_number, number, shown
from ..tables.sheets import LayoutError, Sheet, chosen_sheets, sheet_names
from ..tables.words import matches
from .header import WIDEST, at_column, find_header
from .kinds import Hints, Kind
from .questions import MOST_NAMES, Preview, Question, RoleView, UnansweredError, questions_of
from .table import interpret, lacking

_Result = TypeVar("_Result")

_PREVIEW_ROWS = 8
_MOST_VALUES = 300


def evidence(sheet: Sheet, kind: Kind, hints: Hints) -> float:
    """How much the sheet's headings and cells, and the roles that the user named, speak for a kind."""
    sheet = kind.upright(sheet)
    named = sum(role.weight for role in map(kind.find, hints.roles) if role)
    headings = find_header(sheet, kind, hints).headings
    # Any sentence splits at its spaces, and has a word or two that could be a heading.
    if sheet.separator == " " and len(headings) != median_low(map(len, sheet.sample(30))):
        headings = []
    return kind.evidence(headings[:WIDEST]) + kind.shape(sheet) + named


def read_as(file: DataFile, kind: Kind, name: str | None, hints: Hints, read: Callable[[Sheet], _Result]) -> _Result:
    """Read the named sheet, or else the first that has the columns. If none has, the nearest says what it lacks."""
    sheets, failures = list(map(kind.upright, chosen_sheets(file, name))), {}
    hints.check(kind)
    for sheet in sheets:
        try:
            return read(sheet)
        except InputError as error:
            failures[sheet] = error
            # A cover or a page of notes can fail in any way.
            if not _is_elsewhere(error) and evidence(sheet, kind, hints) >= 1:
                break
    else:
        sheet = max(failures, key=lambda sheet: evidence(sheet, kind, hints))
    failure, opening = failures[sheet], f"sheet '{sheet.name}', " if len(sheets) > 1 else ""
    if sheet.uncomputed and (_is_elsewhere(failure) or not (isinstance(failure, AmbiguousError) or failure.field)):
        raise InputError(opening + (str(failure) if "formula" in str(failure) else sheet.uncomputed))
    if isinstance(failure, AmbiguousError):
        raise UnansweredError(questions_of(failure), _preview(file, sheet, kind, hints), opening)
    if isinstance(failure, LayoutError):
        raise UnansweredError(_missing(sheet, kind, hints, failure), _preview(file, sheet, kind, hints), opening)
    raise failure if failure.field or not opening else InputError(f"{opening}{failure}")


def preview_as(file: DataFile, kind: Kind, name: str | None, hints: Hints) -> Preview:
    sheet = max(map(kind.upright, chosen_sheets(file, name)), key=lambda sheet: evidence(sheet, kind, hints))
    return _preview(file, sheet, kind, hints)


def _is_elsewhere(error: InputError) -> bool:
    """Whether the table may be on another sheet."""
    lacks_column = isinstance(error, UnansweredError) and any(each.option == "as" for each in error.questions)
    return lacks_column or isinstance(error, LayoutError) or error.field in ("as", "where")


def _missing(sheet: Sheet, kind: Kind, hints: Hints, failure: InputError) -> list[Question]:
    """For a sheet in which a reader found no table at all."""
    header = find_header(sheet, kind, hints)
    meant, _ = interpret(sheet, header, kind, hints)
    absent = [group[0] for group in kind.required if not any(matches(meant, kind.role(n).headings) for n in group)]
    questions = lacking(kind, absent or [group[0] for group in kind.required], header.labels, meant)
    return questions if absent else [question._replace(reason=failure.reason) for question in questions]


def _preview(file: DataFile, sheet: Sheet, kind: Kind, hints: Hints) -> Preview:
    header = find_header(sheet, kind, hints)
    try:
        meant, _ = interpret(sheet, header, kind, hints)
    except InputError:  # The preview is what a mistaken hint is put right from.
        meant = header.headings
    labels, body = header.labels[:WIDEST], sheet.rows[header.start :]
    groups = {group[0]: group[1:] for group in kind.required}
    roles = []
    for role in kind.roles:
        found = matches(meant, role.headings)
        columns = tuple(header.labels[column] for column in found)
        view = RoleView(role.name, role.label, role.name in groups, groups.get(role.name, ()), columns, role.meanings)
        if found and role.meanings:
            names = tuple(filter(None, dict.fromkeys(shown(at_column(row, found[0])) for row in body)))
            view = view._replace(names=names if len(names) <= MOST_NAMES else ())
        roles.append(view)
    values = {}
    for column, label in enumerate(labels):
        cells = [cell for cell in dict.fromkeys(at_column(row, column) for row in body) if cell != ""]
        if 1 < len(cells) <= min(_MOST_VALUES, len(body) / 2) and not any(
            is_number(c) and number(c) % 1 for c in cells
        ):
            values[label] = tuple(map(shown, cells))
    rows = tuple(tuple(shown(at_column(row, column)) for column in range(len(labels))) for row in body[:_PREVIEW_ROWS])
    return Preview(kind.name, kind.label, sheet.name, sheet_names(file), tuple(labels), rows, tuple(roles), values)
