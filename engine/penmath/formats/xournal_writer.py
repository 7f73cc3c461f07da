"""Writing sheets as a Xournal++ notebook (.xopp), which Rnote opens too."""

import base64
import gzip
from collections.abc import Iterable
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from numpy.typing import ArrayLike

from penmath._support.textfiles import printable
from penmath.ink.geometry import BOTTOM, RIGHT, TOP, stroke_boxes, typical_size
from penmath.ink.strokes import Points, Stroke
from penmath.pages.sheet import Image, Insert, Sheet, TextBox

# Lengths in the file are in points.
_A4 = (595.276, 841.89)
_MARGIN = 36
_USUAL_STROKE = 10
_FINE_PEN = 0.85
_LEAST_PRESSURE = 0.05
"""Xournal++ does not draw a segment of no width."""
_BLACK = "#000000"


@dataclass(frozen=True)
class _Placing:
    """Where a sheet's ink goes on the paper."""

    paper: tuple[float, float]
    scale: float = 1
    shift: tuple[float, float] = (0, 0)

    @classmethod
    def of(cls, sheet: Sheet) -> "_Placing":
        """Ink without paper gets the size of handwriting, on A4 or as much more as it needs."""
        if sheet.size or not sheet.strokes:
            return cls(sheet.size or _A4)
        strokes = stroke_boxes([stroke.points for stroke in sheet.strokes])
        scale = _USUAL_STROKE / typical_size(strokes)
        boxes = scale * np.vstack([strokes, *(insert.box for insert in sheet.inserts)])
        shift = _MARGIN - boxes[:, :RIGHT].min(axis=0)
        paper = np.maximum(_A4, boxes[:, RIGHT:].max(axis=0) + shift + _MARGIN)
        return cls(tuple(paper), scale, tuple(shift))

    def placed(self, points: ArrayLike) -> Points:
        return np.reshape(points, (-1, 2)).astype(np.float64) * self.scale + self.shift


def write_xopp(sheets: Iterable[Sheet]) -> bytes:
    """A notebook with a page for each sheet. For one `Page`, give `[Sheet(page)]`."""
    root = Element("xournal", creator="penmath", fileversion="4")
    for sheet in sheets:
        placing = _Placing.of(sheet)
        width, height = (_decimals([side]) for side in placing.paper)
        page = SubElement(root, "page", width=width, height=height)
        SubElement(page, "background", type="solid", color=f"{sheet.paper}ff", style="plain")
        layer = SubElement(page, "layer")
        layer.extend([_insert(insert, placing) for insert in sheet.inserts])
        layer.extend([_stroke(stroke, placing) for stroke in sheet.strokes])
    indent(root, "")
    return gzip.compress(tostring(root, "UTF-8", xml_declaration=True), mtime=0)


def _stroke(stroke: Stroke, placing: _Placing) -> Element:
    widths = [stroke.width * placing.scale if stroke.width else _FINE_PEN]
    # Xournal++ drops a stroke of one point.
    points = placing.placed(stroke.points).repeat(2 if len(stroke.points) == 1 else 1, axis=0)
    if stroke.pressures is not None:
        widths += (widths[0] * stroke.pressures.clip(_LEAST_PRESSURE, 1))[: len(points) - 1].tolist()
    element = Element("stroke", tool="pen", color=f"{stroke.colour or _BLACK}ff", width=_decimals(widths))
    element.text = _decimals(points.ravel().tolist())
    return element


def _insert(insert: Insert, placing: _Placing) -> Element:
    box = placing.placed(insert.box).ravel().tolist()
    left, top, right, bottom = (_decimals([side]) for side in box)
    if isinstance(insert, Image):
        element = Element("image", left=left, top=top, right=right, bottom=bottom)
        element.text = base64.b64encode(insert.data).decode()
        return element
    # A TeX box would need the PDF that LaTeX made of it, so its source becomes plain text.
    text = insert.text if isinstance(insert, TextBox) else insert.source
    size = (box[BOTTOM] - box[TOP]) / TextBox.at(text, 0, 0, 1).box[BOTTOM]
    element = Element("text", font="Sans", size=_decimals([size]), x=left, y=top, color=f"{_BLACK}ff")
    element.text = printable(text, also="\n\t")
    return element


def _decimals(numbers: Iterable[float]) -> str:
    return " ".join(f"{number:.4f}".rstrip("0").rstrip(".") for number in numbers)
