"""Giving up long work whose result is no longer wanted. A thread cannot be stopped from outside."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_unwanted: ContextVar[Callable[[], bool] | None] = ContextVar("is_unwanted", default=None)


class Cancelled(Exception):
    """The work was given up. It is no PenmathError, since nothing is wrong with the input."""


@contextmanager
def cancelled_when(is_unwanted: Callable[[], bool]) -> Iterator[None]:
    """Inside, on this thread, each `checkpoint` raises Cancelled once `is_unwanted` says so."""
    token = _is_unwanted.set(is_unwanted)
    try:
        checkpoint()
        yield
    finally:
        _is_unwanted.reset(token)


def checkpoint() -> None:
    """Call it between the steps of long work, where stopping leaves nothing half changed."""
    if (is_unwanted := _is_unwanted.get()) and is_unwanted():
        raise Cancelled
