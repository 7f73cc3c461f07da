"""What is on a page: strokes, typed items and locks."""

from collections.abc import Sequence

from penmath.ink.geometry import stroke_boxes, typical_size
from penmath.ink.strokes import Points as Points
from penmath.ink.strokes import Stroke as Stroke
from penmath.ink.strokes import as_points as as_points
from penmath.pages.page import Attachment as Attachment
from penmath.pages.page import Page as Page
from penmath.pages.page import TypedItem as TypedItem
from penmath.pages.page import region_locks_within as region_locks_within
from penmath.pages.regions import Apart as Apart
from penmath.pages.regions import Block as Block
from penmath.pages.regions import Kind as Kind
from penmath.pages.regions import Region as Region
from penmath.pages.regions import RegionLock as RegionLock
from penmath.pages.regions import Together as Together
from penmath.pages.regions import Word as Word
from penmath.pages.sheet import Image as Image
from penmath.pages.sheet import Insert as Insert
from penmath.pages.sheet import Sheet as Sheet
from penmath.pages.sheet import Sheets as Sheets
from penmath.pages.sheet import TexBox as TexBox
from penmath.pages.sheet import TextBox as TextBox
from penmath.parsing.locks import Lock as Lock
from penmath.parsing.locks import within as within


def typical_stroke_size(strokes: Sequence[Points]) -> float:
    """The length by which the recogniser measures this ink, in the ink's own units."""
    return typical_size(stroke_boxes(strokes))
