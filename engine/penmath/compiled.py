"""The decorator for hot loops."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keep it on disk, and let other threads run beside it."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
