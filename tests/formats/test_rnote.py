import base64
import gzip
import json

import numpy as np
import pytest

from penmath.errors import PenmathError
from penmath.formats import limits, rnote
from penmath.formats.images import png
from penmath.formats.registry import parse_sheets, read_sheets
from penmath.pages.sheet import Image, TextBox

STYLE = {"smooth": {"stroke_width": 3, "stroke_color": {"r": 1, "g": 0.5, "b": 0, "a": 1}}}
MOVED = {"transform": {"affine": [0, 1, 0, -1, 0, 0, 10, 20, 1]}}
"""A quarter turn, and then a shift by (10, 20)."""


def at(x, y, pressure=0.5):
    return {"pos": [x, y], "pressure": pressure}


def brush(first, *others):
    segments = [{"lineto": {"end": at(*point)}} for point in others]
    return {"brushstroke": {"path": {"start": at(*first), "segments": segments}, "style": STYLE}}


def slots(values):
    return [{"value": value, "version": 1} for value in [None, *values]]


def document(strokes, chronology=(), layout="infinite", height=300):
    canvas = {"height": height, "layout": layout, "format": {"width": 80, "height": 100}}
    store = {"stroke_components": slots(strokes), "chrono_components": slots(chronology)}
    return {"version": "0.9.4", "data": {"engine_snapshot": {"document": canvas, **store}}}


def read(fields, **options):
    return parse_sheets(gzip.compress(json.dumps(fields, **options).encode()), "a.rnote")


def points(sheet):
    return [stroke.points.round(6).tolist() for stroke in sheet.strokes]


@pytest.mark.parametrize("options", [{}, {"indent": 2}, {"sort_keys": True}, {"separators": ",:"}])
def test_strokes_come_in_the_order_of_writing_without_the_highlighter(options):
    strokes = [brush((1, 2, 0.25), (3, 4, 1)), None, brush((0, 0)), brush((5, 6))]
    chronology = [{"t": 9, "layer": {"user_layer": 0}}, None, {"t": 1, "layer": "highlighter"}, {"t": 4}]
    (sheet,) = read(document(strokes, chronology), **options)
    assert points(sheet) == [[[5, 6]], [[1, 2], [3, 4]]]
    assert sheet.positions == (1, 0)
    last = sheet.strokes[-1]
    assert (last.pressures.tolist(), last.colour, last.width) == ([0.25, 1], "#ff8000", 3)


def test_the_layout_of_rnote_0_5():
    path = [{"dot": {"element": at(1, 2)}}, {"line": {"start": at(1, 2), "end": at(3, 4)}}]
    stroke = {"brushstroke": {"path": path, "style": STYLE}}
    store = {"stroke_components": slots([stroke] * 2), "trash_components": slots([{"trashed": True}])}
    (sheet,) = read({"version": "0.5.4", "data": {"sheet": {"layout": "infinite"}, "store_snapshot": store}})
    assert points(sheet) == [[[1, 2], [1, 2], [3, 4]]]


def test_the_layout_of_rnote_0_13():
    fields = document([brush((1, 150))], layout="fixed_size")
    snapshot = fields["data"]["engine_snapshot"]
    snapshot["document"] = {"height": 200, "config": snapshot["document"]}
    assert list(map(points, read(fields))) == [[], [[[1, 50]]]]


def test_a_curved_segment_is_followed():
    stroke = brush((0, 0))
    stroke["brushstroke"]["path"]["segments"] = [
        {"cubbezto": {"cp1": [0, 8], "cp2": [8, 8], "end": at(8, 0)}}
    ]
    (line,) = points(read(document([stroke]))[0])
    assert line[::2] == [[0, 0], [4, 6], [8, 0]]


@pytest.mark.parametrize(
    ("shape", "box", "closed"),
    [
        ({"line": {"start": [1, 2], "end": [3, 4]}}, [1, 2, 3, 4], False),
        ({"quadbez": {"start": [0, 0], "cp": [1, 4], "end": [2, 0]}}, [0, 0, 2, 2], False),
        ({"polyline": {"start": [0, 0], "path": [[1, 5], [2, 0]]}}, [0, 0, 2, 5], False),
        ({"polygon": {"start": [0, 0], "path": [[1, 5], [2, 0]]}}, [0, 0, 2, 5], True),
        ({"arrow": {"start": [0, 0], "tip": [50, 0]}}, [0, -8.556, 50, 8.556], False),
        ({"rect": {"cuboid": {"half_extents": [2, 1]}, **MOVED}}, [9, 18, 11, 22], True),
        ({"ellipse": {"radii": [2, 1], **MOVED}}, [9, 18, 11, 22], True),
        (
            {"ellipse": {"radii": [2, 1], "transform": {"affine": [0, 1, -1, 0, 10, 20]}}},
            [9, 18, 11, 22],
            True,
        ),
    ],
)
def test_a_shape_is_one_stroke(shape, box, closed):
    (line,) = points(read(document([{"shapestroke": {"shape": shape, "style": STYLE}}]))[0])
    assert [*np.min(line, axis=0), *np.max(line, axis=0)] == pytest.approx(box, abs=1e-3)
    assert (line[0] == line[-1]) == closed


def test_text_and_pictures():
    typed = 'a {"value": 1, "version": 2}'
    text = {"text": typed, "text_style": {"font_size": 10}, "transform": {"affine": [1, 0, 0, 1, 5, 6]}}
    half_red = {"data": base64.b64encode(b"\x80\0\0\x80").decode(), "pixel_width": 1, "pixel_height": 1}
    picture = {"image": half_red, "rectangle": {"cuboid": {"half_extents": [2, 1]}, **MOVED}}
    (sheet,) = read(document([{"textstroke": text}, {"bitmapimage": picture}, {"vectorimage": {}}]))
    pink = png(np.array([[[255, 127, 127]]], np.uint8))
    assert sheet.inserts == (TextBox(typed, (5, 6, 145, 18)), Image(pink, (9, 18, 11, 22)))
    assert sheet.left_out == {"SVG pictures and PDF pages"}


@pytest.mark.parametrize(
    ("layout", "counts"),
    [("fixed_size", [1, 2, 0, 1, 0]), ("continuous_vertical", [1, 2, 0, 1]), ("semi_infinite", [4])],
)
def test_pages_are_cut_between_lines(layout, counts):
    across_the_edge = [brush((1, 95), (1, 101)), brush((5, 100), (5, 110))]
    strokes = [brush((1, 10)), *across_the_edge, brush((1, 350))]
    assert [len(sheet.strokes) for sheet in read(document(strokes, (), layout, height=500))] == counts


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (document([{"brushstroke": {"style": STYLE}}]), "the field 'path' is missing"),
        (document([{"brushstroke": []}]), "a field has a wrong value"),
        (document([brush((1, float("nan")))]), "stroke 1: .*NaN"),
        (document([{"shapestroke": {"shape": {"star": {}}, "style": STYLE}}]), "stroke 1: .*kind 'star'"),
        (document([]) | {"version": "0.4.0"}, "saved by Rnote 0.4.0"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(fields, message):
    with pytest.raises(PenmathError, match=f"^a.rnote: .*{message}"):
        read(fields)


def test_a_newer_container_is_named():
    with pytest.raises(PenmathError, match=r"a newer format of Rnote's.*export it as \.xopp"):
        parse_sheets("RNOTE-ΦΛ\1\0".encode(), "a.rnote")


@pytest.mark.parametrize(
    ("module", "limit", "allowed"),
    [
        (limits, "MAX_SHEETS", 3),
        (limits, "MAX_STROKES", 2),
        (limits, "MAX_NOTEBOOK_ITEMS", 2),
        (limits, "MAX_NOTEBOOK_POINTS", 3),
        (rnote, "MAX_SLOTS", 4),
    ],
)
def test_each_limit_holds(module, limit, allowed, monkeypatch):
    fields = document([brush((1, 2), (3, 4)), brush((5, 6))], layout="fixed_size")
    monkeypatch.setattr(module, limit, allowed)
    read(fields)
    monkeypatch.setattr(module, limit, allowed - 1)
    with pytest.raises(PenmathError, match=f"more than the limit of {allowed - 1} "):
        read(fields)


def test_a_real_document(data):
    (sheet,) = read_sheets(data / "notes/files/rnote/lecture_note_1.rnote")
    assert (len(sheet.strokes), sheet.paper) == (490 + 11, "#181818")
