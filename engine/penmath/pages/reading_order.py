"""The order in which to read a page's blocks, by recursive XY cuts.

The page is cut along white space into bands from the top down, a band into columns from the left, a
column into bands again, and so on. Lengths are in the page's unit, about the height of a letter.
"""

from collections.abc import Sequence
from typing import TypeAlias

from penmath.ink.geometry import X, Y

_Boxes: TypeAlias = Sequence[Sequence[float]]

_OVERLAP = 0.7
"""Handwriting strays, so boxes may reach this far across a cut."""


def reading_order(boxes: _Boxes, times: Sequence[int]) -> list[int]:
    """The positions of the boxes in reading order. `times` say when each was begun."""
    order: list[int] = []
    waiting = [list(range(len(boxes)))]
    while waiting:
        part = waiting.pop()
        pieces = _sections(part, boxes, times) if len(part) > 1 else []
        if len(pieces) == 1:
            pieces = _cut(part, boxes, X)
        if len(pieces) > 1:
            waiting += reversed(pieces)
        else:
            # No white space parts these, and the pen's order says more than whose top is a little higher.
            order += sorted(part, key=times.__getitem__)
    return order


def _cut(part: list[int], boxes: _Boxes, axis: int) -> list[list[int]]:
    """The pieces between which white space runs right across, in order along an axis."""
    pieces: list[list[int]] = []
    end = -float("inf")
    for n in sorted(part, key=lambda n: boxes[n][axis]):
        if boxes[n][axis] > end - _OVERLAP:
            pieces.append([])
        pieces[-1].append(n)
        end = max(end, boxes[n][axis + 2])
    return pieces


def _sections(part: list[int], boxes: _Boxes, times: Sequence[int]) -> list[list[int]]:
    """Bands, but not cut where two columns merely happen to pause at the same height."""
    sections: list[list[int]] = []
    for band in _cut(part, boxes, Y):
        if sections and _goes_on(sections[-1], band, boxes, times):
            sections[-1] += band
        else:
            sections.append(band)
    return sections


def _goes_on(section: list[int], band: list[int], boxes: _Boxes, times: Sequence[int]) -> bool:
    """Whether a band continues the columns above it: the pen came down to it before it moved across."""
    columns = _cut(section, boxes, X)
    if len(columns) < 2 or min(times[n] for n in band) > min(times[n] for n in columns[-1]):
        return False
    return len(_cut(section + band, boxes, X)) > 1
