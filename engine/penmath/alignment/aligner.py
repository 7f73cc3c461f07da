"""Gives each symbol of a typed layout the strokes that it was written with."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from penmath.alignment.grades import gaps, problem_of
from penmath.alignment.search import search
from penmath.errors import PenmathError
from penmath.grading.features import Floats, boxes
from penmath.grading.learned import LearnedGrader
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout

MAX_SIZE = 300
"""Strokes, and symbols. The longest formula in the notes has 188 strokes, and takes over a second."""
_NEGLIGIBLE = 1e-3
"""The probability of an assignment, beside the best one's, below which it is not compared with that."""


@dataclass(frozen=True)
class Alignment:
    """A layout over the positions of some strokes."""

    layout: Layout
    """Every symbol has strokes, and every stroke is in a symbol. Symbols that the ink does not tell apart,
    such as joined-up letters, all have the same strokes. Otherwise no two symbols share one."""
    strays: frozenset[int]
    """Strokes that no symbol accounts for. Each was added to the symbol nearest to it."""
    grade: float
    """From 0 to 1: how well the ink fits the layout, as the geometric mean over strokes and their links."""
    confidence: float
    """From 0 to 1: this assignment's share of the probability of all that were found for this layout."""


def align(strokes: Sequence[Points], layout: Layout, grader: LearnedGrader | None = None) -> Alignment:
    """The best assignment of strokes, in pen order, to the symbols of one line's layout.

    The layout's labels need not be ones that penmath knows, and any strokes that it has are ignored.
    """
    _check(strokes, layout)
    grader = grader or LearnedGrader()
    outputs = grader.run_network(strokes)
    order = _parents_first(layout)
    places = {position: place for place, position in enumerate(order)}
    tree = tuple(
        s if s.parent is None else replace(s, parent=places[s.parent]) for s in (layout[n] for n in order)
    )
    problem = problem_of(tree, outputs, grader.labels)
    found = search(problem)

    distances = gaps(boxes(outputs.traces))
    chances = np.exp(found.grades - found.grades[0])
    rivals = [
        _strokes_held(problem.members[groups], distances) for groups in found.groups[chances > _NEGLIGIBLE]
    ]
    # Assignments that differ only in whether a stroke is a stray may come to the same.
    agreeing = sum(
        chance for chance, held in zip(chances.tolist(), rivals, strict=False) if held == rivals[0]
    )
    return Alignment(
        tuple(replace(symbol, strokes=rivals[0][places[n]]) for n, symbol in enumerate(layout)),
        strays=frozenset(np.flatnonzero(~problem.members[found.groups[0]].any(axis=0)).tolist()),
        grade=float(np.exp(min(found.grades[0], 0) / (2 * len(strokes)))),
        confidence=min(agreeing / float(chances.sum()), 1.0),
    )


def _check(strokes: Sequence[Points], layout: Layout) -> None:
    for count, kind in ((len(strokes), "strokes"), (len(layout), "symbols")):
        if not count:
            raise PenmathError(f"there are no {kind} to align")
        if count > MAX_SIZE:
            raise PenmathError(f"{count:,} {kind} are more than the limit of {MAX_SIZE} that can be aligned")
    if (lines := sum(symbol.parent is None for symbol in layout)) != 1:
        raise PenmathError(f"the layout has {lines} lines, and only one can be aligned at a time")


def _parents_first(layout: Layout) -> list[int]:
    """The positions in reading order, except that a numerator, say, waits for its bar."""
    children: dict[int | None, list[int]] = {}
    for position, symbol in enumerate(layout):
        children.setdefault(symbol.parent, []).append(position)
    order, waiting = [], children[None]
    while waiting:
        order.append(waiting.pop())
        waiting += reversed(children.get(order[-1], ()))
    return order


def _strokes_held(members: Floats, distances: Floats) -> list[frozenset[int]]:
    """The strokes of each row of (symbols, strokes), once each stray has gone where the nearest stroke is."""
    taken = members.any(axis=0)
    nearest = np.flatnonzero(taken)[distances[taken].argmin(axis=0)]
    sources = np.where(taken, np.arange(len(distances)), nearest)
    return [frozenset(np.flatnonzero(row).tolist()) for row in members[:, sources]]
