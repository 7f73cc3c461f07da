"""MacLean and Labahn's perfect scenario (section 6.1.2): true symbols, so that only parsing is measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from penmath.evaluation.corpus import Example
from penmath.grading.interface import Grader, Group, Pairs
from penmath.ink.strokes import Points


@dataclass(frozen=True)
class _PerfectGrades:
    groups: Sequence[Group]
    links: NDArray[np.float32]
    roots: NDArray[np.float32]
    relate: Callable[[Pairs], NDArray[np.float64]]


class PerfectSymbols:
    """A grader that knows one example's symbols, and leaves their relations to another grader."""

    def __init__(self, relations: Grader, example: Example) -> None:
        self._relations = relations
        self._example = example

    def shape(self, label: str) -> int:
        return self._relations.shape(label)

    def grade(self, strokes: Sequence[Points]) -> _PerfectGrades:
        grades = self._relations.grade(strokes)
        places = self._places(strokes)
        true = {
            tuple(sorted(places[stroke] for stroke in symbol.strokes)): {symbol.label: 0.0}
            for symbol in self._example.layout
            if symbol.strokes <= places.keys()
        }
        taken = {place for group in true for place in group}
        groups = [Group(group, labels) for group, labels in true.items()]
        # The parser wants a group for every single stroke. These offer no label.
        groups += [Group((place,), {}) for place in sorted(taken) if (place,) not in true]
        # Strokes that the annotation forgot are read as usual.
        groups += [group for group in grades.groups if taken.isdisjoint(group.strokes)]
        return _PerfectGrades(groups, grades.links, grades.roots, grades.relate)

    def _places(self, strokes: Sequence[Points]) -> dict[int, int]:
        """Where each of the example's strokes is among these, which may be only some of them."""
        unplaced: dict[bytes, list[int]] = {}
        for position, points in enumerate(self._example.strokes):
            unplaced.setdefault(points.tobytes(), []).append(position)
        return {unplaced[points.tobytes()].pop(0): place for place, points in enumerate(strokes)}
