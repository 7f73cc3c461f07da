"""The pen strokes of Xournal's and Xournal++'s notebooks (.xoj, .xopp): XML, usually packed by gzip."""

import gzip
import io
import zlib
from xml.parsers import expat

import numpy as np

from penmath._support.textfiles import AnyPath, read_bytes, read_limited
from penmath.errors import PenmathError, located
from penmath.formats.contents import ink_text
from penmath.formats.limits import MAX_POINTS, MAX_STROKES
from penmath.ink.strokes import Ink, Stroke, as_points

MAX_PAGES = 10_000
MAX_NOTEBOOK_STROKES = 10 * MAX_STROKES
"""A term's lectures. Each page is also held to the limit of any ink."""
MAX_DEPTH = 20
"""Of XML elements. A stroke is at the fourth level."""

_GZIP_SIGNATURE = b"\x1f\x8b"
_PAGE = ["xournal", "page"]
_STROKE = [*_PAGE, "layer", "stroke"]


def read_xournal(path: AnyPath) -> list[Ink]:
    """Each page's pen strokes, in the file's order over all layers. Empty pages are included.

    Highlighter and eraser strokes, typed text, pictures and backgrounds are left out.
    """
    return parse_xournal(read_bytes(path), str(path))


def parse_xournal(data: bytes, name: str) -> list[Ink]:
    text = ink_text(_unpacked(data, name), name)
    body = text.lstrip()
    if not body:
        raise PenmathError(f"{name}: the file is empty")
    blank_lines = text.count("\n", 0, len(text) - len(body))
    parser, notebook = expat.ParserCreate(), _Notebook()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = notebook.start, notebook.end
    parser.CharacterDataHandler = notebook.text
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declaration
    try:
        parser.Parse(body, True)
    except (expat.ExpatError, PenmathError) as error:
        is_ours = isinstance(error, PenmathError)
        cause = str(error) if is_ours else f"not well-formed XML: {expat.ErrorString(parser.ErrorCode)}"
        raise PenmathError(f"{name}, line {parser.CurrentLineNumber + blank_lines}: {cause}") from None
    return [Ink(tuple(page)) for page in notebook.pages]


def _unpacked(data: bytes, name: str) -> bytes:
    if not data.startswith(_GZIP_SIGNATURE):
        return data
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            return read_limited(stream, f"{name}, unpacked")  # type: ignore[arg-type]
    except (OSError, EOFError, zlib.error) as error:
        raise PenmathError(f"{name}: a damaged gzip file ({error})") from error


def _refuse_declaration(*_: object) -> None:
    """Expansion bombs and external entities both need a declaration, and a notebook needs none."""
    raise PenmathError("declares XML entities or attributes, which penmath does not expand")


class _Notebook:
    """Collects strokes as the parser meets them, so that no tree of the whole file is built."""

    def __init__(self) -> None:
        self.pages: list[list[Stroke]] = []
        self._open: list[str] = []
        self._numbers: list[str] | None = None
        """The text of the pen stroke that is open, if one is."""
        self._strokes = self._points = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._open and tag != "xournal":
            raise PenmathError(f"XML with the root <{tag[:40]}>, so not a Xournal notebook")
        self._open.append(tag)
        _check(len(self._open), MAX_DEPTH, "levels of XML")
        if self._open == _PAGE:
            self.pages.append([])
            _check(len(self.pages), MAX_PAGES, "pages")
        elif self._open == _STROKE and attributes.get("tool", "pen") == "pen":
            self._numbers = []

    def text(self, text: str) -> None:
        if self._numbers is not None:
            self._numbers.append(text)

    def end(self, _tag: str) -> None:
        if self._open == _STROKE and self._numbers is not None:
            with located(f"page {len(self.pages)}"):
                self._add("".join(self._numbers))
            self._numbers = None
        self._open.pop()

    def _add(self, text: str) -> None:
        # The split stops early, so that a huge stroke is refused before it fills the memory.
        words = text.split(maxsplit=2 * MAX_POINTS + 1)
        if not words:
            return
        self._strokes, self._points = self._strokes + 1, self._points + len(words) // 2
        _check(len(self.pages[-1]) + 1, MAX_STROKES, "strokes")
        _check(self._strokes, MAX_NOTEBOOK_STROKES, "strokes in a notebook")
        _check(self._points, MAX_POINTS, "points in a notebook")
        if len(words) % 2:
            raise PenmathError("a stroke's last point has an x and no y")
        numbers = np.fromiter(map(_number, words), np.float64, len(words))
        self.pages[-1].append(Stroke(as_points(numbers.reshape(-1, 2))))


def _number(word: str) -> float:
    try:
        # Spaces part the numbers, so a comma can only be a decimal one, written under such a locale.
        return float(word.replace(",", "."))
    except ValueError:
        raise PenmathError(f"a stroke has {word[:40]!r} where a number should be") from None


def _check(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise PenmathError(f"more than the limit of {limit:,} {things}")
