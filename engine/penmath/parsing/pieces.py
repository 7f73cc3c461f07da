"""Where a line is cut into pieces. A *unit* is a stroke, or the strokes that a lock ties together."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError
from penmath.ink.geometry import stroke_boxes, typical_size
from penmath.parsing.candidates import StrokesById

_FAR = 8.0
"""In typical stroke sizes. Of 1,000 real expressions, one has a gap of over 5."""
_FEWEST = 3
"""Units in a formula that stands apart. Fewer may be the start of one that will fill the gap."""


def apart(strokes: StrokesById, units: list[list[int]]) -> list[set[int]]:
    """The formulas that stand far apart. The network never saw such gaps, and would tangle them."""
    if len(units) < 2 * _FEWEST:
        return [set(strokes)]
    box = stroke_boxes(strokes.values())
    units, gaps = _left_to_right(strokes, box, units)
    cuts = [0]
    for cut in (np.flatnonzero(gaps > _FAR * typical_size(box)) + 1).tolist():
        if cuts[-1] + _FEWEST <= cut <= len(units) - _FEWEST:
            cuts.append(cut)
    return _pieces(units, cuts[1:])


def halves(strokes: StrokesById, units: list[list[int]]) -> list[set[int]]:
    """Cut at the widest gap near the middle, through a lock only if nothing else is left."""
    if len(strokes) == 1:
        raise PenmathError("the grades offer no symbol for a stroke")
    units = units if len(units) > 1 else [[name] for name in strokes]
    units, gaps = _left_to_right(strokes, stroke_boxes(strokes.values()), units)
    margin = (len(units) - 2) // 3
    return _pieces(units, [margin + int(gaps[margin : len(gaps) - margin].argmax()) + 1])


def _left_to_right(
    strokes: StrokesById, box: NDArray[np.float64], units: list[list[int]]
) -> tuple[list[list[int]], NDArray[np.float64]]:
    """The units in order, and the white space before each but the first."""
    left, right = (dict(zip(strokes, box[:, side].tolist(), strict=True)) for side in (0, 2))
    spans = sorted((min(map(left.__getitem__, u)), max(map(right.__getitem__, u)), u) for u in units)
    lefts, rights, ordered = zip(*spans, strict=True)
    return list(ordered), lefts[1:] - np.maximum.accumulate(rights)[:-1]


def _pieces(units: list[list[int]], cuts: list[int]) -> list[set[int]]:
    return [set().union(*units[start:end]) for start, end in pairwise([0, *cuts, len(units)])]
