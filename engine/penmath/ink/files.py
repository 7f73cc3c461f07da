"""Ink files, told apart by their content and never by their names."""

import codecs
import re

from penmath.errors import PenmathError
from penmath.ink import scg
from penmath.ink.inkml import parse_inkml
from penmath.ink.strokes import Ink
from penmath.textfiles import AnyPath, decode_text, read_bytes

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
HEAD_BYTES = 4096
"""Enough of a file to tell what it is."""

_INK_START = re.compile(rb'<[?!]|<(\w+:)?ink\b|scg_ink|\{.*"format"\s*:\s*"penmath"', re.DOTALL)
_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|koi|shift|euc|gb|big)[-\w]*)""", re.IGNORECASE
)
_PICTURES = {
    rb"\x89PNG": "a PNG image",
    rb"\xff\xd8\xff": "a JPEG image",
    rb"%PDF": "a PDF",
    rb"GIF8[79]a": "a GIF image",
    rb"II\*\0|MM\0\*": "a TIFF image",
    rb"BM....\0\0\0\0": "a BMP image",
    rb"RIFF....WEBP": "a WebP image",
    rb"....ftyp(hei|mif1|avif)": "a HEIF image",
    rb"\s*(<\?xml[^>]*>\s*)?(<!DOCTYPE svg|<svg\b)": "an SVG image",
}


def read_ink(path: AnyPath) -> Ink:
    """The strokes of an InkML or SCG ink file."""
    return parse_ink(read_bytes(path), str(path))


def parse_ink(data: bytes, name: str) -> Ink:
    return parse_ink_text(ink_text(data, name), name)


def parse_ink_text(text: str, name: str) -> Ink:
    start = text.lstrip()
    if start.startswith("<"):
        return parse_inkml(text, name).ink
    if start[: len(scg.HEADER)].upper() == scg.HEADER:
        return scg.parse_scg(text, name)
    raise PenmathError(f"{name}: " + ("neither InkML nor SCG ink" if start else "the file is empty"))


def ink_text(data: bytes, name: str) -> str:
    """The text of what should be an ink file."""
    for signature, kind in _PICTURES.items():
        if re.match(signature, data[:HEAD_BYTES], re.DOTALL):
            raise PenmathError(f"{name}: this is {kind}; penmath reads pen strokes, not pictures")
    if data.startswith(ZIP_SIGNATURES):
        raise PenmathError(f"{name}: this is a zip archive, not one ink file")
    return decode_text(data, name, fallback=_declared_encoding(data))


def holds_ink(data: bytes) -> bool:
    """Whether a file begins as InkML, SCG ink or a penmath document does."""
    return _INK_START.match(ascii_start(data)) is not None


def ascii_start(data: bytes) -> bytes:
    """A text's first characters in lower case, as ASCII whatever its encoding, without a mark or blanks."""
    return data[:HEAD_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").lower()


def _declared_encoding(data: bytes) -> str:
    """Strokes are ASCII in every code page, so a wrong guess can harm annotations only."""
    declared = _CODE_PAGE.match(data[:HEAD_BYTES])
    try:
        return codecs.lookup(declared[1].decode()).name if declared else "cp1252"
    except LookupError:
        return "cp1252"
