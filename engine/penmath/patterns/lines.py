"""The lines of a stream of any length, decoded as `textfiles` decodes a whole file."""

import io
import re
from collections.abc import Iterator
from functools import partial

from penmath.errors import PenmathError
from penmath.textfiles import evident_encoding

MAX_LINE = 10_000_000
"""Characters in a line."""

_UNDECODED = re.compile("[\udc80-\udcff]")


def stream_lines(stream: io.BufferedReader, name: str) -> Iterator[str]:
    """Each line without its ending, as soon as it is there. The stream stays open."""
    encoding = evident_encoding(stream.peek()) or "utf-8"
    text = io.TextIOWrapper(stream, encoding, errors="surrogateescape" if encoding == "utf-8" else "strict")
    number = 0
    try:
        for number, raw in enumerate(iter(partial(text.readline, MAX_LINE + 1), ""), 1):
            line = raw.removesuffix("\n")
            if len(line) > MAX_LINE:
                raise PenmathError(f"{name}, line {number}: longer than the limit of {MAX_LINE:,} characters")
            if "\0" in line:
                raise PenmathError(f"{name}: holds binary data, not text")
            if not line.isascii():
                if stray := _UNDECODED.search(line):
                    byte = ord(stray[0]) & 0xFF
                    raise PenmathError(
                        f"{name}, line {number}: byte 0x{byte:02X} is not UTF-8 text; save the file as UTF-8"
                    )
                line = line.lstrip("\ufeff")  # Files joined by `cat` have a mark at each one's start.
            yield line
    except UnicodeError as error:
        raise PenmathError(f"{name}, after line {number}: not {encoding.upper()} text") from error
    finally:
        if not stream.closed:
            text.detach()
