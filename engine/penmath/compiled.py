"""The decorator for hot loops."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keep it on disk, and let other threads run beside it.

    Numba keeps it beside the source or, where that is read-only, in the user's cache folder.
    """
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # Neither can be written, so each process compiles for itself.
        return cast(Function, numba.njit(nogil=True)(function))
    _drop_if_stale(function.__module__, function.__name__, Path(compiled.stats.cache_path or ""))
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it, and it cannot allocate.

    Counting references to every array at every call would take most of the time to compile and to run.
    """
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


def _drop_if_stale(module: str, name: str, folder: Path) -> None:
    """Numba watches only a kernel's own file, and would keep the old form of a subroutine from another."""
    with suppress(OSError):
        for index in folder.glob(f"{module.rpartition('.')[2]}.{name}-*.nbi"):
            if index.stat().st_mtime < _last_change(module) <= time.time():
                index.unlink()


@cache
def _last_change(module: str) -> float:
    """Of a module's file, and of those in its package that it takes functions or classes from."""
    names = {module, *(getattr(value, "__module__", "") for value in vars(sys.modules[module]).values())}
    package = module.partition(".")[0]
    files = (sys.modules[name].__file__ for name in names if name and name.partition(".")[0] == package)
    return max(Path(file).stat().st_mtime for file in files if file)
