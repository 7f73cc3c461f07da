"""What every command shares: results on standard output, the rest on standard error, exit statuses."""

import json
import math
import os
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TextIO, TypeVar

from penmath._support.textfiles import printable, read_bytes, read_limited
from penmath.errors import PenmathError
from penmath_app.win32 import enable_escapes

Item = TypeVar("Item")

DONE = 0
PARTLY = 1
"""Nothing matched, or some of several inputs failed."""
UNUSABLE = 2
"""A wrong call, or no input could be read."""

PROGRESS_DELAY = 0.5
STANDARD_INPUT = "-"
_WIPE = "\r\x1b[K"
_HARMLESS = "\n\t\u200c\u200d" + "".join(map(chr, range(0xDC80, 0xDD00)))
"""Layout, the joiners that some scripts need, and a name's stray bytes, which the stream spells out."""


def input_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def read_input(path: str, limit: int) -> bytes:
    """The bytes of a file or, for "-", of standard input."""
    if path == STANDARD_INPUT:
        return read_limited(sys.stdin.buffer, input_name(path), limit)
    return read_bytes(path, limit)


def obeys_escapes(stream: TextIO) -> bool:
    """Whether a stream is a terminal that takes colours and can clear a line."""
    return stream.isatty() and os.environ.get("TERM") != "dumb" and enable_escapes(stream)


def complain(message: object) -> None:
    """Print an error or a warning, clear of any progress bar."""
    wipe = _WIPE if obeys_escapes(sys.stderr) else ""
    print(f"{wipe}penmath: {_for_a_terminal(str(message))}", file=sys.stderr)


def print_line(text: str) -> None:
    """Print one result at once, so that a pipeline gets each as it is ready."""
    if sys.stdout.isatty() and obeys_escapes(sys.stderr):
        print(_WIPE, end="", file=sys.stderr, flush=True)
    print(_for_a_terminal(text) if sys.stdout.isatty() else text, flush=True)


def _for_a_terminal(text: str) -> str:
    """A file's name or contents may hold escape sequences, which a terminal would obey."""
    return printable(text, also=_HARMLESS)


def print_json(record: Mapping[str, object]) -> None:
    print_line(json_line(record))


def json_line(record: Mapping[str, object]) -> str:
    """One line of strict JSON, in which infinities and NaN are null."""
    return json.dumps(_finite(record), ensure_ascii=False)


def _finite(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return value


def progress(
    items: Iterable[Item], total: int | Callable[[], int] | None = None, unit: str = "file"
) -> Iterator[Item]:
    """The items, with a progress bar if standard error is a terminal and they take a while.

    A total that becomes known only on the way is given as a function.
    """
    if not obeys_escapes(sys.stderr):
        yield from items
        return
    from tqdm import tqdm

    def total_now() -> int | None:
        return total() if callable(total) else total

    with tqdm(total=total_now(), unit=unit, delay=PROGRESS_DELAY, leave=False) as bar:
        for item in items:
            bar.total = total_now()
            yield item
            bar.update()


def positive_integer(text: str) -> int:
    """An argparse type."""
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


@dataclass
class Tally:
    """How a command's inputs fared. One that fails is reported, and the rest go on."""

    jsonl: bool = False
    done: int = 0
    unmatched: int = 0
    failed: int = 0

    def fail(self, name: str, error: PenmathError | str) -> None:
        """Report an input that could not be used, naming it unless the message does."""
        self.failed += 1
        complain(error if name in str(error) else f"{name}: {error}")
        if self.jsonl:
            print_json({"file": name, "error": str(error)})

    @property
    def status(self) -> int:
        if not self.done and not self.unmatched:
            return UNUSABLE
        return PARTLY if self.failed or self.unmatched else DONE
