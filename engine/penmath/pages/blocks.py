"""Sets a page's regions in rows and blocks, and the blocks in reading order.

Lengths are in the page's unit, about the height of a letter.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel, subroutine
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y
from penmath.pages.reading_order import reading_order
from penmath.pages.regions import Block, Region
from penmath.pages.stroke_graph import NOBODY, Doubles, Integers

_GUTTER = 1.5
"""The least white space between two columns."""
_PARAGRAPH_LEADING, _DERIVATION_LEADING = 2.5, 4.0
"""The most white space between two rows of a block."""
_OPENING = 6.0
"""Narrower words, such as "(a)" or "So,", begin a row and are not a column."""
_MARK = 3.0
"""The greatest thickness of a mark such as an underline or a tick, and its greatest distance from writing."""
_ITEM = re.compile(r"\(?(\d{1,2}|[a-z]|[ivx]+)\)|\d{1,2}\.(\s|$)")
"""What begins a new exercise, and so a new block."""


def arrange(regions: Sequence[Region], unit: float) -> tuple[Block, ...]:
    """The blocks of a page's regions in reading order. A mark follows the block that it is on."""
    writing = [region for region in regions if region.kind != "drawing"]
    drawings = [region for region in regions if region.kind == "drawing"]
    blocks, boxes = _written_blocks(writing, _boxes(writing, unit))
    places, drawn = boxes.tolist(), _boxes(drawings, unit)
    marks: dict[int, list[Block]] = {}
    for drawing, box, host in zip(drawings, drawn.tolist(), _hosts(drawn, boxes).tolist(), strict=True):
        if host == NOBODY:
            blocks.append(Block(((drawing,),)))
            places.append(box)
        else:
            marks.setdefault(host, []).append(Block(((drawing,),)))
    order = reading_order(places, [block.rows[0][0].strokes[0] for block in blocks])
    return tuple(block for n in order for block in (blocks[n], *marks.get(n, ())))


def _boxes(regions: Sequence[Region], unit: float) -> Doubles:
    return np.array([side for region in regions for side in region.box], np.float64).reshape(-1, 4) / unit


def _written_blocks(writing: list[Region], boxes: Doubles) -> tuple[list[Block], Doubles]:
    """Regions chained across into rows, and rows chained down into blocks; and the blocks' boxes."""
    is_text = np.array([region.kind == "text" for region in writing], np.bool_)
    times = np.array([region.strokes[len(region.strokes) // 2] for region in writing], np.int64)
    rightward = _next_in_row(boxes, is_text, times)
    rows = [tuple([writing[n] for n in chain]) for chain in _chains(rightward)]
    boxes = _chain_boxes(boxes, rightward)
    has_words = np.array(["text" in [region.kind for region in row] for row in rows], np.bool_)
    is_item = np.array([_ITEM.match(row[0].text) is not None for row in rows], np.bool_)
    downward = _next_in_block(boxes, has_words, is_item)
    blocks = [Block(tuple([rows[n] for n in chain])) for chain in _chains(downward)]
    return blocks, _chain_boxes(boxes, downward)


def _chains(successors: Integers) -> Iterator[list[int]]:
    """The paths along which each item leads to the next, in the order of their first items."""
    following = successors.tolist()
    for first in sorted(set(range(len(following))).difference(following)):
        chain = [first]
        while (item := following[chain[-1]]) != NOBODY:
            chain.append(item)
        yield chain


@kernel
def _chain_boxes(boxes: Doubles, successors: Integers) -> Doubles:
    """The box round each of `_chains`."""
    joined, is_first = boxes.copy(), np.ones(len(boxes), np.bool_)
    is_first[successors[successors != NOBODY]] = False
    for first in np.flatnonzero(is_first):
        item = successors[first]
        while item != NOBODY:
            for axis in (X, Y):
                joined[first, axis] = min(joined[first, axis], boxes[item, axis])
                joined[first, axis + 2] = max(joined[first, axis + 2], boxes[item, axis + 2])
            item = successors[item]
    return joined[is_first]


@kernel
def _next_in_row(boxes: Doubles, is_text: NDArray[np.bool_], times: Integers) -> Integers:
    """For each region, the next in its line of writing, unless that is in another column."""
    nearest, successors = _look_around(boxes), np.full(len(boxes), NOBODY)
    for left in range(len(boxes)):
        right = _partner(boxes, nearest, left, RIGHT)
        is_opening = is_text[left] and _size(boxes, left, X) < _OPENING
        if right != NOBODY and (is_opening or not _is_gutter(boxes, nearest, is_text, times, left, right)):
            successors[left] = right
    return successors


@subroutine
def _is_gutter(
    boxes: Doubles, nearest: Integers, is_text: NDArray[np.bool_], times: Integers, left: int, right: int
) -> bool:
    """Whether the gap between two level regions goes on up or down the page, between two columns."""
    for side in (TOP, BOTTOM):
        one, other = nearest[left, side, 0], nearest[right, side, 0]
        if one == NOBODY or other == NOBODY:
            continue
        beside = other if nearest[one, RIGHT, 0] == NOBODY else nearest[one, RIGHT, 0]
        start = max(boxes[left, RIGHT], boxes[one, RIGHT])
        end = min(boxes[right, LEFT], boxes[other, LEFT], boxes[beside, LEFT])
        if (
            end - start < _GUTTER
            or min(_gap(boxes, left, one, Y), _gap(boxes, right, other, Y)) > _DERIVATION_LEADING
        ):
            continue
        # Two stacks of formulas are columns. Among words gaps line up by chance, so the pen must agree:
        # it went down on the left before it began on the right.
        has_words = is_text[left] or is_text[right] or is_text[one] or is_text[other]
        if not has_words or (times[one] < times[right] if side == BOTTOM else times[left] < times[other]):
            return True
    return False


@kernel
def _next_in_block(boxes: Doubles, has_words: NDArray[np.bool_], is_item: NDArray[np.bool_]) -> Integers:
    """For each row, the next in its paragraph or derivation."""
    # A derivation's next line is often indented just past the end of a short first one.
    wider = boxes.copy()
    wider[:, LEFT] -= 0.4 * _GUTTER
    wider[:, RIGHT] += 0.4 * _GUTTER
    nearest, successors = _look_around(wider), np.full(len(boxes), NOBODY)
    for upper in range(len(boxes)):
        lower = _partner(wider, nearest, upper, BOTTOM)
        if lower == NOBODY or has_words[upper] != has_words[lower] or is_item[lower]:
            continue
        if _gap(boxes, upper, lower, Y) <= (_PARAGRAPH_LEADING if has_words[upper] else _DERIVATION_LEADING):
            successors[upper] = lower
    return successors


@subroutine
def _size(boxes: Doubles, box: int, axis: int) -> float:
    return float(boxes[box, axis + 2] - boxes[box, axis])


@subroutine
def _gap(boxes: Doubles, one: int, other: int, axis: int) -> float:
    """The white space between two boxes along an axis. It is negative where they overlap."""
    return float(
        max(boxes[one, axis], boxes[other, axis]) - min(boxes[one, axis + 2], boxes[other, axis + 2])
    )


@subroutine
def _overlap_much(boxes: Doubles, one: int, other: int, axis: int) -> bool:
    return -_gap(boxes, one, other, axis) >= 0.45 * min(_size(boxes, one, axis), _size(boxes, other, axis))


@kernel
def _look_around(boxes: Doubles) -> Integers:
    """(boxes, 4, 2): the nearest and the next nearest box to the LEFT, TOP, RIGHT and BOTTOM of each."""
    nearest, gaps = np.full((len(boxes), 4, 2), NOBODY), np.full((len(boxes), 4, 2), np.inf)
    for one in range(len(boxes)):
        for other in range(len(boxes)):
            is_level = _overlap_much(boxes, one, other, Y)
            if one == other or not (is_level or _gap(boxes, one, other, X) < 0):
                continue
            axis = X if is_level and not _overlap_much(boxes, one, other, X) else Y
            middle, other_middle = (
                boxes[one, axis] + boxes[one, axis + 2],
                boxes[other, axis] + boxes[other, axis + 2],
            )
            side = axis + 2 * ((other_middle, other) > (middle, one))
            box, gap = other, _gap(boxes, one, other, axis)
            for rank in range(2):
                if gap < gaps[one, side, rank]:
                    nearest[one, side, rank], box = box, nearest[one, side, rank]
                    gaps[one, side, rank], gap = gap, gaps[one, side, rank]
    return nearest


@subroutine
def _partner(boxes: Doubles, nearest: Integers, box: int, side: int) -> int:
    """The box on one side, if the two face only each other. A heading over two columns has none."""
    other, back = nearest[box, side, 0], (side + 2) % 4
    if other == NOBODY or nearest[other, back, 0] != box:
        return NOBODY
    for faced, rival in ((other, nearest[box, side, 1]), (box, nearest[other, back, 1])):
        if rival != NOBODY and _overlap_much(boxes, faced, rival, side % 2):
            return NOBODY
    return int(other)


@kernel
def _hosts(drawings: Doubles, blocks: Doubles) -> Integers:
    """For each drawing, the block of writing that it marks or frames, or NOBODY for a figure."""
    hosts = np.full(len(drawings), NOBODY)
    for n in range(len(drawings)):
        left, top, right, bottom = drawings[n]
        least = _MARK if min(right - left, bottom - top) <= _MARK else -1.0
        for block in range(len(blocks)):
            start, upper, end, lower = blocks[block]
            # An underline may be as near to the next line as to its own, so a block below counts as farther.
            distance = max(start - right, left - end, upper - bottom, top - lower) + (
                top + bottom < 2 * upper
            )
            if distance < least:
                hosts[n], least = block, distance
    return hosts
