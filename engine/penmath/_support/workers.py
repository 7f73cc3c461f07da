"""Worker processes that leave Ctrl+C to their parent, and that it can end at any moment."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection


class Worker:
    """A process that runs `serve(pipe, *arguments)`. The other end of its pipe is `self.pipe`."""

    def __init__(self, serve: Callable[..., None], *arguments: object) -> None:
        context = multiprocessing.get_context("spawn")  # Forking would copy the locks of other threads.
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_run, args=(serve, theirs, *arguments), daemon=True)
        with _interrupts_held():
            self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _run(serve: Callable[..., None], pipe: Connection, *arguments: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):  # The parent has gone.
        serve(pipe, *arguments)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new process inherits this, and so prints no traceback on a Ctrl+C while it starts."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Now, as starting it would lift the hold.
    held = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, held)
