"""What is on a page: strokes, typed items and locks."""

from collections.abc import Sequence

from penmath.ink.geometry import stroke_boxes, typical_size
from penmath.ink.strokes import Points as Points
from penmath.ink.strokes import Stroke as Stroke
from penmath.ink.strokes import as_points as as_points
from penmath.pages.page import Page as Page
from penmath.pages.page import TypedItem as TypedItem
from penmath.parsing.locks import Lock as Lock


def typical_stroke_size(strokes: Sequence[Points]) -> float:
    """The length by which the recogniser measures this ink, in the ink's own units."""
    return typical_size(stroke_boxes(strokes))
