"""Keeping the kernels' machine code on disk.

Numba keeps it beside the source or, where that is read-only, in the user's cache folder.
"""

# mypy: disable-error-code="no-untyped-call, no-untyped-def"

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from numba.core import caching, serialize, sigutils
from numba.extending import is_jitted


class _PortableFolder(caching._CacheLocator):
    """The folder that PENMATH_KERNELS names. It can be moved, or be read-only, so a bundle ships one."""

    def __init__(self, function: Callable[..., object], source: str) -> None:
        self._folder, self._py_file = Path(os.environ["PENMATH_KERNELS"], function.__module__), source

    @classmethod
    def from_function(cls, function, source):
        return cls(function, source) if os.environ.get("PENMATH_KERNELS") else None

    def get_cache_path(self):
        return str(self._folder)

    def get_source_stamp(self):
        return None  # The checksum covers the sources.

    def get_disambiguator(self):
        return "0"  # No two kernels of a module have one name.


class _CheckedCode(caching.CompileResultCacheImpl):
    """Machine code, stored with a checksum of itself and of its sources.

    Numba checks neither: it would run damaged code, and the old form of a subroutine from another file.
    """

    _locator_classes = [_PortableFolder, *caching.CacheImpl._locator_classes]  # noqa: RUF012

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._sources = _source_digest(function.__module__)

    def reduce(self, compiled):
        code = serialize.dumps(super().reduce(compiled))
        return self._checksum(code), code

    def rebuild(self, context, stored):
        return super().rebuild(context, pickle.loads(stored[1])) if self.is_sound(stored) else None

    def is_sound(self, stored: tuple[bytes, bytes]) -> bool:
        checksum, code = stored
        return checksum == self._checksum(code)

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._sources + code).digest()


class KernelCache(caching.FunctionCache):
    """Numba's cache, except that a file which cannot be read or written only costs a compilation."""

    _impl_class = _CheckedCode

    def holds(self, signature, context) -> bool:
        """Whether sound code for these types is on disk. It is not loaded."""
        try:
            stored = self._cache_file.load(self._index_key(signature, context.codegen()))
            return stored is not None and bool(self._impl.is_sound(stored))
        except Exception:  # As below.
            return False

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

    That is the decorators' file, its own, the numbers that it imports, the files that its named tuples come
    from, and the same again for each module that it takes compiled functions from.
    """
    digest = hashlib.sha256(_contents(Path(__file__).with_name("compiled.py")))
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
    return _contents(Path(sys.modules[module].__file__ or ""))


def _contents(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:  # A frozen program need not hold sources. There Numba goes by the program's own file.
        return b""
