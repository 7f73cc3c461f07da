"""The decorator for hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keep it on disk, and let other threads run beside it.

    Numba keeps it beside the source or, where that is read-only, in the user's cache folder.
    """
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # Neither can be written, so each process compiles for itself.
        return cast(Function, numba.njit(nogil=True)(function))


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it, and it cannot allocate.

    Counting references to every array at every call would take most of the time to compile and to run.
    """
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))
