"""A sheet as the JSON of a document."""

import base64
import json
from collections.abc import Iterable
from weakref import WeakKeyDictionary

from penmath.ink.strokes import Stroke
from penmath.notation.layout import Layout
from penmath.pages.regions import Apart, RegionLock, Together
from penmath.pages.sheet import WHITE, Insert, Sheet, TexBox, TextBox
from penmath.parsing.locks import Lock

# A document is saved after every change, and all but one of its strokes are as they were.
_stroke_texts: WeakKeyDictionary[Stroke, str] = WeakKeyDictionary()


def sheet_text(sheet: Sheet) -> str:
    """Members that have their usual values are left out."""
    page = sheet.page.renumbered()
    unusual = {
        "all_math": page.all_math,
        "size": sheet.size,
        "scale": sheet.scale != 1 and sheet.scale,
        "paper": sheet.paper != WHITE and sheet.paper,
        "left_out": sorted(sheet.left_out),
    }
    lists: dict[str, list[dict[str, object]]] = {
        "locks": [_lock_fields(lock) for lock in page.locks],
        "typed": [{"latex": item.latex, "symbols": _layout_fields(item.layout)} for item in page.typed],
        "regions": [_region_lock_fields(lock) for lock in page.region_locks],
        "attachments": [
            {"kind": each.kind, "strokes": sorted(each.strokes), "data": dict(each.data)}
            for each in page.attachments
        ],
        "inserts": [_insert_fields(insert) for insert in sheet.inserts],
    }
    members = [
        json.dumps({"grammar": page.grammar} | {key: value for key, value in unusual.items() if value})[1:-1],
        array("strokes", map(_stroke_text, page.strokes.values())),
        *(array(key, map(json.dumps, entries)) for key, entries in lists.items() if entries),
    ]
    return "{" + ",\n".join(members) + "}"


def array(key: str, lines: Iterable[str], indent: str = "  ") -> str:
    return f'"{key}": [' + ",".join(f"\n{indent}{line}" for line in lines) + "\n]"


def _stroke_text(stroke: Stroke) -> str:
    if stroke not in _stroke_texts:
        x, y = stroke.points.T
        channels = {"x": x, "y": y, "time": stroke.times, "pressure": stroke.pressures}
        fields = {key: values.tolist() for key, values in channels.items() if values is not None}
        looks = {key: value for key, value in (("colour", stroke.colour), ("width", stroke.width)) if value}
        _stroke_texts[stroke] = json.dumps(fields | looks, separators=(",", ":"))
    return _stroke_texts[stroke]


def _lock_fields(lock: Lock) -> dict[str, object]:
    return {"kind": lock.kind, "symbols": _lock_symbols(lock)} | ({"confirms": True} if lock.confirms else {})


def _lock_symbols(lock: Lock) -> list[dict[str, object]]:
    symbols = enumerate(_layout_fields(lock.layout))
    return [fields | {"anchor": True} if n in lock.anchors else fields for n, fields in symbols]


def _layout_fields(layout: Layout) -> list[dict[str, object]]:
    return [
        {"label": symbol.label, "strokes": sorted(symbol.strokes)}
        | ({} if symbol.link is None else {"parent": symbol.parent, "link": symbol.link.name.lower()})
        for symbol in layout
    ]


def _region_lock_fields(lock: RegionLock) -> dict[str, object]:
    if isinstance(lock, Apart):
        return {"strokes": sorted(lock.one), "apart": sorted(lock.other)}
    said = {"kind": lock.kind} if isinstance(lock, Together) else {"word": lock.text}
    return {"strokes": sorted(lock.strokes), **said}


def _insert_fields(insert: Insert) -> dict[str, object]:
    if isinstance(insert, TextBox):
        return {"box": insert.box, "text": insert.text}
    if isinstance(insert, TexBox):
        return {"box": insert.box, "tex": insert.source}
    return {"box": insert.box, "image": base64.b64encode(insert.data).decode()}
