"""What a result depends on besides its inputs."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

# Their numerics, or in the case of arch its data, can change a result.
LIBRARIES = ("numpy", "scipy", "numba", "pandas", "arch", "statsmodels")


@cache
def engine_version(folder: Path = Path(__file__).parent) -> str:
    """A hash of the engine's source and its libraries' versions, whatever the platform's line ends and path order."""
    digest = hashlib.sha256(" ".join(map(version, LIBRARIES)).encode())
    for file in sorted(folder.rglob("*.py"), key=Path.as_posix):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
