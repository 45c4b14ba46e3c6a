"""What contracts on people's lives share: the keys that say how they die."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import model_validator

from ..files.mortality import MortalityTable, Unit, read_mortality
from ..inputs import AmbiguousError, InputError, spec
from ..markets.recorded import File
from .base import Contract
from .decrements import Mortality

_T = TypeVar("_T")


class LifeContract(Contract):
    mortality: Annotated[
        Literal["makeham", "none"],
        spec("Mortality", "Makeham's law with A = 0.00022, B = 2.7e-6 and c = 1.124, unless a table replaces it."),
    ] = "makeham"
    mortality_file: File | None = None
    mortality_sheet: str | None = None
    mortality_column: str | None = None
    mortality_unit: Unit | None = None

    @model_validator(mode="after")
    def _has_one_mortality(self) -> Self:
        if self.mortality == "none" and self.mortality_file:
            raise InputError("cannot be 'none' when there is a mortality_file. Remove one of them.", "mortality")
        return self

    @property
    def deaths(self) -> Mortality:
        if self.mortality_file is None:
            return self.mortality
        options = {"sheet": self.mortality_sheet, "column": self.mortality_column, "unit": self.mortality_unit}
        return read_under("mortality_file", read_mortality, self.mortality_file, **options)

    def notes(self) -> tuple[str, ...]:
        deaths = self.deaths
        return deaths.warnings if isinstance(deaths, MortalityTable) else ()


def read_under(key: str, reader: Callable[..., _T], file: File, **options: Any) -> _T:
    """Read the file of a contract's `key`, and name that key if it cannot be read."""
    try:
        return reader(file, **options)
    except AmbiguousError as question:
        option = key.removesuffix("file") + question.option
        raise AmbiguousError(f"{question.reason} The key is contract.{option}.", option, question.choices) from None
    except InputError as error:
        if error.field == "valuation_date":
            raise
        raise InputError(str(error), key) from None
