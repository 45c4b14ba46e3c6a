"""Values as JSON and NumPy arrays, never as pickles.

Plain values, tuples, lists, dicts, dates, arrays, DataFrames, and the engine's dataclasses, named tuples and input
models are supported. Reading builds only classes that the engine defines.
"""

import dataclasses
import datetime
import hashlib
import io
import json
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..engine.files.data_file import DataFile
from ..engine.inputs import Caution, Inputs

ENGINE = "hedgelab.engine."


class _Writer:
    def __init__(self, known: Sequence[Any] = ()) -> None:
        self.arrays: list[np.ndarray] = []
        self.known = known

    def tree(self, value: Any) -> Any:
        if isinstance(value, np.number | np.bool):
            return value.item()
        if isinstance(value, Caution):
            return {"caution": str(value)}
        if value is None or isinstance(value, bool | int | float | str):
            return value
        for number, argument in enumerate(self.known):
            if value is argument:
                return {"argument": number}
        if isinstance(value, np.ndarray | np.datetime64):
            if value.dtype == object:
                return {"objects": [self.tree(each) for each in value.tolist()]}
            self.arrays.append(np.asarray(value))
            return {"array": len(self.arrays) - 1}
        if isinstance(value, pd.DataFrame):
            columns = [[self.tree(name), self.tree(column.to_numpy())] for name, column in value.items()]
            return {"frame": columns, "index": self.tree(value.index.to_numpy()), "name": value.index.name}
        if isinstance(value, DataFile):
            return {"file": value.name, "digest": value.digest}
        if isinstance(value, datetime.date):
            return {"datetime" if isinstance(value, datetime.datetime) else "date": value.isoformat()}
        if isinstance(value, dict):
            return {"dict": [[self.tree(key), self.tree(each)] for key, each in value.items()]}
        if type(value) in (list, tuple):
            return {type(value).__name__: [self.tree(each) for each in value]}
        fields = {name: self.tree(getattr(value, name)) for name in _field_names(type(value))}
        return {"class": [type(value).__module__, type(value).__qualname__], "fields": fields}


def _field_names(kind: Any) -> Sequence[str]:
    if isinstance(kind, type) and kind.__module__.startswith(ENGINE):
        if issubclass(kind, Inputs):
            return list(kind.model_fields)
        if dataclasses.is_dataclass(kind):
            return [field.name for field in dataclasses.fields(kind) if field.init]
        if issubclass(kind, tuple):
            return list(getattr(kind, "_fields", ()))
    raise TypeError(f"{kind} cannot be cached")


def fingerprint(value: Any) -> str:
    """Equal for equal values. A data file counts by its content."""
    writer = _Writer()
    digest = hashlib.sha256(json.dumps(writer.tree(value)).encode())
    for array in writer.arrays:
        digest.update(f"{array.dtype}{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()


def encode(value: Any, arguments: Sequence[Any]) -> bytes:
    """Parts of `value` that are among `arguments` are stored by reference, which keeps users' files off the disk."""
    writer, buffer = _Writer(arguments), io.BytesIO()
    tree = json.dumps(writer.tree(value)).encode()
    np.savez(buffer, *writer.arrays, tree=np.frombuffer(tree, np.uint8), allow_pickle=False)
    return buffer.getvalue()


def decode(content: bytes, arguments: Sequence[Any]) -> Any:
    def build(tree: Any) -> Any:
        match tree:
            case {"argument": number}:
                return arguments[number]
            case {"array": number}:
                return arrays[f"arr_{number}"][()]
            case {"objects": items}:
                return np.array([build(each) for each in items], dtype=object)
            case {"frame": columns, "index": index, "name": name}:
                data = {build(label): build(column) for label, column in columns}
                return pd.DataFrame(data, index=pd.Index(build(index), name=name))
            case {"caution": text}:
                return Caution(text)
            case {"date": text}:
                return datetime.date.fromisoformat(text)
            case {"datetime": text}:
                return datetime.datetime.fromisoformat(text)
            case {"dict": items}:
                return {build(key): build(each) for key, each in items}
            case {"list": items}:
                return [build(each) for each in items]
            case {"tuple": items}:
                return tuple(build(each) for each in items)
            case {"class": [module, name], "fields": fields}:
                kind = getattr(sys.modules[module], name)
                return kind(**{field: build(fields[field]) for field in _field_names(kind)})
            case dict():
                raise TypeError("a data file can be stored only as part of an argument")
        return tree

    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return build(json.loads(arrays["tree"].tobytes()))
