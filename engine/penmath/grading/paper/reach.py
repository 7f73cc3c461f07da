"""The relation test (section 4.3.2): which symbol could be the parent of which, in any reading at all.

The paper tests whole parts. The parser asks sooner, about the two symbols that a link joins, so these
tests are loose: whatever else the two parts hold must be allowed for.
"""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from penmath.grading.interface import BOX, Group
from penmath.grading.paper.relations import GRID_BRACKET, SHAPES, Array, grade_relations
from penmath.notation import symbols
from penmath.notation.latex_names import OPENING
from penmath.notation.layout import Link

_BARS = ("-", r"\rightarrow")
_SIGNS = (r"\sum", r"\prod", r"\int", r"\iint", r"\oint", r"\lim")
_LOW = (".", ",", r"\ldots")
_USUAL_GAP = 0.8
_TIE = 0.45
"""Estimates this near the best are too rough to rank, so the parser is given them all."""
_LAST_RESORT = -6.5
"""The estimate of a link that the parser should try only when nothing else parses."""


def estimates(groups: Sequence[Group], box: Array, strokes: Array, apart: NDArray[np.bool_]) -> Array:
    """(link, parent group, child group): log grades, 0 for each child's likeliest link.

    `box` and `strokes` hold the boxes of the groups and of all strokes, and `apart` says which
    groups share no stroke.
    """
    likely, possible = (_possible_links(groups, box, strokes, slack) & apart for slack in (0.0, 1.0))
    link, parent, child = np.nonzero(likely)
    is_backward = (link == Link.ABOVE) | (link == Link.INDEX)
    first, second = np.where(is_backward, child, parent), np.where(is_backward, parent, child)
    shapes = np.array([SHAPES.get(next(iter(group.labels)), BOX) for group in groups], np.int32)
    # Scripts may fill the gap between a baseline's symbols, so it counts for little.
    moved = box[second].copy()
    gap = np.maximum(moved[:, 0] - box[first, 2] - _USUAL_GAP, 0.0) * (link == Link.RIGHT)
    moved[:, ::2] -= gap[:, None]
    grades = grade_relations(link.astype(np.int32), box[first], moved, shapes[first], shapes[second])
    logs = np.log(np.maximum(grades, 0.1)) - 0.1 * gap - 0.7 * _in_the_way(box, strokes)[parent, child]

    # What a bar or a sign holds begins with a symbol that follows no other one there.
    held = likely[Link.ABOVE : Link.INSIDE + 1]
    follows = held @ likely[Link.RIGHT]
    is_held = (link >= Link.ABOVE) & (link <= Link.INSIDE)
    logs[is_held] = np.where(follows[link[is_held] - Link.ABOVE, parent[is_held], child[is_held]], -2.0, 0.0)
    # Links of groups that are themselves unlikely should not crowd out the others.
    tops = np.array([max(group.labels.values()) for group in groups])
    found = np.full(likely.shape, -np.inf)
    found[link, parent, child] = logs + np.maximum(tops[parent], -2.0)
    found = np.minimum(found - np.maximum(found.max(axis=(0, 1)), -2.0) + _TIE, 0.0)
    return np.where(possible & ~likely, _LAST_RESORT, found)


def _possible_links(groups: Sequence[Group], box: Array, strokes: Array, slack: float) -> NDArray[np.bool_]:
    """`slack` loosens every test: 0 admits tidy writing, and 1 nearly any."""

    ranks = 2 + round(2 * slack)

    def may_be(labels: Collection[str]) -> NDArray[np.bool_]:
        return np.array([any(label in labels for label in list(group.labels)[:ranks]) for group in groups])

    # A parent's values vary along the first axis, and a child's along the second.
    left, top, right, bottom = box.T[:, :, None]
    child_left, child_top, _, child_bottom = box.T[:, None, :]
    x, y = (left + right) / 2, (top + bottom) / 2
    child_x, child_y = x.T, y.T
    gap, over, under = child_left - right, top - child_bottom, child_top - bottom
    is_root, is_bar, is_sign = (may_be(labels)[:, None] for labels in ((r"\sqrt",), _BARS, _SIGNS))
    is_tall = bottom - top >= GRID_BRACKET
    holds_grid = is_tall & may_be(OPENING)[:, None]
    follows = (child_x > x) & (child_x > right - 0.7)

    is_low = may_be(_LOW)
    is_beside_low = is_low | is_low[:, None]
    taller = np.maximum(bottom - top, child_bottom - child_top)
    offset = np.abs(child_y - y) - 0.5 * slack
    level = offset < np.where(is_beside_low, 0.3 + 0.7 * taller, 0.2 + 0.4 * taller)
    in_the_way = _in_the_way(box, strokes)
    clear = (in_the_way <= 1 + 2 * slack) | (is_tall & (is_tall.T | is_sign))
    close = (in_the_way <= 2 * slack) & (gap < 1.0 + slack)
    stands = child_x > left - np.where(is_sign, 2.0, 0.3) - slack
    stands &= child_left < np.maximum(x + 0.15 * (right - left), left + 1.0)
    is_accent = may_be(symbols.ACCENTS.values()) & (child_x > left) & (child_x < right) & (over < 0.6 + slack)
    enclosed = (child_y > top) & (child_y < bottom) & (child_x > left)
    in_grid = (holds_grid & enclosed & ~is_tall.T).any(axis=0)
    cells = in_grid & in_grid[:, None]
    holds, far = (is_bar | is_sign) & stands, 1.6 + 2 * slack

    links = np.zeros((len(Link), len(groups), len(groups)), np.bool_)
    links[Link.RIGHT] = follows & level & clear
    raised = (child_y < top + (0.3 + 0.2 * slack) * (bottom - top)) & (child_bottom < y + 0.25 + slack)
    links[Link.SUPERSCRIPT] = follows & close & raised & (over < 0.8 + slack)
    lowered = (child_y > y + 0.15) & (child_top > top + (0.25 - 0.25 * slack) * (bottom - top))
    links[Link.SUBSCRIPT] = (child_x > x) & close & lowered & (under < 0.4 + slack)
    links[Link.ABOVE] = (child_y < top) & ((holds & (over < far)) | is_accent)
    links[Link.BELOW] = (child_y > bottom) & holds & (under < far)
    links[Link.INSIDE] = enclosed & ((is_root & (child_left < right)) | (holds_grid & (gap < 3)))
    links[Link.INDEX] = is_root & (child_y < y) & (over < 0.7) & (np.abs(child_x - left) < 0.8)
    links[Link.COLUMN] = cells & follows & level & clear & (gap > 0.4)
    links[Link.ROW] = cells & (under > 0) & (under < 3) & (np.abs(child_x - x) < 2)
    return links


def _in_the_way(box: Array, strokes: Array) -> NDArray[np.int64]:
    """(parent, child): the strokes between the two that reach the middle of both."""
    centres, middles = (strokes[:, 0] + strokes[:, 2]) / 2, (box[:, 1, None] + box[:, 3, None]) / 2
    crosses = (strokes[:, 1] - 0.1 < middles) & (middles < strokes[:, 3] + 0.1)
    after_parent, before_child = crosses & (centres > box[:, 2, None]), crosses & (centres < box[:, 0, None])
    return after_parent.astype(np.int64) @ before_child.T
