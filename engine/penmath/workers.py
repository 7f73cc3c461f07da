"""Worker processes that leave Ctrl+C to their parent, and that it can end at any moment."""

import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection


class Worker:
    """A process that runs `serve(pipe, *arguments)`. The other end of its pipe is `self.pipe`."""

    def __init__(self, serve: Callable[..., None], *arguments: object) -> None:
        context = multiprocessing.get_context("spawn")  # Forking would copy the locks of other threads.
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_run, args=(serve, theirs, *arguments), daemon=True)
        with _interrupts_ignored():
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
def _interrupts_ignored() -> Iterator[None]:
    """A POSIX process inherits this, and so prints no traceback on a Ctrl+C while it starts."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
