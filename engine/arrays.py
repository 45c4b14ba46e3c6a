"""Array types, and the options that every compiled kernel shares."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Rows = NDArray[np.intp]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with Numba: cached on disk, releasing the GIL, and free to vectorise divisions.

    Keep kernels that call each other in one file, or the disk cache goes stale when one of them is edited.
    """
    compile_it = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nsz", "arcp"})
    return cast(_Function, compile_it(function))
