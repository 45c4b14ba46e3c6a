"""What a reader must be told, all at once, with what a form needs in order to ask for it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from ...inputs import AmbiguousError

MOST_NAMES = 40
"""A column with more different names than this is not a column of products."""


class Question(NamedTuple):
    """Setting `option` to one of `choices` answers it; for `as` and `where`, adding one does.

    Those two are `about` a role or a heading, and their choices are whole pairs, the likeliest first. A form may
    fill in the `suggested` answer for the user to confirm; a reader never takes it.
    """

    reason: str
    option: str
    choices: tuple[str, ...] = ()
    about: str = ""
    suggested: str = ""


class RoleView(NamedTuple):
    """`columns` are the headings that seem to play the role. A required one may give way to its `alternatives`.

    If the role has `meanings`, `names` are those in its column, each of which stands for one of them.
    """

    name: str
    label: str
    required: bool
    alternatives: tuple[str, ...]
    columns: tuple[str, ...]
    meanings: tuple[str, ...] = ()
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """The top of a sheet as one kind of file. `values` lists those of each column that could pick rows."""

    kind: str
    label: str
    sheet: str | None
    sheets: tuple[str, ...]
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    roles: tuple[RoleView, ...]
    values: dict[str, tuple[str, ...]]


class UnansweredError(AmbiguousError):
    """A file that cannot be read until its `questions` are answered. Out of a reader, it always has a `preview`."""

    def __init__(self, questions: Sequence[Question], preview: Preview | None = None, opening: str = "") -> None:
        first, *others = dict.fromkeys(question.reason for question in questions)
        super().__init__(" Also, ".join([opening + first, *others]), questions[0].option, questions[0].choices)
        self.args = (questions, preview, opening)
        self.questions, self.preview, self.opening = tuple(questions), preview, opening


def questions_of(error: AmbiguousError) -> tuple[Question, ...]:
    if isinstance(error, UnansweredError):
        return error.questions
    return (Question(error.reason, error.option, error.choices),)


@contextmanager
def noting(questions: list[Question]) -> Iterator[None]:
    """Add a step's questions to the list and go on, so that the user is asked once."""
    try:
        yield
    except AmbiguousError as error:
        questions += [question for question in questions_of(error) if question not in questions]


def ask(questions: Sequence[Question]) -> None:
    if questions:
        raise UnansweredError(questions)


def some(names: Sequence[str], most: int = 12) -> str:
    """A list for a message. A long one keeps both its ends."""
    return ", ".join(names if len(names) <= most else [*names[: most - 2], "...", names[-1]])
