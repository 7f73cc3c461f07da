"""The one exception that bad input causes."""

from collections.abc import Iterator
from contextlib import contextmanager


class PenmathError(Exception):
    """Bad input. The message names the cause and is fit to show to the user."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place, such as a file's name, before the message of any PenmathError raised inside."""
    try:
        yield
    except PenmathError as error:
        raise PenmathError(f"{place}: {error}") from error
