"""Rnote's documents (.rnote): JSON, packed by gzip. The fields are those of its rnote-engine crate.

A document is one canvas. Its items lie in a list of slots, where a new one takes the place of any that was
erased, and a second list of the same length gives each slot's layer and its turn in the order of writing.
"""

import base64
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from penmath._support.textfiles import parse_json
from penmath.errors import PenmathError, located
from penmath.formats import limits
from penmath.formats.contents import ink_text
from penmath.formats.images import png
from penmath.formats.rnote_shapes import Json, outline, pen_path, rectangle, transformed, variant
from penmath.ink.geometry import BOTTOM, TOP
from penmath.ink.strokes import MAX_COORDINATE, Points, Stroke, as_points
from penmath.pages.page import Page
from penmath.pages.regions import Box
from penmath.pages.sheet import WHITE, Image, Sheet, TextBox

START = rb'\{\s*("version"\s*:\s*"[^"]*"\s*,\s*)?"data"\s*:\s*\{|rnote-\xce\xa6\xce\x9b'
MARK = rb'"(document|sheet|engine_snapshot)"|^rnote'
MAX_SLOTS = 1_000_000
"""Of both lists together. An erased stroke leaves an empty slot in each."""

_NEWER_CONTAINER = "RNOTE-ΦΛ".encode()
_SLOT_START, _SLOT_END = re.compile(r'\{\s*"value"\s*:'), re.compile(r'"version"\s*:\s*[0-9]+\s*\}')
_WRONG_SHAPE = (LookupError, TypeError, ValueError, AttributeError, OverflowError)
"""What Python raises where the JSON lacks a field, or has a value of another kind."""
_TALLEST_LINE = 0.2
"""As a share of a page's height. Ink that is taller without a gap is cut at the page's edge after all."""


@dataclass(frozen=True)
class _Item:
    content: Stroke | TextBox | Image
    box: Box
    turn: float
    """Later items have greater ones."""


def parse_rnote(data: bytes, name: str) -> list[Sheet]:
    """A sheet for each page, or one in all for a canvas that is also endless sideways."""
    if data.startswith(_NEWER_CONTAINER):
        raise PenmathError(f"{name}: in a newer format of Rnote's than penmath reads; export it as .xopp")
    text = ink_text(data, name, limits.MAX_NOTEBOOK_BYTES)
    with located(name):
        try:
            return _Document(text).sheets()
        except _WRONG_SHAPE as error:
            cause = (
                f"the field {error} is missing" if type(error) is KeyError else "a field has a wrong value"
            )
            raise PenmathError(f"not a whole Rnote document: {cause}") from error


class _Document:
    def __init__(self, text: str) -> None:
        self._text = text
        self._spans: list[tuple[int, int]] = []
        self._left_out: set[str] = set()
        file = parse_json("".join(self._without_slots()))
        if re.match(r"0\.[0-4]\.", file["version"]):
            raise PenmathError(f"saved by Rnote {file['version'][:20]}; penmath reads those from 0.5 on")
        snapshot = file["data"].get("engine_snapshot", file["data"])
        self._store = snapshot.get("store_snapshot", snapshot)
        self._canvas = snapshot.get("sheet") or snapshot["document"]
        self._settings = self._canvas.get("config", self._canvas)

    def _without_slots(self) -> Iterator[str]:
        """The text with a number in place of each slot, by which `_value` parses it later.

        Every point is four JSON objects and lists, so all of a notebook's at once would fill the memory.
        """
        done = 0
        starts = (found.start() for found in _SLOT_START.finditer(self._text))
        for start, following in pairwise(chain(starts, [len(self._text)])):
            if end := _SLOT_END.search(self._text, start, following):
                yield f"{self._text[done:start]} {len(self._spans)} "
                self._spans.append((start, done := end.end()))
                limits.check_limit(len(self._spans), MAX_SLOTS, "slots")
        yield self._text[done:]

    def _value(self, components: str, position: int) -> Json:
        """What a slot holds. The list of strokes may be longer than the others."""
        slots = self._store.get(components, [])
        if position >= len(slots):
            return None
        slot = slots[position]
        return (parse_json(self._text[slice(*self._spans[slot])]) if type(slot) is int else slot)["value"]

    def _items(self) -> Iterator[_Item]:
        size = limits.NotebookSize()
        for position in range(len(self._store["stroke_components"])):
            with located(f"stroke {position}"):
                value = self._value("stroke_components", position)
                chronology = self._value("chrono_components", position) or {}
                erased = (self._value("trash_components", position) or {}).get("trashed")
                if value is None or erased or chronology.get("layer") in ("highlighter", "Highlighter"):
                    continue
                content = self._content(*variant(value))
            size.add_item(len(content.points) if isinstance(content, Stroke) else 0)
            if content is not None:
                box = _box(content.points) if isinstance(content, Stroke) else content.box
                yield _Item(content, box, float(chronology.get("t", 0)))

    def _content(self, kind: str, fields: Json) -> Stroke | TextBox | Image | None:
        match kind:
            case "brushstroke" | "shapestroke":
                return _stroke(fields)
            case "textstroke":
                return _text_box(fields) if fields["text"].strip() else None
            case "bitmapimage":
                return _image(fields)
        self._left_out.add("SVG pictures and PDF pages" if kind == "vectorimage" else f"{kind[:40]!r} items")
        return None

    def sheets(self) -> list[Sheet]:
        items = list(self._items())
        paper = _colour(self._settings.get("background", {}).get("color")) or WHITE
        blank = Sheet(paper=paper, left_out=frozenset(self._left_out))
        layout = self._settings.get("layout")
        if layout not in ("fixed_size", "continuous_vertical", "endless_vertical"):
            return [_filled(blank, items, 0)]
        width, height = (_length(self._settings["format"][side]) for side in ("width", "height"))
        if min(width, height) < 1:
            raise PenmathError("its pages have no size")
        pages: dict[int, list[_Item]] = defaultdict(list)
        for item, page in zip(items, _page_numbers(items, height), strict=True):
            pages[page].append(item)
        # A canvas that grows downward always ends in spare paper, which is no page of the writer's.
        stated = round(_length(self._canvas["height"]) / height) if layout == "fixed_size" else 1
        count = max(stated, max(pages, default=0) + 1)
        limits.check_sheets(count)
        return [_filled(replace(blank, size=(width, height)), pages[n], n * height) for n in range(count)]


def _page_numbers(items: list[_Item], height: float) -> list[int]:
    """The page of each item, from 0. A line that was written across the edge of a page stays whole."""
    lines: list[list[int]] = []
    bottom = -math.inf
    for index in sorted(range(len(items)), key=lambda index: items[index].box[TOP]):
        if items[index].box[TOP] > bottom:
            lines.append([])
        lines[-1].append(index)
        bottom = max(bottom, items[index].box[BOTTOM])
    middles = [(item.box[TOP] + item.box[BOTTOM]) / 2 for item in items]
    for line in lines:
        top, bottom = items[line[0]].box[TOP], max(items[index].box[BOTTOM] for index in line)
        if bottom - top <= _TALLEST_LINE * height:
            for index in line:
                middles[index] = (top + bottom) / 2
    return [max(0, math.floor(middle / height)) for middle in middles]


def _filled(blank: Sheet, items: list[_Item], top: float) -> Sheet:
    """A sheet with these items, whose coordinates are then measured from its own `top`."""
    strokes, turns, inserts = [], [], []
    for item in items:
        if isinstance(item.content, Stroke):
            strokes.append(replace(item.content, points=as_points(item.content.points - (0, top))))
            turns.append(item.turn)
        else:
            inserts.append(replace(item.content, box=_box(np.reshape(item.box, (2, 2)) - (0, top))))
    limits.check_sheet(len(strokes), len(inserts))
    positions = tuple(sorted(range(len(strokes)), key=turns.__getitem__))
    page = Page({id: strokes[position] for id, position in enumerate(positions)})
    return replace(blank, page=page, inserts=tuple(inserts), positions=positions)


def _stroke(fields: Json) -> Stroke:
    _, style = variant(fields["style"])
    colour, width = _colour(style.get("stroke_color")), _length(style.get("stroke_width", 2))
    if "shape" in fields:
        return Stroke(outline(fields["shape"], width), colour=colour, width=width)
    points, pressures = pen_path(fields["path"])
    return Stroke(points, pressures=pressures, colour=colour, width=width)


def _text_box(fields: Json) -> TextBox:
    unplaced = TextBox.at(fields["text"], 0, 0, _length(fields.get("text_style", {}).get("font_size", 32)))
    return replace(unplaced, box=_box(transformed(np.reshape(unplaced.box, (2, 2)), fields)))


def _image(fields: Json) -> Image:
    """Rnote keeps a picture's bare pixels, as RGBA with each colour multiplied by its opacity."""
    image = fields["image"]
    shape = (image["pixel_height"], image["pixel_width"], 4)
    pixels = np.frombuffer(base64.b64decode(image["data"]), np.uint8).reshape(shape)
    colours, opacity = pixels[..., :3], pixels[..., 3:]
    if image.get("memory_format", "").startswith("B8g8r8"):
        colours = colours[..., ::-1]
    on_white = np.minimum(colours, opacity) + (255 - opacity)
    return Image(png(on_white), _box(rectangle(fields["rectangle"])))


def _box(points: Points) -> Box:
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, top, right, bottom


def _length(value: Json) -> float:
    if not 0 <= value <= MAX_COORDINATE:
        raise PenmathError(f"a width or a height is negative, NaN or beyond the limit of {MAX_COORDINATE:g}")
    return float(value)


def _colour(fields: Json) -> str | None:
    if fields is None:
        return None
    return "#" + "".join(f"{round(255 * min(max(fields[channel], 0), 1)):02x}" for channel in "rgb")
