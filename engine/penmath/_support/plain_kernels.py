"""Running a kernel as the Python that it is written in, until its machine code is ready.

That is hundreds of times slower, which is still quicker than compiling for a formula, but not for an hour of
speech. So a call that goes on too long is undone, and left to machine code.
"""

import builtins
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, cast

import numpy as np
from numba.extending import is_jitted

PATIENCE = 5.0
"""Seconds of CPU time for one call: about what a middling kernel takes to compile."""
MAX_BYTES = 50_000_000
"""Of the arrays that one call may change. They are copied, so that the call can be undone."""
_BETWEEN_LOOKS = 0.1  # Seconds.

STAND_INS: dict[object, Callable[..., object]] = {}
"""A plain function for each intrinsic."""

_copies: dict[FunctionType, FunctionType] = {}
_copying = threading.Lock()
_call = threading.local()


class GaveUp(Exception):
    """The call needs machine code. Its arguments are as they were."""


def run(function: FunctionType, arguments: Sequence[object]) -> object:
    arrays = list(_changeable_arrays(arguments))
    if sum(array.nbytes for array in arrays) > MAX_BYTES:
        raise GaveUp
    before = [array.copy() for array in arrays]
    with _copying:
        plain = _plain_copy(function)
    _call.deadline, _call.next_look = time.thread_time() + PATIENCE, 0.0
    try:
        # Machine code lets a hash overflow and takes the logarithm of 0 without a warning.
        with np.errstate(all="ignore"):
            return _as_python(plain(*arguments))
    except Exception as error:  # If the error is the kernel's own, its machine code will raise it again.
        for array, values in zip(arrays, before, strict=True):
            array[...] = values
        raise GaveUp from error


def _changeable_arrays(arguments: Sequence[object]) -> Iterator[np.ndarray[Any, Any]]:
    for argument in arguments:
        if isinstance(argument, tuple):
            yield from _changeable_arrays(argument)
        elif isinstance(argument, np.ndarray):
            yield from [argument] * argument.flags.writeable
        elif not isinstance(argument, int | float | str | bytes | np.generic | None):
            raise GaveUp  # A change to it could not be undone.


def _as_python(result: object) -> object:
    """Machine code returns Python's own numbers, never NumPy's."""
    if isinstance(result, np.generic):
        return result.item()
    if isinstance(result, tuple | list):
        make = getattr(result, "_make", type(result))
        return make(map(_as_python, result))
    return result


def _timed_range(*bounds: int) -> range:
    """A kernel that runs for long starts loops all the time, so this is the place to look at the clock."""
    if time.monotonic() > _call.next_look:  # The clock of CPU time is the slower to read.
        _call.next_look = time.monotonic() + _BETWEEN_LOOKS
        if time.thread_time() > _call.deadline:
            raise TimeoutError
    return range(*bounds)


_BUILTINS = vars(builtins) | {"range": _timed_range}


def _plain_copy(function: FunctionType) -> FunctionType:
    """The function with globals of its own, in which all that is compiled is replaced by its Python."""
    if function not in _copies:
        scope: dict[str, object] = {"__builtins__": _BUILTINS}
        # Entered first, as the function may call itself.
        _copies[function] = FunctionType(function.__code__, scope, argdefs=function.__defaults__)
        scope |= _plain_values(function.__globals__, set(_names(function.__code__)))
    return _copies[function]


def _plain_values(scope: dict[str, Any], names: set[str]) -> dict[str, object]:
    def plain(name: str, value: Any) -> object:
        if is_jitted(value):
            return _plain_copy(cast(FunctionType, value.py_func))
        if isinstance(value, ModuleType) and any(map(is_jitted, vars(value).values())):
            return SimpleNamespace(**_plain_values(vars(value), names - {name}))
        return STAND_INS.get(value, value) if callable(value) else value

    return {name: plain(name, scope[name]) for name in names & scope.keys()}


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that some code mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
