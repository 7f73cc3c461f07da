"""Where typed text, TeX boxes and pasted pictures come in the reading order of a page's ink."""

from collections.abc import Iterable

from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP
from penmath.pages.regions import Block, Box
from penmath.pages.sheet import Insert


def with_inserts(blocks: Iterable[Block], inserts: Iterable[Insert]) -> list[Block | Insert]:
    """The blocks in their order, with each insert after the last thing that leads up to it in its column."""
    items: list[Block | Insert] = list(blocks)
    boxes = [item.box for item in items]
    for insert in sorted(inserts, key=lambda insert: (insert.box[TOP], insert.box[LEFT])):
        own = insert.box
        place = max((n + 1 for n, box in enumerate(boxes) if _leads_to(box, own)), default=0)
        # A note beside the column comes at its own height, and not straight after the page's heading.
        while place < len(boxes) and boxes[place][BOTTOM] <= own[TOP] and boxes[place][LEFT] < own[RIGHT]:
            place += 1
        items.insert(place, insert)
        boxes.insert(place, own)
    return items


def _leads_to(one: Box, other: Box) -> bool:
    """Whether a box begins above another in the same column, or lies to its left on the same line."""
    if one[LEFT] < other[RIGHT] and other[LEFT] < one[RIGHT]:
        return one[TOP] <= other[TOP]
    return one[RIGHT] <= other[LEFT] and one[TOP] < other[BOTTOM] and other[TOP] < one[BOTTOM]
