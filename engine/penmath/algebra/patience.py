"""A limit on one attempt, so that a slow method can give way to another within the same question."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

_LOOK_EVERY = 0.05


def attempt(work: Callable[[], Result], seconds: float) -> Result:
    """The result of `work`, or TimeoutError once it has used this much processor time.

    Signals would not serve on Windows, so a watching thread raises an exception in this one. That cannot
    stop one huge multiplication: `penmath.algebra.process` is there for that.
    """

    class Expired(BaseException):
        """SymPy catches Exception in many places. A class for each attempt lets attempts nest."""

    thread, deadline = ctypes.c_ulong(threading.get_ident()), time.process_time() + seconds
    ended, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        while not ended.wait(_LOOK_EVERY):
            with lock:
                if time.process_time() > deadline and not ended.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Expired))
                    return

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with lock:
                ended.set()
    except Expired:
        raise TimeoutError from None


def tried(work: Callable[[], Result], seconds: float = 2.0) -> Result | None:
    """The result of one of SymPy's methods; None if it is slow or gives up, which it does in many ways."""
    try:
        return attempt(work, seconds)
    except MemoryError:
        raise
    except Exception:
        return None
