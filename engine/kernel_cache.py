"""Compiled kernels on disk. Any fault in a file or a folder means compiling again, and never a failure.

Numba's own cache raises on a damaged file, runs damaged machine code, and will not read a folder that it cannot write.
It also numbers a kernel's files through an index, which two processes that start together can cross.
"""

import hashlib
import inspect
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, config, serialize


class _Source(caching.InTreeCacheLocator):
    def ensure_cache_path(self) -> None:
        """Left to the time of writing."""


class _Format(caching.CompileResultCacheImpl):
    _locator_classes = [_Source]  # noqa: RUF012


class _SealedFiles:
    """A file for each signature and processor, read from any of the folders and written to the first that allows it."""

    def __init__(self, folders: list[Path], name: str, source: bytes) -> None:
        self._folders, self._name, self._source = folders, name, source

    def _files(self, key: Any) -> list[Path]:
        signature, processor, _ = key
        variant = hashlib.sha256(repr((signature, processor)).encode()).hexdigest()[:16]
        return [folder / f"{self._name}.{variant}.nbc" for folder in self._folders]

    def _seal(self, key: Any, content: bytes) -> bytes:
        return hashlib.sha256(repr((numba.__version__, self._source, key)).encode() + content).digest()

    def load(self, key: Any) -> Any:
        for file in self._files(key):
            with suppress(OSError):
                stored = file.read_bytes()
                if stored[:32] == self._seal(key, stored[32:]):
                    return pickle.loads(stored[32:])
        return None

    def save(self, key: Any, compiled: Any) -> None:
        content = serialize.dumps(compiled)
        for file in self._files(key):
            draft = file.with_suffix(f".{uuid.uuid4().hex[:8]}")
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(key, content) + content)
                draft.replace(file)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()


class KernelCache(caching.FunctionCache):
    """In `NUMBA_CACHE_DIR` or else beside the source, and failing that in the user's cache folder."""

    _impl_class = _Format

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        first = caching.UserProvidedCacheLocator if vars(config)["CACHE_DIR"] else _Source
        places = [place(function, inspect.getfile(function)) for place in (first, caching.UserWideCacheLocator)]
        folders = [Path(place.get_cache_path()) for place in places]
        files: Any = _SealedFiles(folders, self._impl.filename_base, self._impl.locator.get_source_stamp())
        self._cache_file = files
