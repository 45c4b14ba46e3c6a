"""A chart as the plain data that plotly.js draws.

Plotly's own objects check every property as it is set, which took a fifth of a page's time. Here the tests do that.
"""

import base64
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd


@dataclass
class Figure:
    """Keys are those of plotly.js, nested in full: Plotly's Python shorthands, such as `marker_size`, are not read."""

    layout: dict[str, Any]
    data: list[dict[str, Any]] = field(default_factory=list)

    def add(self, kind: str, **trace: Any) -> None:
        self.data.append({"type": kind, **trace})

    def annotate(self, **annotation: Any) -> None:
        self.layout.setdefault("annotations", []).append(annotation)

    def shape(self, **shape: Any) -> None:
        self.layout.setdefault("shapes", []).append(shape)

    def restyle(self, **layout: Any) -> "Figure":
        """Nested keys that are not given stay as they are."""
        self.layout = _merged(self.layout, layout)
        return self

    def spec(self, **layout: Any) -> dict[str, Any]:
        """For plotly.js, with `layout` over its own."""
        return {"data": [_packed(trace) for trace in self.data], "layout": _merged(self.layout, layout)}


def _merged(old: Any, new: Any) -> Any:
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _merged(old.get(key), value) for key, value in new.items()}
    return new


def _packed(value: Any) -> Any:
    """Arrays of numbers travel as base64, which is shorter than text, and keeps NaN."""
    if isinstance(value, dict):
        return {key: _packed(each) for key, each in value.items() if each is not None}
    if not isinstance(value, np.ndarray | pd.Series | pd.Index | range):
        return value
    array = np.asarray(value)
    if array.dtype.kind not in "fiu" or not array.size:
        return array
    kind = "f4" if array.dtype == np.float32 else "f8"
    packed = {"dtype": kind, "bdata": base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()}
    return packed | {"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else packed
