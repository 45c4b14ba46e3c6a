"""What a visitor has said about a file: as a reader's keywords, and as parameters of the address."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

from ....engine.files.roles.kinds import split
from ..address import as_text
from ..controls import Controls


class Option(NamedTuple):
    label: str
    help: str
    kind: Literal["choice", "date", "number"] = "choice"
    choices: tuple[str, ...] = ()
    reminder: str = ""
    """Said beside a file's questions while it is empty, since only their answers will show whether it is needed."""


OPTIONS = {
    "sheet": Option("Sheet", "The sheet of the workbook to read."),
    "column": Option("Column", "The column to read."),
    "date_order": Option(
        "Date order", "Whether 01/02 is 1 February or January 2.", choices=("day-first", "month-first")
    ),
    "values": Option(
        "The numbers are",
        "Index levels, one-period growth factors, or returns.",
        choices=("levels", "factors", "returns"),
    ),
    "unit": Option("Unit", "How the rates are written.", choices=("fraction", "percent", "per-mille")),
    "valuation_date": Option(
        "Valuation date", "The day on which the list stands. Needed only if it has dates in place of terms.", "date"
    ),
    "index_level": Option(
        "Index level today",
        "Where the index stands on the day of the list, on the same scale as the list's own index levels.",
        "number",
        reminder="Give the index level today, on the same scale as the index levels in the list.",
    ),
    "quote_date": Option(
        "Quote date", "Needed only if the file does not give it. In a file of several days, it picks one.", "date"
    ),
    "expiry": Option("Expiry of all options", "For a file of one expiry that has no column for it.", "date"),
    "spot": Option("Spot", "Needed only if the file gives none, and lists just calls or just puts.", "number"),
}


@dataclass
class Answers:
    """`roles` holds whole pairs of `as`, by what each is about. `where` holds the values to keep, by heading."""

    options: dict[str, Any]
    roles: dict[str, str] = field(default_factory=dict)
    where: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, controls: Controls, prefix: str, options: Mapping[str, Any]) -> Self:
        """With the address's pairs, which it holds as as1, as2 and so on."""

        def pairs(name: str) -> list[str]:
            def parse(given: str) -> str:
                if "=" not in given.strip()[1:]:
                    raise ValueError("must be a name and a value with = between them.")
                return given

            found: list[str] = []
            while (key := f"{prefix}{name}{len(found) + 1}") in controls.address.chosen:
                found.append(controls.read(key, "", parse))
            return list(filter(None, found))

        answers = cls(dict(options), {split(pair, "as")[0]: pair for pair in pairs("as")})
        for heading, value in (split(pair, "where") for pair in pairs("where")):
            answers.where.setdefault(heading, []).append(value)
        return answers

    @property
    def pairs(self) -> dict[str, tuple[str, ...]]:
        where = (f"{heading}={value}" for heading, values in self.where.items() for value in values)
        return {"as": tuple(filter(None, self.roles.values())), "where": tuple(where)}

    @property
    def keywords(self) -> dict[str, Any]:
        return self.options | {"as_": self.pairs["as"] or None, "where": self.pairs["where"] or None}

    @property
    def parameters(self) -> dict[str, str]:
        """Without their prefix."""
        numbered = {f"{name}{n}": pair for name, each in self.pairs.items() for n, pair in enumerate(each, 1)}
        return {name: as_text(value) for name, value in self.options.items() if value is not None} | numbered


def answers_in(chosen: Mapping[str, str], prefix: str) -> list[str]:
    """The names of those parameters that are about the file under `prefix`. A market's spot is not."""
    options = [name for name in OPTIONS if f"{prefix}{name}" != "market.spot"]
    pattern = rf"{re.escape(prefix)}({'|'.join(options)}|(as|where)\d+)"
    return [name for name in chosen if re.fullmatch(pattern, name)]
