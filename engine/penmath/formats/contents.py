"""What every reader does first with a file's bytes: unpack them, refuse pictures, and decode the text."""

import codecs
import gzip
import io
import re
import zlib
from contextlib import suppress

from penmath._support.textfiles import MAX_FILE_BYTES, decode_text, read_limited
from penmath.errors import PenmathError

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_SIGNATURE = b"\x1f\x8b"
HEAD_BYTES = 4096
"""Enough of a file to tell what it is."""

_GZIP_FRAMING = 16 + zlib.MAX_WBITS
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


def ink_text(data: bytes, name: str, limit: int = MAX_FILE_BYTES) -> str:
    """The text of what should be an ink file. One that gzip has packed may unpack to `limit` bytes."""
    data = _unpacked(data, name, limit)
    for signature, kind in _PICTURES.items():
        if re.match(signature, data[:HEAD_BYTES], re.DOTALL):
            raise PenmathError(f"{name}: this is {kind}; penmath reads pen strokes, not pictures")
    if data.startswith(ZIP_SIGNATURES):
        raise PenmathError(f"{name}: this is a zip archive, not one ink file")
    return decode_text(data, name, fallback=_declared_encoding(data))


def as_ascii(data: bytes) -> bytes:
    """Bytes in lower case and without leading blanks, with ASCII the same in UTF-8, UTF-16 and UTF-32.

    Of a file that gzip has packed, or the first part of one, this gives only how its content begins.
    """
    if data.startswith(GZIP_SIGNATURE):
        with suppress(zlib.error):
            data = zlib.decompressobj(_GZIP_FRAMING).decompress(data, HEAD_BYTES)
    return data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n\f\v").lower()


def _unpacked(data: bytes, name: str, limit: int) -> bytes:
    if not data.startswith(GZIP_SIGNATURE):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            return read_limited(stream, f"{name}, unpacked", limit)  # type: ignore[arg-type]
    except (OSError, EOFError, zlib.error) as error:
        raise PenmathError(f"{name}: a damaged gzip file ({error})") from error


def _declared_encoding(data: bytes) -> str:
    """Strokes are ASCII in every code page, so a wrong guess can harm annotations only."""
    declared = _CODE_PAGE.match(data[:HEAD_BYTES])
    try:
        return codecs.lookup(declared[1].decode()).name if declared else "cp1252"
    except LookupError:
        return "cp1252"
