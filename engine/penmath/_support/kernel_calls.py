"""What answers a call to a kernel: its machine code or, until that is ready, its Python."""

# mypy: disable-error-code="no-untyped-call, no-untyped-def"

import os
from contextlib import suppress
from functools import partial
from typing import Any

import numba
from numba.core import dispatcher, registry, types

from penmath._support import compile_queue, plain_kernels
from penmath._support.kernel_cache import KernelCache

_Dispatcher: Any = registry.CPUDispatcher  # Its published types leave out all that is used here.


class Kernel(_Dispatcher):  # type: ignore[misc]
    """Numba asks `_compile_for_args` what to call only while it has no machine code for the arguments' types.

    So none of this costs a compiled kernel anything.
    """

    def enable_caching(self) -> None:
        with suppress(RuntimeError):  # No folder can be written, so each process compiles for itself.
            self._cache = KernelCache(self.py_func)

    def _compile_for_args(self, *arguments):
        if os.environ.get("PENMATH_COMPILE") == "background" and isinstance(self._cache, KernelCache):
            signature = tuple(map(self._type_of, arguments))
            request = compile_queue.Request(self.py_func.__module__, self.py_func.__name__, signature)
            if not self._cache.holds(signature, self.targetctx) and compile_queue.submit(request):
                return partial(self._run_plainly, request)
        return super()._compile_for_args(*arguments)

    def _type_of(self, argument):
        is_default = isinstance(argument, dispatcher.OmittedArg)
        return types.Omitted(argument.value) if is_default else numba.typeof(argument)

    def _run_plainly(self, request, *arguments):
        values = [each.value if isinstance(each, dispatcher.OmittedArg) else each for each in arguments]
        try:
            return plain_kernels.run(self.py_func, values)
        except plain_kernels.GaveUp:
            compile_queue.withdraw(request)
        return super()._compile_for_args(*arguments)(*arguments)
