"""Every format that penmath reads ink from. A file's content decides which it is, never its name.

To add one, write a module with a function from a file's bytes and name to its `Ink`, and list it in
`FORMATS`. The commands, the window and `read_ink` then all open it. The function of a format with
several pages gives a list of `Sheet`s instead.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from penmath._support.textfiles import AnyPath, read_bytes
from penmath.errors import PenmathError
from penmath.formats import document, inkml, rnote, scg, xournal
from penmath.formats.contents import as_ascii, ink_text
from penmath.ink.strokes import Ink
from penmath.pages.page import Page
from penmath.pages.sheet import Sheet


@dataclass(frozen=True)
class Format:
    """One kind of file. Both patterns are regular expressions over its content as `as_ascii` gives it."""

    name: str
    """As messages call it."""
    suffixes: tuple[str, ...]
    """In a folder or a zip, files that end so are taken for ink, even if they are damaged."""
    read: Callable[[bytes, str], Ink | Page | list[Sheet]]
    """From a file's bytes and its name. A fault is a `PenmathError` that begins with that name."""
    start: bytes
    """How such a file begins. The first format whose start fits gets the file."""
    mark: bytes = b""
    """Where other files begin alike, as all XML does, what must also occur in one that holds ink."""


DOCUMENTS = Format(
    "penmath documents", (document.SUFFIX,), document.parse_document_file, rb"\{", document.MARK
)
FORMATS = (
    Format("Xournal and Xournal++ notebooks", (".xopp", ".xoj"), xournal.parse_xournal, xournal.START),
    Format("Rnote documents", (".rnote",), rnote.parse_rnote, rnote.START, rnote.MARK),
    DOCUMENTS,
    Format("InkML", (".inkml",), inkml.parse_inkml_file, b"<", rb"<(\w+:)?ink[\s>/]|2003/inkml"),
    Format("SCG ink", (".scgink",), scg.parse_scg_file, b"scg_ink"),
)


def read_ink(path: AnyPath) -> Ink:
    """The strokes of a file in any format that penmath reads. A notebook of several pages is refused."""
    return read_page(path).ink


def read_page(path: AnyPath) -> Page:
    return parse_page(read_bytes(path), str(path))


def read_sheets(path: AnyPath) -> list[Sheet]:
    return parse_sheets(read_bytes(path), str(path))


def parse_ink(data: bytes, name: str) -> Ink:
    return parse_page(data, name).ink


def parse_page(data: bytes, name: str) -> Page:
    """The one page in a file's bytes, not counting blank ones. Its strokes have the ids 0, 1, 2…"""
    sheets = parse_sheets(data, name)
    used = [sheet for sheet in sheets if not sheet.is_blank] or sheets[:1]
    if len(used) > 1:
        raise PenmathError(
            f"{name}: has {len(used):,} written pages, and only one can be taken here; "
            "penmath transcribe reads them all"
        )
    return used[0].page


def parse_sheets(data: bytes, name: str) -> list[Sheet]:
    """Every page in a file's bytes, blank ones too. There is at least one."""
    found = format_of(data)
    if found is None:
        raise PenmathError(f"{name}: {_why_not_ink(data, name)}")
    held = found.read(data, name)
    if isinstance(held, Ink):
        held = Page(dict(enumerate(held.strokes)))
    return [Sheet(held)] if isinstance(held, Page) else held


def format_of(data: bytes) -> Format | None:
    """The format whose reader gets these bytes."""
    content = as_ascii(data)
    return next((each for each in FORMATS if re.match(each.start, content)), None)


def holds_ink(data: bytes) -> bool:
    """Whether a file, or the first part of one, is evidently ink and not some other XML or JSON."""
    found = format_of(data)
    return found is not None and re.search(found.mark, as_ascii(data)) is not None


def _why_not_ink(data: bytes, name: str) -> str:
    if not ink_text(data, name).strip():
        return "the file is empty"
    if re.search(document.MARK, as_ascii(data)):
        return "a document must begin with {; remove what stands before it"
    return f"not an ink file; penmath reads {', '.join(each.name for each in FORMATS)}"
