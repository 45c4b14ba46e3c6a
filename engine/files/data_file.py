"""A user's file, held by content so that nothing past this point touches a path."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from ..inputs import InputError


@dataclass(frozen=True)
class DataFile:
    """Equal, and hashed, by name and content."""

    name: str
    content: bytes = field(repr=False, compare=False)
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "digest", hashlib.sha256(self.content).hexdigest())


def open_file(path: str | Path, folder: Path = Path()) -> DataFile:
    """Read a file from disk. It keeps `path`, as it was written, for its name."""
    try:
        target = folder / path
        if not target.is_file():
            raise InputError(f"there is no file at {target}.")
        return DataFile(str(path), target.read_bytes())
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
