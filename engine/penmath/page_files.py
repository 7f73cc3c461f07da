"""Any file that holds a page: InkML, SCG ink or a penmath document."""

import re

from penmath.document_file import parse_document
from penmath.errors import PenmathError
from penmath.ink.files import ink_text, parse_ink_text
from penmath.ink.strokes import Ink
from penmath.page import Page
from penmath.textfiles import AnyPath, read_bytes

_FORMAT = re.compile(r'"format"\s*:\s*"penmath"')


def read_ink(path: AnyPath) -> Ink:
    """The strokes of an InkML file, an SCG ink file or a penmath document."""
    return read_page(path).ink


def read_page(path: AnyPath) -> Page:
    return parse_page(read_bytes(path), str(path))


def parse_page(data: bytes, name: str) -> Page:
    """The page in a file's bytes. Its strokes have the ids 0, 1, 2…"""
    text = ink_text(data, name)
    if text.lstrip().startswith("{"):
        return parse_document(text, name)
    if not text.lstrip().startswith("<") and _FORMAT.search(text):
        raise PenmathError(f"{name}: a document must begin with {{; remove what stands before it")
    return Page(dict(enumerate(parse_ink_text(text, name).strokes)))
