"""An uploaded file with the means to read it, and what can be said about it in plain words."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ....engine.files.data_file import DataFile
from ....engine.files.describe import likelier_kind
from ....engine.files.roles.kinds import Hints, Kind
from ....engine.files.roles.questions import Preview, some
from ....engine.files.roles.reading import preview_as
from ....engine.files.roles.table import Reading
from ....engine.inputs import InputError
from ..controls import Controls
from .answers import OPTIONS, Answers
from .slots import SLOTS, kept_files

_OTHER_ROLES = {"where": "Picking rows", "symbol": "Option symbol"}


@dataclass(frozen=True)
class Source:
    """`read` takes the file and the answers as keywords, and `show` draws a summary of what it found.

    `check` takes the same as `read`. It raises if the page will need more than the reader does.
    """

    controls: Controls
    slot: str
    prefix: str
    read: Callable[..., Any]
    show: Callable[[Any], object] | None = None
    check: Callable[..., object] | None = None

    @property
    def file(self) -> DataFile:
        return kept_files()[self.slot]

    @property
    def kind(self) -> Kind:
        return SLOTS[self.slot].kind

    def preview(self, answers: Answers) -> Preview:
        try:
            return preview_as(self.file, self.kind, answers.options["sheet"], Hints.of(*answers.pairs.values()))
        except InputError:  # The preview is what mistaken answers are put right from.
            return preview_as(self.file, self.kind, None, Hints.of())

    def likelier_slot(self, answers: Answers) -> str | None:
        """Where the file belongs, if it looks more like another kind and nobody has said otherwise."""
        try:
            nearest = likelier_kind(self.file, self.kind, answers.options["sheet"])
        except InputError:
            return None
        # A table of options is a small chain.
        return None if (self.slot, nearest) == ("options", "chain") or any(answers.pairs.values()) else nearest

    def label(self, role: str) -> str:
        known = self.kind.find(role)
        return known.label if known else _OTHER_ROLES.get(role, role.replace("_", " ").capitalize())

    def in_words(self, message: str, headings: tuple[str, ...]) -> str:
        """With roles and options called as a person would. The file's own headings stay as they are."""
        keys = {*OPTIONS, *(role.name for role in self.kind.roles)} - set(headings)
        message = re.sub(r"\w+", lambda word: word[0].replace("_", " ") if word[0] in keys else word[0], message)
        return message[:1].upper() + message[1:]

    def taken_and_left(self, reading: Reading) -> list[str]:
        lines = [f"{self.label(role)}: {_quoted(columns, 3)}" for role, columns in reading.taken.items()]
        return [*lines, f"Not used: {_quoted(reading.left, 12)}" if reading.left else "Every column is used"]


def _quoted(headings: tuple[str, ...], most: int) -> str:
    return some([f"“{heading}”" for heading in headings], most)
