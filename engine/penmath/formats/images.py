"""The two kinds of picture that every document format takes: PNG and JPEG."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_PNG = b"\x89PNG\r\n\x1a\n"
_JPEG_START, _JPEG_END = b"\xff\xd8\xff", b"\xff\xd9"
_COLOUR_TYPES = {3: 2, 4: 6}
"""PNG's numbers for RGB and RGBA, by the number of channels."""


def png(pixels: NDArray[np.uint8], dots_per_inch: float | None = None) -> bytes:
    """The PNG file of a (height, width, 3 or 4) array."""
    height, width, channels = pixels.shape
    header = struct.pack(">IIBBBBB", width, height, 8, _COLOUR_TYPES[channels], 0, 0, 0)
    # Each row begins with the number of its filter, and 0 is none.
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))
    chunks = {b"IHDR": header}
    if dots_per_inch:
        per_metre = round(dots_per_inch / 0.0254)
        chunks[b"pHYs"] = struct.pack(">IIB", per_metre, per_metre, 1)
    chunks |= {b"IDAT": zlib.compress(rows.tobytes()), b"IEND": b""}
    return _PNG + b"".join(_chunk(kind + content) for kind, content in chunks.items())


def image_type(data: bytes) -> str:
    """Which of the two a picture is, as media types and file suffixes name it."""
    return "png" if data.startswith(_PNG) else "jpeg"


def is_whole(data: bytes) -> bool:
    """Whether this is a PNG or JPEG file with nothing cut off. A damaged one would stop a typesetter."""
    if not data.startswith(_PNG):
        return data.startswith(_JPEG_START) and _JPEG_END in data
    kinds: list[bytes] = []
    start = len(_PNG)
    while start < len(data) and kinds[-1:] != [b"IEND"]:
        end = start + 12 + int.from_bytes(data[start : start + 4])
        if data[start:end] != _chunk(data[start + 4 : end - 4]):
            return False
        kinds.append(data[start + 4 : start + 8])
        start = end
    return kinds[:1] == [b"IHDR"] and b"IDAT" in kinds and kinds[-1] == b"IEND"


def _chunk(kind_and_content: bytes) -> bytes:
    length = max(0, len(kind_and_content) - 4)
    return length.to_bytes(4) + kind_and_content + zlib.crc32(kind_and_content).to_bytes(4)
