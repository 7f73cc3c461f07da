"""Files as people save them: the one place that turns paths into bytes, text, lines and JSON."""

import codecs
import io
import json
import os
import re
import stat
import unicodedata
from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO, Any, TypeAlias

from penmath.errors import PenmathError

AnyPath: TypeAlias = str | PathLike[str]

MEGABYTE = 1 << 20
MAX_FILE_BYTES = 64 * MEGABYTE
"""Ten times a dense page of ink, or a word list of several million words."""
MAX_LINE = 10_000_000
"""Characters in a line of a stream."""
MAX_JSON_LISTS = 2_000_000
"""Lists and objects. Each can be three bytes in the file and takes about a hundred in memory."""
REPLACEMENT = "\ufffd"

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")


def read_limited(stream: IO[bytes], name: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """All of a stream, which may be endless or lie about its size."""
    data = bytearray()
    while chunk := stream.read(MEGABYTE):
        data += chunk
        if len(data) > limit:
            raise too_large(name, limit)
    return bytes(data)


def too_large(name: str, limit: int) -> PenmathError:
    size = f"{limit / MEGABYTE:g} MB" if limit >= MEGABYTE else f"{limit:,} bytes"
    return PenmathError(f"{name}: larger than the limit of {size}")


def unreadable(name: AnyPath, error: OSError) -> PenmathError:
    """The system's complaint about a path, in plain words."""
    return PenmathError(f"{name}: {(error.strerror or str(error)).lower()}")


def read_bytes(path: AnyPath, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as stream:
            return read_limited(stream, str(path), limit)
    except OSError as error:
        raise unreadable(path, error) from error


def read_regular_file(path: AnyPath, limit: int = MAX_FILE_BYTES) -> bytes:
    """Like `read_bytes`, for a path that the user has not typed: a pipe or a device could wait for ever."""

    def without_waiting(name: str, flags: int) -> int:
        return os.open(name, flags | getattr(os, "O_NONBLOCK", 0))

    try:
        if not stat.S_ISREG(Path(path).stat().st_mode):
            raise PenmathError(f"{path}: not a regular file")
        with open(path, "rb", opener=without_waiting) as stream:
            return read_limited(stream, str(path), limit)
    except OSError as error:
        raise unreadable(path, error) from error
    except ValueError as error:
        raise PenmathError(f"{printable(str(path))}: no file can have this name") from error


def printable(text: str, also: str = "") -> str:
    """The text with U+FFFD for each control character, lone surrogate or the like that is not in `also`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in also or _is_space(c) else REPLACEMENT for c in text)


def _is_space(character: str) -> bool:
    return unicodedata.category(character) == "Zs"


def read_text(path: AnyPath, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text, as `decode_text` gives it."""
    return decode_text(read_bytes(path, limit), str(path))


def decode_text(data: bytes, name: str, fallback: str | None = None) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, without its byte-order mark and with plain line feeds.

    A legacy code page cannot be told from its bytes, so it is refused unless the caller knows
    better and names a `fallback`.
    """
    marked = _evident_encoding(data)
    encoding = marked or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if marked or fallback is None:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise _undecodable(name, line, data[error.start], encoding) from error
        text = data.decode(fallback, "replace")
    _refuse_binary(text, name)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def stream_lines(stream: io.BufferedReader, name: str) -> Iterator[str]:
    """The lines of a stream of any length, decoded as by `decode_text`, each as soon as it is there."""
    encoding = _evident_encoding(stream.peek()) or "utf-8"
    text = io.TextIOWrapper(stream, encoding, errors="surrogateescape" if encoding == "utf-8" else "strict")
    number = 0
    try:
        for number, raw in enumerate(iter(partial(text.readline, MAX_LINE + 1), ""), 1):
            line = raw.removesuffix("\n")
            if len(line) > MAX_LINE:
                raise PenmathError(f"{name}, line {number}: longer than the limit of {MAX_LINE:,} characters")
            _refuse_binary(line, name)
            if not line.isascii():
                if stray := _ESCAPED_BYTE.search(line):
                    raise _undecodable(name, number, ord(stray[0]) & 0xFF, encoding)
                line = line.lstrip("\ufeff")  # Files joined by `cat` have a mark at each one's start.
            yield line
    except UnicodeError as error:
        raise PenmathError(f"{name}, after line {number}: not {encoding.upper()} text") from error
    finally:
        if not stream.closed:
            text.detach()  # Or it would close the caller's stream.


def parse_json(text: str) -> Any:
    check_json_size(text)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise PenmathError(f"damaged JSON at line {error.lineno}: {error.msg}") from error
    except RecursionError:
        raise PenmathError("damaged JSON: it is nested too deeply") from None
    except ValueError:
        raise PenmathError("damaged JSON: a number has too many digits") from None


def check_json_size(text: str) -> None:
    if text.count("[") + text.count("{") > MAX_JSON_LISTS:
        raise PenmathError(f"more JSON lists and objects than the limit of {MAX_JSON_LISTS:,}")


def _undecodable(name: str, line: int, byte: int, encoding: str) -> PenmathError:
    return PenmathError(
        f"{name}, line {line}: byte 0x{byte:02X} is not {encoding.upper()} text; save the file as UTF-8"
    )


def _refuse_binary(text: str, name: str) -> None:
    if "\0" in text:
        raise PenmathError(f"{name}: holds binary data, not text")


def _evident_encoding(data: bytes) -> str | None:
    """The encoding that a text's first bytes give away, if they do."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: ASCII leaves a zero in every other byte.
    even, odd = data[0:512:2].count(0), data[1:512:2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > 8 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
