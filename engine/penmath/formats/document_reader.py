"""The sheets in a document's JSON, with every member checked."""

import base64
import re
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from penmath._support.textfiles import REPLACEMENT
from penmath.errors import PenmathError, located
from penmath.formats.images import is_whole
from penmath.formats.limits import check_sheet, check_sheets
from penmath.ink.strokes import MAX_COORDINATE, Stroke, as_points
from penmath.notation.layout import Layout, Link, Symbol
from penmath.pages.page import Attachment, Page, TypedItem
from penmath.pages.regions import Apart, RegionLock, Together, Word
from penmath.pages.sheet import WHITE, Image, Insert, Sheet, Sheets, TexBox, TextBox
from penmath.parsing.locks import Lock

MAX_STROKES = 50_000
"""On one sheet."""
MAX_DEPTH = 20
"""Of the lists and objects in an attachment's data."""

_SURROGATE = re.compile("[\ud800-\udfff]")
_REQUIRED = object()
_KINDS = {str: "text", int: "a whole number", list: "a list", dict: "an object", bool: "true or false"}


def member(fields: object, key: str, kind: type, default: object = _REQUIRED) -> Any:
    if not isinstance(fields, dict):
        raise PenmathError(f'an object with "{key}" was expected')
    value = fields.get(key)
    if value is None and default is not _REQUIRED:
        return default
    value = _whole(value) if kind is int else value
    if type(value) is not kind:
        raise PenmathError(f'"{key}" must be {_KINDS[kind]}')
    return value


def _whole(value: object) -> object:
    """JSON has one kind of number, and some programs write 1 as 1.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _text(fields: object, key: str) -> str:
    """JSON can spell half a surrogate pair, which is no character and cannot be encoded."""
    return _SURROGATE.sub(REPLACEMENT, member(fields, key, str))


def sheets_of(fields: object) -> Sheets:
    """Each sheet's strokes have the ids 0, 1, 2…"""
    listed, sheets = member(fields, "sheets", list), []
    if not listed:
        raise PenmathError('"sheets" must hold at least one sheet')
    check_sheets(len(listed))
    for number, entry in enumerate(listed, 1):
        with located(f"sheet {number}") if len(listed) > 1 else nullcontext():
            sheets.append(_sheet(entry))
    return tuple(sheets)


def check_counts(sheets: int, strokes: int, inserts: int) -> None:
    """Of a document, and of one of its sheets."""
    if strokes > MAX_STROKES:
        raise PenmathError(f"{strokes:,} strokes are more than the limit of {MAX_STROKES:,}")
    check_sheets(sheets)
    check_sheet(0, inserts)


def _sheet(fields: object) -> Sheet:
    inserts, left_out = member(fields, "inserts", list, []), member(fields, "left_out", list, [])
    check_counts(1, len(member(fields, "strokes", list)), len(inserts))
    if not all(isinstance(things, str) for things in left_out):
        raise PenmathError('"left_out" must be a list of texts')
    size = None
    if member(fields, "size", list, None) is not None:
        size = width, height = _numbers(fields, "size", 2)
        if min(width, height) <= 0:
            raise PenmathError('"size" must be a width and a height above 0')
    return Sheet(
        _page(fields),
        tuple(map(_insert, inserts)),
        size,
        _colour(fields, "paper") or WHITE,
        left_out=frozenset(_SURROGATE.sub(REPLACEMENT, things) for things in left_out),
        scale=_positive(fields, "scale") or 1.0,
    )


def _page(fields: object) -> Page:
    strokes = {}
    for id, entry in enumerate(member(fields, "strokes", list)):
        with located(f"stroke {id}"):
            strokes[id] = _stroke(entry)
    count = len(strokes)
    locks, typed, regions, attachments = (
        member(fields, key, list, []) for key in ("locks", "typed", "regions", "attachments")
    )
    return Page(
        strokes,
        tuple(_lock(entry, count) for entry in locks),
        tuple(TypedItem(_text(entry, "latex"), _layout(entry, count)) for entry in typed),
        member(fields, "grammar", str, Page.grammar),
        tuple(_region_lock(entry, count) for entry in regions),
        tuple(_attachment(entry, count) for entry in attachments),
        member(fields, "all_math", bool, False),
    )


def _stroke(fields: object) -> Stroke:
    x = member(fields, "x", list)

    def channel(key: str) -> NDArray[np.float64] | None:
        values = member(fields, key, list, None)
        if values is None:
            return None
        if len(values) != len(x) or not set(map(type, values)) <= {int, float}:
            raise PenmathError(f'"{key}" must hold one number for each of the {len(x)} points')
        try:
            array = np.array(values, dtype=np.float64)
        except OverflowError as error:
            raise PenmathError(f'"{key}" has a number that is too large') from error
        if not np.isfinite(array).all():
            raise PenmathError(f'"{key}" has a value that is NaN or infinite')
        return array

    xs, ys = channel("x"), channel("y")
    if xs is None or ys is None:
        raise PenmathError('"y" must be a list')
    points, width = as_points(np.column_stack([xs, ys])), _positive(fields, "width")
    return Stroke(points, channel("time"), channel("pressure"), _colour(fields, "colour"), width)


def _lock(fields: object, stroke_count: int) -> Lock:
    layout, entries = _layout(fields, stroke_count), member(fields, "symbols", list)
    anchors = frozenset(n for n, entry in enumerate(entries) if entry.get("anchor") is True)
    kind = member(fields, "kind", str, None) and _text(fields, "kind")
    return Lock(layout, kind, anchors, confirms=isinstance(fields, dict) and fields.get("confirms") is True)


def _layout(fields: object, stroke_count: int) -> Layout:
    entries = member(fields, "symbols", list)
    layout = tuple(_symbol(entry, stroke_count, len(entries)) for entry in entries)
    return Lock(layout).layout  # A lock checks that its symbols are a tree.


def _symbol(fields: object, stroke_count: int, symbol_count: int) -> Symbol:
    label = _text(fields, "label")
    ids = _ids(fields, "strokes", stroke_count, f"the symbol {label}")
    parent = member(fields, "parent", int, None)
    if parent is None:
        return Symbol(label, ids)
    stated = member(fields, "link", str)
    link = stated.upper()
    if link not in Link.__members__ or not 0 <= parent < symbol_count:
        raise PenmathError(f"the symbol {label} has an unknown parent or link: {parent}, {stated[:40]!r}")
    return Symbol(label, ids, parent, Link[link])


def _region_lock(fields: object, stroke_count: int) -> RegionLock:
    strokes = _ids(fields, "strokes", stroke_count, "a region")
    if member(fields, "apart", list, None) is not None:
        return Apart(strokes, _ids(fields, "apart", stroke_count, "a region"))
    if member(fields, "word", str, None) is not None:
        return Word(strokes, _text(fields, "word"))
    return Together(strokes, member(fields, "kind", str, None))


def _attachment(fields: object, stroke_count: int) -> Attachment:
    data = member(fields, "data", dict, {})
    level = [data]
    for _ in range(MAX_DEPTH):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise PenmathError(f"an attachment's data is nested deeper than the limit of {MAX_DEPTH}")
    return Attachment(_text(fields, "kind"), _ids(fields, "strokes", stroke_count, "an attachment"), data)


def _insert(fields: object) -> Insert:
    box = left, top, right, bottom = _numbers(fields, "box", 4)
    if left > right or top > bottom:
        raise PenmathError('"box" must be left, top, right and bottom, in that order')
    if member(fields, "text", str, None) is not None:
        return TextBox(_text(fields, "text"), box)
    if member(fields, "tex", str, None) is not None:
        return TexBox(_text(fields, "tex"), box)
    if member(fields, "image", str, None) is None:
        raise PenmathError('an insert must have a "text", a "tex" or an "image"')
    try:
        data = base64.b64decode(member(fields, "image", str), validate=True)
    except ValueError:
        data = b""
    if not is_whole(data):
        raise PenmathError('"image" must be a whole PNG or JPEG file, in base64')
    return Image(data, box)


def _ids(fields: object, key: str, stroke_count: int, owner: str) -> frozenset[int]:
    ids: list[Any] = list(map(_whole, member(fields, key, list)))
    if not ids or not all(type(id) is int and 0 <= id < stroke_count for id in ids):
        raise PenmathError(f"{owner} must name strokes that are on the page")
    return frozenset(ids)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= MAX_COORDINATE


def _numbers(fields: object, key: str, count: int) -> Any:
    values = member(fields, key, list)
    if len(values) != count or not all(map(_is_number, values)):
        raise PenmathError(f'"{key}" must be {count} numbers, none beyond {MAX_COORDINATE:g}')
    return tuple(map(float, values))


def _positive(fields: Any, key: str) -> float | None:
    if (value := fields.get(key)) is None:
        return None
    if not _is_number(value) or value < 1 / MAX_COORDINATE:
        raise PenmathError(f'"{key}" must be a number from {1 / MAX_COORDINATE:g} to {MAX_COORDINATE:g}')
    return float(value)


def _colour(fields: object, key: str) -> str | None:
    colour: str | None = member(fields, key, str, None)
    if colour is not None and not re.fullmatch("#[0-9a-fA-F]{6}", colour):
        raise PenmathError(f'"{key}" must be a colour such as "#0050c8"')
    return colour
