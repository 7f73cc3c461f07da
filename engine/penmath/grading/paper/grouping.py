"""Which strokes may be one symbol (section 5.1): merging, the stroke list, proximity and stacked groups.

Lengths are in typical stroke sizes.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import Floats, boxes
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y

DOT_SIZE = 0.22
MOST_STROKES = 6
_MERGE_GAP = 0.2
_MERGE_TURN = 0.85
"""The least cosine between the directions of two strokes that are merged."""
_NEAR = 0.11
"""The gap at which proximity falls to 1/e; boxes that line up may be three times as far apart."""
_STACK_GAP = 1.3
_SPREAD_GAP = 0.6
_ISOLATION = 0.9
"""How much a group loses by leaving out a stroke that touches it."""
_LEAST_SCORE = 0.05


class Candidate(NamedTuple):
    """A contiguous piece of the stroke list, with a score from 0 to 1 for each way of being a symbol."""

    strokes: tuple[int, ...]
    proximity: float
    stacked: float
    """As proximity groups one above the other, like ≤ or i."""
    spread: float
    """As proximity groups side by side, like sin."""


def candidates(traces: Floats) -> Iterator[Candidate]:
    """Every stroke alone, and the larger groups that score at all."""
    box = boxes(traces)
    gaps = _gaps(traces)
    across, down = _shared(box, LEFT, RIGHT), _shared(box, TOP, BOTTOM)
    sizes = (box[:, RIGHT:] - box[:, :RIGHT]).max(axis=1)
    # A root sign's box holds its radicand, so boxes count as aligned only when of like size.
    alike = np.minimum(
        2.5 * (np.minimum.outer(sizes, sizes) + 0.1) / (np.maximum.outer(sizes, sizes) + 0.1), 1
    )
    proximity = np.exp(-((gaps / (_NEAR * (1 + 2 * across * down * alike))) ** 2))
    stacked = np.maximum(proximity, np.minimum(1.5 * across, 1) * np.exp(-((gaps / _STACK_GAP) ** 2)))
    spread = 0.85 * np.maximum(stacked, np.exp(-((gaps / _SPREAD_GAP) ** 2)))

    order = stroke_list(box, gaps)
    for start in range(len(order)):
        for end in range(start + 1, min(start + MOST_STROKES, len(order)) + 1):
            members = np.array(sorted(order[start:end]))
            scores = [_cohesion(affinity, members) for affinity in (proximity, stacked, spread)]
            if max(scores) >= _LEAST_SCORE:
                outside = proximity[members]
                outside[:, members] = 0
                isolation = 1 - _ISOLATION * float(outside.max())
                yield Candidate(tuple(members.tolist()), *(isolation * score for score in scores))


def stroke_list(box: Floats, gaps: Floats) -> list[int]:
    """From the first stroke on, each is followed by the nearest that is left; a dot follows its host."""
    is_dot = (box[:, RIGHT:] - box[:, :RIGHT]).max(axis=1) < DOT_SIZE
    if is_dot.all():
        is_dot[:] = False
    centres = (box[:, :RIGHT] + box[:, RIGHT:]) / 2
    left = np.flatnonzero(~is_dot).tolist()
    hosts = np.array(left)
    order = [left.pop(0)]
    while left:
        # Among strokes that all touch, the one with the nearest centre goes first.
        away = gaps[order[-1], left] + 0.3 * np.abs(centres[left] - centres[order[-1]]) @ (1.0, 0.6)
        order.append(left.pop(int(away.argmin())))
    for dot in np.flatnonzero(is_dot)[::-1].tolist():
        away = gaps[dot, hosts] + 1.5 * np.abs(centres[hosts, X] - centres[dot, X])
        order.insert(order.index(hosts[away.argmin()]) + 1, dot)
    return order


def merged(strokes: list[Floats]) -> list[Floats]:
    """The strokes, with those joined that tend the same way and whose ends are close."""
    for one, other in combinations(range(len(strokes)), 2):
        for first in (strokes[one], strokes[one][::-1]):
            for second in (strokes[other], strokes[other][::-1]):
                if _continues(first, second):
                    rest = [stroke for n, stroke in enumerate(strokes) if n not in (one, other)]
                    return merged([np.concatenate([first, second]), *rest])
    return strokes


def _continues(first: Floats, second: Floats) -> bool:
    (x, y), (next_x, next_y) = first[-1].tolist(), second[0].tolist()
    if abs(next_x - x) > 2 * _MERGE_GAP or abs(next_y - y) > _MERGE_GAP:
        return False
    leaving, entering = first[-1] - first[-len(first) // 4], second[len(second) // 4] - second[0]
    return bool(leaving @ entering > _MERGE_TURN * np.linalg.norm(leaving) * np.linalg.norm(entering))


def _shared(box: Floats, low: int, high: int) -> Floats:
    """(strokes, strokes): along one axis, the overlap of two boxes as a share of the shorter."""
    lows, highs = box[:, low] - DOT_SIZE, box[:, high] + DOT_SIZE
    overlap = np.minimum.outer(highs, highs) - np.maximum.outer(lows, lows)
    shares: Floats = np.maximum(overlap, 0) / np.minimum.outer(highs - lows, highs - lows)
    return shares


@kernel
def _gaps(traces: Floats) -> Floats:
    """(strokes, strokes): the least distance between the points of two traces."""
    gaps = np.zeros((len(traces), len(traces)), np.float32)
    for one in range(len(traces)):
        for other in range(one):
            least = np.inf
            for p in traces[one]:
                for q in traces[other]:
                    least = min(least, (p[X] - q[X]) ** 2 + (p[Y] - q[Y]) ** 2)
            gaps[one, other] = gaps[other, one] = np.sqrt(least)
    return gaps


@kernel
def _cohesion(affinity: Floats, members: NDArray[np.int64]) -> float:
    """The weakest tie in the strongest tree that holds the members together."""
    ties = affinity[members[0]][members]
    ties[0], weakest = -1.0, 1.0
    for _ in range(len(members) - 1):
        newest = ties.argmax()
        weakest = min(weakest, ties[newest])
        ties[newest] = -1.0
        for other in range(len(members)):
            if ties[other] >= 0:
                ties[other] = max(ties[other], affinity[members[newest], members[other]])
    return weakest
