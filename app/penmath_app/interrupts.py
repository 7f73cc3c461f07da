"""Making sure that Ctrl+C ends a command, wherever it strikes."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_RETRY_SECONDS = 0.02


@contextmanager
def reliable_interrupts() -> Iterator[None]:
    """Ctrl+C comes out of this block as a KeyboardInterrupt.

    Python drops one that is raised in a finaliser or in a callback from C, as while a kernel loads.
    An extension module that is being imported turns it into an ImportError.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    interrupted = False
    report = sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def interrupt_again() -> None:
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.raise_signal(signal.SIGINT)

    def retry(dropped: "sys.UnraisableHookArgs") -> None:
        if dropped.exc_type is KeyboardInterrupt:
            threading.Timer(_RETRY_SECONDS, interrupt_again).start()
        else:
            report(dropped)

    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = retry
    try:
        yield
    finally:
        sys.unraisablehook = report
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupted:
            raise KeyboardInterrupt
