"""From drawn strokes to chain codes: strings of steps in eight directions, which an expression can describe.

A code depends on neither size nor place. That of a closed figure also ignores where the pen began and which
way it went round.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from penmath.ink.strokes import Points

LETTERS = "abcdefgh"
"""Clockwise from straight up. The first five are the paper's."""
ARROWS = "↑↗→↘↓↙←↖"
STEPS = 100
"""In the diagonal of a figure's box. The lengths below are in these steps."""
TOLERANCE = 0.15
"""How far apart lengths may be that a hand meant to be equal."""
_TURN_PENALTY = 2.5
"""A change of direction must fit the stroke better by this many steps; less is wobble or a round corner."""
_SHORTEST_SIDE = 5
_CLOSING_GAP = 15
_MAX_SAMPLES = 5_000
"""A scribble longer than this is sampled more coarsely."""
_JOINING_GAP = 0.1
"""Of the longer stroke's diagonal: ends this near belong to one figure."""

_ANGLES = np.arange(len(LETTERS)) * 2 * np.pi / len(LETTERS)
_DIRECTIONS = np.column_stack([np.sin(_ANGLES), -np.cos(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Figure:
    """Strokes that were drawn one after another and meet end to end."""

    strokes: tuple[int, ...]
    points: Points


def figures(strokes: Sequence[Points]) -> list[Figure]:
    """The strokes, by their positions, joined into figures."""
    found: list[Figure] = []
    for index, points in enumerate(strokes):
        found.append(Figure((index,), points))
        # A stroke can bridge the two figures before it, as a box's top does its two sides.
        while len(found) > 1 and (joined := _join(found[-2], found[-1])):
            found[-2:] = [joined]
    return found


def _join(first: Figure, second: Figure) -> Figure | None:
    if _is_closed(first.points) or _is_closed(second.points):
        return None
    ways = [(first.points[::one], second.points[::other]) for one in (1, -1) for other in (1, -1)]
    before, after = min(ways, key=lambda way: np.hypot(*(way[0][-1] - way[1][0])))
    if np.hypot(*(before[-1] - after[0])) > _JOINING_GAP * max(_diagonal(before), _diagonal(after)):
        return None
    return Figure(first.strokes + second.strokes, np.concatenate([before, after]))


def _diagonal(points: Points) -> float:
    return float(np.hypot(*np.ptp(points, axis=0)))


def _is_closed(points: Points) -> bool:
    return bool(np.hypot(*(points[-1] - points[0])) * STEPS < _CLOSING_GAP * _diagonal(points))


def chain_code(points: Points) -> str:
    """The code of one figure; empty for a dot."""
    if not _diagonal(points):
        return ""
    closed = _is_closed(points)
    points = (points - points[0]) * STEPS / _diagonal(points)
    if closed:
        points = np.concatenate([points, points[:1]])
        x, y = points.T
        if x[:-1] @ y[1:] < x[1:] @ y[:-1]:
            points = points[::-1]
    progress = np.diff(_resampled(points), axis=0) @ _DIRECTIONS.T
    directions = _directions(progress)
    gains = progress[np.arange(len(progress)), directions]

    sides = _merged(list(zip(directions, gains.tolist(), strict=True)), closed)
    sides = _merged([side for side in sides if side[1] >= _SHORTEST_SIDE], closed)
    if closed and sides:
        rotations = (sides[start:] + sides[:start] for start in range(len(sides)))
        sides = min(rotations, key=lambda rotation: [direction for direction, _ in rotation])
    return "".join(LETTERS[direction] * round(length) for direction, length in sides)


def _resampled(points: Points) -> Points:
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    stations = np.linspace(0, along[-1], min(round(along[-1]), _MAX_SAMPLES) + 1)
    return np.column_stack([np.interp(stations, along, coordinate) for coordinate in points.T])


def _directions(progress: NDArray[np.float64]) -> list[int]:
    """Viterbi's choice of a direction for each step, for the most progress less a penalty for each turn.

    Progress along a side adds up to the distance between its ends, however much the pen wobbled between.
    """
    best = np.zeros((len(progress) + 1, len(LETTERS)))
    for step, gains in enumerate(progress):
        best[step + 1] = np.maximum(best[step], best[step].max() - _TURN_PENALTY) + gains
    chosen = [int(best[-1].argmax())]
    for scores in best[-2:0:-1]:
        turns = scores[chosen[-1]] < scores.max() - _TURN_PENALTY
        chosen.append(int(scores.argmax()) if turns else chosen[-1])
    return chosen[::-1]


def _merged(sides: list[tuple[int, float]], closed: bool) -> list[tuple[int, float]]:
    """Neighbouring (direction, length) pairs of one direction, made one."""
    merged = [(key, sum(length for _, length in run)) for key, run in groupby(sides, lambda side: side[0])]
    if closed and len(merged) > 1 and merged[0][0] == merged[-1][0]:
        direction, length = merged.pop()
        merged[0] = direction, merged[0][1] + length
    return merged


def runs(code: str) -> list[tuple[str, int]]:
    """Each letter of a code with the length of its run."""
    return [(letter, len(list(run))) for letter, run in groupby(code)]
