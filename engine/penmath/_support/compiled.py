"""The decorators for hot loops. Numba compiles them on first use, and `kernel_cache` keeps the machine code.

With PENMATH_COMPILE=background, which the `penmath` command sets, nobody waits for that: a kernel that is not
on disk yet runs as plain Python, while another process compiles it.

Two of Numba's variables help to debug a kernel: NUMBA_DISABLE_JIT=1 runs it as plain Python, and
NUMBA_BOUNDSCHECK=1 compiles it with a check on every index. With either, the parser checks its invariants.
"""

from collections import namedtuple
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from penmath._support.kernel_calls import Kernel
from penmath._support.plain_kernels import STAND_INS

Function = TypeVar("Function", bound=Callable[..., object])
Class = TypeVar("Class", bound=type)

AS_PYTHON = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
DEBUGGING = AS_PYTHON or bool(numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keep it on disk, and let other threads run beside it.

    It must give the same as plain Python, and change nothing but the arrays among its arguments.
    """
    if AS_PYTHON:
        # Machine code lets a hash overflow and takes the logarithm of 0 without a warning.
        return np.errstate(all="ignore")(function)
    compiled = Kernel(function, targetoptions={"nopython": True, "nogil": True})
    if not DEBUGGING:  # Numba's cache cannot tell code with bounds checks from code without.
        compiled.enable_caching()
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it, and it cannot allocate.

    Counting references to every array at every call would take most of the time to compile and to run.
    """
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


def primitive(intrinsic: object, plain: Function) -> Function:
    """One of Numba's intrinsics, which has no Python of its own, with the function that stands in for it."""
    STAND_INS[intrinsic] = plain
    return plain if AS_PYTHON else cast(Function, intrinsic)


def columns(names: Class) -> Class:
    """Turn a class of column numbers into a named tuple of them, which kernels can read.

    An IntEnum would be the usual choice, but Numba takes one as an index only from 0.68 on.
    """
    numbers = {name: number for name, number in vars(names).items() if name.isupper()}
    record = namedtuple(names.__name__, numbers, module=names.__module__)  # type: ignore[misc]
    return cast(Class, record(**numbers))
