"""The decorators for hot loops, and the cache that keeps their machine code on disk.

Two of Numba's variables help to debug a kernel: NUMBA_DISABLE_JIT=1 runs it as plain Python, and
NUMBA_BOUNDSCHECK=1 compiles it with a check on every index. With either, the parser checks its invariants.
"""

# mypy: disable-error-code="no-untyped-call, no-untyped-def"

import hashlib
import pickle
import sys
from collections import namedtuple
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize, sigutils
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., object])
Class = TypeVar("Class", bound=type)

AS_PYTHON = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
DEBUGGING = AS_PYTHON or bool(numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """Compile `function` on first use, keep it on disk, and let other threads run beside it.

    Numba keeps it beside the source or, where that is read-only, in the user's cache folder.
    """
    if AS_PYTHON:
        # Machine code lets a hash overflow and takes the logarithm of 0 without a warning.
        return np.errstate(all="ignore")(function)
    compiled: Any = numba.njit(nogil=True)(function)
    if not DEBUGGING:  # Numba's cache cannot tell code with bounds checks from code without.
        with suppress(RuntimeError):  # Neither folder can be written, so each process compiles for itself.
            compiled._cache = _Cache(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Python cannot call it, and it cannot allocate.

    Counting references to every array at every call would take most of the time to compile and to run.
    """
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


def columns(names: Class) -> Class:
    """Turn a class of column numbers into a named tuple of them, which kernels can read.

    An IntEnum would be the usual choice, but Numba takes one as an index only from 0.68 on.
    """
    numbers = {name: number for name, number in vars(names).items() if name.isupper()}
    record = namedtuple(names.__name__, numbers, module=names.__module__)  # type: ignore[misc]
    return cast(Class, record(**numbers))


class _CheckedCode(caching.CompileResultCacheImpl):
    """Machine code, stored with a checksum of itself and of its sources.

    Numba checks neither: it would run damaged code, and the old form of a subroutine from another file.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._sources = _source_digest(function.__module__)

    def reduce(self, compiled):
        code = serialize.dumps(super().reduce(compiled))
        return self._checksum(code), code

    def rebuild(self, context, stored):
        checksum, code = stored
        return super().rebuild(context, pickle.loads(code)) if checksum == self._checksum(code) else None

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._sources + code).digest()


class _Cache(caching.FunctionCache):
    """Numba's cache, except that a file which cannot be read or written only costs a compilation."""

    _impl_class = _CheckedCode

    def load_overload(self, signature, context):
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            self._start_again()
            return None
        # Two processes that save different signatures at once can both take the same file.
        arguments, _ = sigutils.normalize_signature(signature)
        return compiled if compiled is not None and compiled.signature.args == tuple(arguments) else None

    def save_overload(self, signature, compiled):
        with suppress(OSError):
            super().save_overload(signature, compiled)

    def _start_again(self) -> None:
        try:
            self.flush()
        except OSError:
            self.disable()


@cache
def _source_digest(module: str) -> bytes:
    """A hash of what is compiled into a module's kernels.

    That is its own file, the numbers that it imports, the files that its named tuples come from, and the
    same again for each module that it takes compiled functions from.
    """
    digest = hashlib.sha256(_source(__name__))
    modules = [module]
    for name in modules:
        digest.update(_source(name))
        for key, value in vars(sys.modules[name]).items():
            origin = getattr(value, "__module__", None) or ""
            if isinstance(value, int | float) and key.isupper():
                digest.update(f"{key}={value}".encode())
            elif origin.partition(".")[0] != module.partition(".")[0] or origin in modules:
                continue
            elif is_jitted(value):
                modules.append(origin)
            elif hasattr(value, "_fields"):
                digest.update(_source(origin))
    return digest.digest()


@cache
def _source(module: str) -> bytes:
    try:
        return Path(sys.modules[module].__file__ or "").read_bytes()
    except OSError:  # A bundle need not hold sources. There Numba goes by the date of the program.
        return b""
