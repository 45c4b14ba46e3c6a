"""Paths from the user's own economic scenario generator."""

from typing import Annotated, Literal

import numpy as np

from ..arrays import Floats
from ..files.scenario_paths import ScenarioPaths, read_scenario_paths
from ..inputs import InputError, spec
from .base import Drift
from .draws import Block
from .paths import Paths
from .recorded import File, RecordedMarket


class ScenariosMarket(RecordedMarket):
    label = "Your own scenarios"

    model: Literal["scenarios"] = "scenarios"
    file: File
    steps_per_year: Annotated[
        int,
        spec("Steps a year", "How many of the file's columns make a year.", ge=1, le=366, stops=(1, 2, 4, 12, 52, 252)),
    ] = 12
    values: Literal["levels", "factors", "returns"] | None = None
    sheet: str | None = None
    drift: Drift | None = None

    @property
    def recorded(self) -> ScenarioPaths:
        return read_scenario_paths(self.file, values=self.values, sheet=self.sheet)

    @property
    def dates_a_year(self) -> int:
        return self.steps_per_year

    def notes(self) -> tuple[str, ...]:
        unused = ("market.drift is not used: the file's paths carry their own.",) if self.drift is not None else ()
        return (*self.recorded.warnings, *unused)

    def path_count(self, times: Floats, asked: int) -> int:
        count, dates = self.recorded.levels.shape
        if len(times) > dates:
            raise InputError(
                f"{times[-1]:g} years is longer than the scenarios, which have {dates - 1} steps "
                f"({(dates - 1) / self.steps_per_year:.4g} years at {self.steps_per_year} a year).",
                "contract.term",
            )
        if count < 2:
            raise InputError("holds one path, and a distribution needs at least two.", "market.file")
        return count

    def log_returns(self) -> Floats:
        return np.diff(np.log(self.recorded.levels))

    def simulate(self, times: Floats, block: Block) -> Paths:
        return self.replay(times, np.log(self.recorded.levels[block.paths, : len(times)].T))
