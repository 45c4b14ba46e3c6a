"""What markets that replay a file have in common."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from ..arrays import Floats, Rows
from ..files.data_file import DataFile
from ..inputs import InputError
from .base import Market
from .draws import BLOCK_PATHS
from .paths import Paths, accumulate


def _must_be_open(value: Any) -> DataFile:
    if not isinstance(value, DataFile):
        raise InputError("must be the name of a file, in quotes.")
    return value


# A scenario holds a file's content, never its path: see `scenario_file`.
File = Annotated[DataFile, PlainValidator(_must_be_open), PlainSerializer(lambda file: file.name)]


class RecordedMarket(Market):
    """The file decides how many paths there are."""

    def block_paths(self, number: int, count: int) -> Rows:
        # Dealt like cards, so that the first blocks, which give the sample paths, span the whole file.
        return np.arange(number, count, math.ceil(count / BLOCK_PATHS))

    def replay(self, times: Floats, log_levels: Floats, all_returns: Floats, **extras: Any) -> Paths:
        """Paths rescaled to the spot. A proxy follows their log returns, standardised like `all_returns`."""
        log_spot = np.ascontiguousarray(log_levels - log_levels[0] + math.log(self.spot))
        noise = None
        if self.proxy:
            scale = math.sqrt(times[1]) / (all_returns.std() or 1.0)
            noise = accumulate((np.diff(log_spot, axis=0) - all_returns.mean()) * scale)
        return Paths(times, log_spot, noise=noise, **extras)
