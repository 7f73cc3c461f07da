"""Pages as the bytes of files, and reading and writing files safely."""

from penmath._support.saving import data_folder as data_folder
from penmath._support.saving import write_atomically as write_atomically
from penmath._support.textfiles import decode_text
from penmath._support.textfiles import printable as printable
from penmath._support.textfiles import read_regular_file as read_regular_file
from penmath.formats import document, registry, rnote, xournal
from penmath.formats.contents import as_ascii
from penmath.formats.document import document_bytes as document_bytes
from penmath.formats.document import document_text as document_text
from penmath.formats.inkml_writer import write_inkml as write_inkml
from penmath.formats.registry import parse_page as parse_page
from penmath.formats.registry import parse_sheets as parse_sheets
from penmath.formats.xournal_writer import write_xopp as write_xopp
from penmath.pages.sheet import Sheets

DOCUMENT_SUFFIX = document.SUFFIX
INK_SUFFIXES = tuple(suffix for each in registry.FORMATS for suffix in each.suffixes)
"""Of every format that `parse_page` reads."""


def is_document(data: bytes) -> bool:
    """Whether a file is in penmath's own format, the only one that keeps locks and typed items."""
    return registry.format_of(data) is registry.DOCUMENTS


def is_note_file(data: bytes) -> bool:
    """Whether a file is a notebook from another program, which holds more than penmath can write back."""
    found = registry.format_of(data)
    is_notebook = found is not None and found.read in (xournal.parse_xournal, rnote.parse_rnote)
    return is_notebook and b'<xournal creator="penmath"' not in as_ascii(data)


def parse_sheets_and_notes(data: bytes, name: str) -> tuple[Sheets, dict[str, str]]:
    """A document's sheets, and the named texts that were given to `document_bytes` with it."""
    return document.parse_noted_document(decode_text(data, name), name)
