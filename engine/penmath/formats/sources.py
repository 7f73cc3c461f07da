"""Folders and zips of ink files. Nothing is unpacked to disk."""

import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import NoReturn

from penmath._support.textfiles import (
    MAX_FILE_BYTES,
    MEGABYTE,
    AnyPath,
    read_bytes,
    read_limited,
    too_large,
    unreadable,
)
from penmath.errors import PenmathError
from penmath.formats.contents import GZIP_SIGNATURE, HEAD_BYTES, ZIP_SIGNATURES
from penmath.formats.registry import FORMATS, holds_ink

MAX_UNPACKED_BYTES = 2048 * MEGABYTE
"""Of one zip. CROHME's training set unpacks to under a tenth of this."""

ZIP_FAULTS = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError
)  # fmt: skip
"""What `zipfile` raises on a damaged archive."""


@dataclass(frozen=True)
class Source:
    """One input: its name, and a function that gives its bytes or raises PenmathError."""

    name: str
    read: Callable[[], bytes]


def find_sources(paths: Iterable[AnyPath]) -> list[Source]:
    """The files named, and the ink files in the folders and zips named, each of those in order of name.

    A path that cannot be read is a source too, whose `read` says why: one bad input stops no other.
    """
    sources: list[Source] = []
    for path in paths:
        try:
            found = list(_expand(Path(path), str(path)))
        except PenmathError as error:
            found = [_broken(str(path), error)]
        sources += found or [_broken(str(path), PenmathError(f"{path}: holds no ink files"))]
    return sources


def _expand(path: Path, name: str) -> Iterator[Source]:
    try:
        if path.is_dir():
            yield from _folder(path)
        elif path.is_file() and _head(path).startswith(ZIP_SIGNATURES):
            yield from _zip(path)
        else:
            yield Source(name, partial(read_bytes, name))
    except OSError as error:
        raise unreadable(name, error) from error


def _folder(folder: Path) -> Iterator[Source]:
    faults: list[OSError] = []
    paths = [
        Path(parent, name) for parent, _, names in os.walk(folder, onerror=faults.append) for name in names
    ]
    for path in sorted(paths):
        # Opening a pipe or a device would wait for ever.
        if path.is_file() and _is_ink(path.relative_to(folder).as_posix(), partial(_head, path)):
            yield Source(str(path), partial(read_bytes, path))
    for fault in faults:
        yield _broken(fault.filename, unreadable(fault.filename, fault))


def _zip(path: Path) -> Iterator[Source]:
    try:
        # The sources keep the archive open, and it closes with the last of them.
        archive = zipfile.ZipFile(path)
    except ZIP_FAULTS as error:
        raise PenmathError(f"{path}: a damaged zip archive ({error})") from error
    members = sorted(archive.infolist(), key=lambda member: member.filename)
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise PenmathError(f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE:,} MB")
    for member in members:
        name = f"{path}/{member.filename}"
        read = partial(_unpack, archive, member, name)
        if not member.filename.endswith("/") and _is_ink(member.filename, partial(read, HEAD_BYTES)):
            yield Source(name, read)


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, head: int | None = None) -> bytes:
    if member.flag_bits & 1:
        raise PenmathError(f"{name}: is encrypted")
    if member.file_size > MAX_FILE_BYTES:
        raise too_large(name, MAX_FILE_BYTES)
    # Python inflates the other methods without a bound, whatever size the archive claims.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise PenmathError(f"{name}: is packed by a method other than deflate; unpack the archive first")
    try:
        with archive.open(member) as stream:
            return stream.read(head) if head else read_limited(stream, name)
    except ZIP_FAULTS as error:
        raise PenmathError(f"{name}: cannot be unpacked ({error})") from error


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def is_hidden(path: PurePath) -> bool:
    """Whether a path within a folder or a zip is hidden, or is one that macOS adds to archives."""
    return any((part.startswith(".") and part != "..") or part == "__MACOSX" for part in path.parts)


def _is_ink(name: str, head: Callable[[], bytes]) -> bool:
    """Whether a file found in a folder or a zip is meant as ink, by its suffix or its first bytes."""
    path = PurePosixPath(name)
    if is_hidden(path):
        return False
    if any(path.suffix.lower() in each.suffixes for each in FORMATS):
        return True
    try:
        start = head()
        # Xournal++ and Rnote leave the previous version of a.xopp beside it, as a.xopp~.
        return holds_ink(start) and not (name.endswith("~") and start.startswith(GZIP_SIGNATURE))
    except (OSError, PenmathError):
        return False


def _broken(name: str, error: PenmathError) -> Source:
    def refuse() -> NoReturn:
        raise error

    return Source(name, refuse)
