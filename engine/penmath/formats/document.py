"""The versioned JSON files that hold pages. docs/documents.md describes the format."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from penmath._support.textfiles import MAX_FILE_BYTES, REPLACEMENT, check_json_size, parse_json, too_large
from penmath.errors import PenmathError, located
from penmath.formats.contents import ink_text
from penmath.ink.strokes import Stroke, as_points
from penmath.notation.layout import Layout, Link, Symbol
from penmath.pages.page import Page, TypedItem
from penmath.parsing.locks import Lock

SUFFIX = ".penmath"
FORMAT = "penmath"
VERSION = 1
MARK = rb'"format"\s*:\s*"penmath"'
"""What tells a document from other JSON."""

MAX_STROKES = 50_000

_SURROGATE = re.compile("[\ud800-\udfff]")


def document_text(page: Page, notes: Mapping[str, str] | None = None) -> str:
    """A page as a document, one stroke a line. `notes` are for the program's own copies of a page."""
    page = page.renumbered()
    locks = ({"kind": lock.kind, "symbols": _lock_symbols(lock)} for lock in page.locks)
    typed = ({"latex": item.latex, "symbols": _layout_fields(item.layout)} for item in page.typed)
    head = {"format": FORMAT, "version": VERSION, "grammar": page.grammar}
    members = [
        json.dumps(head | ({"notes": dict(notes)} if notes else {}))[1:-1],
        _array("strokes", map(_stroke_text, page.strokes.values())),
        _array("locks", map(json.dumps, locks)),
        _array("typed", map(json.dumps, typed)),
    ]
    return "{" + ",\n".join(members) + "}\n"


def document_bytes(page: Page, notes: Mapping[str, str] | None = None) -> bytes:
    """What to save. A page beyond the reader's limits is refused, as its file could never be opened."""
    with located("the page is too large to save"):
        _check_count(len(page.strokes))
        text = document_text(page, notes)
        check_json_size(text)
        if len(text) > MAX_FILE_BYTES:
            raise too_large("its document", MAX_FILE_BYTES)
    return text.encode()


def parse_document_file(data: bytes, name: str) -> Page:
    return parse_document(ink_text(data, name), name)


def parse_document(text: str, name: str) -> Page:
    """The page in a document's text. Its strokes have the ids 0, 1, 2…"""
    return parse_noted_document(text, name)[0]


def parse_noted_document(text: str, name: str) -> tuple[Page, dict[str, str]]:
    """The page in a document's text, and the notes that it was written with."""
    with located(name):
        fields = parse_json(text)
        page = _page(fields)
        notes = _member(fields, "notes", dict, {})
        return page, {key: _member(notes, key, str) for key in notes}


def _array(key: str, lines: Iterable[str]) -> str:
    return f'"{key}": [' + ",".join(f"\n  {line}" for line in lines) + "\n]"


# A page is saved after every change, and all but one of its strokes are as they were.
_stroke_texts: WeakKeyDictionary[Stroke, str] = WeakKeyDictionary()


def _stroke_text(stroke: Stroke) -> str:
    if stroke not in _stroke_texts:
        x, y = stroke.points.T
        channels = {"x": x, "y": y, "time": stroke.times, "pressure": stroke.pressures}
        present = {key: values.tolist() for key, values in channels.items() if values is not None}
        _stroke_texts[stroke] = json.dumps(present, separators=(",", ":"))
    return _stroke_texts[stroke]


def _lock_symbols(lock: Lock) -> list[dict[str, object]]:
    symbols = enumerate(_layout_fields(lock.layout))
    return [fields | {"anchor": True} if n in lock.anchors else fields for n, fields in symbols]


def _layout_fields(layout: Layout) -> list[dict[str, object]]:
    return [
        {"label": symbol.label, "strokes": sorted(symbol.strokes)}
        | ({} if symbol.link is None else {"parent": symbol.parent, "link": symbol.link.name.lower()})
        for symbol in layout
    ]


_REQUIRED = object()
_KINDS = {str: "text", int: "a whole number", list: "a list", dict: "an object"}


def _member(fields: object, key: str, kind: type, default: object = _REQUIRED) -> Any:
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
    return _SURROGATE.sub(REPLACEMENT, _member(fields, key, str))


def _check_count(strokes: int) -> None:
    if strokes > MAX_STROKES:
        raise PenmathError(f"{strokes:,} strokes are more than the limit of {MAX_STROKES:,}")


def _page(fields: object) -> Page:
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise PenmathError("not a penmath document")
    version = _member(fields, "version", int)
    if version > VERSION:
        raise PenmathError(
            f"saved by a newer penmath, in format {version}; this one reads format {VERSION}. "
            "Update penmath to open it"
        )
    if version < 1:
        raise PenmathError(f"there is no document format {version}")
    listed = _member(fields, "strokes", list)
    _check_count(len(listed))
    strokes = {}
    for id, entry in enumerate(listed):
        with located(f"stroke {id}"):
            strokes[id] = _stroke(entry)
    locks = tuple(_lock(entry, len(strokes)) for entry in _member(fields, "locks", list, []))
    typed = tuple(
        TypedItem(_text(entry, "latex"), _layout(entry, len(strokes)))
        for entry in _member(fields, "typed", list, [])
    )
    return Page(strokes, locks, typed, _member(fields, "grammar", str, Page.grammar))


def _stroke(fields: object) -> Stroke:
    x = _member(fields, "x", list)

    def channel(key: str) -> NDArray[np.float64] | None:
        values = _member(fields, key, list, None)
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
    return Stroke(as_points(np.column_stack([xs, ys])), channel("time"), channel("pressure"))


def _lock(fields: object, stroke_count: int) -> Lock:
    layout, entries = _layout(fields, stroke_count), _member(fields, "symbols", list)
    anchors = frozenset(n for n, entry in enumerate(entries) if entry.get("anchor") is True)
    kind = _member(fields, "kind", str, None) and _text(fields, "kind")
    return Lock(layout, kind, anchors)


def _layout(fields: object, stroke_count: int) -> Layout:
    entries = _member(fields, "symbols", list)
    layout = tuple(_symbol(entry, stroke_count, len(entries)) for entry in entries)
    return Lock(layout).layout  # A lock checks that its symbols are a tree.


def _symbol(fields: object, stroke_count: int, symbol_count: int) -> Symbol:
    label = _text(fields, "label")
    ids: list[Any] = list(map(_whole, _member(fields, "strokes", list)))
    if not ids or not all(type(id) is int and 0 <= id < stroke_count for id in ids):
        raise PenmathError(f"the symbol {label} must name strokes that are on the page")
    parent = _member(fields, "parent", int, None)
    if parent is None:
        return Symbol(label, frozenset(ids))
    stated = _member(fields, "link", str)
    link = stated.upper()
    if link not in Link.__members__ or not 0 <= parent < symbol_count:
        raise PenmathError(f"the symbol {label} has an unknown parent or link: {parent}, {stated[:40]!r}")
    return Symbol(label, frozenset(ids), parent, Link[link])
