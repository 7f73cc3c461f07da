"""Xournal's and Xournal++'s notebooks (.xoj, .xopp): XML, usually packed by gzip.

The root holds pages, a page its background and layers, and a layer strokes, texts and pictures. The meaning
of each attribute is that of Xournal++'s own reader, in its src/core/control/xojfile.
"""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from penmath._support.textfiles import REPLACEMENT, AnyPath, read_bytes
from penmath.errors import PenmathError, located
from penmath.formats import limits
from penmath.formats.contents import ink_text
from penmath.formats.images import is_whole
from penmath.ink.strokes import MAX_COORDINATE, Stroke, as_points
from penmath.pages.page import Page
from penmath.pages.regions import Box
from penmath.pages.sheet import WHITE, Image, Insert, Sheet, TexBox, TextBox

START = rb"(<[?!][^<]*)*+<xournal[\s/>]"
"""The root element, after any declarations and comments."""
MAX_DEPTH = 20
"""Of XML elements. A stroke is at the fourth level."""

_PAGE = ["xournal", "page"]
_BACKGROUND, _LAYER = [*_PAGE, "background"], [*_PAGE, "layer"]
_NOT_PENS = ("highlighter", "eraser")
_UNREAD_BACKGROUNDS = {"pdf": "PDF backgrounds", "pixmap": "background pictures"}
_INK_COLOURS = {
    "black": "#000000", "blue": "#3333cc", "red": "#ff0000", "green": "#008000", "gray": "#808080",
    "lightblue": "#00c0ff", "lightgreen": "#00ff00", "magenta": "#ff00ff", "orange": "#ff8000",
    "yellow": "#ffff00", "white": WHITE,
}  # fmt: skip
_PAPER_COLOURS = _INK_COLOURS | {
    "blue": "#a0e8ff", "pink": "#ffc0d4", "green": "#80ffc0", "orange": "#ffc080", "yellow": "#ffff80",
}  # fmt: skip
_CONTROL_CHARACTER = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f]")


def read_xournal(path: AnyPath) -> list[Sheet]:
    """Every page, empty ones too. Its pen strokes are in the file's order, over all layers."""
    return parse_xournal(read_bytes(path), str(path))


def parse_xournal(data: bytes, name: str) -> list[Sheet]:
    # Text pasted from a PDF can bring control characters, which both programs save though XML forbids them.
    text = _CONTROL_CHARACTER.sub(REPLACEMENT, ink_text(data, name, limits.MAX_NOTEBOOK_BYTES))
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
    if not notebook.pages:
        raise PenmathError(f"{name}: a Xournal notebook with no pages")
    return [page.sheet() for page in notebook.pages]


def _refuse_declaration(*_: object) -> None:
    """Expansion bombs and external entities both need a declaration, and a notebook needs none."""
    raise PenmathError("declares XML entities or attributes, which penmath does not expand")


@dataclass
class _PageSoFar:
    size: tuple[float, float] | None
    paper: str = WHITE
    strokes: list[Stroke] = field(default_factory=list)
    inserts: list[Insert] = field(default_factory=list)
    left_out: set[str] = field(default_factory=set)

    def sheet(self) -> Sheet:
        page = Page(dict(enumerate(self.strokes)))
        return Sheet(page, tuple(self.inserts), self.size, self.paper, left_out=frozenset(self.left_out))


class _Notebook:
    """Collects the pages as the parser meets their parts, so that no tree of the whole file is built."""

    def __init__(self) -> None:
        self.pages: list[_PageSoFar] = []
        self._size = limits.NotebookSize()
        self._open: list[str] = []
        """The tags from the root down to the parser's place."""
        # Of the latest item of a layer.
        self._attributes: Mapping[str, str] = {}
        self._content: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._open and tag != "xournal":
            raise PenmathError(f"XML with the root <{tag[:40]}>, so not a Xournal notebook")
        if self._open == _LAYER:
            self._attributes, self._content = attributes, []
        elif tag == "stroke":
            raise PenmathError("a stroke stands outside the layers of the pages")
        self._open.append(tag)
        limits.check_limit(len(self._open), MAX_DEPTH, "levels of XML")
        if self._open == _PAGE:
            width, height = (_measure(attributes, side, 0) for side in ("width", "height"))
            self.pages.append(_PageSoFar((width, height) if min(width, height) >= 1 else None))
            limits.check_sheets(len(self.pages))
        elif self._open == _BACKGROUND:
            self.pages[-1].paper = _colour(attributes, _PAPER_COLOURS) or WHITE
            if unread := _UNREAD_BACKGROUNDS.get(attributes.get("type", "")):
                self.pages[-1].left_out.add(unread)

    def text(self, text: str) -> None:
        if self._open[:-1] == _LAYER:
            self._content.append(text)

    def end(self, tag: str) -> None:
        self._open.pop()
        if self._open == _LAYER:
            with located(f"page {len(self.pages)}"):
                page = self.pages[-1]
                self._add(page, tag, self._attributes, "".join(self._content))
                limits.check_sheet(len(page.strokes), len(page.inserts))

    def _add(self, page: _PageSoFar, tag: str, attributes: Mapping[str, str], content: str) -> None:
        if tag == "stroke":
            if attributes.get("tool") not in _NOT_PENS and content.strip():
                page.strokes.append(_stroke(attributes, content))
                self._size.add_item(len(page.strokes[-1].points))
            return
        self._size.add_item()
        if tag == "text" and content.strip():
            left, top = _measure(attributes, "x"), _measure(attributes, "y")
            page.inserts.append(TextBox.at(content, left, top, abs(_measure(attributes, "size", 12))))
        elif tag == "teximage" and attributes.get("text", "").strip():
            page.inserts.append(TexBox(attributes["text"], _box(attributes)))
        elif tag == "image" and is_whole(picture := _decoded(content)):
            page.inserts.append(Image(picture, _box(attributes)))
        elif tag == "image":
            page.left_out.add("pictures other than whole PNG and JPEG files")
        elif tag not in ("text", "teximage", "timestamp"):
            page.left_out.add(f"<{tag[:40]}> elements")


def _stroke(attributes: Mapping[str, str], content: str) -> Stroke:
    numbers = _numbers(content, 2 * limits.MAX_POINTS)
    if len(numbers) % 2:
        raise PenmathError("a stroke's last point has an x and no y")
    points, colour = as_points(numbers.reshape(-1, 2)), _colour(attributes, _INK_COLOURS)
    # The pen's own width comes first. If it senses pressure, the width of each segment follows.
    widths = _numbers(attributes.get("width", ""), limits.MAX_POINTS + 1)
    widths = np.where(np.isfinite(widths), widths, 0).clip(0, MAX_COORDINATE)
    widest, pressed = float(widths.max(initial=0)), widths[1 : len(points) + 1]
    if not pressed.any() or len(pressed) < len(points) - 1:
        return Stroke(points, colour=colour, width=widest or None)
    pressures = np.append(pressed, pressed[-1])[: len(points)] / widest
    return Stroke(points, pressures=pressures, colour=colour, width=widest)


def _numbers(text: str, most: int) -> NDArray[np.float64]:
    # The split stops early, so that a huge stroke is refused before it fills the memory.
    words = text.split(maxsplit=most)
    if len(words) > most:
        raise PenmathError(f"more than the limit of {limits.MAX_POINTS:,} points in a stroke")
    try:
        return np.array(words, np.float64)
    except ValueError:
        return np.array([_number(word, "a stroke") for word in words])


def _number(word: str, owner: str) -> float:
    try:
        # Spaces part the numbers, so a comma can only be a decimal one, written under such a locale.
        return float(word.replace(",", "."))
    except ValueError:
        # This is how C prints NaN on Windows, and some tablets give it as a pressure.
        if word.endswith("nan(ind)"):
            return np.nan
        raise PenmathError(f"{owner} has {word[:40]!r} where a number should be") from None


def _measure(attributes: Mapping[str, str], key: str, default: float | None = None) -> float:
    if key not in attributes:
        if default is None:
            raise PenmathError(f'a text or a picture lacks its "{key}"')
        return default
    value = _number(attributes[key], f'"{key}"')
    if not abs(value) <= MAX_COORDINATE:
        raise PenmathError(f'"{key}" is NaN, or beyond the limit of {MAX_COORDINATE:g}')
    return value


def _box(attributes: Mapping[str, str]) -> Box:
    left, right = sorted(_measure(attributes, side) for side in ("left", "right"))
    top, bottom = sorted(_measure(attributes, side) for side in ("top", "bottom"))
    return left, top, right, bottom


def _colour(attributes: Mapping[str, str], named: Mapping[str, str]) -> str | None:
    """A colour is one of Xournal's names, or "#rrggbbaa"."""
    stated = attributes.get("color", "").lower()
    return stated[:7] if re.fullmatch("#[0-9a-f]{6}([0-9a-f]{2})?", stated) else named.get(stated)


def _decoded(content: str) -> bytes:
    try:
        return base64.b64decode(content)
    except ValueError:
        return b""
