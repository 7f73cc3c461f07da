"""Drawings and pasted images, at the size that they have in a document. Lengths are in points."""

import colorsys
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.formats.images import image_type, png
from penmath.ink.geometry import RIGHT, stroke_boxes, typical_size
from penmath.ink.strokes import Points, Stroke
from penmath.pages.regions import Block, Box, Region
from penmath.pages.sheet import Image, Sheet

# Every format is set on A4 with these margins.
MARGIN_CM = 2
TEXT_WIDTH = 480
_TALLEST = 640
_USUAL_STROKE = 7
"""Where the paper has no size, ink is scaled so that its typical stroke is as large as a printed letter."""
_LINE_WIDTHS, _FINE_PEN = (0.4, 6.0), 0.7
_PALE = (0.72, 0.72, 0.72)
_DOTS_PER_INCH = 180
_MOST_SAMPLES = 2_000_000
"""Pixels that are looked at to draw one line. A longer line becomes dotted, and takes no more memory."""

Colour: TypeAlias = tuple[float, float, float]
"""Red, green and blue, from 0 to 1."""


class Polyline(NamedTuple):
    points: Points
    """From the picture's top left corner."""
    colour: Colour
    width: float


@dataclass(frozen=True, eq=False)
class Picture:
    data: bytes = field(repr=False)
    """A PNG or JPEG file."""
    width: float
    height: float
    lines: tuple[Polyline, ...] = ()
    """Of a drawing, what the file shows."""

    @property
    def description(self) -> str:
        return "Drawing" if self.lines else "Picture"

    @property
    def media_type(self) -> str:
        return f"image/{image_type(self.data)}"

    @property
    def file_name(self) -> str:
        """It follows from the content, so that saving a picture never replaces a different one."""
        return f"{hashlib.sha256(self.data).hexdigest()[:10]}.{image_type(self.data)}"


class PictureMaker:
    """Makes the pictures of one sheet, all to one scale: the sheet is as wide as the document's text."""

    def __init__(self, sheet: Sheet, blocks: Sequence[Block]) -> None:
        self._strokes = sheet.page.strokes
        self._writing = [region for block in blocks for region in block.regions if region.kind != "drawing"]
        self._is_dark = colorsys.rgb_to_hls(*_colour(sheet.paper))[1] < 0.5
        if sheet.size:
            self._scale = TEXT_WIDTH / sheet.size[0]
        elif sheet.strokes:
            self._scale = _USUAL_STROKE / typical_size(stroke_boxes([each.points for each in sheet.strokes]))
        else:
            self._scale = 1.0

    def of_image(self, image: Image) -> Picture:
        width, height = np.maximum(_extent(image.box) * self._scale_for(image.box), 1).tolist()
        return Picture(image.data, width, height)

    def of_drawing(self, drawing: Region) -> Picture:
        """The writing within its bounds is in it too, pale: a diagram's labels, or what a frame is round."""
        within = [id for region in self._writing if _holds(drawing.box, region.box) for id in region.strokes]
        lines = [self._line(self._strokes[id], drawing.box)._replace(colour=_PALE) for id in within]
        lines += [self._line(self._strokes[id], drawing.box) for id in drawing.strokes]
        margin = max(line.width for line in lines) / 2 + 1
        points = np.concatenate([line.points for line in lines])
        corner = points.min(axis=0) - margin
        width, height = (points.max(axis=0) + margin - corner).tolist()
        placed = tuple(line._replace(points=line.points - corner) for line in lines)
        return Picture(png(_pixels(placed, width, height), _DOTS_PER_INCH), width, height, placed)

    def _scale_for(self, box: Box) -> float:
        """Less than the sheet's for what would not fit on a page, with room for the width of its lines."""
        room = np.array([TEXT_WIDTH, _TALLEST]) - _LINE_WIDTHS[1] - 2
        return float(min(self._scale, *(room / np.maximum(_extent(box), 1e-300))))

    def _line(self, stroke: Stroke, box: Box) -> Polyline:
        scale = self._scale_for(box)
        points = (stroke.points - box[:RIGHT]) * scale
        pressure = 1.0 if stroke.pressures is None else float(stroke.pressures.mean())
        width = float(np.clip(stroke.width * pressure * scale, *_LINE_WIDTHS)) if stroke.width else _FINE_PEN
        if stroke.colour is None:
            return Polyline(points, (0, 0, 0), width)
        hue, lightness, saturation = colorsys.rgb_to_hls(*_colour(stroke.colour))
        # Light ink on dark paper becomes dark ink on the document's white.
        lightness = min(lightness, 1 - lightness) if self._is_dark else lightness
        return Polyline(points, colorsys.hls_to_rgb(hue, lightness, saturation), width)


def _colour(code: str) -> Colour:
    red, green, blue = (byte / 255 for byte in bytes.fromhex(code[1:]))
    return red, green, blue


def _extent(box: Box) -> NDArray[np.float64]:
    return np.array(box[RIGHT:], np.float64) - box[:RIGHT]


def _holds(outer: Box, inner: Box) -> bool:
    left, top, right, bottom = inner
    return outer[0] <= left and outer[1] <= top and right <= outer[2] and bottom <= outer[3]


def _pixels(lines: Sequence[Polyline], width: float, height: float) -> NDArray[np.uint8]:
    """Each line is drawn as discs half a pixel apart, whose edges cover pixels in part."""
    zoom = _DOTS_PER_INCH / 72
    columns, rows = round(width * zoom), round(height * zoom)
    pixels = np.full((rows * columns, 3), 255, np.uint8)
    cover = np.zeros(rows * columns)
    for line in lines:
        radius = line.width * zoom / 2
        steps = np.arange(-int(radius + 1), int(radius + 1) + 1)
        around = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        centres = _evenly_spaced(line.points * zoom, _MOST_SAMPLES // len(around))[:, None]
        near = (centres.astype(np.intp) + around).clip(0, (columns - 1, rows - 1))
        shares = radius + 0.5 - np.linalg.norm(near + 0.5 - centres, axis=-1)
        touched = (near @ (1, columns))[shares > 0]
        np.maximum.at(cover, touched, shares[shares > 0].clip(max=1))
        pixels[touched] = pixels[touched] + cover[touched, None] * (
            255 * np.array(line.colour) - pixels[touched]
        )
        cover[touched] = 0
    return pixels.reshape(rows, columns, 3)


def _evenly_spaced(points: Points, most: int) -> Points:
    along = np.concatenate([[0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
    places = np.linspace(0, along[-1], min(most, int(2 * along[-1]) + 2))
    return np.column_stack([np.interp(places, along, axis) for axis in points.T])
